"""The best static plan when a person may be in several pools: branch and bound over sets of pools.

A pool adds less the more pools are already chosen, so the best few gains now bound all that follows.
Gains are exact sums over every "world", which is one way for the people to be healthy or infected.
"""

import math

import numpy as np

from pooltest.inference.ranking import TIE
from pooltest.methods.static.shortcuts import plainly_best
from pooltest.methods.subsets import all_pools, count_pools, members_of
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_setting


def optimal_overlapping(population: Population, budget: int, max_pool: int) -> Plan:
    """The exactly best static pools. Reaches about 8 people with 3 tests, or 6 with 5.

    This is the paper's Overlapping.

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
        A static plan, in which a person may be in several pools.

    Raises
    ------
    ValueError
        If the search would be too large, or an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2], p_healthy=[0.99, 0.7, 0.7])
    >>> pt.optimal_overlapping(people, budget=2, max_pool=2).pools
    ((0, 1), (0, 2))
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = plainly_best(population, budget, max_pool)
    if pools is None:
        pools = _search(population, budget, max_pool)
    return Plan.static(population, budget, max_pool, pools, "optimal_overlapping")


def _search(population: Population, budget: int, max_pool: int) -> list[Pool]:
    people = population.worth_testing()
    n_people = len(people)
    _check_size(n_people, budget, max_pool)
    p_healthy = population.p_healthy[people]

    # A pool is a bit mask of its members, and a world is a bit mask of the healthy.
    masks = all_pools(n_people, max_pool)
    worlds = np.arange(2**n_people)
    healthy = ((worlds[:, None] >> np.arange(n_people)) & 1).astype(float)  # [world, person]
    member = healthy[masks]  # [pool, person]
    negative = ((worlds & masks[:, None]) == masks[:, None]).astype(float)  # [pool, world]
    chance = np.where(healthy, p_healthy, 1 - p_healthy).prod(axis=1)  # [world]
    best: list[int] = []
    best_value = 0.0

    def extend(chosen: list[int], value: float, uncleared: Floats) -> None:
        """`uncleared[world, person]` is the expected utility that the chosen pools leave there."""
        nonlocal best, best_value
        first = chosen[-1] + 1 if chosen else 0  # so that each set of pools is met once
        tests_left = budget - len(chosen)
        gains = ((negative[first:] @ uncleared) * member[first:]).sum(axis=1)
        most_from_later_pools = 0.0
        if tests_left > 1:
            most_from_later_pools = np.sort(gains)[::-1][: tests_left - 1].sum()
        for pool, gain in enumerate(gains.tolist(), first):
            if value + gain + most_from_later_pools <= best_value * (1 + TIE):
                continue
            if tests_left == 1:
                best = [*chosen, pool]
                best_value = value + gain
            else:
                cleared = negative[pool, :, None] * member[pool]
                extend([*chosen, pool], value + gain, uncleared * (1 - cleared))

    extend([], 0.0, np.outer(chance, population.utility[people]))
    return [members_of(masks[pool], people) for pool in best]


# These trade reach against memory and waiting: a search that would pass one is refused at once.
MAX_PEOPLE = 12  # the table of pools by worlds can grow fourfold with each person
MAX_STEPS = 3e10  # partial plans, times the cost of pricing every pool for one
STEPS_A_CALL = 40_000  # what Python itself spends on each partial plan, however few the pools


def _check_size(n_people: int, budget: int, max_pool: int) -> None:
    if n_people <= MAX_PEOPLE:
        n_pools = count_pools(n_people, max_pool)
        partial_plans = math.comb(n_pools, budget - 1)
        pricing = n_pools * 2**n_people * n_people / 4  # a matrix product does about four at a step
        if partial_plans * (pricing + STEPS_A_CALL) <= MAX_STEPS:
            return
    raise ValueError(
        f"optimal_overlapping cannot finish with {n_people} people, budget {budget} and pools of "
        f"{max_pool}; use optimal_disjoint or refined_disjoint instead"
    )
