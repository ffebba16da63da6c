"""A good static plan at any size: swap pairs of people until no swap helps, from several starts."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pooltest.compiled import compiled
from pooltest.inference.ranking import TIE, contenders
from pooltest.methods.static.greedy_disjoint import greedy_pools
from pooltest.methods.static.individual import singles
from pooltest.methods.static.shortcuts import best_first
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting

MAX_SWAPS = 30_000_000  # tried from each start; thousands of pools stop short of a local optimum


def refined_disjoint(population: Population, budget: int, max_pool: int) -> Plan:
    """Non-overlapping pools by local search. Never worse than `greedy_disjoint` or `individual`."""
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = singles(population, budget)
    if 0 < budget < len(population.worth_testing()):
        people = contenders(population.utility, population.p_healthy, budget * max_pool)
        value = 0.0
        for start in _starts(population, people, budget, max_pool):
            refined = _refine(population, people, start, budget, max_pool)
            if (total := sum(map(population.pool_value, refined))) > value * (1 + TIE):
                pools, value = refined, total
    return Plan.static(population, budget, max_pool, pools, "refined_disjoint")


def _starts(
    population: Population, people: Ints, budget: int, max_pool: int
) -> Iterator[list[Pool]]:
    """Greedy's pools; then, for several sizes, the best people for that size in order of health."""
    utility, p_healthy = population.utility, population.p_healthy
    yield greedy_pools(utility, p_healthy, budget, max_pool)
    largest = min(max_pool, -(-len(people) // budget))
    for size in sorted({round(size) for size in np.linspace(1, largest, 5)}):
        merit = utility[people] * p_healthy[people] ** size
        best = people[np.argsort(-merit, kind="stable")[: budget * size]]
        for key in p_healthy, utility:
            ordered = best[np.argsort(-key[best], kind="stable")].tolist()
            each, extra = divmod(len(ordered), budget)
            ends = [pool * each + min(pool, extra) for pool in range(budget + 1)]
            yield [tuple(ordered[start:end]) for start, end in pairwise(ends)]


def _refine(
    population: Population, people: Ints, start: list[Pool], budget: int, max_pool: int
) -> list[Pool]:
    # An empty seat holds a nobody, with no utility and no risk, so every move is a swap.
    nobody = len(population)
    pooled = [i for pool in start for i in (*pool, *[nobody] * (max_pool - len(pool)))]
    pooled += [nobody] * (budget * max_pool - len(pooled))
    seats = np.array(pooled + sorted(set(people.tolist()) - set(pooled)) + [nobody] * max_pool)
    utility, p_healthy = np.zeros(nobody + 1), np.ones(nobody + 1)
    utility[:nobody], p_healthy[:nobody] = population.utility, population.p_healthy
    _swap_until_stable(utility, p_healthy, seats, budget, max_pool)
    rows = seats[: len(pooled)].reshape(budget, max_pool).tolist()
    return best_first(population, [tuple(i for i in row if i != nobody) for row in rows])


@compiled
def _swap_until_stable(
    utility: Floats, p_healthy: Floats, seats: Ints, budget: int, max_pool: int
) -> None:
    """The first `budget` runs of `max_pool` seats are the pools, and the other seats go untested."""
    # The utility and chance of the rest of each seat's pool. Untested seats yield nothing.
    others, chance = np.zeros(len(seats)), np.zeros(len(seats))

    def measure(pool: int) -> None:
        for seat in range(pool * max_pool, min(pool + 1, budget) * max_pool):
            others[seat], chance[seat] = 0.0, 1.0
            for mate in range(pool * max_pool, (pool + 1) * max_pool):
                if mate != seat:
                    others[seat] += utility[seats[mate]]
                    chance[seat] *= p_healthy[seats[mate]]

    def value(seat: int, person: int) -> float:
        return float((others[seat] + utility[person]) * chance[seat] * p_healthy[person])

    for pool in range(budget):
        measure(pool)
    for _ in range(1 + MAX_SWAPS // (budget * max_pool * len(seats))):
        stable = True
        for here in range(budget * max_pool):
            best, best_gain = -1, 0.0
            for there in range((here // max_pool + 1) * max_pool, len(seats)):
                now = value(here, seats[here]) + value(there, seats[there])
                gain = value(here, seats[there]) + value(there, seats[here]) - now
                if gain > max(best_gain, now * TIE):
                    best, best_gain = there, gain
            if best >= 0:
                seats[here], seats[best], stable = seats[best], seats[here], False
                measure(here // max_pool)
                measure(best // max_pool)
        if stable:
            return
