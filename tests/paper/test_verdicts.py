"""Our own findings can fail, and can be left open."""

import re

import pandas as pd
import pytest

from pooltest import Estimate, paper
from pooltest.experiments.paired import difference
from pooltest.paper import verdicts
from pooltest.paper.verdicts.large import _all_lead
from pooltest.report.claims import OURS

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
    noisy, clear = difference([-9, 5, 0], [1] * 3), difference([0.9, 0.9, 0.89], [1] * 3)
    assert noisy.mean < clear.mean
    assert _all_lead("", "", [noisy, clear]).measured.endswith(str(clear))
    assert _all_lead("", "", [noisy]).measured.endswith(str(noisy))


def test_a_verdict_that_fails_on_thirty_instances_shows_a_clear_loss():
    methods = ["optimal_disjoint", "greedy_dynamic", "ppo:4", "ppo:4+", "ppo:5", "ppo:5+"]
    results = paper.compare(paper.large_instances(30), methods, [1, 2, 3, 4, 5], 5)
    failing = [
        claim
        for claim in paper.verdicts.budget_sweep(results, 5, "greedy_dynamic")
        if claim.holds is False
    ]
    leads = [re.search(r"one is (\S+) ± (\S+)", claim.measured) for claim in failing]
    assert any(leads)
    for lead in filter(None, leads):
        assert float(lead[1]) + float(lead[2]) <= 0


def test_a_claim_that_the_paper_makes_only_for_pools_of_5_is_not_judged_for_pools_of_3():
    methods = ["optimal_disjoint", "greedy_dynamic:gibbs", "greedy_dynamic"]
    results = paper.compare(paper.large_instances(3), methods, [1, 2, 3, 4, 5], [3, 5])
    assert verdicts.budget_sweep(results)
    assert verdicts.budget_sweep(results[results.max_pool == 3]) == []
    assert verdicts.budget_sweep(results, 3) == []
