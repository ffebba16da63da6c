import oracle
import pytest
from cases import PEOPLE, RATES, close, problems
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt

METHODS = ["individual", "refined_overlapping", "in_rounds", "greedy_dynamic", "lookahead"]


@given(problems(5), RATES, st.sampled_from(METHODS))
def test_audits_match_enumeration(problem, rates, name):
    plan = pt.METHODS[name](*problem)
    assert plan.audit(pt.Assay(*rates))[:2] == close(
        oracle.audit(problem[0], plan.next_pool, rates)
    )
    assert plan.audit(pt.Assay()) == close((plan.expected_welfare(), 0, 0, 0, 0))


@pytest.mark.parametrize("method", [pt.refined_overlapping, pt.greedy_dynamic])
def test_a_sampled_audit_has_honest_errors(method):
    plan, assay = method(PEOPLE, 5, 5), pt.Assay(0.8, 0.9)
    exact, sampled = plan.audit(assay), plan.audit(assay, samples=3000)
    assert abs(sampled.welfare - exact.welfare) < 4 * sampled.welfare_se < 1
    assert abs(sampled.missed - exact.missed) < 4 * sampled.missed_se < 0.2
    assert (method(PEOPLE, 12, 3).audit(assay).samples == 0) == (plan.pools is not None)
