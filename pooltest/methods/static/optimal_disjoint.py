"""The best static plan whose pools do not overlap.

Among people of equal utility, swapping two between pools shows that the more valuable pool holds
the healthier one. So each pool takes the next few people of each utility level, healthiest first,
and a dynamic programme over "how many are taken from each level" is exact. When all utilities
differ, this is the usual programme over subsets.

A state of the programme is those counts, written as the digits of one number. Taking one more person
from a level adds that level's stride to it.
"""

import math
from itertools import pairwise

import numpy as np

from pooltest.compiled import compiled, expect
from pooltest.inference.ranking import TIE
from pooltest.methods.static.shortcuts import best_first, disjoint_shortlist, plainly_best
from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

Levels = list[list[int]]  # the people of each utility, healthiest first


def optimal_disjoint(population: Population, budget: int, max_pool: int) -> Plan:
    """The exactly best non-overlapping pools: what the paper's MILP approximates.

    Reaches about 18 people with distinct utilities, or any number with few utility levels.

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
        If the programme would be too large, or an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2, 1], p_healthy=[0.95, 0.8, 0.7, 0.9])
    >>> pt.optimal_disjoint(people, budget=2, max_pool=3).pools
    ((0, 1), (2, 3))
    """
    return optimal_within(MAX_STEPS, population, budget, max_pool)


def optimal_within(most_steps: float, population: Population, budget: int, max_pool: int) -> Plan:
    """`optimal_disjoint`, which refuses a programme of more than `most_steps`."""
    budget, max_pool = check_setting(population, budget, max_pool)
    pools = plainly_best(population, budget, max_pool)
    if pools is None:
        pools = best_first(population, _best_pools(population, budget, max_pool, most_steps))
    return Plan.static(population, budget, max_pool, pools, "optimal_disjoint")


def _best_pools(
    population: Population, budget: int, max_pool: int, most_steps: float
) -> list[Pool]:
    levels = _levels(population, budget, max_pool)
    steps = _steps([len(level) for level in levels], budget, max_pool, most_steps)
    expect(_fill, steps / 20)  # most states are never reached

    queue: list[int] = []  # the levels, end to end
    firsts = [0]  # where each level starts in the queue
    strides = [1]
    for level in levels:
        queue += level
        firsts.append(len(queue))
        strides.append(strides[-1] * (len(level) + 1))
    order = np.array(queue)
    utility = population.utility[order]
    p_healthy = population.p_healthy[order]
    is_best, parent = _fill(
        utility, p_healthy, np.array(firsts), np.array(strides), budget, max_pool
    )

    states = [_break_tie(levels, is_best.nonzero()[0].tolist())]
    for test in reversed(range(budget)):
        states.append(parent.item(states[-1], test))
    return [_taken_between(levels, before, after) for after, before in pairwise(states)]


def _levels(population: Population, budget: int, max_pool: int) -> Levels:
    people, _ = disjoint_shortlist(population, budget, max_pool)
    by_utility: dict[float, list[int]] = {}
    people = people[(-population.p_healthy[people]).argsort(kind="stable")]
    for person, utility in zip(people.tolist(), population.utility[people].tolist(), strict=True):
        by_utility.setdefault(utility, []).append(person)
    return list(by_utility.values())


def _taken_between(levels: Levels, before: int, after: int) -> Pool:
    """The people who are taken in the state `after`, and not yet in the state `before`."""
    taken = []
    for level in levels:
        before, start = divmod(before, len(level) + 1)
        after, stop = divmod(after, len(level) + 1)
        taken += level[start:stop]
    return tuple(taken)


def _break_tie(levels: Levels, states: list[int]) -> int:
    """The state that tests the fewest people, and then those of the lowest indices."""
    if len(states) == 1:
        return states[0]

    def rank(state: int) -> tuple[int, list[int]]:
        tested = _taken_between(levels, 0, state)
        return len(tested), sorted(tested)

    return min(states, key=rank)


# These trade reach against memory and waiting: a programme that would pass one is refused at once.
MAX_TABLE = 20_000_000  # states times tests, at 12 bytes each
MAX_STEPS = 5e9  # states times tests times the pools open to each


def _steps(counts: list[int], budget: int, max_pool: int, most_steps: float) -> float:
    """The size of the programme, given the number of people at each level. Too large is refused."""
    cells = budget * math.prod(count + 1 for count in counts)
    at_most = cells * min(cells, math.comb(len(counts) + max_pool, len(counts)))  # which is quick
    if cells <= MAX_TABLE and at_most <= most_steps:
        return at_most
    if cells <= MAX_TABLE:
        pools_by_size = np.ones(1)
        for count in counts:
            ways_to_take = np.ones(min(count, max_pool) + 1)
            pools_by_size = np.convolve(pools_by_size, ways_to_take)[: max_pool + 1]
        # Of all subsets of people, only 3^n of the 4^n pairs of state and pool are disjoint.
        share_open = min(1.0, 4 * 0.75 ** counts.count(1))
        steps = cells * float(pools_by_size.sum() * share_open)
        if steps <= most_steps:
            return steps
    raise ValueError(
        f"optimal_disjoint cannot finish with {sum(counts)} contenders at {len(counts)} utility "
        f"levels, budget {budget} and pools of {max_pool}; use refined_disjoint instead"
    )


@compiled
def _fill(
    utility: Floats, p_healthy: Floats, firsts: Ints, strides: Ints, budget: int, max_pool: int
) -> tuple[Flags, Ints]:
    """Which states have the highest welfare with every test used, and the state before each test.

    A pool leads to a higher state, so a state's values are final by the time that its turn comes.
    Its pools are listed once, and serve every number of tests that can reach it.
    """
    n_levels = len(firsts) - 1
    n_states = strides[-1]
    value = np.zeros((n_states, budget + 1))  # the best welfare by state and tests used; 0 for none
    parent = np.empty((n_states, budget), np.int32)  # MAX_TABLE keeps a state within 32 bits
    reaching = np.empty(budget, np.int64)  # the numbers of tests that reach the present state

    # In a pool whose total utility reaches someone's ceiling, their risk costs all that they bring.
    ceiling = np.empty(len(utility))
    for person in range(len(utility)):
        ceiling[person] = utility[person] / (1 - p_healthy[person])

    # The pool being built. Entry k of the last three is for its first k members.
    next_of = np.empty(n_levels, np.int64)  # each level's first person who is not yet taken
    level_of = np.empty(max_pool, np.int64)  # each member's level
    totals = np.zeros(max_pool + 1)
    chances = np.empty(max_pool + 1)
    lowest_ceilings = np.empty(max_pool + 1)
    chances[0] = 1.0
    lowest_ceilings[0] = np.inf

    def list_reaching(state: int) -> int:
        """Fill in `reaching`, and return how many entries it has."""
        count = 0
        for used in range(budget):
            if value[state, used] > 0 or (state == 0 and used == 0):
                reaching[count] = used
                count += 1
        return count

    def add_member(size: int, level: int) -> bool:
        """Add a level's next person to a pool of `size`, unless there is none or a ceiling forbids it."""
        person = next_of[level]
        if person == firsts[level + 1]:
            return False
        total = totals[size] + utility[person]
        lowest_ceiling = min(lowest_ceilings[size], ceiling[person])
        if size > 0 and total >= lowest_ceiling:
            return False
        next_of[level] = person + 1
        level_of[size] = level
        totals[size + 1] = total
        chances[size + 1] = chances[size] * p_healthy[person]
        lowest_ceilings[size + 1] = lowest_ceiling
        return True

    def record_pool(state: int, after: int, worth: float, n_reaching: int) -> None:
        """Keep the pool that leads from `state` to `after`, wherever it is the best way there yet."""
        for at in range(n_reaching):
            used = reaching[at]
            welfare = value[state, used] + worth
            if welfare > value[after, used + 1] * (1 + TIE):
                value[after, used + 1] = welfare
                parent[after, used] = state

    for state in range(n_states):
        n_reaching = list_reaching(state)
        if n_reaching == 0:
            continue
        for level in range(n_levels):
            taken = state % strides[level + 1] // strides[level]
            next_of[level] = firsts[level] + taken

        # Go depth first through the pools of the people left, adding members in order of level.
        size = 0
        level = 0
        after = state
        while size > 0 or level < n_levels:
            if level == n_levels or size == max_pool:  # drop the last member, and try a later level
                size -= 1
                level = level_of[size]
                next_of[level] -= 1
                after -= strides[level]
                level += 1
            elif add_member(size, level):
                size += 1
                after += strides[level]
                record_pool(state, after, totals[size] * chances[size], n_reaching)
            else:
                level += 1

    best = 0.0
    for state in range(n_states):
        best = max(best, value[state, budget])
    is_best = np.empty(n_states, np.bool_)
    for state in range(n_states):
        is_best[state] = value[state, budget] >= best * (1 - TIE)
    return is_best, parent
