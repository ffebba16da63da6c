"""The paper's PPO method, played from trained weights without torch."""

from functools import cache, partial

import numpy as np

from pooltest.checks import Seed, one_of, seed_of
from pooltest.compiled import compiled, compiled_inline
from pooltest.files import PathLike
from pooltest.learning.buckets import UTILITY_LEVELS
from pooltest.learning.ppo_policy import next_pool
from pooltest.learning.ppo_stages import VARIANTS, Stage
from pooltest.learning.weights import stacked
from pooltest.model.branches import follow
from pooltest.model.draws import STRIDE, uniform
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

UTILITIES = frozenset(range(UTILITY_LEVELS + 1))  # those that have buckets, and 0, which needs none

# All that decides a pool beside the state: the networks for budgets 2 and up, the bands, the largest
# pool and the seed. A named tuple would take microseconds more to pass to Numba, for every plan.
Player = tuple[Floats, int, int, int]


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

    A policy builds its pool from buckets of similar people, and always takes its likeliest action.
    The shipped policies were trained on 50 people, for budgets up to 5 and pools of 3 or 5.

    Parameters
    ----------
    population : Population
        The people. Each utility must be 0, 1, 2 or 3.
    budget : int
        The number of tests (B).
    max_pool : int
        The most people in one pool (G).
    variant : {"4", "4+", "5", "5+"}
        The number of bands of health (L). A plus means 50 million training steps, not 20 million.
    rng : int, numpy.random.Generator or None
        Decides who is drawn from a bucket. None takes a fresh seed.
    weights : path, optional
        A folder written by `pooltest train`. By default, the shipped policies.

    Returns
    -------
    Plan
        A dynamic plan, which always gives the same pool for the same history.

    Raises
    ------
    ValueError
        If the setting, the variant or a utility is not valid, or a policy is missing or damaged.
        The message then names the command that trains it.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
    >>> plan = pt.ppo(people, budget=2, max_pool=3)
    >>> round(plan.expected_welfare(), 2)
    3.46
    """
    budget, places = check_setting(population, budget, max_pool)
    one_of("variant", variant, VARIANTS)
    # The policies are those for the size asked for, even if there are too few people to fill it.
    if weights:
        networks = _networks(variant, int(max_pool), budget, weights)
    else:
        networks = _shipped_networks(variant, int(max_pool), budget)
    if not population.utility_levels <= UTILITIES:
        raise ValueError(
            "ppo has buckets only for utilities 1, 2 and 3, and `pooltest train` trains no others; "
            "use greedy_dynamic or lookahead instead"
        )
    player = (networks, VARIANTS[variant].bands, places, seed_of(rng))
    rule = partial(_rule, player, budget)
    walk = partial(_walk, player, budget)
    return Plan(population, budget, places, rule, f"ppo:{variant}", walk=walk)


def _networks(variant: str, max_pool: int, budget: int, folder: PathLike | None = None) -> Floats:
    return stacked(Stage(variant, max_pool, budget, folder).load())


_shipped_networks = cache(_networks)  # a sweep asks for every plan, and these files never change


def _rule(player: Player, budget: int, state: State) -> Pool:
    tests_left = budget - len(state.history)
    pool = _choose(player, state.utility, state.p_healthy, state.positives, tests_left)
    return tuple(pool.tolist())


@compiled_inline
def _choose(
    player: Player, utility: Floats, p_healthy: Floats, positives: Ints, tests_left: int
) -> Ints:
    """The next pool. Its luck depends only on the seed and the tests left, so it is repeatable."""
    networks, bands, max_pool, seed = player
    luck = np.empty(max_pool)
    for place in range(max_pool):
        luck[place] = uniform(seed, tests_left * STRIDE + place)
    return next_pool(networks, bands, utility, p_healthy, positives, tests_left, luck)


@compiled
def _walk(
    player: Player, budget: int, utility: Floats, p_healthy: Floats, positives: Ints, healthy: Flags
) -> float:
    """The welfare of the whole plan, as `Plan.walk` gives it."""
    welfare = 0.0
    branches = [(utility, p_healthy, positives, 1.0, budget)]
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, _, tests_left = branch
        pool = _choose(player, utility, p_healthy, positives, tests_left)
        welfare += follow(branch, pool, healthy, branches)
    return welfare
