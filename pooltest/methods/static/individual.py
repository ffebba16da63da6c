"""No pooling: the plan that tests people alone."""

import numpy as np

from pooltest.model.history import Pool
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting


def individual(population: Population, budget: int, max_pool: int) -> Plan:
    """No pooling: test the people with the highest expected utility, one each."""
    budget, max_pool = check_setting(population, budget, max_pool)
    return Plan.static(population, budget, max_pool, singles(population, budget), "individual")


def singles(population: Population, budget: int) -> list[Pool]:
    """The best pools of one. With a test for everyone worth testing, no plan does better."""
    value = population.utility * population.p_healthy
    best = np.argsort(-value, kind="stable")[: min(budget, np.count_nonzero(value))]
    return [(person,) for person in best.tolist()]
