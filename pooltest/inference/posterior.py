"""Exact posteriors: a backward pass over the sweep of `pooltest.model.chance`."""

import warnings
from typing import TYPE_CHECKING

from pooltest.compiled import compiled
from pooltest.model.assay import Assay, check_assay
from pooltest.model.chance import CLOSES, JOINS, PERSON, START, plan_sweep, run_sweep
from pooltest.model.history import History, Pool, State, check_pool
from pooltest.model.population import Floats, Ints, Population

if TYPE_CHECKING:
    from pooltest.inference.beliefs import Beliefs


def posterior(population: Population, history: History, assay: Assay | None = None) -> Floats:
    """Each person's exact chance of being healthy, given the results so far.

    Under an imperfect `assay`, a history too tangled for that is sampled, with a warning.
    """
    if assay is not None and not check_assay(assay).perfect:
        return _under(assay, population, history).health
    state = State.of(population, history)
    return marginals(state.p_healthy, state.positives)


def p_negative(
    population: Population, history: History, pool: Pool, assay: Assay | None = None
) -> float:
    """The exact joint chance that `pool` tests negative, given the results so far."""
    if assay is not None and not check_assay(assay).perfect:
        beliefs, pool = _under(assay, population, history), check_pool(pool, len(population))
        return assay.p_negative(len(pool), beliefs.all_healthy(pool))
    return State.of(population, history).p_negative(check_pool(pool, len(population)))


def _under(assay: Assay, population: Population, history: History) -> "Beliefs":
    from pooltest.inference.beliefs import SAMPLED, beliefs_after  # which builds on this file

    beliefs = beliefs_after(population, history, assay)
    if beliefs.sampled:
        warnings.warn(SAMPLED, stacklevel=3)
    return beliefs


@compiled
def marginals(p_healthy: Floats, positives: Ints) -> Floats:
    """P(healthy | every positive pool holds an infection), for everyone."""
    result = p_healthy.copy()
    if len(positives) == 0:
        return result
    sweep = plan_sweep(p_healthy, positives)
    table, _ = run_sweep(p_healthy, sweep)
    # Going backwards, each pattern's chance is replaced by the chance that the people after it
    # explain every pool that is still unexplained.
    table[-1], scale = 1.0, 1.0
    for row in range(len(sweep) - 1, -1, -1):
        person, joins, closes = sweep[row, PERSON], sweep[row, JOINS], sweep[row, CLOSES]
        before, start = sweep[row - 1, START] if row else 0, sweep[row, START]
        p, healthy, total = p_healthy[person], 0.0, 0.0
        for pattern in range(start - before):
            weight = table[before + pattern]
            if weight > 0:
                if_healthy = 0.0
                if pattern & closes == closes:
                    if_healthy = scale * p * table[start + (pattern ^ closes)]
                rest = if_healthy + scale * (1 - p) * table[start + ((pattern | joins) ^ closes)]
                healthy += weight * if_healthy
                total += weight * rest
                table[before + pattern] = rest
        result[person], scale = healthy / total, 1 / total
    return result
