"""Exact chances under an imperfect test: the sweep of `chance`, with every pool taking part.

Any result is a weight on "this pool holds an infection", and another on "it holds none". Each pool
gets a marker as its last member. On reaching it, the sweep weighs each pattern and closes the pool.
"""

import math

import numpy as np

from pooltest.compiled import compiled, log
from pooltest.model.assay import Assay
from pooltest.model.chance import END, JOINS, PERSON, START, plan_sweep
from pooltest.model.history import History, Pool
from pooltest.model.population import Floats, Ints

IMPOSSIBLE = "impossible history: no state of health gives these results, even under this assay"


def noisy_posterior(
    p_healthy: Floats, history: History, assay: Assay, healthy: Pool = ()
) -> tuple[Floats, float]:
    """Everyone's chance of being healthy given the results, and the log chance of those results.

    Parameters
    ----------
    p_healthy
        Everyone's prior chance of being healthy.
    history
        The results so far.
    assay
        The test that gave them.
    healthy
        People to suppose healthy. They leave the order of the sweep as it is, so a history that
        is in reach without them is in reach with them.

    Returns
    -------
    health : Floats
        The posterior, which means nothing if the results are impossible.
    log_chance : float
        Minus infinity if they are.

    Raises
    ------
    TangleError
        If too many pools overlap.
    """
    supposed = p_healthy.copy()
    supposed[list(healthy)] = 1
    p, tests, log_chance = without_sure_negatives(supposed, history, assay)
    if not tests or log_chance == -math.inf:
        return p, log_chance
    marked = [i for at, (pool, _) in enumerate(tests) for i in (*pool, len(p) + at, -1)]
    uncertain = np.full(len(p) + len(tests), 0.5)  # so that the plan leaves out no pool
    uncertain[: len(p)][p == 1] = 1
    uncertain[list(healthy)] = 0.5
    weights = np.array([assay.chances(len(pool), positive) for pool, positive in tests])
    return p, log_chance + _sweep(p, plan_sweep(uncertain, np.array(marked, np.int64)), weights)


def without_sure_negatives(
    p_healthy: Floats, history: History, assay: Assay
) -> tuple[Floats, History, float]:
    """Negative tests that cannot miss become chances of 1. Also the other tests, and the log chance."""
    p, others, log_chance = p_healthy.copy(), [], 0.0
    for pool, positive in history:
        if_clean, if_infected = assay.chances(len(pool), positive)
        if if_infected:
            others.append((pool, positive))
        else:
            factors = [if_clean, *map(p.item, pool)]
            log_chance += sum(map(math.log, factors)) if all(factors) else -math.inf
            p[list(pool)] = 1
    return p, others, log_chance


@compiled
def _sweep(p_healthy: Floats, sweep: Ints, weights: Floats) -> float:
    """Turns `p_healthy` into the posterior, and returns the log chance of the results."""
    n, table, log_chance = len(p_healthy), np.zeros(sweep[-1, END]), 0.0
    table[0] = 1.0
    for row in range(len(sweep)):
        person, joins, start = sweep[row, PERSON], sweep[row, JOINS], sweep[row, START]
        before, total = sweep[row - 1, START] if row else 0, 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0 and person < n:
                table[start + pattern] += weight * p_healthy[person]
                table[start + (pattern | joins)] += weight * (1 - p_healthy[person])
            elif weight > 0:
                weight *= weights[person - n, 1 if pattern & joins else 0]
                table[start + (pattern & ~joins)] += weight
            total += weight
        if total == 0:
            return -np.inf
        log_chance += log(total)
        for at in range(start, sweep[row, END]):
            table[at] /= total

    # Backwards, each pattern's chance gives way to the chance of the results that are still to come.
    table[-1], scale = 1.0, 1.0
    for row in range(len(sweep) - 1, -1, -1):
        person, joins, start = sweep[row, PERSON], sweep[row, JOINS], sweep[row, START]
        before, healthy, total = sweep[row - 1, START] if row else 0, 0.0, 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0:
                if person < n:
                    if_healthy = p_healthy[person] * table[start + pattern]
                    rest = if_healthy + (1 - p_healthy[person]) * table[start + (pattern | joins)]
                    healthy += weight * if_healthy
                else:
                    rest = weights[person - n, 1 if pattern & joins else 0]
                    rest *= table[start + (pattern & ~joins)]
                total += weight * rest
                table[before + pattern] = rest * scale
        if person < n:
            p_healthy[person] = healthy / total
        scale = 1 / (total * scale)
    return log_chance
