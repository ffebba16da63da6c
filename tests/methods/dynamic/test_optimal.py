import oracle
import pytest
from cases import close, problems, value
from hypothesis import given

import pooltest as pt
from pooltest.paper.instances import large_instances, small_instances


@given(problems(5) | problems(3, budget=4))
def test_optimal_dynamic(problem):
    assert value(pt.optimal_dynamic, *problem) == close(oracle.best_dynamic(*problem))


@pytest.mark.parametrize(("n", "budget", "max_pool"), [(5, 4, 5), (6, 4, 2), (6, 5, 2), (6, 3, 4)])
def test_optimal_dynamic_where_its_memory_and_bounds_matter(n, budget, max_pool):
    for people, *_ in large_instances(1, n=n, prevalence=0.25):
        problem = people, budget, max_pool
        assert value(pt.optimal_dynamic, *problem) == close(oracle.best_dynamic(*problem))


@pytest.mark.parametrize(("n", "budget"), [(10, 3), (7, 4)])
def test_optimal_dynamic_reaches_past_the_paper(n, budget):
    problem = small_instances(n, 1)[0].population, budget, 5
    best = value(pt.optimal_dynamic, *problem)
    assert value(pt.lookahead, *problem) - 1e-9 <= best <= pt.upper_bound(*problem)
