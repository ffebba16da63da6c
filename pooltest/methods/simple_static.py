"""The two simplest static plans: test people alone, or take the best pool again and again."""

import numpy as np

from pooltest.inference.pool_search import search_near_pool
from pooltest.inference.ranking import contenders
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting


def individual(population: Population, budget: int, max_pool: int) -> Plan:
    """No pooling: test the people with the highest expected utility, one each."""
    budget, max_pool = check_setting(population, budget, max_pool)
    return Plan.static(population, budget, max_pool, singles(population, budget), "individual")


def greedy_disjoint(population: Population, budget: int, max_pool: int) -> Plan:
    """The best single test, then the best among the people left, and so on."""
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = greedy_pools(population.utility, population.p_healthy, budget, max_pool)
    return Plan.static(population, budget, max_pool, pools, "greedy_disjoint")


def singles(population: Population, budget: int) -> list[Pool]:
    """The best pools of one. With a test for everyone worth testing, no plan does better."""
    value = population.utility * population.p_healthy
    best = np.argsort(-value, kind="stable")[: min(budget, np.count_nonzero(value))]
    return [(person,) for person in best.tolist()]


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


def plainly_best(population: Population, budget: int, max_pool: int) -> list[Pool] | None:
    """The best static pools where they need no search, and None elsewhere."""
    if max_pool == 1 or budget >= len(population.worth_testing()):
        return singles(population, budget)
    if budget <= 1:
        return greedy_pools(population.utility, population.p_healthy, budget, max_pool)
    return None


def disjoint_shortlist(population: Population, budget: int, max_pool: int) -> tuple[Ints, float]:
    """The people whom the best disjoint pools may need, and the least that such a pool is worth.

    No pool need be worth less than the best person whom the other pools cannot all hold. Nobody
    belongs in a pool of that worth whose risk costs it more than they bring.
    """
    people = contenders(population.utility, population.p_healthy, budget * max_pool)
    p = population.p_healthy[people]
    alone = population.utility[people] * p
    least = sorted(alone.tolist())[-((budget - 1) * max_pool + 1) :][0]
    return people[alone >= least * (1 - p)], least


def best_first(population: Population, pools: list[Pool]) -> list[Pool]:
    """Disjoint pools, sorted within and listed from the most valuable down."""

    def rank(pool: Pool) -> tuple[float, int, Pool]:
        return -population.pool_value(pool), len(pool), pool

    return sorted((tuple(sorted(pool)) for pool in pools if pool), key=rank)
