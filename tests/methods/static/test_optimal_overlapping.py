import oracle
from cases import close, problems, value
from hypothesis import given

import pooltest as pt


@given(problems(4))
def test_optimal_overlapping(problem):
    assert value(pt.optimal_overlapping, *problem) == close(oracle.best_overlapping(*problem))
