"""Dynamic plans that take the best single test each time, in the light of the results so far."""

from functools import partial

from pooltest.checks import Seed, one_of, seed_of
from pooltest.compiled import compiled
from pooltest.inference.best_pool import Solver, joint_pool, single_test_solver
from pooltest.inference.gibbs import AUTHORS, EARLY, Gibbs, sample_marginals
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_pool
from pooltest.model.branches import follow
from pooltest.model.draws import STRIDE
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

SAMPLERS = {"exact": None, "gibbs": AUTHORS, "gibbs_early": EARLY}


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
    sampler = SAMPLERS[one_of("posterior", posterior, SAMPLERS)]
    solve, seed = single_test_solver(single_test), seed_of(rng)
    rule = partial(_choose, solve, max_pool, sampler, seed)
    walk = partial(_walk, budget, max_pool, sampler, seed) if single_test == "exact" else None
    return Plan(population, budget, max_pool, rule, "greedy_dynamic", walk=walk)


def greedy_joint(population: Population, budget: int, max_pool: int) -> Plan:
    """Greedy on a pool's exact joint chance of being negative, not the product of marginals."""
    budget, max_pool = check_setting(population, budget, max_pool)
    return Plan(
        population, budget, max_pool, partial(joint_pool, max_pool=max_pool), "greedy_joint"
    )


def _choose(solve: Solver, max_pool: int, sampler: Gibbs | None, seed: int, state: State) -> Pool:
    health = _beliefs(state.p_healthy, state.positives, sampler, seed, len(state.history))
    return solve(state.utility, health, max_pool)


@compiled
def _beliefs(
    p_healthy: Floats, positives: Ints, sampler: Gibbs | None, seed: int, done: int
) -> Floats:
    if sampler is not None:  # with this step's draws, so that the same history gets the same pool
        return sample_marginals(p_healthy, positives, sampler, seed, done * STRIDE)
    return marginals(p_healthy, positives)


@compiled
def _walk(
    budget: int,
    max_pool: int,
    sampler: Gibbs | None,
    seed: int,
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    healthy: Flags,
) -> float:
    total, branches = 0.0, [(utility, p_healthy, positives, 1.0, budget)]
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, _, left = branch
        health = _beliefs(p_healthy, positives, sampler, seed, budget - left)
        total += follow(branch, search_pool(utility, health, max_pool), healthy, branches)
    return total
