"""The best single test, found by exact search or by the paper's conic programme."""

from collections.abc import Callable

from pooltest.checks import one_of
from pooltest.inference.conic import conic_pool
from pooltest.inference.pool_search import search_joint_pool, search_pool
from pooltest.model.history import Pool, State
from pooltest.model.population import Floats, Population, check_setting

Solver = Callable[[Floats, Floats, int], Pool]


def best_pool(population: Population, max_pool: int, single_test: str = "exact") -> Pool:
    """The pool that clears the most utility in expectation; empty if no pool can clear any."""
    _, max_pool = check_setting(population, 1, max_pool)
    solve = single_test_solver(single_test)
    return solve(population.utility.copy(), population.p_healthy.copy(), max_pool)


def exact_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> Pool:
    """The best pool when people are independent."""
    return tuple(search_pool(utility, p_healthy, max_pool).tolist())


def joint_pool(state: State, max_pool: int, max_steps: float = 2e6) -> Pool:
    """The best pool by its joint chance of being negative in `state`, or the best in `max_steps`."""
    pool = search_joint_pool(state.utility, state.p_healthy, state.positives, max_pool, max_steps)
    return tuple(pool.tolist())


def single_test_solver(name: str) -> Solver:
    """The solver called "exact" or "conic"."""
    solvers = {"exact": exact_pool, "conic": conic_pool}
    return solvers[one_of("single_test", name, solvers)]
