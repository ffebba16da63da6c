"""No pooling: the plan that tests people alone."""

import numpy as np

from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting


def individual(population: Population, budget: int, max_pool: int) -> Plan:
    """No pooling: test the people with the highest expected utility, one each.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G). It is checked, but every pool holds one person.

    Returns
    -------
    Plan
        A static plan, with the most valuable test first.

    Raises
    ------
    ValueError
        If an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2, 1], p_healthy=[0.95, 0.8, 0.7, 0.9])
    >>> pt.individual(people, budget=2, max_pool=3).pools
    ((0,), (1,))
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    return Plan.static(population, budget, max_pool, singles(population, budget), "individual")


def singles(population: Population, budget: int) -> list[Pool]:
    """The best pools of one. With a test for everyone worth testing, no plan does better."""
    value = population.utility * population.p_healthy
    tests = min(budget, np.count_nonzero(value))
    best = np.argsort(-value, kind="stable")[:tests]
    return [(person,) for person in best.tolist()]
