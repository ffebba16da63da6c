"""The search inside `lookahead`: climb from greedy's pool, scoring each pool by an exact rollout.

A rollout tests a pool, lets greedy choose the tests after it, and sums the gains over every way that
the results can fall. That is dear, so only a few pools get one. The climb starts at greedy's pool,
and tries the most promising moves from it: drop a member, add a person, or swap one for the other. If
any scores better, it starts again from the best. So it never ends below greedy's own score.

Greedy spends its safest people at once, though they would lift any later pool just as well. So the
learned greedy, which saves them, plays the rollouts wherever it is the better of the two.

Throughout, `utility`, `p_healthy` and `positives` are those of a `State`, `health` is everyone's
posterior, and `network` is the learned greedy's, or empty for plain greedy.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_joint_pool, search_pool
from pooltest.inference.ranking import TIE, descending, is_better, sorted_pool
from pooltest.methods.dynamic.greedy_network import adjusted_pool, adjusted_utility
from pooltest.model.branches import follow
from pooltest.model.chance import after_negative, after_positive, negative_chance, pool_utility
from pooltest.model.population import Floats, Ints

NOBODY = -1  # in place of a person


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
    gain = 0.0
    health_unknown = np.empty(0, np.bool_)  # so that both results of each test are followed
    uncounted = utility[:0]  # no one's own chance of being cleared is needed
    careful = tests == 2  # only so small a tree can afford care over its last tests
    branches = [(utility, p_healthy, positives, 1.0, tests)]
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, reach, tests_left = branch
        if tests_left < tests:  # past the first test, so greedy chooses
            if tests_left == 1:
                gain += reach * _last_test(utility, p_healthy, positives, max_pool, careful)
                continue
            pool = adjusted_pool(network, utility, p_healthy, positives, tests_left, max_pool)
        gain += follow(branch, pool, health_unknown, uncounted, branches)
    return gain


# For the search of a last pool by its joint chance, which starts from greedy's pool. More steps find
# the very best pool more often after tangled results, and slow every decision that meets them.
LAST_TEST_STEPS = 2e4


@compiled
def _last_test(
    utility: Floats, p_healthy: Floats, positives: Ints, max_pool: int, careful: bool
) -> float:
    """What greedy's last test gains. If `careful`, a pool that marginals overrate is chosen again."""
    health = marginals(p_healthy, positives)
    pool = search_pool(utility, health, max_pool)
    total = 0.0
    chance_if_independent = 1.0
    places_in_positives = 0
    for member in pool:
        total += utility[member]
        chance_if_independent *= health[member]
        for suspect in positives:
            if suspect == member:
                places_in_positives += 1
    if places_in_positives < 2:  # then the members are independent
        return total * chance_if_independent

    chance = negative_chance(p_healthy, positives, pool)
    if careful and chance < chance_if_independent * (1 - TIE):
        pool = search_joint_pool(utility, p_healthy, positives, max_pool, LAST_TEST_STEPS)
        return pool_utility(utility, pool) * negative_chance(p_healthy, positives, pool)
    return total * chance


@compiled
def climb(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    tests: int,
    max_pool: int,
    rollouts: int,
    width: int,
    network: Floats,
) -> tuple[Ints, Floats]:
    """Score at most `rollouts` pools, and at most `width` of them around any one.

    Returns the pools, as rows padded with NOBODY, and their scores. The best is in row 0.
    """
    health = marginals(p_healthy, positives)
    best, best_value, network, seen_utility = _starting_point(
        utility, p_healthy, positives, health, tests, max_pool, network
    )
    pools = np.empty((rollouts, max_pool), np.int64)
    values = np.empty(rollouts)
    _write(best, pools[0])
    values[0] = best_value
    scored = 1

    improved = len(best) > 0
    while improved:
        improved = False
        centre = best
        moves = _moves(seen_utility, health, centre, max_pool)
        stop_at = min(scored + width, rollouts)
        for move in descending(moves.promise, len(moves.promise)):
            if scored == stop_at:
                break
            pool = _after_move(centre, moves.leaves[move], moves.joins[move])
            _write(pool, pools[scored])
            if _is_among(pools[scored], pools[:scored]):
                continue
            if negative_chance(p_healthy, positives, pool) == 0:
                continue
            values[scored] = rollout(utility, p_healthy, positives, pool, tests, max_pool, network)
            if is_better(values[scored], pool, values[0], best):  # then the two change rows
                _write(pool, pools[0])
                _write(best, pools[scored])
                values[0], values[scored] = values[scored], values[0]
                best = pool
                improved = True
            scored += 1
    return pools[:scored], values[:scored]


@compiled_inline
def _starting_point(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    health: Floats,
    tests: int,
    max_pool: int,
    network: Floats,
) -> tuple[Ints, float, Floats, Floats]:
    """Whichever greedy does better from here, plain or learned, which then plays all the rollouts.

    Returns its pool, that pool's score, its network, and the utilities as it sees them.
    """
    no_network = network[:0]
    pool = search_pool(utility, health, max_pool)
    value = rollout(utility, p_healthy, positives, pool, tests, max_pool, no_network)
    if len(network) > 0 and len(pool) > 0:
        adjusted = adjusted_utility(network, utility, p_healthy, health, pool, tests, max_pool)
        learned = search_pool(adjusted, health, max_pool)
        learned_value = rollout(utility, p_healthy, positives, learned, tests, max_pool, network)
        if learned_value > value * (1 + TIE):
            return learned, learned_value, network, adjusted
    return pool, value, no_network, utility


class Moves(NamedTuple):
    """Small changes to a pool. Each has one entry in every array."""

    leaves: Ints  # a member, or NOBODY
    joins: Ints  # an outsider, or NOBODY
    promise: Floats  # moves are tried from the highest promise down


# Outsiders who may join a pool. More give the climb more moves to choose from, and to sort.
JOINERS = 10


@compiled
def _moves(utility: Floats, health: Floats, pool: Ints, max_pool: int) -> Moves:
    """Every drop, addition and swap. The promise is the new pool's value as a single test."""
    total = pool_utility(utility, pool)
    chance = 1.0
    merit = np.empty(len(utility))  # in proportion to the pool's value with this person added
    for person in range(len(utility)):
        merit[person] = (total + utility[person]) * health[person] if utility[person] > 0 else 0.0
    for member in pool:
        merit[member] = 0.0
        chance *= health[member]
    joiners = descending(merit, JOINERS)

    room = (len(pool) + 1) * (JOINERS + 1)
    leaves = np.empty(room, np.int64)
    joins = np.empty(room, np.int64)
    promise = np.empty(room)
    count = 0
    if len(pool) > 1:
        for member in pool:
            leaves[count] = member
            joins[count] = NOBODY
            promise[count] = np.inf  # drops go first: greedy overlooks a safer, smaller pool most
            count += 1
    if len(pool) < max_pool:
        for joiner in joiners:
            if merit[joiner] > 0:
                leaves[count] = NOBODY
                joins[count] = joiner
                promise[count] = (total + utility[joiner]) * (chance * health[joiner])
                count += 1
    for member in pool:
        total_without = total - utility[member]
        chance_without = chance / health[member]
        for joiner in joiners:
            if merit[joiner] > 0:
                leaves[count] = member
                joins[count] = joiner
                promise[count] = (total_without + utility[joiner]) * (
                    chance_without * health[joiner]
                )
                count += 1
    return Moves(leaves[:count], joins[:count], promise[:count])


@compiled
def _after_move(pool: Ints, leaves: int, joins: int) -> Ints:
    """The sorted pool that a move leads to."""
    members = np.empty(len(pool) + 1, np.int64)
    size = 0
    for member in pool:
        if member != leaves:
            members[size] = member
            size += 1
    if joins != NOBODY:
        members[size] = joins
        size += 1
    return sorted_pool(members[:size])


@compiled_lean
def _write(pool: Ints, row: Ints) -> None:
    """Copy a pool into a row, and pad it with NOBODY."""
    for place in range(len(row)):
        row[place] = pool[place] if place < len(pool) else NOBODY


@compiled_lean
def _is_among(row: Ints, rows: Ints) -> bool:
    """Whether one of `rows` equals `row`."""
    for other in range(len(rows)):
        place = 0
        while place < len(row) and rows[other, place] == row[place]:
            place += 1
        if place == len(row):
            return True
    return False


@compiled
def deeper_rollout(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    pool: Ints,
    tests: int,
    max_pool: int,
    rollouts: int,
    width: int,
    network: Floats,
) -> float:
    """`rollout`, but with the second pool chosen by a climb after each result of the first."""
    negative = negative_chance(p_healthy, positives, pool)
    gain = negative * pool_utility(utility, pool)
    if negative > 0:
        utility_after, p_healthy_after = after_negative(utility, p_healthy, pool)
        _, values = climb(
            utility_after, p_healthy_after, positives, tests - 1, max_pool, rollouts, width, network
        )
        gain += negative * values[0]
    if negative < 1:
        positives_after = after_positive(positives, pool)
        _, values = climb(
            utility, p_healthy, positives_after, tests - 1, max_pool, rollouts, width, network
        )
        gain += (1 - negative) * values[0]
    return gain
