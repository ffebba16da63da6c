"""The best single test, found by exact search or by the paper's conic programme."""

from collections.abc import Callable

from pooltest.checks import one_of
from pooltest.compiled import expect
from pooltest.inference.conic import conic_pool
from pooltest.inference.pool_search import search_joint_pool, search_pool
from pooltest.model.history import Pool, State
from pooltest.model.population import Floats, Population, check_setting

Solver = Callable[[Floats, Floats, int], Pool]


def best_pool(population: Population, max_pool: int, single_test: str = "exact") -> Pool:
    """The pool that clears the most utility in expectation, with one test.

    Parameters
    ----------
    population
        The people.
    max_pool
        The most people in one pool (G).
    single_test
        "exact" for branch and bound, whose ties go to the smaller pool and then to the lower
        indices. "conic" for the paper's conic programme, which is right to about 1e-6.

    Returns
    -------
    Pool
        Its members' indices, in order. It is empty if no pool can clear any utility.

    Raises
    ------
    ValueError
        If `max_pool` is not a whole number of at least 1, or `single_test` is neither name.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population([1, 3, 2], [0.9, 0.8, 0.3])
    >>> pt.best_pool(people, max_pool=3)
    (0, 1)
    """
    _, max_pool = check_setting(population, 1, max_pool)
    solve = single_test_solver(single_test)
    return solve(population.utility.copy(), population.p_healthy.copy(), max_pool)


def exact_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> Pool:
    """The best pool when people are independent."""
    return tuple(search_pool(utility, p_healthy, max_pool).tolist())


JOINT_STEPS = 2e6  # more find the best pool among more near-equal suspects, and take longer


def joint_pool(state: State, max_pool: int, max_steps: float = JOINT_STEPS) -> Pool:
    """The best pool by its joint chance of being negative in `state`, or the best in `max_steps`."""
    expect(search_joint_pool, len(state.positives) ** 3)  # sets of suspects, with a sweep for each
    pool = search_joint_pool(state.utility, state.p_healthy, state.positives, max_pool, max_steps)
    return tuple(pool.tolist())


def single_test_solver(name: str) -> Solver:
    """The solver called "exact" or "conic"."""
    solvers = {"exact": exact_pool, "conic": conic_pool}
    return solvers[one_of("single_test", name, solvers)]
