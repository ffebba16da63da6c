import pytest
from cases import unlike_the_papers, value
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.paper import other_populations

RIVALS = pt.greedy_dynamic, pt.refined_disjoint, pt.refined_overlapping


@given(unlike_the_papers(24, budget=5), st.sampled_from([1, 1, 1, 2]))
def test_lookahead_never_falls_below_greedy_or_fixed_pools(problem, effort):
    found = value(pt.lookahead, *problem, effort=effort if problem[1] < 5 else 1)
    assert all(found >= value(rival, *problem) - 1e-9 for rival in RIVALS)


@pytest.mark.parametrize(("n", "budget", "horizon"), [(50, 5, 6), (200, 4, 6), (40, 7, 3)])
def test_with_risk_tiers_at_full_size_and_past_the_horizon(n, budget, horizon):
    for people, *_ in other_populations(3, n=n)["three risk tiers"]:
        found = value(pt.lookahead, people, budget, 5, horizon=horizon)
        assert all(found >= value(rival, people, budget, 5) - 1e-9 for rival in RIVALS)
