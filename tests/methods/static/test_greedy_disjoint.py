import oracle
from cases import problems
from hypothesis import given

import pooltest as pt


@given(problems(budget=6))
def test_each_pool_is_the_best_of_the_people_left(problem):
    assert list(pt.greedy_disjoint(*problem).pools) == oracle.greedy_disjoint(*problem)


def test_it_stops_once_nobody_worth_testing_is_left():
    people = pt.Population([1, 1, 0, 4], [0.99, 0.99, 1, 0])
    assert list(pt.greedy_disjoint(people, 3, 2).pools) == [(0, 1)]
