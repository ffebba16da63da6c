"""Exact chances under an imperfect test: the sweep of `chance`, with every pool taking part.

Any result is a weight on "this pool holds an infection", and another on "it holds none". Each pool
gets a marker as its last member. On reaching it, the sweep weighs each pattern and closes the pool.
"""

import math

import numpy as np

from pooltest.compiled import compiled, compiled_lean, expect, log
from pooltest.model.assay import Assay
from pooltest.model.chance import END, JOINS, PERSON, START, plan_sweep
from pooltest.model.history import History, Pool
from pooltest.model.population import Floats, Ints

IMPOSSIBLE = "impossible history: no state of health gives these results, even under this assay"

IF_CLEAN = 0  # the columns of the weights, in the order of `Assay.chances`
IF_INFECTED = 1


def noisy_posterior(
    p_healthy: Floats, history: History, assay: Assay, healthy: Pool = ()
) -> tuple[Floats, float]:
    """Everyone's chance of being healthy given the results, and their log chance: -inf if impossible.

    Too many overlapping pools raise `TangleError`. Supposing some people `healthy` leaves the order of
    the sweep as it is, so a history that is in reach without them is in reach with them.
    """
    supposed = p_healthy.copy()
    supposed[list(healthy)] = 1
    health, tests, log_chance = without_sure_negatives(supposed, history, assay)
    if not tests or log_chance == -math.inf:
        return health, log_chance
    sweep = _plan_with_markers(health, tests, healthy)
    weights = np.array([assay.chances(len(pool), positive) for pool, positive in tests])
    for one_way in _forward, _backward:
        expect(one_way, sweep[-1, END])
    table, log_chance_of_tests = _forward(health, sweep, weights)
    if log_chance_of_tests != -math.inf:
        _backward(health, sweep, weights, table)
    return health, log_chance + log_chance_of_tests


def without_sure_negatives(
    p_healthy: Floats, history: History, assay: Assay
) -> tuple[Floats, History, float]:
    """Negative tests that cannot miss become chances of 1. Also the other tests, and the log chance."""
    health = p_healthy.copy()
    others = []
    log_chance = 0.0
    for pool, positive in history:
        if_clean, if_infected = assay.chances(len(pool), positive)
        if if_infected:
            others.append((pool, positive))
        else:
            factors = [if_clean, *map(health.item, pool)]
            log_chance += sum(map(math.log, factors)) if all(factors) else -math.inf
            health[list(pool)] = 1
    return health, others, log_chance


def _plan_with_markers(p_healthy: Floats, tests: History, supposed_healthy: Pool) -> Ints:
    """The order of the sweep. With N people, the marker of test k is person N + k."""
    n_people = len(p_healthy)
    marked: list[int] = []
    for test, (pool, _) in enumerate(tests):
        marked += [*pool, n_people + test, -1]
    # The planner would drop a pool with a certain infection, but here every result has a weight.
    # So it is told only whom to leave out: those who are known to be healthy.
    uncertain = np.full(n_people + len(tests), 0.5)
    uncertain[:n_people][p_healthy == 1] = 1
    uncertain[list(supposed_healthy)] = 0.5
    return plan_sweep(uncertain, np.array(marked, np.int64))


@compiled
def _forward(p_healthy: Floats, sweep: Ints, weights: Floats) -> tuple[Floats, float]:
    """The table of pattern chances, each span scaled to sum to 1, and the results' log chance."""
    n_people = len(p_healthy)
    table = np.zeros(sweep[-1, END])
    table[0] = 1.0
    log_chance = 0.0
    for row in range(len(sweep)):
        person = sweep[row, PERSON]
        joins = sweep[row, JOINS]
        start = sweep[row, START]
        before = sweep[row - 1, START] if row else 0
        total = 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0 and person < n_people:
                table[start + pattern] += weight * p_healthy[person]
                table[start + (pattern | joins)] += weight * (1 - p_healthy[person])
            elif weight > 0:  # a marker
                truth = IF_INFECTED if pattern & joins else IF_CLEAN
                weight *= weights[person - n_people, truth]
                table[start + (pattern & ~joins)] += weight
            total += weight
        if total == 0:
            return table, -np.inf
        log_chance += log(total)
        for at in range(start, sweep[row, END]):
            table[at] /= total
    return table, log_chance


@compiled_lean
def _backward(p_healthy: Floats, sweep: Ints, weights: Floats, table: Floats) -> None:
    """Turn `p_healthy` into the posterior.

    From the last row to the first, each pattern's chance in `table` gives way to the chance of the
    results that are still to come. The product of the two weighs every way through that pattern.
    """
    n_people = len(p_healthy)
    table[-1] = 1.0
    scale = 1.0  # keeps a long product from underflowing, and cancels in each ratio
    for row in range(len(sweep) - 1, -1, -1):
        person = sweep[row, PERSON]
        joins = sweep[row, JOINS]
        start = sweep[row, START]
        before = sweep[row - 1, START] if row else 0
        healthy = 0.0
        total = 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0:
                if person < n_people:
                    if_healthy = p_healthy[person] * table[start + pattern]
                    rest = if_healthy + (1 - p_healthy[person]) * table[start + (pattern | joins)]
                    healthy += weight * if_healthy
                else:  # a marker
                    truth = IF_INFECTED if pattern & joins else IF_CLEAN
                    rest = weights[person - n_people, truth] * table[start + (pattern & ~joins)]
                total += weight * rest
                table[before + pattern] = rest * scale
        if person < n_people:
            p_healthy[person] = healthy / total
        scale = 1 / (total * scale)
