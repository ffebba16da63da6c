import oracle
from cases import close, problems, value
from hypothesis import given

import pooltest as pt


@given(problems(budget=6))
def test_individual(problem):
    people, budget, _ = problem
    assert value(pt.individual, *problem) == close(oracle.best_disjoint(people, budget, 1))


@given(problems(budget=6))
def test_greedy_disjoint(problem):
    assert list(pt.greedy_disjoint(*problem).pools) == oracle.greedy_disjoint(*problem)
