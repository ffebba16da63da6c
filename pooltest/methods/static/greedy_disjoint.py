"""Disjoint pools, by taking the best single test again and again."""

from pooltest.inference.pool_search import search_near_pool
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_setting


def greedy_disjoint(population: Population, budget: int, max_pool: int) -> Plan:
    """The best single test, then the best among the people left, and so on.

    This is the paper's Greedy Non-Overlapping.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).

    Returns
    -------
    Plan
        A static plan whose pools do not overlap. It stops short of the budget once nobody worth
        testing is left.

    Raises
    ------
    ValueError
        If an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2, 1], p_healthy=[0.95, 0.8, 0.7, 0.9])
    >>> pt.greedy_disjoint(people, budget=2, max_pool=3).pools
    ((0, 1, 3), (2,))
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = greedy_pools(population.utility, population.p_healthy, budget, max_pool)
    return Plan.static(population, budget, max_pool, pools, "greedy_disjoint")


def greedy_pools(utility: Floats, p_healthy: Floats, budget: int, max_pool: int) -> list[Pool]:
    """The pools of `greedy_disjoint`."""
    pools, _ = best_in_turn(utility, p_healthy, budget, max_pool)
    return [tuple(pool) for pool in pools]


def best_in_turn(
    utility: Floats, p_healthy: Floats, count: int, max_pool: int, slack: float = 0.0
) -> tuple[list[list[int]], float]:
    """The best pool, then the best of the rest, and so on; and the slack that the first needed.

    With some `slack`, a search may settle for a pool within a factor exp(slack) of the best. A hard search
    widens that, and the later ones then begin from what the first came to.
    """
    utility_left = utility.copy()
    p_healthy = p_healthy.copy()  # Numba would compile the search again for a read-only array
    pools: list[list[int]] = []
    while len(pools) < count:
        pool, slack_needed = search_near_pool(utility_left, p_healthy, max_pool, slack)
        if slack > 0 and not pools:
            slack = slack_needed
        if len(pool) == 0:
            break
        pools.append(pool.tolist())
        utility_left[pool] = 0
    return pools, slack
