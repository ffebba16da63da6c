"""Disjoint pools, by taking the best single test again and again."""

from pooltest.inference.pool_search import search_near_pool
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_setting


def greedy_disjoint(population: Population, budget: int, max_pool: int) -> Plan:
    """The best single test, then the best among the people left, and so on."""
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = greedy_pools(population.utility, population.p_healthy, budget, max_pool)
    return Plan.static(population, budget, max_pool, pools, "greedy_disjoint")


def greedy_pools(utility: Floats, p_healthy: Floats, budget: int, max_pool: int) -> list[Pool]:
    """The pools of `greedy_disjoint`."""
    return [tuple(pool) for pool in best_in_turn(utility, p_healthy, budget, max_pool)[0]]


def best_in_turn(
    utility: Floats, p_healthy: Floats, count: int, max_pool: int, slack: float = 0.0
) -> tuple[list[list[int]], float]:
    """The best pool, then the best of the rest, and so on; and the slack that the first needed."""
    left, p_healthy = utility.copy(), p_healthy.copy()
    pools: list[list[int]] = []
    while len(pools) < count:
        pool, needed = search_near_pool(left, p_healthy, max_pool, slack)
        slack = needed if slack and not pools else slack
        if not len(pool):
            break
        pools.append(pool.tolist())
        left[pool] = 0
    return pools, slack
