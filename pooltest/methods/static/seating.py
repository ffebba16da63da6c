"""Who sits in which pool of a round, and what one pool adds to the others when they may overlap.

A pool adds a member's utility if it is negative and all their other pools are positive. By
inclusion-exclusion that chance is a signed sum, over the sets of those other pools, of the chance
that this pool and that set are all negative. For someone in pools A, B and C, pool A adds their
utility times

    P(A) - P(A and B) + P(A and B and C) - P(A and C),

where P(A and B) is the chance that both are negative. So the cost grows with the pools that one person
is in, and not with the size of the round.

Each term is the chance that some set of people are all healthy. That is the product of their priors,
times a correction for earlier positive results, which `pooltest.model.chance` explains.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean, exp
from pooltest.model.chance import END, plan_sweep, run_sweep
from pooltest.model.draws import uniform
from pooltest.model.population import Floats, Ints

# The most pools of one round that a person is in. Each one more doubles the terms of their sum.
MOST_USES = 6


class Seating(NamedTuple):
    """A round's pools, a row of seats each.

    An empty seat holds "nobody", an extra last person who has no utility and is surely healthy.
    """

    seats: Ints  # [row, place]: who sits there
    uses: Ints  # [person]: how many pools they are in; always 0 for nobody
    rows_of: Ints  # [person]: those pools, in the first `uses[person]` entries


@compiled_inline
def empty_seating(n_people: int, n_rows: int, width: int) -> Seating:
    """A round in which every seat is empty."""
    seats = np.zeros((n_rows, width), np.int64)
    seats.fill(n_people)
    uses = np.zeros(n_people + 1, np.int64)
    rows_of = np.zeros((n_people + 1, MOST_USES + 1), np.int64)  # one more, during an exchange
    return Seating(seats, uses, rows_of)


@compiled_lean
def seat(seating: Seating, row: int, place: int, person: int) -> int:
    """Put `person` in a seat, and return who was there."""
    seats, uses, rows_of = seating
    nobody = len(uses) - 1
    leaver = seats[row, place]
    if leaver != nobody:
        last = uses[leaver] - 1
        for at in range(last):
            if rows_of[leaver, at] == row:
                rows_of[leaver, at] = rows_of[leaver, last]
        uses[leaver] = last
    if person != nobody:
        rows_of[person, uses[person]] = row
        uses[person] += 1
    seats[row, place] = person
    return int(leaver)


@compiled_lean
def sits_in(seating: Seating, person: int, row: int) -> bool:
    """Whether `person` is a member of a pool. Nobody never is."""
    for at in range(seating.uses[person]):  # noqa: SIM110, since Numba has no generator expressions
        if seating.rows_of[person, at] == row:
            return True
    return False


# Corrections remembered. More slots repeat fewer sweeps, but every search must first clear them.
SLOTS = 1024


class Corrections(NamedTuple):
    """The factors by which earlier positive results change the chance that a set is all healthy.

    Each takes a sweep, so they are remembered. A factor depends only on the members who are in positive
    pools. Those people have random tags, and a set is known by the sum of its members' tags.
    """

    tags: Ints  # [person]: 0 for those in no positive pool
    sweep: Ints  # over the positive pools
    log_chance: float  # of all those pools being positive
    known_tags: Ints  # [slot]: the set whose factor is there
    known_factors: Floats  # [slot]


class Stack(NamedTuple):
    """The pools that are assumed negative in the present term of the sum, one at each depth."""

    chosen: Ints  # [depth]: which of the member's pools it is, as an index into their `rows_of`
    prior: Floats  # [depth]: the product of the priors of everyone in the pools before this depth
    tag: Ints  # [depth]: the sum of their tags
    replaced: Floats  # [depth, place]: the `p_healthy` to give back when this pool is dropped


class Valuer(NamedTuple):
    """All that `added_by` needs besides the seating. It is made once for a whole search."""

    utility: Floats  # [person]
    p_healthy: Floats  # [person]: the prior, but 1 while they are in a pool on the stack
    corrections: Corrections
    stack: Stack
    steps: Ints  # one number: the work done so far, by which a search is rationed


@compiled_inline
def new_valuer(utility: Floats, p_healthy: Floats, positives: Ints, width: int) -> Valuer:
    """For pools of `width` seats, after the results that these arrays of a `State` describe."""
    tags = np.zeros(len(utility) + 1, np.int64)
    for person in positives:
        if person >= 0:
            tags[person] = int(uniform(np.int64(0), person) * 2.0**53)  # type: ignore[arg-type]
    sweep = plan_sweep(p_healthy, positives)
    corrections = Corrections(
        tags=tags,
        sweep=sweep,
        log_chance=_log_chance(p_healthy, sweep),
        known_tags=np.zeros(SLOTS, np.int64),
        known_factors=np.zeros(SLOTS),
    )
    depths = MOST_USES + 2  # from no pool to one more than the most, as during an exchange
    stack = Stack(
        chosen=np.zeros(depths, np.int64),
        prior=np.zeros(depths),
        tag=np.zeros(depths, np.int64),
        replaced=np.zeros((depths, width)),
    )
    stack.prior[0] = 1.0
    steps = np.zeros(1, np.int64)
    return Valuer(with_nobody(utility, 0.0), with_nobody(p_healthy, 1.0), corrections, stack, steps)


@compiled
def with_nobody(values: Floats, last: float) -> Floats:
    """A value for each person, and then `last` for nobody."""
    longer = np.zeros(len(values) + 1)
    for person in range(len(values)):
        longer[person] = values[person]
    longer[-1] = last
    return longer


@compiled_lean
def added_by(seating: Seating, valuer: Valuer, row: int) -> tuple[float, float]:
    """The expected welfare that one pool adds to the others, and its chance of being negative.

    For each member, this walks depth first through the sets of their other pools. A step down assumes
    one more pool negative and gives one term of the sum, and a step up drops that pool again.
    """
    seats, uses, rows_of = seating
    chosen = valuer.stack.chosen
    p_negative = _assume_negative(seats, valuer, row, 0)
    added = 0.0
    for place in range(seats.shape[1]):
        member = seats[row, place]
        utility = valuer.utility[member]
        added += utility * p_negative
        depth = 1  # pools on the stack
        at = 0  # the next of the member's pools to try
        while at < uses[member] or depth > 1:
            if at == uses[member]:
                depth -= 1
                at = chosen[depth]
                _drop_assumption(seats, valuer, rows_of[member, at], depth)
            elif rows_of[member, at] != row:
                chosen[depth] = at
                term = utility * _assume_negative(seats, valuer, rows_of[member, at], depth)
                depth += 1
                added += term if depth % 2 == 1 else -term
            at += 1
    _drop_assumption(seats, valuer, row, 0)
    return added, p_negative


@compiled_inline
def _assume_negative(seats: Ints, valuer: Valuer, row: int, depth: int) -> float:
    """Put a pool on the stack. Returns the chance that all the pools there are negative."""
    stack = valuer.stack
    prior = stack.prior[depth]
    tag = stack.tag[depth]
    for place in range(seats.shape[1]):
        member = seats[row, place]
        p_healthy = valuer.p_healthy[member]
        stack.replaced[depth, place] = p_healthy
        valuer.p_healthy[member] = 1.0  # so that someone in two of the pools counts once
        prior *= p_healthy
        if p_healthy < 1:
            tag += valuer.corrections.tags[member]
    stack.prior[depth + 1] = prior
    stack.tag[depth + 1] = tag
    valuer.steps[0] += seats.shape[1]
    if tag != 0:
        prior *= _correction(valuer.corrections, tag, valuer.p_healthy, valuer.steps)
    return float(prior)


@compiled_inline
def _drop_assumption(seats: Ints, valuer: Valuer, row: int, depth: int) -> None:
    """Undo `_assume_negative`."""
    for place in range(seats.shape[1]):
        valuer.p_healthy[seats[row, place]] = valuer.stack.replaced[depth, place]


@compiled_lean
def _correction(corrections: Corrections, tag: int, p_healthy: Floats, steps: Ints) -> float:
    """The factor for the set with this tag, whose members have a `p_healthy` of 1 just now."""
    slot = tag % SLOTS
    if corrections.known_tags[slot] != tag:
        sweep = corrections.sweep
        corrections.known_tags[slot] = tag
        corrections.known_factors[slot] = exp(
            _log_chance(p_healthy, sweep) - corrections.log_chance
        )
        if len(sweep) > 0:
            steps[0] += sweep[-1, END] + 3 * len(
                sweep
            )  # its patterns, and a little for each person
    return corrections.known_factors[slot]


@compiled
def _log_chance(p_healthy: Floats, sweep: Ints) -> float:
    """The sweep's result without its table, since a lean caller could not free an array."""
    return run_sweep(p_healthy, sweep)[1]
