"""Who could be in a pool that reaches a given value, and how good a partly built pool could become.

A pool S is worth at most U(S) * prod(p_i). The logarithm lies below its tangents, so for any slope
t > 0 we have log U <= t * U - 1 - log t, and therefore

    log value(S) <= sum over S of (t * u_i + log p_i) - (1 + log t).

Call t * u_i + log p_i a person's *score*, and 1 + log t the *offset*. Scores simply add, so with people
in order of score, the most that a pool can still gain comes from the next few in line. Every slope
gives a true bound. A good one, near 1 / U of the best pool, gives a tight bound.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean, exp, log
from pooltest.inference.ranking import descending
from pooltest.model.population import Floats, Ints

FEW_PEOPLE = 16  # up to this many, tuning the slope and thinning the list cost more than they save


class Shortlist(NamedTuple):
    """The people worth trying, highest score first. A *place* is an index into these arrays.

    The length of `people` is the length of the list. The other arrays may be longer.
    """

    people: Ints
    score: Floats
    ahead: Floats  # the sum of the positive scores from each place on, and a final 0
    slope: float
    offset: float


@compiled_inline
def make_shortlist(
    utility: Floats,
    p_healthy: Floats,
    max_pool: int,
    floor: float,
    slope: float,
    may_raise_floor: bool,
) -> tuple[Shortlist, float]:
    """Those who could be in a best pool, given that some pool is worth `floor`; and the floor.

    `slope` is a first guess. Tuning it meets pools whose value, if people are independent, is a higher
    floor. That is used and returned if `may_raise_floor`.
    """
    people = _worth_their_risk(utility, p_healthy, floor)
    rows = np.empty((5, len(people) + 1))  # rows of one array are quicker to make than several
    utilities = rows[0, :-1]
    log_p = rows[1, :-1]
    score = rows[2, :-1]
    ranked_score = rows[3]
    ahead = rows[4]
    for index in range(len(people)):
        utilities[index] = utility[people[index]]
        log_p[index] = log(p_healthy[people[index]])

    many = len(people) > FEW_PEOPLE
    if many:
        slope, value_met = _tightest_slope(utilities, log_p, max_pool, slope, score)
        if may_raise_floor and value_met > floor:
            floor = value_met
    for index in range(len(people)):
        score[index] = slope * utilities[index] + log_p[index]
    offset = 1 + log(slope)

    count = len(people)
    if many:  # most fall short even beside the best others, and so need no sorting
        count = _count_in_reach(score, descending(score, max_pool - 1), score_needed(floor, offset))

    ranked = descending(score, count)  # indices into `people`, which the loop turns into people
    ahead[count] = 0.0
    for place in range(count - 1, -1, -1):
        index = ranked[place]
        ranked[place] = people[index]
        ranked_score[place] = score[index]
        ahead[place] = max(score[index], 0.0) + ahead[place + 1]
    return Shortlist(ranked, ranked_score, ahead, slope, offset), floor


@compiled_lean
def score_needed(value: float, offset: float) -> float:
    """The sum of scores without which a pool cannot be worth `value`, less a margin for rounding."""
    return log(value) + offset - 1e-10


@compiled_lean
def highest_score(listed: Shortlist, so_far: float, place: int, room: int) -> float:
    """The most that a pool can score by adding from 1 to `room` people from `place` on."""
    if room == 0 or place == len(listed.people):
        return -np.inf
    highest = so_far
    if listed.score[place] < 0:  # `ahead` leaves it out, but someone must be added
        highest += listed.score[place]
    highest += listed.ahead[place]
    if place + room < len(listed.people):
        highest -= listed.ahead[place + room]
    return highest


@compiled
def _worth_their_risk(utility: Floats, p_healthy: Floats, floor: float) -> Ints:
    """Those who could be in a best pool that is worth `floor` or more.

    Dropping a member must not help, so U(S) * (1 - p_i) <= u_i. With value(S) <= U(S) * p_i, that
    gives value(S) * (1 - p_i) <= u_i * p_i.
    """
    people = np.empty(len(utility), np.int64)
    count = 0
    for person in range(len(utility)):
        p = p_healthy[person]
        if utility[person] * p > floor * (1 - p) * (1 - 1e-9):  # with a margin for rounding
            people[count] = person
            count += 1
    return people[:count]


# When to stop tuning the slope. Each round is a pass over everyone, and a tighter bound prunes more.
MOST_ROUNDS = 20
NARROW_BRACKET = 1.002  # the ratio of its ends


@compiled
def _tightest_slope(
    utility: Floats, log_p: Floats, max_pool: int, slope: float, score: Floats
) -> tuple[float, float]:
    """The slope with the lowest bound, and the best value met on the way. It overwrites `score`.

    The bound is convex in the slope t. It rises where t * U > 1, for the U of the pool with the highest
    score, and falls elsewhere. So we try t = 1 / U next, or bisect if that leaves the bracket.
    """
    low = 0.0
    high = np.inf
    value_met = 0.0
    for _ in range(MOST_ROUNDS):
        for person in range(len(utility)):
            score[person] = slope * utility[person] + log_p[person]
        total = 0.0
        log_chance = 0.0
        for person in descending(score, max_pool):
            if score[person] > 0:
                total += utility[person]
                log_chance += log_p[person]
        value_met = max(value_met, total * exp(log_chance))

        if slope * total > 1:
            high = slope
        else:
            low = slope
        if abs(slope * total - 1) < 1e-9 or high < low * NARROW_BRACKET:
            break
        guess = 1 / total if total else np.inf
        halfway = min(2 * slope, (low + high) / 2)  # it doubles while `high` is infinite
        slope = guess if low < guess < high else halfway
    return slope, value_met


@compiled_lean
def _count_in_reach(score: Floats, best_others: Ints, needed: float) -> int:
    """How many people reach the score `needed` in the company of `best_others`."""
    company = 0.0
    for other in best_others:
        company += max(score[other], 0.0)
    count = 0
    for own in score:
        count += own + company >= needed
    return count
