"""A good static plan at any size: swap pairs of people until no swap helps, from several starts.

Everyone who might be needed gets a seat, in a pool or on a bench of the untested. An empty seat holds a
"nobody", with no utility and no risk. So adding, dropping and moving someone are all swaps of two seats.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pooltest.compiled import compiled, expect
from pooltest.inference.ranking import TIE, contenders
from pooltest.methods.static.greedy_disjoint import greedy_pools
from pooltest.methods.static.individual import singles
from pooltest.methods.static.shortcuts import best_first
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting


def refined_disjoint(population: Population, budget: int, max_pool: int) -> Plan:
    """Non-overlapping pools by local search. Never worse than `greedy_disjoint` or `individual`.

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
        A static plan whose pools do not overlap, with the most valuable first.

    Raises
    ------
    ValueError
        If an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2, 1], p_healthy=[0.95, 0.8, 0.7, 0.9])
    >>> pt.refined_disjoint(people, budget=2, max_pool=3).pools
    ((0, 1), (2, 3))
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    best = singles(population, budget)
    if 0 < budget < len(population.worth_testing()):
        people = contenders(population.utility, population.p_healthy, budget * max_pool)
        best_value = 0.0
        for start in _starts(population, people, budget, max_pool):
            pools = _refine(population, people, start, budget, max_pool)
            value = sum(map(population.pool_value, pools))
            if value > best_value * (1 + TIE):
                best = pools
                best_value = value
    return Plan.static(population, budget, max_pool, best, "refined_disjoint")


# Pool sizes to start from, spread from 1 to the largest. Each costs two more searches, and makes it
# likelier that one begins near the best size.
START_SIZES = 5


def _starts(
    population: Population, people: Ints, budget: int, max_pool: int
) -> Iterator[list[Pool]]:
    """Greedy's pools. Then, for several sizes, the best people for it, grouped by health or utility."""
    utility = population.utility
    p_healthy = population.p_healthy
    yield greedy_pools(utility, p_healthy, budget, max_pool)
    largest = min(max_pool, math.ceil(len(people) / budget))
    for size in sorted({round(size) for size in np.linspace(1, largest, START_SIZES)}):
        merit = utility[people] * p_healthy[people] ** size  # in a pool of people like themselves
        best = people[np.argsort(-merit, kind="stable")[: budget * size]]
        for trait in (p_healthy, utility):
            ordered = best[np.argsort(-trait[best], kind="stable")]
            yield _cut_evenly(ordered.tolist(), budget)


def _cut_evenly(people: list[int], count: int) -> list[Pool]:
    """`count` pools of neighbours in the list. The first ones take any extra people."""
    each, extra = divmod(len(people), count)
    cuts = [pool * each + min(pool, extra) for pool in range(count + 1)]
    return [tuple(people[start:end]) for start, end in pairwise(cuts)]


def _refine(
    population: Population, people: Ints, start: list[Pool], budget: int, max_pool: int
) -> list[Pool]:
    """The pools that swaps among `people` lead to from `start`."""
    nobody = len(population)
    utility = np.zeros(nobody + 1)
    utility[:nobody] = population.utility
    p_healthy = np.ones(nobody + 1)
    p_healthy[:nobody] = population.p_healthy

    pooled = [nobody] * (budget * max_pool)
    for number, pool in enumerate(start):
        first = number * max_pool
        pooled[first : first + len(pool)] = pool
    bench = sorted(set(people.tolist()) - set(pooled)) + [nobody] * max_pool
    seats = np.array(pooled + bench)
    expect(_swap_until_stable, 25 * len(pooled) * len(seats))  # a few passes over every pair
    _swap_until_stable(utility, p_healthy, seats, budget, max_pool)

    pools = []
    for row in seats[: len(pooled)].reshape(budget, max_pool).tolist():
        pools.append(tuple(person for person in row if person != nobody))
    return best_first(population, pools)


# Swaps tried from each start. This bounds the time, and thousands of pools stop short of a local optimum.
MAX_SWAPS = 30_000_000


@compiled
def _swap_until_stable(
    utility: Floats, p_healthy: Floats, seats: Ints, budget: int, max_pool: int
) -> None:
    """The first `budget` runs of `max_pool` seats are the pools, and the other seats are the bench."""
    n_pooled = budget * max_pool
    # Of the others in each seat's pool. The chance stays 0 on the bench, which so yields nothing.
    mates_utility = np.zeros(len(seats))
    mates_chance = np.zeros(len(seats))

    def measure(pool: int) -> None:
        first = pool * max_pool
        for seat in range(first, first + max_pool):
            mates_utility[seat] = 0.0
            mates_chance[seat] = 1.0
            for mate in range(first, first + max_pool):
                if mate != seat:
                    mates_utility[seat] += utility[seats[mate]]
                    mates_chance[seat] *= p_healthy[seats[mate]]

    def value(seat: int, person: int) -> float:
        """Of the seat's pool, if `person` sat there."""
        total = mates_utility[seat] + utility[person]
        return float(total * mates_chance[seat] * p_healthy[person])

    for pool in range(budget):
        measure(pool)
    for _ in range(1 + MAX_SWAPS // (n_pooled * len(seats))):
        stable = True
        for here in range(n_pooled):
            best = -1
            best_gain = 0.0
            next_pool = here // max_pool + 1  # earlier pools have tried their swaps with this one
            for there in range(next_pool * max_pool, len(seats)):
                now = value(here, seats[here]) + value(there, seats[there])
                gain = value(here, seats[there]) + value(there, seats[here]) - now
                if gain > max(best_gain, now * TIE):
                    best = there
                    best_gain = gain
            if best >= 0:
                seats[here], seats[best] = seats[best], seats[here]
                stable = False
                measure(here // max_pool)
                if best < n_pooled:
                    measure(best // max_pool)
        if stable:
            return
