"""Our own findings can fail, and can be left open."""

import re

import pandas as pd
import pytest

from pooltest import Estimate, paper
from pooltest.paper import verdicts
from pooltest.paper.claims import OURS
from pooltest.paper.summaries import difference
from pooltest.paper.verdicts.large import _deciding

GAINS, LOSES, TIES, OPEN = [10.95, 11.05], [8.95, 9.05], [10, 10], [9, 11]  # against 10 and 10


def rows(method, expected, baseline="greedy_dynamic", **columns):
    """Two instances of a method, and of a baseline whose welfare is 10."""
    methods = [method, method, baseline, baseline]
    table = {"method": methods, "instance": [0, 1, 0, 1], "expected": [*expected, 10, 10]}
    return pd.DataFrame(table).assign(max_pool=5, **columns)


@pytest.mark.parametrize(
    ("cases", "verdict"),
    [
        ([GAINS, OPEN, LOSES], "holds"),
        ([GAINS, OPEN], "unclear"),
        ([GAINS, TIES], "does not hold"),
    ],
)
def test_whether_the_learned_policy_can_lose(cases, verdict):
    unseen = pd.concat(rows("learned_greedy", case, case=str(case)) for case in cases)
    _, claim = verdicts.learned_greedy(rows("seed 0", GAINS), unseen)
    assert claim.verdict == verdict


@pytest.mark.parametrize(
    ("errors", "verdict"),
    [([0.2, 0.21], "holds"), ([0.01, 0.1], "unclear"), ([0.01, 0.011], "does not hold")],
)
def test_whether_gibbs_sampling_errs_at_the_pilots_prevalence(errors, verdict):
    means = pd.Series({"exact": 1, "paper's weighted": 1})
    claims = verdicts.approximations(Estimate.of([0, 0]), errors, 16, 1, means)
    assert [claim.verdict for claim in claims if claim.section == OURS] == [verdict]


def test_a_claim_shows_the_comparison_that_decided_it():
    noisy = difference(pd.Series([-9.0, 5.0, 0.0]), pd.Series([1.0] * 3))
    clear = difference(pd.Series([0.9, 0.9, 0.89]), pd.Series([1.0] * 3))
    assert noisy.mean < clear.mean
    assert _deciding([noisy, clear], "its") == f"its deciding lead is {clear}"
    assert _deciding([noisy], "its") == f"its smallest lead is {noisy}"


def test_a_verdict_that_fails_on_thirty_instances_shows_a_clear_loss():
    methods = ["optimal_disjoint", "greedy_dynamic", "ppo:4", "ppo:4+", "ppo:5", "ppo:5+"]
    results = paper.compare(paper.large_instances(30), methods, [1, 2, 3, 4, 5], 5)
    failing = [claim for claim in paper.verdicts.budget_sweep(results, 5) if claim.holds is False]
    leads = [re.search(r"lead is (\S+) ± (\S+)", claim.measured) for claim in failing]
    assert any(leads)
    for lead in filter(None, leads):
        assert float(lead[1]) + float(lead[2]) <= 0
