"""The exact chance of test results.

Results are kept in a form that needs no special cases. A negative test sets its members' chance of
being healthy to 1 and the utility still to be gained from them to 0. What is left to condition on
is the event "every positive pool holds an infection", whose chance we call L. Then

    P(pool is negative | results) = prod(p[pool]) * L(p with the pool healthy) / L(p).

L comes from one sweep over the people in positive pools. The sweep carries the chance of each
pattern of "which open pools already hold an infection"; a pool is open from its first member to its
last. It only adds positive terms, so it stays accurate when p is near 1, and its cost is
exponential only in the number of pools open at once.

`positives` lists the positive pools in one array, each followed by -1.
"""

import numpy as np

from pooltest.compiled import compiled, exp, log
from pooltest.model.population import Floats, Ints

MAX_PATTERNS = 2**24
PERSON, JOINS, CLOSES, START, END = range(5)  # the columns of a sweep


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
    utility, p_healthy = utility.copy(), p_healthy.copy()
    for person in pool:
        utility[person], p_healthy[person] = 0.0, 1.0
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


@compiled
def plan_sweep(p_healthy: Floats, positives: Ints) -> Ints:
    """An order for the sweep that keeps few pools open, one row a person.

    A row holds the person, the bits of the pools they are in, the bits of the pools they are the
    last of, and the span of the pattern table that holds the patterns after them.
    """
    n_pools = 0
    for person in positives:
        n_pools += person < 0
    holds = np.zeros((n_pools, len(p_healthy)), np.bool_)
    counters = np.zeros((3, n_pools + 1), np.int64)
    first, waiting, bit = counters[0], counters[1], counters[2]
    pool = 0
    for at, person in enumerate(positives):
        if person < 0:
            pool += 1
            first[pool] = at + 1
        elif p_healthy[person] < 1:
            holds[pool, person] = True
            waiting[pool] += 1

    # A pool says nothing new if it holds a certain infection, or all of another positive pool.
    for pool in range(n_pools):
        for at in range(first[pool], first[pool + 1] - 1):
            if p_healthy[positives[at]] == 0:
                waiting[pool] = 0
        for other in range(n_pools):
            if other != pool and 0 < waiting[pool] <= waiting[other]:
                for at in range(first[pool], first[pool + 1] - 1):
                    if holds[pool, positives[at]] and not holds[other, positives[at]]:
                        break
                else:
                    waiting[other] = 0

    sweep = np.empty((len(positives), 5), np.int64)
    rows, open_bits, end = 0, 0, 1
    while True:
        pool, lowest = -1, 2 * len(p_healthy) + 1  # next: an open pool, the nearest to closing
        for other in range(n_pools):
            rank = waiting[other] + (len(p_healthy) if bit[other] == 0 else 0)
            if waiting[other] > 0 and rank < lowest:
                pool, lowest = other, rank
        if pool < 0:
            return sweep[:rows]
        for at in range(first[pool], first[pool + 1] - 1):
            person, joins, closes = positives[at], 0, 0
            if not holds[pool, person]:
                continue
            for other in range(n_pools):
                if waiting[other] > 0 and holds[other, person]:
                    if bit[other] == 0:
                        bit[other] = ~open_bits & (open_bits + 1)  # the lowest free bit
                        open_bits |= bit[other]
                    if end + open_bits > MAX_PATTERNS:
                        raise TangleError(
                            "too many positive pools overlap for exact inference (the limit is "
                            "about 16 tangled together); use sampled_posterior, or the paper's "
                            "gibbs_posterior. `advise` and `pooltest next` sample by themselves"
                        )
                    holds[other, person] = False
                    waiting[other] -= 1
                    joins |= bit[other]
                    closes |= bit[other] if waiting[other] == 0 else 0
            open_bits ^= closes
            sweep[rows, PERSON], sweep[rows, JOINS], sweep[rows, CLOSES] = person, joins, closes
            sweep[rows, START], sweep[rows, END] = end, end + open_bits + 1
            rows, end = rows + 1, end + open_bits + 1


@compiled
def sweep_cost(p_healthy: Floats, positives: Ints) -> int:
    """Roughly the steps that one sweep takes, for searches that must limit their work."""
    sweep = plan_sweep(p_healthy, positives)
    return int(sweep[-1, END] if len(sweep) else 0) + 20 * len(positives)


@compiled
def run_sweep(p_healthy: Floats, sweep: Ints) -> tuple[Floats, float]:
    """The table of pattern chances, each span of it scaled to sum to 1, and log L."""
    table = np.zeros(sweep[-1, END] if len(sweep) else 1)
    table[0] = 1.0
    before, log_chance = 0, 0.0
    for row in range(len(sweep)):
        p, joins, closes = p_healthy[sweep[row, PERSON]], sweep[row, JOINS], sweep[row, CLOSES]
        start, total = sweep[row, START], 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0:
                table[start + ((pattern | joins) ^ closes)] += weight * (1 - p)
                total += weight * (1 - p)
                if pattern & closes == closes:  # healthy, if the closing pools are explained
                    table[start + (pattern ^ closes)] += weight * p
                    total += weight * p
        if closes:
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
    prior, tangled = 1.0, False
    for person in pool:
        prior *= p_healthy[person]
        for suspect in positives:
            tangled |= suspect == person
    if prior == 0 or not tangled:
        return prior
    sweep = plan_sweep(p_healthy, positives)
    return swept_chance(p_healthy, sweep, run_sweep(p_healthy, sweep)[1], pool)


@compiled
def swept_chance(p_healthy: Floats, sweep: Ints, log_chance: float, pool: Ints) -> float:
    """`negative_chance` from the sweep and its log L, which are the same for every pool."""
    prior, healthy = 1.0, p_healthy.copy()
    for person in pool:
        prior, healthy[person] = prior * p_healthy[person], 1.0
    return prior * min(1.0, exp(run_sweep(healthy, sweep)[1] - log_chance))
