"""Local search for the pools of one round, which may overlap, after any results.

A move changes who is in one seat, or exchanges two seats of different pools. An empty seat counts, so
that covers adding, dropping and moving someone. A quick estimate picks out the moves that
are worth valuing exactly. A restart empties two pools and seats someone at random.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pooltest.compiled import compiled, compiled_lean
from pooltest.inference.marginals import marginals
from pooltest.inference.ranking import contenders
from pooltest.methods.static.seating import MOST_USES, Seating, added_by, empty_seating, seat
from pooltest.model.draws import uniform
from pooltest.model.history import Pool, State
from pooltest.model.population import Floats, Ints

WORK = 40_000_000  # steps for one search, well under a second; large rounds get fewer restarts
BETTER = 1e-10  # the least gain that counts, as a share of the best person's utility


@dataclass(frozen=True)
class RoundSearch:
    """Searches that share a largest pool, and the people who may be seated."""

    max_pool: int
    people: Ints

    @classmethod
    def of(
        cls, state: State, tests: int, max_pool: int, room: Ints, out: Sequence[Pool] = ()
    ) -> "RoundSearch":
        """Everyone with a past, and of the rest those whom `tests` pools could need."""
        utility = state.utility * (room > 0)
        known = [*state.positives[state.positives >= 0].tolist(), *(i for p in out for i in p)]
        known = [person for person in known if utility[person] > 0]
        utility[known] = 0
        fresh = contenders(utility, state.p_healthy, max(tests, 1) * max_pool)
        return cls(max_pool, np.union1d(fresh, known).astype(np.int64))

    def improve(
        self,
        state: State,
        pools: Sequence[Pool],
        room: Ints,
        out: Sequence[Pool] = (),
        restarts: int = 0,
        work: int = WORK,
    ) -> tuple[list[Pool], float]:
        """As many pools, at least as good, and the exact value of them and those already `out`.

        Person i is in at most `room[i]` of the new pools. Some of those may come back empty.
        """
        n, width = len(room), max(self.max_pool, *map(len, out)) if out else self.max_pool
        flat: list[int] = []
        for pool in (*out, *pools):
            flat += pool + (n,) * (width - len(pool))
        seats = np.array(flat, np.int64).reshape(-1, width)
        value = _search(
            *state[1:], seats, len(out), self.max_pool, self.people, room, restarts, work
        )
        rows = map(sorted, seats.tolist()[len(out) :])
        return [tuple(row[: bisect_left(row, n)]) for row in rows], value


@compiled
def _search(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    best: Ints,
    fixed: int,
    max_pool: int,
    people: Ints,
    room: Ints,
    restarts: int,
    work: int,
) -> float:
    """Improves the rows of `best` after the first `fixed`, in place."""
    seating, nobody = empty_seating(utility, p_healthy, positives, best), len(utility)
    seats, rows, health = seating.seats, seating.rows, marginals(p_healthy, positives)
    most, hope, least = np.zeros(nobody + 1, np.int64), np.ones(nobody + 1), 0.0
    for person in range(nobody):
        most[person] = room[person] if utility[person] * health[person] > 0 else 0
        hope[person], least = health[person], max(least, BETTER * utility[person] * health[person])
    for row in range(fixed):
        for person in best[row]:
            most[person] += most[person] > 0
    for person in range(nobody):
        most[person] = min(most[person], MOST_USES)

    scratch = (
        np.zeros((len(best), 2)),
        np.zeros((len(best), max_pool, 3)),
        np.zeros(nobody + 1, np.int64),
    )
    free, best_value = len(best) - fixed, -1.0
    for restart in range(restarts + 1 if free and len(people) else 1):
        one = fixed + int(uniform(1, restart) * free) if restart else -1
        two = fixed + int(uniform(2, restart) * free) if restart else -1
        for row in range(len(best)):
            for place in range(best.shape[1]):
                seat(seats, rows, row, place, nobody)
        value = 0.0
        for row in range(len(best)):
            for place in range(best.shape[1]):
                person = best[row, place]
                if row < fixed or (row != one and row != two and rows[person, 0] < most[person]):
                    seat(seats, rows, row, place, person)
            value += added_by(seating, row)[0]
        if restart:
            person = best[
                fixed + int(uniform(3, restart) * free), int(uniform(4, restart) * max_pool)
            ]
            if person == nobody:
                person = people[int(uniform(5, restart) * len(people))]
            if rows[person, 0] < most[person]:
                seat(seats, rows, one, 0, person)
                value += added_by(seating, one)[0]
        value += _climb(
            seating, fixed, max_pool, people, most, hope, least, work, max(two, fixed), scratch
        )
        if value > best_value + least or not restart:
            best_value = value
            for row in range(len(best)):
                for place in range(best.shape[1]):
                    best[row, place] = seats[row, place]
        if seating.work[0] > work:
            break
    return best_value


@compiled_lean
def _climb(
    seating: Seating,
    fixed: int,
    max_pool: int,
    people: Ints,
    most: Ints,
    health: Floats,
    least: float,
    work: int,
    row: int,
    scratch: tuple[Floats, Floats, Ints],
) -> float:
    """Make each pool's best move in turn, until none has one. Returns the welfare gained."""
    seats, rows, utility, nobody = seating.seats, seating.rows, seating.people[0], len(most) - 1
    # What each pool adds, and its chance. For each seat, the same with that seat empty, and what
    # its person is worth. And who is in the present pool.
    whole, rest, inside = scratch
    for other in range(len(seats)):
        whole[other, 0], whole[other, 1] = np.inf, added_by(seating, other)[1]

    def worth(person: int, leaves: int) -> float:
        """About their utility, times the chance that they are healthy and their other pools fail."""
        chance = health[person]
        for at in range(1, rows[person, 0] + 1 if chance else 0):
            if rows[person, at] != leaves:
                chance *= max(0.0, 1 - whole[rows[person, at], 1] / health[person])
        return float(utility[person] * chance)

    gained, quiet = 0.0, 0
    while quiet < len(seats) - fixed and seating.work[0] <= work:
        now, negative = added_by(seating, row)
        whole[row, 0], whole[row, 1], empty = now, negative, False
        for place in range(max_pool):
            person = seats[row, place]
            inside[person] = person != nobody
            if person == nobody:  # one empty seat stands for all
                left, chance, empty = -np.inf if empty else now, negative, True
            elif rows[person, 0] == 1 and rows[person, -1] == 0:  # independent of all else
                chance = negative / health[person]
                left = now / health[person] - utility[person] * chance
            else:
                seat(seats, rows, row, place, nobody)
                left, chance = added_by(seating, row)
                seat(seats, rows, row, place, person)
            rest[row, place, 0], rest[row, place, 1] = left, chance
            rest[row, place, 2] = worth(person, row)

        gain, move = least, (-1, -1, -1, -1)
        for place in range(max_pool):
            if rest[row, place, 0] - now > gain:
                gain, move = rest[row, place, 0] - now, (place, nobody, -1, -1)
        for person in people:
            if not inside[person] and rows[person, 0] < most[person]:
                brings = worth(person, -1)
                for place in range(max_pool):
                    if (
                        rest[row, place, 0] * health[person] + rest[row, place, 1] * brings
                        > now + gain
                    ):
                        before = seat(seats, rows, row, place, person)
                        change = added_by(seating, row)[0] - now
                        seat(seats, rows, row, place, before)
                        if change > gain:
                            gain, move = change, (place, person, -1, -1)
        for other in range(fixed, len(seats) if move[0] < 0 else 0):
            for there in range(max_pool if other != row and whole[other, 0] < np.inf else 0):
                comes = seats[other, there]
                for place in range(0 if inside[comes] else max_pool):
                    goes = seats[row, place]
                    hope = (
                        rest[row, place, 0] * health[comes] + rest[other, there, 0] * health[goes]
                    )
                    hope += rest[row, place, 1] * rest[other, there, 2]
                    hope += rest[other, there, 1] * rest[row, place, 2]
                    legal = hope > now + whole[other, 0] + gain
                    for at in range(1, rows[goes, 0] + 1 if legal else 0):
                        legal &= rows[goes, at] != other
                    if legal:
                        seat(seats, rows, row, place, comes)
                        change = added_by(seating, row)[0] - now - added_by(seating, other)[0]
                        seat(seats, rows, other, there, goes)
                        change += added_by(seating, other)[0]
                        seat(seats, rows, other, there, comes)
                        seat(seats, rows, row, place, goes)
                        if change > gain:
                            gain, move = change, (place, comes, other, there)
        seating.work[0] += max_pool * (len(people) + seats.size) // 4

        for place in range(max_pool):
            inside[seats[row, place]] = False
        place, person, other, there = move
        if place < 0:
            quiet, row = quiet + 1, row + 1 if row + 1 < len(seats) else fixed
        else:
            before, gained, quiet = seat(seats, rows, row, place, person), gained + gain, 0
            if other >= 0:
                seat(seats, rows, other, there, before)
                whole[other, 0], whole[other, 1] = np.inf, added_by(seating, other)[1]
    return gained
