"""The search inside `lookahead`: climb from greedy's pool, scoring each by an exact rollout.

Greedy spends its safest people at once, though they would lift any later pool just as well. So the
learned greedy, which saves them, plays the rollouts wherever it is the better of the two.
"""

import numpy as np

from pooltest.compiled import compiled
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_joint_pool, search_pool
from pooltest.inference.ranking import TIE, descending, is_better, sorted_pool
from pooltest.methods.dynamic.greedy_network import adjusted_pool, adjusted_utility
from pooltest.model.branches import follow
from pooltest.model.chance import after_negative, after_positive, negative_chance, pool_utility
from pooltest.model.population import Floats, Ints

PROMISING = 10  # people outside the current pool who may join it
LAST_TEST_STEPS = 2e4  # for the joint search, which starts from greedy's pool


@compiled
def _last_test(
    utility: Floats, p_healthy: Floats, positives: Ints, max_pool: int, careful: bool
) -> float:
    """What greedy's last test gains. If `careful`, a pool that marginals misjudge is chosen again."""
    health = marginals(p_healthy, positives)
    pool, total, chance, suspects = search_pool(utility, health, max_pool), 0.0, 1.0, 0
    for person in pool:
        total, chance = total + utility[person], chance * health[person]
        for suspect in positives:
            suspects += suspect == person
    if suspects < 2:  # then the members are independent
        return total * chance
    joint = negative_chance(p_healthy, positives, pool)
    if careful and joint < chance * (1 - TIE):
        pool = search_joint_pool(utility, p_healthy, positives, max_pool, LAST_TEST_STEPS)
        return pool_utility(utility, pool) * negative_chance(p_healthy, positives, pool)
    return total * joint


@compiled
def rollout(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    pool: Ints,
    tests: int,
    max_pool: int,
    network: Floats,
) -> float:
    """The exact expected gain of testing `pool`, with greedy choosing the other `tests - 1`."""
    total, unknown = 0.0, np.empty(0, np.bool_)
    branches = [(utility, p_healthy, positives, 1.0, tests)]
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, reach, left = branch
        if left == 1 < tests:
            total += reach * _last_test(utility, p_healthy, positives, max_pool, tests == 2)
            continue
        if left < tests:
            pool = adjusted_pool(network, utility, p_healthy, positives, left, max_pool)
        total += follow(branch, pool, unknown, branches)
    return total


@compiled
def _neighbours(utility: Floats, health: Floats, pool: Ints, max_pool: int) -> tuple[Ints, Floats]:
    """Moves as rows of (member who leaves, person who joins), -1 for none, and their quick values."""
    total, chance = pool_utility(utility, pool), 1.0
    merit = np.empty(len(utility))
    for person in range(len(utility)):
        merit[person] = (total + utility[person]) * health[person] if utility[person] > 0 else 0.0
    for person in pool:
        merit[person], chance = 0.0, chance * health[person]
    promising = descending(merit, PROMISING)
    moves = np.empty(((len(pool) + 1) * (PROMISING + 1), 2), np.int64)
    values, count = np.empty(len(moves)), 0
    for out in range(-1, len(pool)):
        for into in range(-1, len(promising)):
            size = len(pool) - (out >= 0) + (into >= 0)
            if 0 < size <= max_pool and (out >= 0 if into < 0 else merit[promising[into]] > 0):
                leaves, joins = pool[out] if out >= 0 else -1, promising[into] if into >= 0 else -1
                new_total, new_chance = total, chance
                if leaves >= 0:
                    new_total, new_chance = total - utility[leaves], chance / health[leaves]
                if joins >= 0:
                    new_total, new_chance = new_total + utility[joins], new_chance * health[joins]
                moves[count, 0], moves[count, 1] = leaves, joins
                # Drops come first: a safer, smaller pool is what greedy overlooks most.
                values[count] = new_total * new_chance if joins >= 0 else np.inf
                count += 1
    return moves[:count], values[:count]


@compiled
def climb(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    tests: int,
    max_pool: int,
    limit: int,
    width: int,
    network: Floats,
) -> tuple[Ints, Floats]:
    """At most `limit` pools scored, padded with -1, and their values. The best is in row 0."""
    health = marginals(p_healthy, positives)
    pools, values = np.empty((limit, max_pool), np.int64), np.empty(limit)
    pools.fill(-1)
    best = search_pool(utility, health, max_pool)
    values[0], count = rollout(utility, p_healthy, positives, best, tests, max_pool, network[:0]), 1
    seen = utility
    if len(network) and len(best):  # whichever greedy does better from here plays all the rollouts
        seen = adjusted_utility(network, utility, p_healthy, health, best, tests, max_pool)
        pool = search_pool(seen, health, max_pool)
        value = rollout(utility, p_healthy, positives, pool, tests, max_pool, network)
        if value > values[0] * (1 + TIE):
            best, values[0] = pool, value
        else:
            seen, network = utility, network[:0]
    for place, person in enumerate(best):
        pools[0, place] = person
    members, moved = np.empty(max_pool + 1, np.int64), len(best) > 0
    while moved:
        centre, moved, tried = best, False, 0
        moves, promise = _neighbours(seen, health, centre, max_pool)
        for move in descending(promise, len(promise)):
            if count == limit or tried == width:
                break
            size = 0
            for place in range(len(centre) + 1):
                members[size] = centre[place] if place < len(centre) else moves[move, 1]
                size += members[size] >= 0 and members[size] != moves[move, 0]
            pool = sorted_pool(members[:size])
            for place in range(max_pool):
                pools[count, place] = pool[place] if place < size else -1
            if _repeats(pools, count) or negative_chance(p_healthy, positives, pool) == 0:
                continue
            values[count] = rollout(utility, p_healthy, positives, pool, tests, max_pool, network)
            if is_better(values[count], pool, values[0], best):
                best, moved, values[0], values[count] = pool, True, values[count], values[0]
                for place in range(max_pool):
                    pools[0, place], pools[count, place] = pools[count, place], pools[0, place]
            count, tried = count + 1, tried + 1
    return pools[:count], values[:count]


@compiled
def _repeats(pools: Ints, row: int) -> bool:
    for earlier in range(row):
        for place in range(pools.shape[1]):
            if pools[earlier, place] != pools[row, place]:
                break
        else:
            return True
    return False


@compiled
def rescored(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    pool: Ints,
    tests: int,
    max_pool: int,
    limit: int,
    width: int,
    network: Floats,
) -> float:
    """`rollout`, but with the next pool chosen by a short climb in each branch."""
    negative = negative_chance(p_healthy, positives, pool)
    total = negative * pool_utility(utility, pool)
    if negative > 0:
        left, health = after_negative(utility, p_healthy, pool)
        total += (
            negative
            * climb(left, health, positives, tests - 1, max_pool, limit, width, network)[1][0]
        )
    if negative < 1:
        longer = after_positive(positives, pool)
        total += (1 - negative) * climb(
            utility, p_healthy, longer, tests - 1, max_pool, limit, width, network
        )[1][0]
    return total
