import numpy as np
from cases import unlike_the_papers
from hypothesis import given, settings

import pooltest as pt
from pooltest.methods.dynamic.in_rounds_search import best_round
from pooltest.methods.static.refined_overlapping import fixed_pools


@settings(max_examples=30)
@given(unlike_the_papers(6))
def test_a_round_is_worth_at_least_fixing_every_pool_at_once(problem):
    people, _, max_pool = problem
    state = pt.State.of(people)
    room = np.full(len(people), 3)
    found = best_round(state, 2, 1, max_pool, room)
    _, all_at_once = fixed_pools(state, 3, max_pool, room)
    assert len(found.pools) <= 2
    assert found.value >= all_at_once - 1e-9
