import oracle
from cases import close, problems, value
from hypothesis import given

import pooltest as pt


@given(problems(budget=6))
def test_it_is_the_best_plan_of_pools_of_one(problem):
    people, budget, _ = problem
    assert value(pt.individual, *problem) == close(oracle.best_disjoint(people, budget, 1))


def test_ties_go_to_the_lower_index_and_nobody_worthless_is_tested():
    people = pt.Population([1, 0, 2, 5, 3], [1, 1, 0.5, 0, 1])
    assert list(pt.individual(people, 5, 3).pools) == [(4,), (0,), (2,)]
