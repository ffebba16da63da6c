"""The paper's PPO method, played from trained weights without torch."""

from functools import cache, partial

import numpy as np

from pooltest.checks import Seed, one_of, seed_of
from pooltest.compiled import compiled, compiled_inline
from pooltest.files import PathLike
from pooltest.learning.buckets import UTILITY_LEVELS, next_pool
from pooltest.learning.ppo_stages import VARIANTS, Stage
from pooltest.learning.weights import stacked
from pooltest.model.branches import follow
from pooltest.model.draws import STRIDE, uniform
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

Player = tuple[Floats, int, int, int]  # the networks for budgets 2 and up, L, G and the seed

UTILITIES = frozenset(range(UTILITY_LEVELS + 1))  # those that have buckets, and 0, which needs none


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
    setting = one_of("variant", variant, VARIANTS), int(max_pool), budget
    networks, bands = _networks(*setting, weights) if weights else _shipped_networks(*setting)
    if not population.utility_levels <= UTILITIES:
        raise ValueError(
            "ppo has buckets only for utilities 1, 2 and 3, and `pooltest train` trains no others; "
            "use greedy_dynamic or lookahead instead"
        )
    player = networks, bands, places, seed_of(rng)
    rule, walk = partial(_rule, player, budget), partial(_walk, player, budget)
    return Plan(population, budget, places, rule, f"ppo:{variant}", walk=walk)


def _networks(
    variant: str, max_pool: int, budget: int, folder: PathLike | None = None
) -> tuple[Floats, int]:
    stage = Stage(variant, max_pool, budget, folder)
    return stacked(stage.load()), stage.bands


_shipped_networks = cache(_networks)  # a sweep asks for every plan, and these files never change


def _rule(player: Player, budget: int, state: State) -> Pool:
    return tuple(_choose(player, *state[1:], budget - len(state.history)).tolist())


@compiled_inline
def _choose(player: Player, utility: Floats, p_healthy: Floats, positives: Ints, left: int) -> Ints:
    networks, bands, max_pool, seed = player
    luck = np.empty(max_pool)
    for place in range(max_pool):
        luck[place] = uniform(seed, left * STRIDE + place)
    return next_pool(networks, bands, utility, p_healthy, positives, left, luck)


@compiled
def _walk(
    player: Player, budget: int, utility: Floats, p_healthy: Floats, positives: Ints, healthy: Flags
) -> float:
    total, branches = 0.0, [(utility, p_healthy, positives, 1.0, budget)]
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, _, left = branch
        pool = _choose(player, utility, p_healthy, positives, left)
        total += follow(branch, pool, healthy, branches)
    return total
