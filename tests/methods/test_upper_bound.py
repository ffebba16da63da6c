import numpy as np
import oracle
import pytest
from cases import problems, value
from hypothesis import given, settings

import pooltest as pt


@settings(max_examples=300)
@given(problems(7, budget=4))
def test_no_plan_beats_the_upper_bound(problem):
    people = problem[0]
    bound = pt.upper_bound(*problem)
    assert (
        value(pt.optimal_dynamic, *problem) <= bound <= people.utility @ people.p_healthy * 1.000001
    )


@given(problems(6, budget=4))
def test_the_bound_is_the_optimum_of_the_programme_over_all_pools(problem):
    from scipy.optimize import linprog

    people, budget, max_pool = problem
    pools = oracle.pools(len(people), max_pool)
    cleared = np.array(
        [
            [people.p_healthy[list(pool)].prod() * (i in pool) for pool in pools]
            for i in range(len(people))
        ]
    )
    rows, limits = [*cleared, np.ones(len(pools))], [*people.p_healthy, budget]
    best = -linprog(-people.utility @ cleared, rows, limits).fun
    assert pt.upper_bound(*problem) == pytest.approx(best, rel=1e-3, abs=1e-6)
