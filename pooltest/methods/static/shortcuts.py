"""What the static searches share: cases that need no search, and people who need no place."""

from pooltest.inference.ranking import contenders
from pooltest.methods.static.greedy_disjoint import greedy_pools
from pooltest.methods.static.individual import singles
from pooltest.model.history import Pool
from pooltest.model.population import Ints, Population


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
    p_healthy = population.p_healthy[people]
    worth_alone = population.utility[people] * p_healthy
    other_seats = (budget - 1) * max_pool
    too_many_to_hold = sorted(worth_alone.tolist())[-(other_seats + 1) :]
    least = too_many_to_hold[0]
    return people[worth_alone >= least * (1 - p_healthy)], least


def best_first(population: Population, pools: list[Pool]) -> list[Pool]:
    """Disjoint pools, sorted within and listed from the most valuable down."""

    def rank(pool: Pool) -> tuple[float, int, Pool]:
        return -population.pool_value(pool), len(pool), pool

    return sorted((tuple(sorted(pool)) for pool in pools if pool), key=rank)
