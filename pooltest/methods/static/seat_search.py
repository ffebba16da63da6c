"""Local search for the pools of one round, which may overlap, after any results.

The pools take turns. At its turn a pool makes the best replacement that it finds, or failing that an
exchange with another pool (see `seat_moves`), and it goes again until it finds neither. The climb ends
when no pool finds a move, or its steps run out. Moves are screened by an estimate, so one may be missed.
But each is valued exactly before it is made, so the welfare only rises, and the start's value plus the
gains is the exact value of the end.

Throughout, `out` are pools that are at the lab already and cannot change. They take the first rows, and
the later rows are *free*. `room[i]` is the number of free pools that person i may be in.

To get past a local optimum, a restart takes the best pools so far, empties two of them, seats someone
at random and climbs again. Its draws depend on the restart's number alone, and its work is counted and
not timed, so a search always gives the same pools.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean, expect
from pooltest.inference.marginals import marginals
from pooltest.inference.ranking import contenders
from pooltest.methods.static.seat_moves import (
    NO_ROW,
    Measures,
    Search,
    best_exchange,
    best_replacement,
    make_move,
    mark_unmeasured,
    measure_pool,
)
from pooltest.methods.static.seating import (
    MOST_USES,
    added_by,
    empty_seating,
    new_valuer,
    seat,
    with_nobody,
)
from pooltest.model.draws import uniform
from pooltest.model.history import Pool, State
from pooltest.model.population import Floats, Ints

# The steps allowed for one search, which take well under a second. With more, rounds of hundreds of
# pools would get more of their restarts, and take longer.
SEARCH_STEPS = 40_000_000


@dataclass(frozen=True)
class RoundSearch:
    """Searches that share a largest pool, and the people who may be seated."""

    max_pool: int
    people: Ints

    @classmethod
    def of(
        cls, state: State, tests: int, max_pool: int, room: Ints, out: Sequence[Pool] = ()
    ) -> "RoundSearch":
        """Everyone in a positive pool or one that is `out`, and others whom `tests` pools could need."""
        utility = np.where(room > 0, state.utility, 0.0)
        pooled = state.positives[state.positives >= 0].tolist()
        for pool in out:
            pooled += pool
        pooled = [person for person in pooled if utility[person] > 0]
        utility[pooled] = 0
        fresh = contenders(utility, state.p_healthy, max(tests, 1) * max_pool)
        return cls(max_pool, np.union1d(fresh, pooled).astype(np.int64))

    def improve(
        self,
        state: State,
        pools: Sequence[Pool],
        room: Ints,
        out: Sequence[Pool] = (),
        restarts: int = 0,
        max_steps: int = SEARCH_STEPS,
    ) -> tuple[list[Pool], float]:
        """As many pools, and the exact value of them and those already `out`.

        Some may come back empty. Anyone who is in more of `pools` than `room` or MOST_USES allows is
        unseated first. If nobody is, the new pools are at least as good.
        """
        nobody = len(room)
        width = self.max_pool
        for pool in out:
            width = max(width, len(pool))
        seated: list[int] = []
        for pool in (*out, *pools):
            seated += pool + (nobody,) * (width - len(pool))
        seats = np.array(seated, np.int64).reshape(-1, width)
        a_climb = seats.size * (len(self.people) + seats.size)  # every seat against every person
        expect(_search, 10 * min((restarts + 1) * a_climb, max_steps))
        value = _search(
            state.utility,
            state.p_healthy,
            state.positives,
            seats,
            len(out),
            self.max_pool,
            self.people,
            room,
            restarts,
            max_steps,
        )
        improved = []
        for row in seats.tolist()[len(out) :]:
            row.sort()  # which puts the empty seats last
            improved.append(tuple(row[: bisect_left(row, nobody)]))
        return improved, value


# The least gain that counts, as a share of the best person's expected utility. It is far above rounding
# error, which could otherwise send a climb round in a circle, and far below any gain that matters.
LEAST_GAIN = 1e-10


@compiled
def _search(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    best: Ints,
    first_free: int,
    max_pool: int,
    candidates: Ints,
    room: Ints,
    restarts: int,
    max_steps: int,
) -> float:
    """Improve the rows of `best` from `first_free` on, in place, and return the value of all rows.

    This makes every array that the search needs, so that the rest of it can be lean.
    """
    n_rows, width = best.shape
    health = with_nobody(marginals(p_healthy, positives), 1.0)
    least_gain = 1e-310  # below this, floats have too few digits to show a gain
    for person in range(len(utility)):
        least_gain = max(least_gain, LEAST_GAIN * utility[person] * health[person])
    measures = Measures(
        added=np.zeros(n_rows),
        p_negative=np.zeros(n_rows),
        added_without=np.zeros((n_rows, max_pool)),
        p_negative_without=np.zeros((n_rows, max_pool)),
        worth=np.zeros((n_rows, max_pool)),
    )
    search = Search(
        seating=empty_seating(len(utility), n_rows, width),
        valuer=new_valuer(utility, p_healthy, positives, width),
        measures=measures,
        posterior=health,
        most_uses=_most_uses(utility, health, room, best, first_free),
        candidates=candidates,
        first_free=first_free,
        max_pool=max_pool,
        least_gain=least_gain,
    )
    return _best_of_climbs(search, best, restarts, max_steps)


@compiled_inline
def _most_uses(utility: Floats, health: Floats, room: Ints, seats: Ints, first_free: int) -> Ints:
    """How many of all the rows each person may be in: none, if they have nothing to bring."""
    most_uses = np.zeros(len(utility) + 1, np.int64)
    for person in range(len(utility)):
        if utility[person] * health[person] > 0:
            most_uses[person] = min(room[person], MOST_USES)
    for row in range(first_free):  # `room` is for the free rows, so these come on top of it
        for place in range(seats.shape[1]):
            person = seats[row, place]
            if 0 < most_uses[person] < MOST_USES:
                most_uses[person] += 1
    return most_uses


@compiled_lean
def _best_of_climbs(search: Search, best: Ints, restarts: int, max_steps: int) -> float:
    """Climb from `best` and then from each restart. Keep the best seats in it, and return their value."""
    can_restart = search.first_free < len(best) and len(search.candidates) > 0
    best_value = 0.0
    for restart in range(restarts + 1):
        value, first_turn = _seat_the_start(search, best, restart)
        value += _climb(search, first_turn, max_steps)
        if restart == 0 or value > best_value + search.least_gain:
            best_value = value
            for row in range(len(best)):
                for place in range(best.shape[1]):
                    best[row, place] = search.seating.seats[row, place]
        if not can_restart or search.valuer.steps[0] > max_steps:
            break
    return best_value


@compiled_inline
def _climb(search: Search, row: int, max_steps: int) -> float:
    """Make each pool's best move in turn, from `row` on, until none has one. Returns the gain."""
    n_rows = len(search.seating.seats)
    n_free = n_rows - search.first_free
    # A turn makes one estimate for each pair of a seat and a person, and four cost about one step.
    steps_a_turn = search.max_pool * (len(search.candidates) + search.seating.seats.size) // 4
    for other in range(n_rows):
        mark_unmeasured(search, other)

    gained = 0.0
    turns_without_a_move = 0
    while turns_without_a_move < n_free and search.valuer.steps[0] <= max_steps:
        measure_pool(search, row)
        move = best_replacement(search, row)
        if move.gain <= search.least_gain:
            move = best_exchange(search, row)  # dearer, so tried only when no replacement helps
        search.valuer.steps[0] += steps_a_turn

        if move.gain > search.least_gain:
            make_move(search, row, move)
            gained += move.gain
            turns_without_a_move = 0
        else:
            turns_without_a_move += 1
            row += 1
            if row == n_rows:
                row = search.first_free
    return gained


# The seeds of a restart's five random choices.
SEEDED_ROW, EMPTIED_ROW, SOURCE_ROW, SOURCE_PLACE, NEWCOMER = range(1, 6)


@compiled_inline
def _seat_the_start(search: Search, best: Ints, restart: int) -> tuple[float, int]:
    """Seat the pools that a climb starts from. Returns their value, and the row that goes first.

    Climb 0 starts from `best` itself. A restart leaves two random rows empty, which may be the same one,
    and seeds one of them with a random person. The other goes first.
    """
    seating = search.seating
    first_turn = search.first_free
    seeded = NO_ROW
    emptied = NO_ROW
    if restart > 0:
        seeded = _draw(SEEDED_ROW, restart, search.first_free, len(best))
        emptied = _draw(EMPTIED_ROW, restart, search.first_free, len(best))
        first_turn = emptied

    seating.seats.fill(len(seating.uses) - 1)
    seating.uses.fill(0)
    value = 0.0
    for row in range(len(best)):
        for place in range(best.shape[1]):
            person = best[row, place]
            has_room = seating.uses[person] < search.most_uses[person]
            if row < search.first_free or (has_room and row != seeded and row != emptied):
                seat(seating, row, place, person)
        value += added_by(seating, search.valuer, row)[0]  # to the rows before it

    if restart > 0:
        person = _random_person(search, best, restart)
        if seating.uses[person] < search.most_uses[person]:
            seat(seating, seeded, np.int64(0), person)  # type: ignore[arg-type]
            value += added_by(seating, search.valuer, seeded)[0]
    return value, first_turn


@compiled_inline
def _random_person(search: Search, best: Ints, restart: int) -> int:
    """Whoever is in a random free seat of `best`, or any candidate if that seat is empty."""
    nobody = len(search.seating.uses) - 1
    row = _draw(SOURCE_ROW, restart, search.first_free, len(best))
    person = best[row, _draw(SOURCE_PLACE, restart, 0, search.max_pool)]
    if person == nobody:
        person = search.candidates[_draw(NEWCOMER, restart, 0, len(search.candidates))]
    return int(person)


@compiled_inline
def _draw(seed: int, restart: int, start: int, stop: int) -> int:
    """A random number in range(start, stop)."""
    # Without the cast, Numba would compile `uniform` again for each constant seed.
    return start + int(uniform(np.int64(seed), restart) * (stop - start))  # type: ignore[arg-type]
