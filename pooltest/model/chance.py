"""The exact chance of test results.

Results are kept in a form that needs no special cases. A negative test sets its members' chance of
being healthy to 1 and the utility still to be gained from them to 0. What is left to condition on
is the event "every positive pool holds an infection", whose chance we call L. Then

    P(pool is negative | results) = prod(p[pool]) * L(p with the pool healthy) / L(p).

L comes from one sweep over the people in positive pools. The sweep carries the chance of each
pattern of "which open pools already hold an infection"; a pool is open from its first member to its
last. It only adds positive terms, so it stays accurate when p is near 1, and its cost is
exponential only in the number of pools open at once.

`positives` lists the positive pools in one array, each followed by -1. A pattern is a whole number
with a bit for each open pool. One table holds the chance of every pattern at every stage: entry 0 is
for the start, when no pool is open, and after it each person has a span, indexed by pattern.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean, exp, expect, log
from pooltest.model.population import Flags, Floats, Ints

# The longest table: 128 MB. Twice as long would admit about one more tangled pool, at twice the time.
MAX_PATTERNS = 2**24

# A sweep has a row for each person, in the order of their visits, and these columns.
PERSON = 0
JOINS = 1  # the bits of the pools that they are in
CLOSES = 2  # the bits of the pools that they are the last of
START = 3  # where the table's span for the patterns after them starts
END = 4  # and where it ends, exclusive
COLUMNS = 5


class TangleError(ValueError):
    """Exact chances are out of reach."""


@compiled
def pool_utility(utility: Floats, pool: Ints) -> float:
    """The total utility of a pool."""
    total = 0.0
    for person in pool:
        total += utility[person]
    return total


@compiled
def after_negative(utility: Floats, p_healthy: Floats, pool: Ints) -> tuple[Floats, Floats]:
    """Utilities and chances once `pool` is cleared."""
    utility = utility.copy()
    p_healthy = p_healthy.copy()
    for person in pool:
        utility[person] = 0.0
        p_healthy[person] = 1.0
    return utility, p_healthy


@compiled
def after_positive(positives: Ints, pool: Ints) -> Ints:
    """`positives` with one more pool."""
    longer = np.empty(len(positives) + len(pool) + 1, np.int64)
    for at in range(len(positives)):
        longer[at] = positives[at]
    for at in range(len(pool)):
        longer[len(positives) + at] = pool[at]
    longer[-1] = -1
    return longer


class _Agenda(NamedTuple):
    """Who is still to be visited in each positive pool, while a sweep is being planned."""

    positives: Ints
    awaits: Flags  # by pool and person: whether they are a member who is still to be visited
    first: Ints  # by pool: where its members start in `positives`
    waiting: (
        Ints  # by pool: how many members are still to be visited, or 0 once it is closed or dropped
    )
    bit: Ints  # by pool: its bit in a pattern, or 0 until it opens


@compiled
def plan_sweep(p_healthy: Floats, positives: Ints) -> Ints:
    """An order for the sweep that keeps few pools open, with one row a person.

    1. List each pool's suspects: the members who could be infected.
    2. Drop the pools that say nothing new.
    3. Take the pool that is nearest to closing, and visit all its remaining suspects. A visit counts
       for every pool that the person is in, and so may open others. Repeat until none is left.

    Any order gives the same L. This one is a greedy way to keep the table short.
    """
    # Every array is made here, so that the three phases need not count references to them.
    n_pools = 0
    for person in positives:
        if person < 0:
            n_pools += 1
    awaits = np.zeros((n_pools, len(p_healthy)), np.bool_)
    zeros = np.zeros((3, n_pools + 1), np.int64)  # one allocation is quicker than three
    agenda = _Agenda(positives, awaits, first=zeros[0], waiting=zeros[1], bit=zeros[2])
    sweep = np.empty((len(positives), COLUMNS), np.int64)

    _list_suspects(agenda, p_healthy)
    _drop_uninformative(agenda, p_healthy)
    rows = _order_visits(agenda, sweep)
    return sweep[:rows]


@compiled_lean
def _list_suspects(agenda: _Agenda, p_healthy: Floats) -> None:
    """Fill in an empty agenda, as it stands before any visit."""
    pool = 0
    for at, person in enumerate(agenda.positives):
        if person < 0:
            pool += 1
            agenda.first[pool] = at + 1
        elif p_healthy[person] < 1:
            agenda.awaits[pool, person] = True
            agenda.waiting[pool] += 1


@compiled_lean
def _drop_uninformative(agenda: _Agenda, p_healthy: Floats) -> None:
    """Drop a pool if it holds a certain infection, or its suspects include all of a kept pool's.

    It is sure to be positive, given the others, so L is the same without it.
    """
    positives, awaits, first, waiting, _ = agenda
    for pool in range(len(awaits)):
        places = range(first[pool], first[pool + 1] - 1)
        for at in places:
            if p_healthy[positives[at]] == 0:
                waiting[pool] = 0
        for other in range(len(awaits)):
            if other != pool and 0 < waiting[pool] <= waiting[other]:
                for at in places:
                    if awaits[pool, positives[at]] and not awaits[other, positives[at]]:
                        break
                else:  # `other` lacks none of them
                    waiting[other] = 0


@compiled_lean
def _order_visits(agenda: _Agenda, sweep: Ints) -> int:
    """Fill in `sweep`, one pool after another, and return the number of rows used."""
    row = 0
    open_bits = 0
    start = 1
    while True:
        pool = _nearest_to_closing(agenda)
        if pool < 0:
            return row
        for at in range(agenda.first[pool], agenda.first[pool + 1] - 1):
            person = agenda.positives[at]
            if agenda.awaits[pool, person]:
                joins, closes = _visit(agenda, person, open_bits, MAX_PATTERNS - start)
                open_bits = (open_bits | joins) ^ closes
                end = start + open_bits + 1  # the largest pattern is `open_bits` itself
                sweep[row, PERSON] = person
                sweep[row, JOINS] = joins
                sweep[row, CLOSES] = closes
                sweep[row, START] = start
                sweep[row, END] = end
                row += 1
                start = end


@compiled_inline
def _nearest_to_closing(agenda: _Agenda) -> int:
    """The open pool that awaits the fewest people, or else the smallest unopened one, or else -1."""
    n_people = agenda.awaits.shape[1]
    nearest = -1
    lowest = 2 * n_people + 1
    for pool in range(len(agenda.awaits)):
        rank = agenda.waiting[pool]
        if agenda.bit[pool] == 0:
            rank += n_people  # behind every open pool
        if agenda.waiting[pool] > 0 and rank < lowest:
            nearest = pool
            lowest = rank
    return nearest


@compiled_inline
def _visit(agenda: _Agenda, person: int, open_bits: int, entries_left: int) -> tuple[int, int]:
    """Tick `person` off in all their pools. Return the bits of those, and of the ones that close."""
    _, awaits, _, waiting, bit = agenda
    joins = 0
    closes = 0
    for pool in range(len(awaits)):
        if waiting[pool] > 0 and awaits[pool, person]:
            if bit[pool] == 0:
                bit[pool] = ~open_bits & (open_bits + 1)  # the lowest free bit
                open_bits |= bit[pool]
            if open_bits > entries_left:
                raise TangleError(
                    "too many positive pools overlap for exact inference (the limit is "
                    "about 16 tangled together); use sampled_posterior, or the paper's "
                    "gibbs_posterior. `advise` and `pooltest next` sample by themselves"
                )
            awaits[pool, person] = False
            waiting[pool] -= 1
            joins |= bit[pool]
            if waiting[pool] == 0:
                closes |= bit[pool]
    return joins, closes


# What planning a sweep costs for each entry of `positives`, in steps of running it. With more, the
# searches that count their work would stop sooner after many positive pools.
PLANNING_STEPS = 20


@compiled
def sweep_cost(p_healthy: Floats, positives: Ints) -> int:
    """Roughly the steps that one sweep takes, for searches that must limit their work."""
    sweep = plan_sweep(p_healthy, positives)
    patterns = sweep[-1, END] if len(sweep) else 0
    return int(patterns) + PLANNING_STEPS * len(positives)


FEW_POSITIVES = 40  # with no more entries in `positives`, no sweep takes long in plain Python


def expect_sweeps(p_healthy: Floats, positives: Ints) -> None:
    """If these pools are tangled, have all that sweeps over them compiled first."""
    if len(positives) > FEW_POSITIVES:
        try:
            expect(run_sweep, 3 * sweep_cost(p_healthy, positives))
        except TangleError:  # a part of them may still be within reach
            expect(run_sweep, MAX_PATTERNS)


@compiled
def run_sweep(p_healthy: Floats, sweep: Ints) -> tuple[Floats, float]:
    """The table of pattern chances, each span of it scaled to sum to 1, and log L."""
    table = np.zeros(sweep[-1, END] if len(sweep) else 1)
    table[0] = 1.0
    before = 0  # where the span before this person's starts
    log_chance = 0.0
    for row in range(len(sweep)):
        health = p_healthy[sweep[row, PERSON]]
        joins = sweep[row, JOINS]
        closes = sweep[row, CLOSES]
        start = sweep[row, START]
        total = 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0:
                # If infected, they explain all their pools. A pool that closes gives up its bit.
                table[start + ((pattern | joins) ^ closes)] += weight * (1 - health)
                total += weight * (1 - health)
                # They can be healthy only if the pools that close are explained already.
                if pattern & closes == closes:
                    table[start + (pattern ^ closes)] += weight * health
                    total += weight * health
        if closes:  # otherwise no pattern was ruled out, and the span still sums to 1
            if total == 0:
                return table, -np.inf
            log_chance += log(total)
            for at in range(start, sweep[row, END]):
                table[at] /= total
        before = start
    return table, log_chance


@compiled
def negative_chance(p_healthy: Floats, positives: Ints, pool: Ints) -> float:
    """The joint chance that all of `pool` is healthy, given the positive pools."""
    prior = 1.0
    tangled = False  # whether any of them is in a positive pool
    for person in pool:
        prior *= p_healthy[person]
        for suspect in positives:
            tangled |= suspect == person
    if prior == 0 or not tangled:
        return prior
    sweep = plan_sweep(p_healthy, positives)
    _, log_chance = run_sweep(p_healthy, sweep)
    return swept_chance(p_healthy, sweep, log_chance, pool)


@compiled
def swept_chance(p_healthy: Floats, sweep: Ints, log_chance: float, pool: Ints) -> float:
    """`negative_chance` from the sweep and its log L, which are the same for every pool."""
    prior = 1.0
    supposed = p_healthy.copy()
    for person in pool:
        prior *= p_healthy[person]
        supposed[person] = 1.0
    _, log_chance_if_healthy = run_sweep(supposed, sweep)
    return prior * min(1.0, exp(log_chance_if_healthy - log_chance))
