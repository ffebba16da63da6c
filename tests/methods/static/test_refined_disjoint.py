import oracle
from cases import problems, value
from hypothesis import given

import pooltest as pt


@given(problems(7, budget=8))
def test_refined_disjoint_lies_between_greedy_and_the_best(problem):
    found = value(pt.refined_disjoint, *problem)
    assert (
        value(pt.greedy_disjoint, *problem) - 1e-9 <= found <= oracle.best_disjoint(*problem) + 1e-9
    )
