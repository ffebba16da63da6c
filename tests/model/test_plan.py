import pytest
from cases import TRIO

import pooltest as pt


def test_a_plan_that_breaks_its_limits_is_refused():
    with pytest.raises(ValueError, match="max_pool is 2"):
        pt.Plan(TRIO, 1, 2, lambda state: (0, 1, 2)).next_pool([])
    with pytest.raises(ValueError, match="budget of 1"):
        pt.Plan.static(TRIO, 1, 2, [(0,), (1,)])
    with pytest.raises(ValueError, match="each of 3 people"):
        pt.individual(TRIO, 1, 1).realized_welfare([True])


def test_a_rule_that_writes_in_its_state_harms_nothing():
    def rule(state):
        best = int(state.utility.argmax())
        state.utility[best] = state.p_healthy[best] = 0
        return [best]

    people = pt.Population([1, 3, 2], [0.9, 0.6, 0.8])
    assert pt.Plan(people, 1, 1, rule).expected_welfare() == pytest.approx(1.8)
    assert pt.Plan(people, 2, 1, rule).realized_welfare([True] * 3) == 5
