"""The pools of one round of `in_rounds`, chosen with an eye to the tests that follow.

A round is scored by going through its results and, after each, searching for a "sequel": fixed pools to
spend the rest of the budget on. That is the exact value of a plan that could be followed, and the next
round starts from its sequel. A few starts are scored, and the best are improved one seat at a time.
One start is a part of the best fixed pools, with the rest as its sequel. So no round does worse than
fixing all the remaining pools at once.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from pooltest.methods.static.refined_overlapping import fixed_pools, occupied, padded, room_after
from pooltest.methods.static.seat_search import LEAST_GAIN, SEARCH_STEPS, RoundSearch
from pooltest.methods.static.seating import MOST_USES
from pooltest.model.history import History, Pool, State
from pooltest.model.population import Floats, Ints

Results = tuple[bool, ...]  # whether each of a round's first few pools is positive
Sequels = dict[Results, list[Pool]]
Start = tuple[list[Pool], list[Pool]]  # pools to run now, and pools that could follow any results


class Round(NamedTuple):
    """Pools to run now, what could follow them, and the expected gain of the whole."""

    pools: list[Pool]
    sequels: Sequels
    value: float

    def sequel(self, results: History) -> list[Pool]:
        """The pools that were foreseen after these results."""
        result_of = dict(results)
        in_order = tuple(result_of.get(pool) for pool in self.pools)
        for first_few, pools in self.sequels.items():
            if in_order[: len(first_few)] == first_few:
                return pools
        return []


@dataclass(frozen=True)
class _Decision:
    """What stays the same while one round is chosen. The fields are as in `best_round`."""

    state: State
    now: int
    later: int
    room: Ints
    out: Sequence[Pool]
    search: RoundSearch


# More of either finds slightly better rounds, and takes longer in proportion.
CLIMBS = 2  # one from each of the best starts
MAX_TRIALS = 250  # rounds scored in all the climbs together


def best_round(
    state: State,
    now: int,
    later: int,
    max_pool: int,
    room: Ints,
    out: Sequence[Pool] = (),
    start: Sequence[Pool] = (),
) -> Round:
    """Up to `now` pools to run beside those that are `out` at the lab, with `later` tests to follow.

    Person i is in at most `room[i]` of them all. The round does at least as well as running all the pools
    of `start` at once.
    """
    room = np.minimum(room, room_after(np.full(len(room), MOST_USES), out))
    fixed, value = fixed_pools(state, now + later, max_pool, room, out, start)
    fixed = sorted(occupied(fixed), key=lambda pool: -state.gain(pool) * state.p_negative(pool))
    if later == 0 or not fixed:
        return Round(fixed, {}, value)

    search = RoundSearch.of(state, now + later, max_pool, room, out)
    later = min(later, len(search.people))
    decision = _Decision(state, now, later, room, out, search)
    starts = []
    for pools, sequel in _starts(decision, fixed):
        if pools:
            starts.append(_scored(decision, pools, {(): sequel}))
    starts.sort(key=lambda found: -found.value)

    # In each branch of a trial, each later pool takes about two turns of the seat search.
    steps_a_turn = max_pool * (len(search.people) + (now + later) * max_pool)
    trials = min(MAX_TRIALS, SEARCH_STEPS // (2 * MAX_BRANCHES * later * steps_a_turn))
    tried: set[tuple[Pool, ...]] = set()
    climbed = [_climb(decision, found, tried, trials) for found in starts[:CLIMBS]]
    return max(climbed, key=lambda found: found.value)


# Discounts on the safest people, for starts that save them for later. Each costs a search and a score.
THRIFTS = (0.3, 0.7)
THRIFTY_RESTARTS = 3  # few, since such a search only gives a start


def _starts(decision: _Decision, fixed: list[Pool]) -> Iterator[Start]:
    """The best round by itself, parts of the best `fixed` pools, and rounds that save safe people."""
    state = decision.state
    room = decision.room
    out = decision.out
    max_pool = decision.search.max_pool

    alone, _ = fixed_pools(state, decision.now, max_pool, room, out)
    alone = occupied(alone)
    rest, _ = fixed_pools(state, decision.later, max_pool, room_after(room, alone), [*out, *alone])
    yield alone, rest
    yield from _splits(state, fixed, decision.now)
    for thrift in THRIFTS:
        discounted = state._replace(utility=_discounted_utility(state, thrift))
        thrifty, _ = decision.search.improve(discounted, alone, room, out, THRIFTY_RESTARTS)
        yield occupied(thrifty), rest


SAFETY_POWER = 8  # of p_healthy; the higher it is, the fewer people are safe enough to be saved


def _discounted_utility(state: State, thrift: float) -> Floats:
    """Utilities less a share of up to `thrift` for the safest, who can ride along in a later pool."""
    return state.utility * (1 - thrift * state.p_healthy**SAFETY_POWER)


MAX_SPLITS = 20  # each costs a score; where there are more, only the two likeliest are tried


def _splits(state: State, fixed: list[Pool], now: int) -> Iterator[Start]:
    """Ways to run some of the fixed pools first: all, or else the most valuable and the riskiest."""
    now = min(now, len(fixed))
    by_value = list(range(len(fixed)))
    choices: Iterable[Sequence[int]]
    if math.comb(len(fixed), now) <= MAX_SPLITS:
        choices = combinations(by_value, now)
    else:
        by_risk = sorted(by_value, key=lambda at: state.p_negative(fixed[at]))
        choices = [by_value[:now], by_risk[:now]]
    for chosen in choices:
        first = [fixed[at] for at in chosen]
        rest = [fixed[at] for at in by_value if at not in chosen]
        yield first, rest


# For the sequel of one branch. It is a small share of a full search's, since a round needs so many.
SEQUEL_STEPS = SEARCH_STEPS // 64


def _scored(decision: _Decision, pools: list[Pool], known: Sequels) -> Round:
    """The round of `pools`. A branch's search starts from its `known` sequel, or else the first one."""
    room = room_after(decision.room, pools)
    first_known = next(iter(known.values()))
    branches, value = _branches(decision.state, pools)
    sequels = {}
    for minus_chance, results, state in branches:
        start = padded(known.get(results) or first_known, decision.later)
        unread = [*decision.out, *pools[len(results) :]]
        sequel, gain = decision.search.improve(state, start, room, unread, max_steps=SEQUEL_STEPS)
        sequels[results] = sequel
        value += -minus_chance * gain
    return Round(pools, sequels, value)


# Each branch costs a search. With fewer, the sequels of unlikely ones ignore more of the last results.
MAX_BRANCHES = 16

Branch = tuple[float, Results, State]  # minus its chance comes first, so a heap gives the likeliest


def _branches(state: State, pools: list[Pool]) -> tuple[list[Branch], float]:
    """Split a round's outcomes by one result after another, always splitting the likeliest branch.

    Also returns the expected welfare from the results that the branches have read.
    """
    unfinished: list[Branch] = [(-1.0, (), state)]
    finished: list[Branch] = []
    welfare = 0.0
    while unfinished and len(finished) + len(unfinished) < MAX_BRANCHES:
        minus_chance, results, here = heapq.heappop(unfinished)
        pool = pools[len(results)]
        is_last = len(results) + 1 == len(pools)
        for positive, chance_of_result in here.outcomes(pool):
            chance = -minus_chance * chance_of_result
            if not positive:
                welfare += chance * here.gain(pool)
            branch = (-chance, (*results, positive), here.after(pool, positive))
            heapq.heappush(finished if is_last else unfinished, branch)
    return finished + unfinished, welfare


# A round of more pools than this is not climbed: one seat matters little, and costs much to score.
MAX_POOLS_TO_CLIMB = 6


def _climb(decision: _Decision, best: Round, tried: set[tuple[Pool, ...]], trials: int) -> Round:
    """Move to the first better neighbour, again and again, while fewer than `trials` are `tried`."""
    if len(best.pools) > MAX_POOLS_TO_CLIMB:
        return best
    for pools in _neighbours(decision, best):
        if len(tried) >= trials:
            break
        in_any_order = tuple(sorted(pools))
        if in_any_order in tried:
            continue
        tried.add(in_any_order)
        found = _scored(decision, pools, best.sequels)
        if found.value > best.value * (1 + LEAST_GAIN):
            return _climb(decision, found, tried, trials)
    return best


NOBODY = -1  # comes when someone is only dropped, and goes when someone is only added


class _Move(NamedTuple):
    rank: int  # the lower, the sooner it is tried
    changed: dict[int, set[int]]  # the new pools, by their place in the round


def _neighbours(decision: _Decision, found: Round) -> Iterator[list[Pool]]:
    """The round with one seat changed or two exchanged, the likeliest to help first."""
    moves = [*_replacements(found.pools, _newcomers(decision, found)), *_exchanges(found.pools)]
    moves.sort(key=lambda move: move.rank)
    for move in moves:
        if all(0 < len(pool) <= decision.search.max_pool for pool in move.changed.values()):
            pools = [move.changed.get(at, pool) for at, pool in enumerate(found.pools)]
            yield [tuple(sorted(pool)) for pool in pools]


def _newcomers(decision: _Decision, found: Round) -> list[int]:
    """Those in the round or its sequels who have room for one more pool, the most promising first."""
    seated: set[int] = set()
    for pools in (found.pools, *found.sequels.values()):
        seated.update(*pools)
    room = room_after(decision.room, found.pools)
    free = [person for person in sorted(seated) if room[person] > 0]
    promise = _discounted_utility(decision.state, max(THRIFTS)) * decision.state.p_healthy
    return sorted(free, key=promise.item, reverse=True)


NEWCOMERS_A_POOL = 10  # more would spend the trials on less promising people


def _replacements(pools: list[Pool], newcomers: list[int]) -> Iterator[_Move]:
    """Changes of one seat. Dropping someone ranks 0, bringing in the best newcomer 1, and so on."""
    for at, pool in enumerate(pools):
        outsiders = [person for person in newcomers if person not in pool]
        for rank, comes in enumerate([NOBODY, *outsiders[:NEWCOMERS_A_POOL]]):
            for goes in (*pool, NOBODY):
                yield _Move(rank, {at: {*pool, comes} - {goes, NOBODY}})


EXCHANGE_RANK = 4  # exchanges wait until this many newcomers have been tried in each pool


def _exchanges(pools: list[Pool]) -> Iterator[_Move]:
    """Swaps of two people between pools, and moves of one."""
    for here, there in combinations(range(len(pools)), 2):
        one = set(pools[here])
        other = set(pools[there])
        may_go = [*sorted(one - other), NOBODY]
        may_come = [*sorted(other - one), NOBODY]
        for goes, comes in product(may_go, may_come):
            changed = {
                here: {*one, comes} - {goes, NOBODY},
                there: {*other, goes} - {comes, NOBODY},
            }
            yield _Move(EXCHANGE_RANK, changed)
