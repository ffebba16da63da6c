import pytest
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest import paper
from pooltest.experiments.losses import decisions_against


@given(
    st.integers(0, 10**6), st.sampled_from([pt.individual, pt.optimal_dynamic]), st.integers(1, 3)
)
def test_the_decisions_costs_add_up_to_the_gap(seed, method, tests_used):
    people = paper.small_instances(4, 1, seed)[0].population
    plan, greedy = method(people, tests_used, 3), pt.greedy_dynamic(people, 3, 3)
    total = sum(decision.cost for decision in decisions_against(plan, greedy))
    assert total == pytest.approx(greedy.expected_welfare() - plan.expected_welfare(), abs=1e-9)
