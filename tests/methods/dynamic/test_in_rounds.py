from collections import Counter

import oracle
import pytest
from cases import PEOPLE, TRIO, close, unlike_the_papers, value
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt


@settings(max_examples=60)
@given(unlike_the_papers(6), st.integers(1, 3), st.sampled_from([None, 1, 2]))
def test_a_round_never_depends_on_its_own_results(problem, rounds, cap):
    people, budget, _ = problem
    plan = pt.in_rounds(*problem, rounds=rounds, max_uses=cap)
    for healthy, _ in oracle.worlds(people):
        history, runs = [], 0
        while pools := plan.next_round(history):
            history, runs = history + [(p, oracle.is_positive(p, healthy)) for p in pools], runs + 1
        assert history == plan.play(healthy) and runs <= rounds and len(history) <= budget
        uses = Counter(person for pool, _ in history for person in pool)
        assert max(uses.values(), default=0) <= (cap or budget)
    assert plan.expected_welfare() == close(oracle.expected(people, plan.next_pool, budget))
    assert plan.expected_welfare() >= value(pt.refined_overlapping, *problem, max_uses=cap) - 1e-9


def test_sizes_and_a_round_that_is_partly_done():
    plan = pt.in_rounds(PEOPLE, 5, 5, rounds=(3, 2))
    one, two, three = plan.next_round()
    assert plan.next_round([(two, True)]) == [one, three]
    assert len(plan.next_round([(three, False), (one, False), (two, True)])) == 2
    assert len(pt.in_rounds(PEOPLE, 5, 5).next_round()) == 2
    assert plan.expected_welfare() > value(pt.refined_overlapping, PEOPLE, 5, 5)


def test_large_rounds_keep_the_floor():
    problem = PEOPLE, 9, 4
    assert value(pt.in_rounds, *problem, rounds=(7, 2)) >= value(pt.refined_overlapping, *problem)


@pytest.mark.parametrize("rounds", [0, 1.5, "2", (1, 1), (3, 0), ()])
def test_bad_rounds_are_refused(rounds):
    with pytest.raises(ValueError, match="round"):
        pt.in_rounds(TRIO, 3, 2, rounds=rounds)
