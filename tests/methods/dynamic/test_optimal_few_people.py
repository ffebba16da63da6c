import oracle
import pytest
from cases import close, value

import pooltest as pt
from pooltest.experiments.instances import large_instances


@pytest.mark.parametrize(("n", "budget", "max_pool"), [(5, 4, 5), (6, 4, 2), (6, 5, 2), (6, 3, 4)])
@pytest.mark.slow
def test_optimal_dynamic_where_its_memory_and_bounds_matter(n, budget, max_pool):
    for people, *_ in large_instances(1, n=n, prevalence=0.25):
        problem = people, budget, max_pool
        assert value(pt.optimal_dynamic, *problem) == close(oracle.best_dynamic(*problem))
