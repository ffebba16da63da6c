"""A few rounds of several tests each. A round sees only the results of earlier rounds.

A round is scored by going through its results and, after each, searching for fixed pools to spend the
rest of the budget on. That is the exact value of a plan that could be followed, and the next round
starts from those pools. So no round does worse than fixing all the remaining pools at once.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from pooltest.checks import listed, whole_number
from pooltest.methods.static.refined_overlapping import (
    fixed_pools,
    padded,
    refined_overlapping,
    room_after,
    room_left,
)
from pooltest.methods.static.seat_search import BETTER, WORK, RoundSearch
from pooltest.methods.static.seating import MOST_USES
from pooltest.model.history import History, Pool, State
from pooltest.model.plan import REMEMBERED, Plan
from pooltest.model.population import Floats, Ints, Population, check_setting

BRANCHES = 16  # of a round's results; in unlikely ones, the sequel ignores the last few results
FEW = 6  # pools; a larger round is the best of the starts, with no climb
TRIALS = 250  # rounds scored for one decision, at most
SPLITS = 20  # ways to take a round from the best fixed pools, if all are to be tried
CLIMBS = 2  # from the best starts
THRIFT = 0.3, 0.7  # discounts on the safest people, for starts that save them for later
SWAPS = 10  # people tried in each seat

Sequels = dict[tuple[bool, ...], list[Pool]]  # later pools, by the round's first few results


class Round(NamedTuple):
    """Pools to run now, what could follow them, and the expected gain of the whole."""

    pools: list[Pool]
    sequels: Sequels
    value: float

    def sequel(self, results: History) -> list[Pool]:
        """The pools that were foreseen after these results."""
        found = tuple(dict(results).get(pool) for pool in self.pools)
        return next((pools for key, pools in self.sequels.items() if found[: len(key)] == key), [])


def in_rounds(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    rounds: int | Sequence[int] = 2,
    max_uses: int | None = None,
) -> Plan:
    """Tests go to the lab in `rounds`: a count, or the sizes, as in (2, 3).

    Never worse than `refined_overlapping`. Nobody is in more than `max_uses` pools in all.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    sizes = round_sizes(rounds, budget)
    room_left(State.of(population), max_uses, budget)  # refuses a bad cap now
    if len(sizes) < 2:
        pools = refined_overlapping(population, budget, max_pool, max_uses=max_uses).pools
        return Plan.static(population, budget, max_pool, pools or (), "in_rounds")
    batch = _Schedule(population, sizes, max_pool, max_uses)
    return Plan(population, budget, max_pool, partial(_first_of, batch), "in_rounds", batch=batch)


def round_sizes(rounds: int | Sequence[int], budget: int) -> list[int]:
    """The tests in each round. A count shares them evenly, and later rounds get any extra."""
    if isinstance(rounds, str) or not hasattr(rounds, "__len__"):
        count = min(whole_number("rounds", rounds, least=1), budget)
        return [(budget + number) // count for number in range(count)]
    sizes = [whole_number("a round's size", size, least=1) for size in listed(rounds)]
    if sum(sizes) != budget:
        raise ValueError(f"the rounds {tuple(sizes)} must add up to the budget of {budget}")
    return sizes


def _first_of(batch: "_Schedule", state: State) -> Pool:
    return next(iter(batch(state)), ())


@dataclass
class _Schedule:
    """What is left of the round that a history has reached."""

    population: Population
    sizes: list[int]
    max_pool: int
    max_uses: int | None
    rounds: dict[tuple[int, History], Round] = field(default_factory=dict)

    def __call__(self, state: State) -> list[Pool]:
        done, sequel = 0, list[Pool]()
        if len(self.rounds) > REMEMBERED:
            self.rounds.clear()
        for number, size in enumerate(self.sizes):
            if (key := (number, state.history[:done])) not in self.rounds:
                start, left = State.of(self.population, key[1]), sum(self.sizes) - done
                now = left if number == len(self.sizes) - 1 else size  # it takes any left unused
                room = room_left(start, self.max_uses, left)
                self.rounds[key] = best_round(
                    start, now, left - now, self.max_pool, room, (), sequel
                )
            pools = self.rounds[key].pools
            results = state.history[done : done + len(pools)]
            if len(results) < len(pools):
                waiting = [pool for pool in pools if pool not in dict(results)]
                return (waiting or pools)[: len(pools) - len(results)]
            done, sequel = done + len(pools), self.rounds[key].sequel(results)
        return []


def best_round(
    state: State,
    now: int,
    later: int,
    max_pool: int,
    room: Ints,
    out: Sequence[Pool] = (),
    start: Sequence[Pool] = (),
) -> Round:
    """Up to `now` pools to run beside those that are `out`, with `later` tests to follow.

    It does at least as well as running all the pools of `start` at once.
    """
    room = np.minimum(room, room_after(np.full(len(room), MOST_USES), out))
    fixed, value = fixed_pools(state, now + later, max_pool, room, out, start)
    fixed = sorted(filter(None, fixed), key=lambda pool: -state.gain(pool) * state.p_negative(pool))
    if not later or not fixed:
        return Round(fixed, {}, value)
    search = RoundSearch.of(state, now + later, max_pool, room, out)
    later = min(later, len(search.people))
    steps = 2 * BRANCHES * later * max_pool * (len(search.people) + (now + later) * max_pool)
    trials = min(TRIALS, WORK // steps)
    score = partial(_scored, search, state, room, out, later)

    alone = padded(fixed_pools(state, now, max_pool, room, out)[0], 0)
    rest = fixed_pools(state, later, max_pool, room_after(room, alone), [*out, *alone])[0]
    starts = [(alone, rest), *_splits(state, fixed, now)]
    for thrift in THRIFT:
        seen = state._replace(utility=_saving(state, thrift))
        starts.append((padded(search.improve(seen, alone, room, out, restarts=3)[0], 0), rest))
    firsts = [score(pools, {(): rest}) for pools, rest in starts if pools]
    firsts.sort(key=lambda found: -found.value)
    tried: set[tuple[Pool, ...]] = set()

    def climb(here: Round) -> Round:
        for pools in _neighbours(state, here, max_pool, room):
            if len(tried) < trials and tuple(sorted(pools)) not in tried:
                tried.add(tuple(sorted(pools)))
                if (found := score(pools, here.sequels)).value > here.value * (1 + BETTER):
                    return climb(found)
        return here

    return max(map(climb, firsts[:CLIMBS]), key=lambda found: found.value)


def _saving(state: State, thrift: float) -> Floats:
    return state.utility * (1 - thrift * state.p_healthy**8)


def _splits(state: State, fixed: list[Pool], now: int) -> Iterator[tuple[list[Pool], list[Pool]]]:
    """Ways to run some of the fixed pools first: all, or else the most valuable and the riskiest."""
    places, now = range(len(fixed)), min(now, len(fixed))
    riskiest = sorted(places, key=lambda at: state.p_negative(fixed[at]))
    few = math.comb(len(fixed), now) <= SPLITS
    for chosen in combinations(places, now) if few else (places[:now], riskiest[:now]):
        yield [fixed[at] for at in chosen], [fixed[at] for at in places if at not in chosen]


def _scored(
    search: RoundSearch,
    state: State,
    room: Ints,
    out: Sequence[Pool],
    later: int,
    pools: list[Pool],
    known: Sequels,
) -> Round:
    """The round of `pools`. Each branch's search starts from the `known` sequel nearest to it."""
    value, room, sequels = 0.0, room_after(room, pools), {}
    ended: list[tuple[float, tuple[bool, ...], State]] = []
    branches = [(-1.0, tuple[bool, ...](), state)]  # a heap, on minus the chance
    while branches and len(ended) + len(branches) < BRANCHES:
        weight, results, here = heapq.heappop(branches)  # the likeliest
        pool = pools[len(results)]
        for positive, chance in here.outcomes(pool):
            value -= 0 if positive else weight * chance * here.gain(pool)
            branch = weight * chance, (*results, positive), here.after(pool, positive)
            heapq.heappush(branches if len(results) + 1 < len(pools) else ended, branch)
    for weight, results, here in ended + branches:
        start = padded(known.get(results) or next(iter(known.values())), later)
        unread = [*out, *pools[len(results) :]]
        sequels[results], gain = search.improve(here, start, room, unread, work=WORK // 64)
        value -= weight * gain
    return Round(pools, sequels, value)


def _neighbours(state: State, found: Round, max_pool: int, room: Ints) -> Iterator[list[Pool]]:
    """The round with one seat changed or two exchanged, the likeliest to help first."""
    if len(found.pools) > FEW:  # one seat matters little, and costs much to score
        return
    room = room_after(room, found.pools)
    seated = {i for pools in (found.pools, *found.sequels.values()) for pool in pools for i in pool}
    promise = _saving(state, THRIFT[-1]) * state.p_healthy
    free = sorted((i for i in sorted(seated) if room[i] > 0), key=promise.item, reverse=True)
    moves: list[tuple[int, dict[int, set[int]]]] = []  # a rank, and the new pools; -1 is nobody
    for at, pool in enumerate(found.pools):
        for rank, comes in enumerate([-1, *(i for i in free if i not in pool)][: SWAPS + 1]):
            moves += [(rank, {at: {*pool, comes} - {goes, -1}}) for goes in (*pool, -1)]
    for (at, one), (other, two) in combinations(enumerate(map(set, found.pools)), 2):
        for goes, comes in product([*sorted(one - two), -1], [*sorted(two - one), -1]):
            moves.append((4, {at: {*one, comes} - {goes, -1}, other: {*two, goes} - {comes, -1}}))
    for _, new in sorted(moves, key=lambda move: move[0]):
        if all(0 < len(pool) <= max_pool for pool in new.values()):
            yield [tuple(sorted(new.get(at, pool))) for at, pool in enumerate(found.pools)]
