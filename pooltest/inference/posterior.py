"""What results imply: each person's chance of being healthy, and a pool's of being negative."""

import warnings

from pooltest.inference.beliefs import SAMPLED, Beliefs, beliefs_after
from pooltest.inference.marginals import marginals
from pooltest.model.assay import Assay, check_assay
from pooltest.model.history import History, Pool, State, check_pool
from pooltest.model.population import Floats, Population


def posterior(population: Population, history: History, assay: Assay | None = None) -> Floats:
    """Each person's exact chance of being healthy, given the results so far.

    Parameters
    ----------
    population
        The people.
    history
        The results so far, as (pool, positive) pairs.
    assay
        The test that gave them, which is perfect by default. Under an imperfect one, a history too
        tangled for exact chances is sampled, with a warning.

    Returns
    -------
    Floats
        One chance for each person.

    Raises
    ------
    ValueError
        If the history is malformed or impossible. Under a perfect test, also if more than about 16
        positive pools are tangled together: `sampled_posterior` takes those.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population([1, 1, 1], [0.5, 0.5, 0.9])
    >>> pt.posterior(people, [((0, 1), True)]).round(3).tolist()
    [0.333, 0.333, 0.9]
    """
    if assay is not None and not check_assay(assay).perfect:
        return _beliefs_with_warning(population, history, assay).health
    state = State.of(population, history)
    return marginals(state.p_healthy, state.positives)


def p_negative(
    population: Population, history: History, pool: Pool, assay: Assay | None = None
) -> float:
    """The exact joint chance that `pool` tests negative, given the results so far.

    People who share a positive pool are not independent, so this is not the product of their
    chances in `posterior`.

    Parameters
    ----------
    population
        The people.
    history
        The results so far, as (pool, positive) pairs.
    pool
        The indices of the people to be tested.
    assay
        The test, for the history and for `pool`. It is perfect by default. Under an imperfect one, a
        history too tangled for exact chances is sampled, with a warning.

    Returns
    -------
    float
        The chance of a negative result, true or false.

    Raises
    ------
    ValueError
        If the pool is malformed, or the history is malformed or impossible. Under a perfect test,
        also if more than about 16 positive pools are tangled together.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population([1, 1, 1], [0.5, 0.5, 0.9])
    >>> history = [((0, 1), True)]
    >>> round(pt.p_negative(people, history, (0, 2)), 3)
    0.3
    >>> pt.p_negative(people, history, (0, 1))
    0.0
    """
    if assay is not None and not check_assay(assay).perfect:
        beliefs = _beliefs_with_warning(population, history, assay)
        pool = check_pool(pool, len(population))
        return assay.p_negative(len(pool), beliefs.all_healthy(pool))
    return State.of(population, history).p_negative(check_pool(pool, len(population)))


def _beliefs_with_warning(population: Population, history: History, assay: Assay) -> Beliefs:
    """`beliefs_after`, which warns the user's own line of code if any chance is sampled."""
    beliefs = beliefs_after(population, history, assay)
    if beliefs.sampled:
        warnings.warn(SAMPLED, stacklevel=3)
    return beliefs
