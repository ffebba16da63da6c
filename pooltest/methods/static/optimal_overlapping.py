"""The best static plan when a person may be in several pools: branch and bound over sets of pools.

A pool adds less the more pools are already chosen, so the best few gains now bound all that follows.
"""

import math

import numpy as np

from pooltest.inference.ranking import TIE
from pooltest.methods.static.shortcuts import plainly_best
from pooltest.methods.subsets import all_pools, count_pools, members_of
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_setting

MAX_PEOPLE = 12
MAX_STEPS = 3e10  # partial plans, times the cost of pricing every pool for one


def optimal_overlapping(population: Population, budget: int, max_pool: int) -> Plan:
    """The exactly best static pools. Reaches about 8 people with 3 tests, or 6 with 5."""
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = plainly_best(population, budget, max_pool)
    if pools is None:
        pools = _search(population, budget, max_pool)
    return Plan.static(population, budget, max_pool, pools, "optimal_overlapping")


def _search(population: Population, budget: int, max_pool: int) -> list[Pool]:
    people = population.worth_testing()
    n = len(people)
    if n > MAX_PEOPLE or _steps(n, budget, max_pool) > MAX_STEPS:
        raise ValueError(
            f"optimal_overlapping cannot finish with {n} people, budget {budget} and pools of "
            f"{max_pool}; use optimal_disjoint or refined_disjoint instead"
        )
    masks, states, p = all_pools(n, max_pool), np.arange(2**n), population.p_healthy[people]
    healthy = (states[:, None] >> np.arange(n) & 1).astype(float)  # [state, person]
    member = healthy[masks]  # [pool, person]
    negative = (states & masks[:, None] == masks[:, None]).astype(float)  # [pool, state]
    chance = np.where(healthy, p, 1 - p).prod(axis=1)
    best_value, best = 0.0, []

    def extend(chosen: list[int], value: float, uncleared: Floats) -> None:
        """`uncleared[state, person]` is the expected utility that the chosen pools leave there."""
        nonlocal best_value, best
        first, left = chosen[-1] + 1 if chosen else 0, budget - len(chosen)
        gains = (negative[first:] @ uncleared * member[first:]).sum(axis=1)
        others = np.sort(gains)[::-1][: left - 1].sum() if left > 1 else 0.0
        for pool, gain in enumerate(gains.tolist(), first):
            if value + gain + others <= best_value * (1 + TIE):
                continue
            if left == 1:
                best_value, best = value + gain, [*chosen, pool]
            else:
                cleared = negative[pool, :, None] * member[pool]
                extend([*chosen, pool], value + gain, uncleared * (1 - cleared))

    extend([], 0.0, np.outer(chance, population.utility[people]))
    return [members_of(masks[pool], people) for pool in best]


def _steps(n: int, budget: int, max_pool: int) -> float:
    pools = count_pools(n, max_pool)
    return math.comb(pools, budget - 1) * (pools * 2**n * n / 4 + 40_000)
