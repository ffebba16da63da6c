"""What one pool adds to the others of its round, when pools may overlap.

A pool adds a member's utility if it is negative and all their other pools are positive. By
inclusion-exclusion that chance is a signed sum, over the sets of those other pools, of the chance
that this pool and that set are all negative. So the cost grows with the pools that one person is in,
and not with the size of the round.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_lean, exp
from pooltest.model.chance import END, plan_sweep, run_sweep
from pooltest.model.draws import uniform
from pooltest.model.population import Floats, Ints

MOST_USES = 6  # pools of one round that a person is in; each doubles the terms of their sum
SLOTS = 1024  # chances remembered


class Seating(NamedTuple):
    """A round's pools, a row of seats each. An empty seat holds the last index, a nobody."""

    seats: Ints
    rows: Ints  # for each person: how many pools they are in, then those pools, then their tag
    people: Floats  # utility; p_healthy; and p_healthy with 1 for those now taken to be healthy
    sweep: Ints  # over the positive pools
    # How the positive pools change the chance of a set, by the sum of its members' tags.
    tags: Ints
    factors: Floats
    stack: Ints
    chances: Floats
    work: Ints  # steps taken so far


@compiled
def empty_seating(utility: Floats, p_healthy: Floats, positives: Ints, seats: Ints) -> Seating:
    """Nobody seated yet, in a round of the shape of `seats`."""
    n = len(utility)
    people, rows = np.zeros((3, n + 1)), np.zeros((n + 1, MOST_USES + 3), np.int64)
    for person in range(n + 1):
        people[0, person] = utility[person] if person < n else 0.0
        people[1, person] = people[2, person] = p_healthy[person] if person < n else 1.0
    for person in positives:
        if person >= 0:
            rows[person, -1] = int(uniform(0, person) * 2.0**53)
    sweep, factors = plan_sweep(p_healthy, positives), np.empty(SLOTS + 1)
    factors[SLOTS] = _log_chance(p_healthy, sweep)
    empty = np.empty((len(seats), seats.shape[1]), np.int64)
    empty.fill(n)
    stack = np.zeros((4, (MOST_USES + 1) * seats.shape[1] + 2), np.int64)
    tags, work = np.zeros(SLOTS, np.int64), np.zeros(1, np.int64)
    return Seating(empty, rows, people, sweep, tags, factors, stack, np.empty(MOST_USES + 2), work)


@compiled_lean
def seat(seats: Ints, rows: Ints, row: int, place: int, person: int) -> int:
    """Put `person` in a seat, and return who was there."""
    nobody, before = len(rows) - 1, seats[row, place]
    if before != nobody:
        for at in range(1, rows[before, 0]):
            if rows[before, at] == row:
                rows[before, at] = rows[before, rows[before, 0]]
        rows[before, 0] -= 1
    if person != nobody:
        rows[person, 0] += 1
        rows[person, rows[person, 0]] = row
    seats[row, place] = person
    return int(before)


@compiled
def _log_chance(p_healthy: Floats, sweep: Ints) -> float:
    return run_sweep(p_healthy, sweep)[1]


@compiled_lean
def added_by(seating: Seating, row: int) -> tuple[float, float]:
    """The expected welfare that one pool adds to the others, and its chance of being negative."""
    seats, rows, people, sweep, tags, factors, stack, chances, work = seating
    # At each depth of the sum: the stack's height, the tag and the next pool to take.
    taken, heights, tagged, following = stack[0], stack[1], stack[2], stack[3]
    chances[0], height, depth, pool = 1.0, 0, 0, row
    total, negative, place, person, at = 0.0, 0.0, -1, len(rows) - 1, 1
    while True:
        if pool >= 0:  # take one more pool to be negative
            chance, tag = chances[depth], tagged[depth]
            heights[depth], following[depth] = height, at
            for other in range(seats.shape[1]):
                member = seats[pool, other]
                taken[height] = member
                height += people[2, member] < 1
                tag += rows[member, -1] * (people[2, member] < 1)
                chance, people[2, member] = chance * people[2, member], 1.0
            depth, pool = depth + 1, -1
            chances[depth], tagged[depth] = chance, tag
            if tag and tags[tag % SLOTS] != tag:
                factors[tag % SLOTS] = exp(_log_chance(people[2], sweep) - factors[SLOTS])
                tags[tag % SLOTS] = tag
                work[0] += sweep[-1, END] + 3 * len(sweep) if len(sweep) else 0
            chance *= factors[tag % SLOTS] if tag else 1.0
            negative = chance if depth == 1 else negative
            total += people[0, person] * (chance if depth % 2 else -chance)
            work[0] += seats.shape[1]
        elif at <= rows[person, 0]:
            pool, at = rows[person, at] if rows[person, at] != row else -1, at + 1
        elif depth == 1 and place + 1 < seats.shape[1]:  # on to the next member
            place, at = place + 1, 1
            person = seats[row, place]
            total += people[0, person] * negative
        else:
            depth -= 1
            while height > heights[depth]:
                height -= 1
                people[2, taken[height]] = people[1, taken[height]]
            if depth == 0:
                return total, negative
            at = following[depth]
