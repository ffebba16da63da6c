"""What results imply: each person's chance of being healthy, and a pool's of being negative."""

import warnings

from pooltest.inference.beliefs import SAMPLED, Beliefs, beliefs_after
from pooltest.inference.marginals import marginals
from pooltest.model.assay import Assay, check_assay
from pooltest.model.history import History, Pool, State, check_pool
from pooltest.model.population import Floats, Population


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


def _under(assay: Assay, population: Population, history: History) -> Beliefs:
    beliefs = beliefs_after(population, history, assay)
    if beliefs.sampled:
        warnings.warn(SAMPLED, stacklevel=3)
    return beliefs
