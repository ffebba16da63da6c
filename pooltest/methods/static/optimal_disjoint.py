"""The best static plan whose pools do not overlap.

Among people of equal utility, swapping two between pools shows that the more valuable pool holds
the healthier one. So each pool takes the next few people of each utility level, healthiest first,
and a dynamic programme over "how many are taken from each level" is exact. When all utilities
differ, this is the usual programme over subsets.
"""

import math
from itertools import pairwise

import numpy as np

from pooltest.compiled import compiled
from pooltest.inference.ranking import TIE
from pooltest.methods.static.shortcuts import best_first, disjoint_shortlist, plainly_best
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

MAX_TABLE = 20_000_000  # states times tests
MAX_STEPS = 5e9  # states times tests times the pools open to each


def optimal_disjoint(population: Population, budget: int, max_pool: int) -> Plan:
    """The exactly best non-overlapping pools: what the paper's MILP approximates.

    Reaches about 18 people with distinct utilities, or any number with few utility levels.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = plainly_best(population, budget, max_pool)
    if pools is None:
        pools = best_first(population, _best_pools(population, budget, max_pool))
    return Plan.static(population, budget, max_pool, pools, "optimal_disjoint")


def _best_pools(population: Population, budget: int, max_pool: int) -> list[Pool]:
    utility, p_healthy = population.utility, population.p_healthy
    by_level: dict[float, list[int]] = {}
    people = disjoint_shortlist(population, budget, max_pool)[0].tolist()
    for person in sorted(people, key=p_healthy.item, reverse=True):
        by_level.setdefault(utility.item(person), []).append(person)
    levels = list(by_level.values())
    _check_size([len(level) for level in levels], budget, max_pool)

    # A state is the counts taken from each level, as the digits of one number.
    strides = [1]
    firsts = [0]  # where each level starts in the queue
    queue: list[int] = []
    for level in levels:
        queue += level
        firsts.append(len(queue))
        strides.append(strides[-1] * (len(level) + 1))
    order = np.array(queue)
    tied, parent = _fill(
        utility[order], p_healthy[order], np.array(firsts), np.array(strides), budget, max_pool
    )

    def taken(before: int, after: int) -> Pool:
        chosen = []
        for level in levels:
            before, start = divmod(before, len(level) + 1)
            after, stop = divmod(after, len(level) + 1)
            chosen += level[start:stop]
        return tuple(chosen)

    states = tied.nonzero()[0].tolist()
    if len(states) > 1:
        states = [min(states, key=lambda state: (len(members := taken(0, state)), sorted(members)))]
    for test in reversed(range(budget)):
        states.append(parent.item(states[-1], test))
    return [taken(before, after) for after, before in pairwise(states)]


def _check_size(counts: list[int], budget: int, max_pool: int) -> None:
    cells = budget * math.prod(count + 1 for count in counts)
    if cells * cells <= MAX_STEPS:  # there are never more pools than states
        return
    if cells <= MAX_TABLE:
        shapes = np.ones(1)  # how many ways there are to take a pool of each size
        for count in counts:
            shapes = np.convolve(shapes, np.ones(min(count, max_pool) + 1))[: max_pool + 1]
        # Of all subsets of people, only 3^n of the 4^n pairs of state and pool are disjoint.
        if cells * min(shapes.sum(), shapes.sum() * 0.75 ** counts.count(1) * 4) <= MAX_STEPS:
            return
    raise ValueError(
        f"optimal_disjoint cannot finish with {sum(counts)} contenders at {len(counts)} utility "
        f"levels, budget {budget} and pools of {max_pool}; use refined_disjoint instead"
    )


@compiled
def _fill(
    utility: Floats, p_healthy: Floats, firsts: Ints, strides: Ints, budget: int, max_pool: int
) -> tuple[Flags, Ints]:
    """The states of the highest welfare with every test used, and the state before each test.

    A pool leads to a higher state, so a state's values are final by the time that its turn comes.
    Its pools are listed once, and serve every number of tests that can reach it.
    """
    n_levels, n_states = len(firsts) - 1, strides[-1]
    value = np.zeros((n_states, budget + 1))  # the best welfare by state and tests used; 0 for none
    parent = np.empty((n_states, budget), np.int32)  # MAX_TABLE keeps a state within 32 bits
    head = np.empty(n_levels, np.int64)  # the next person of each level
    chosen = np.empty(max_pool, np.int64)  # the level of each member so far
    reaching = np.empty(budget, np.int64)  # the numbers of tests that reach the state
    totals, chances = np.zeros(max_pool + 1), np.empty(max_pool + 1)
    ceilings = np.empty(max_pool + 1)
    chances[0], ceilings[0] = 1.0, np.inf
    ceiling = np.empty(len(utility))  # in a pool with this much utility, they cost what they bring
    for person in range(len(utility)):
        ceiling[person] = utility[person] / (1 - p_healthy[person])
    for state in range(n_states):
        n_reaching = 0
        for used in range(budget):
            if value[state, used] > 0 or (state == 0 and used == 0):
                reaching[n_reaching] = used
                n_reaching += 1
        if n_reaching == 0:
            continue
        for level in range(n_levels):
            head[level] = firsts[level] + state % strides[level + 1] // strides[level]
        size, level, after = 0, 0, state
        while size or level < n_levels:
            if level == n_levels or size == max_pool:
                size -= 1
                level = chosen[size]
                head[level] -= 1
                after -= strides[level]
                level += 1
                continue
            person = head[level]
            if person == firsts[level + 1]:
                level += 1
                continue
            total, limit = totals[size] + utility[person], min(ceilings[size], ceiling[person])
            if size and total >= limit:
                level += 1
                continue
            chosen[size], head[level] = level, person + 1
            size, after = size + 1, after + strides[level]
            totals[size], ceilings[size] = total, limit
            chances[size] = chances[size - 1] * p_healthy[person]
            worth = total * chances[size]
            for at in range(n_reaching):
                used = reaching[at]
                welfare = value[state, used] + worth
                if welfare > value[after, used + 1] * (1 + TIE):
                    value[after, used + 1] = welfare
                    parent[after, used] = state
    best, tied = 0.0, np.empty(n_states, np.bool_)
    for state in range(n_states):
        best = max(best, value[state, budget])
    for state in range(n_states):
        tied[state] = value[state, budget] >= best * (1 - TIE)
    return tied, parent
