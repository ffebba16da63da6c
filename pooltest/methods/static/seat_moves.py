"""The moves of `seat_search`: how to find the best change to one pool of a round.

A replacement changes who is in one seat, and an exchange swaps two seats of different pools. An empty
seat counts, so these also cover adding, dropping and moving someone.

Valuing a move exactly is dear, so each is first estimated as if people were independent. With someone
new in a seat, the pool adds about

    (what it adds with that seat empty) * (their chance of being healthy)
    + (its chance of being negative with that seat empty) * (what they are worth to it).

Only a move whose estimate beats the best so far is made, valued exactly, and undone. So a poor estimate
can miss a good move, but it never lets a bad one through.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled_inline
from pooltest.methods.static.seating import Seating, Valuer, added_by, seat, sits_in
from pooltest.model.population import Floats, Ints

NO_ROW = -1
NO_PLACE = -1
UNMEASURED = np.inf  # in place of what a pool adds, until its next turn

# Dividing by a smaller chance could make rounding error pass for a gain, and a climb go round in a circle.
LEAST_DIVISOR = 1e-4


class Measures(NamedTuple):
    """What was found of each pool at its last turn, from which moves are estimated."""

    added: Floats  # [row]: the welfare that it adds to the other pools, or UNMEASURED
    p_negative: Floats  # [row]
    added_without: Floats  # [row, place]: what it would add with that seat empty
    p_negative_without: Floats  # [row, place]
    worth: Floats  # [row, place]: `_worth` of the person in that seat


class Search(NamedTuple):
    """One search: the round as it stands, and what may be done to it."""

    seating: Seating
    valuer: Valuer
    measures: Measures
    posterior: Floats  # [person]: their chance of being healthy, given the results so far
    most_uses: Ints  # [person]: the most pools that they may be in
    candidates: Ints  # the people who may be brought in
    first_free: int  # the rows before this one are at the lab already, and cannot change
    max_pool: int
    least_gain: float  # a move must gain more than this


class Move(NamedTuple):
    """Put `person` in the seat at `place` of the pool whose turn it is."""

    gain: float
    place: int
    person: int
    from_row: int  # in an exchange, the seat that they leave to the one whom they replace
    from_place: int


@compiled_inline
def measure_pool(search: Search, row: int) -> None:
    """Bring one pool's `Measures` up to date."""
    seating = search.seating
    measures = search.measures
    nobody = len(seating.uses) - 1
    added, p_negative = added_by(seating, search.valuer, row)
    measures.added[row] = added
    measures.p_negative[row] = p_negative
    seen_empty_seat = False
    for place in range(search.max_pool):
        person = seating.seats[row, place]
        health = search.posterior[person]
        independent = seating.uses[person] == 1 and search.valuer.corrections.tags[person] == 0
        if person == nobody:
            # Empty seats are all alike, so no estimate is allowed to favour any but the first.
            added_without = -np.inf if seen_empty_seat else added
            p_negative_without = p_negative
            seen_empty_seat = True
        elif independent and health > LEAST_DIVISOR:
            # They are in no other pool, now or positive before, so their chance just divides out.
            p_negative_without = p_negative / health
            added_without = added / health - search.valuer.utility[person] * p_negative_without
        else:
            seat(seating, row, place, nobody)
            added_without, p_negative_without = added_by(seating, search.valuer, row)
            seat(seating, row, place, person)
        measures.added_without[row, place] = added_without
        measures.p_negative_without[row, place] = p_negative_without
        measures.worth[row, place] = _worth(search, person, row)


@compiled_inline
def mark_unmeasured(search: Search, row: int) -> None:
    """Keep a pool out of exchanges until its next turn. Its chance is still needed for `_worth`."""
    search.measures.added[row] = UNMEASURED
    search.measures.p_negative[row] = added_by(search.seating, search.valuer, row)[1]


@compiled_inline
def _worth(search: Search, person: int, row: int) -> float:
    """An estimate of their utility, times the chance that they are healthy and only `row` clears them."""
    health = search.posterior[person]
    chance = health
    if health > 0:
        for at in range(search.seating.uses[person]):
            other = search.seating.rows_of[person, at]
            if other != row:
                chance *= max(0.0, 1 - search.measures.p_negative[other] / health)
    return float(search.valuer.utility[person] * chance)


@compiled_inline
def best_replacement(search: Search, row: int) -> Move:
    """The best change of one seat found in a pool just measured. If none, its gain is `least_gain`."""
    seating = search.seating
    measures = search.measures
    nobody = len(seating.uses) - 1
    added = measures.added[row]
    best = Move(search.least_gain, NO_PLACE, nobody, NO_ROW, NO_PLACE)

    for place in range(search.max_pool):
        gain = measures.added_without[row, place] - added  # exact already
        if gain > best.gain:
            best = Move(gain, place, nobody, NO_ROW, NO_PLACE)

    for person in search.candidates:
        if seating.uses[person] >= search.most_uses[person] or sits_in(seating, person, row):
            continue
        health = search.posterior[person]
        worth = _worth(search, person, row)
        for place in range(search.max_pool):
            estimate = (
                measures.added_without[row, place] * health
                + measures.p_negative_without[row, place] * worth
            )
            if estimate > added + best.gain:
                leaver = seat(seating, row, place, person)
                gain = added_by(seating, search.valuer, row)[0] - added
                seat(seating, row, place, leaver)
                if gain > best.gain:
                    best = Move(gain, place, person, NO_ROW, NO_PLACE)
    return best


@compiled_inline
def best_exchange(search: Search, row: int) -> Move:
    """The best swap found between a pool just measured and another. If none, its gain is `least_gain`."""
    seating = search.seating
    measures = search.measures
    nobody = len(seating.uses) - 1
    best = Move(search.least_gain, NO_PLACE, nobody, NO_ROW, NO_PLACE)
    for other in range(search.first_free, len(seating.seats)):
        if other == row or measures.added[other] == UNMEASURED:
            continue
        both_add = measures.added[row] + measures.added[other]
        for there in range(search.max_pool):
            comes = seating.seats[other, there]
            if sits_in(seating, comes, row):
                continue
            for place in range(search.max_pool):
                goes = seating.seats[row, place]
                estimate = (
                    measures.added_without[row, place] * search.posterior[comes]
                    + measures.added_without[other, there] * search.posterior[goes]
                    + measures.p_negative_without[row, place] * measures.worth[other, there]
                    + measures.p_negative_without[other, there] * measures.worth[row, place]
                )
                if estimate > both_add + best.gain and not sits_in(seating, goes, other):
                    gain = _gain_of_exchange(search, row, place, other, there)
                    if gain > best.gain:
                        best = Move(gain, place, comes, other, there)
    return best


@compiled_inline
def _gain_of_exchange(search: Search, row: int, place: int, other: int, there: int) -> float:
    """The exact gain from swapping two seats, which are left as they were.

    When one pool changes, the round's welfare changes by as much as what that pool adds. So the swap is
    valued as two such changes, one after the other.
    """
    seating = search.seating
    valuer = search.valuer
    comes = seating.seats[other, there]
    goes = seat(seating, row, place, comes)
    gain = added_by(seating, valuer, row)[0] - search.measures.added[row]

    gain -= added_by(seating, valuer, other)[0]
    seat(seating, other, there, goes)
    gain += added_by(seating, valuer, other)[0]

    seat(seating, other, there, comes)
    seat(seating, row, place, goes)
    return float(gain)


@compiled_inline
def make_move(search: Search, row: int, move: Move) -> None:
    """Change the seating for good."""
    leaver = seat(search.seating, row, move.place, move.person)
    if move.from_row != NO_ROW:
        seat(search.seating, move.from_row, move.from_place, leaver)
        mark_unmeasured(search, move.from_row)
