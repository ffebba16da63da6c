"""The paper's PPO method, played from trained weights without torch."""

import numpy as np

from pooltest.checks import Seed, seed_of
from pooltest.files import PathLike
from pooltest.inference.posterior import marginals
from pooltest.inference.single_test import exact_pool
from pooltest.learning.buckets import UTILITY_LEVELS, policy_pool
from pooltest.learning.ppo_stages import Stage
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting


def ppo(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    variant: str = "5+",
    rng: Seed = 0,
    weights: PathLike | None = None,
) -> Plan:
    """One trained policy for each remaining budget, and the best single test last.

    The shipped policies were trained on 50 people with utilities 1, 2 or 3, for budgets up to 5 and
    pools of 3 or 5. `weights` names a folder written by `pooltest train`. Each policy takes its
    likeliest action, and `rng` decides who is drawn from a bucket.
    """
    budget, places = check_setting(population, budget, max_pool)
    stage = Stage(variant, int(max_pool), budget, weights)
    networks = [policy.flat for policy in stage.load()]
    if not set(population.utility.tolist()) <= set(range(UTILITY_LEVELS + 1)):
        raise ValueError(
            "ppo has buckets only for utilities 1, 2 and 3, and `pooltest train` trains no others; "
            "use greedy_dynamic or lookahead instead"
        )
    luck, bands = np.random.default_rng(seed_of(rng)).random((budget, places)), stage.bands

    def rule(state: State) -> Pool:
        health, done = marginals(state.p_healthy, state.positives), len(state.history)
        if done == budget - 1:
            return exact_pool(state.utility, health, places)
        network = networks[budget - done - 2]
        return tuple(policy_pool(network, state.utility, health, bands, luck[done]).tolist())

    return Plan(population, budget, places, rule, f"ppo:{variant}")
