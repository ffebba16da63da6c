import dataclasses

import numpy as np
import oracle
import pytest
from cases import PEOPLE, TRIO, problems
from hypothesis import given
from hypothesis import strategies as st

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


@given(
    problems(),
    st.sampled_from(["greedy_dynamic", "learned_greedy", "refined_overlapping", "in_rounds"]),
)
def test_each_persons_chance_of_being_cleared_matches_enumeration(problem, name):
    people = problem[0]
    plan, right = pt.METHODS[name](*problem), np.zeros(len(people))
    for world, chance in oracle.worlds(people):
        if chance:
            right[list(pt.cleared(plan.play(world)))] += chance
    assert plan.p_cleared() == pytest.approx(right, abs=1e-12)


@given(problems(), st.sampled_from(["greedy_dynamic", "optimal_disjoint", "in_rounds"]), st.data())
def test_an_altered_copy_has_the_welfare_of_its_rule(problem, name, data):
    people, budget, _ = problem
    changes = (
        {"rule": lambda state: [0]},
        {"budget": max(budget - 1, 0)},
        {"pools": ((0,),)},
        {"name": "x"},
    )
    copy = dataclasses.replace(pt.METHODS[name](*problem), **data.draw(st.sampled_from(changes)))
    plain = pt.Plan(people, copy.budget, copy.max_pool, copy.rule)
    healthy = people.p_healthy > 0.5
    assert copy.expected_welfare() == pytest.approx(plain.expected_welfare())
    assert copy.realized_welfare(healthy) == pytest.approx(plain.realized_welfare(healthy))
    assert copy.next_round()[:1] == plain.next_round()


def test_chances_of_being_cleared_can_be_sampled_and_are_past_the_exact_limit():
    plan = pt.greedy_dynamic(PEOPLE, 3, 3)
    sampled = plan.p_cleared(samples=1500, rng=1)
    assert sampled == pytest.approx(plan.p_cleared(), abs=0.05)
    assert (sampled == plan.p_cleared(1500, rng=1)).all() and (
        sampled != plan.p_cleared(1500)
    ).any()
    alone = pt.Plan(PEOPLE, 25, 1, lambda state: [len(state.history)])
    assert alone.p_cleared() == pytest.approx([*PEOPLE.p_healthy[:25], *[0] * 25], abs=0.06)
