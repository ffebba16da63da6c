"""Dynamic plans that take the best single test each time, in the light of the results so far."""

from functools import partial

import numpy as np

from pooltest.checks import Seed, one_of, seed_of
from pooltest.inference.gibbs import Gibbs
from pooltest.inference.posterior import marginals
from pooltest.inference.single_test import joint_pool, single_test_solver
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting

_GIBBS = Gibbs()


def greedy_dynamic(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    posterior: str = "exact",
    single_test: str = "exact",
    rng: Seed = 0,
) -> Plan:
    """The paper's Algorithm 1. It scores a pool as if the posterior marginals were independent.

    The paper's own version is `posterior="gibbs"`, `single_test="conic"`.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    sampled = one_of("posterior", posterior, ("exact", "gibbs")) == "gibbs"
    solve, seed = single_test_solver(single_test), seed_of(rng)

    def rule(state: State) -> Pool:
        if sampled and len(state.positives):
            # Seeded by the step, so that the same history always gets the same pool.
            health = _GIBBS.marginals(state, np.random.default_rng((seed, len(state.history))))
        else:
            health = marginals(state.p_healthy, state.positives)
        return solve(state.utility, health, max_pool)

    return Plan(population, budget, max_pool, rule, "greedy_dynamic")


def greedy_joint(population: Population, budget: int, max_pool: int) -> Plan:
    """Greedy on a pool's exact joint chance of being negative, not the product of marginals."""
    budget, max_pool = check_setting(population, budget, max_pool)
    return Plan(
        population, budget, max_pool, partial(joint_pool, max_pool=max_pool), "greedy_joint"
    )
