import oracle
import pytest
from cases import close, problems, value
from hypothesis import given

import pooltest as pt
from pooltest.experiments.instances import small_instances


@given(problems(5) | problems(3, budget=4))
def test_optimal_dynamic(problem):
    assert value(pt.optimal_dynamic, *problem) == close(oracle.best_dynamic(*problem))


@pytest.mark.parametrize(("n", "budget"), [(10, 3), (7, 4)])
def test_optimal_dynamic_reaches_past_the_paper(n, budget):
    problem = small_instances(n, 1)[0].population, budget, 5
    best = value(pt.optimal_dynamic, *problem)
    assert value(pt.lookahead, *problem) - 1e-9 <= best <= pt.upper_bound(*problem)
