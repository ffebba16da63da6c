"""The paper's PPO method, played from trained weights without torch."""

from functools import cache, partial

import numpy as np

from pooltest.checks import Seed, one_of, seed_of
from pooltest.compiled import compiled, compiled_inline
from pooltest.files import PathLike
from pooltest.learning.buckets import UTILITY_LEVELS
from pooltest.learning.ppo_policy import Networks, next_pool, stacked
from pooltest.learning.ppo_stages import VARIANTS, Stage
from pooltest.learning.rules import Knowledge, Rules, as_remembered, rules_named
from pooltest.model.branches import follow
from pooltest.model.draws import STRIDE, uniform
from pooltest.model.history import Pool, State, as_array
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

UTILITIES = frozenset(range(UTILITY_LEVELS + 1))  # those that have buckets, and 0, which needs none

Switches = tuple[bool, ...]  # the fields of `Rules`

# All that decides a pool beside the state: the networks for budgets 2 and up, the bands, the largest
# pool, the seed and the rules. A named tuple would take microseconds more to pass to Numba,
# for every plan.
Player = tuple[Networks, int, int, int, Switches]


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

    A policy builds its pool from buckets of similar people. The shipped policies were trained on 50
    people, for budgets up to 5 and pools of 3 or 5.

    Parameters
    ----------
    population : Population
        The people. Each utility must be 0, 1, 2 or 3.
    budget : int
        The number of tests (B).
    max_pool : int
        The most people in one pool (G).
    variant : str
        "4", "4+", "5" or "5+" is the method as the paper's text describes it. The digit is the number
        of bands of health (L), and a plus means 50 million training steps, not 20 million.
        "authors-4", "authors-4+", "authors-5" and "authors-5+" are trained and played as in the
        authors' code. They forget whom they cleared, and test nobody at all if their first pool
        fills. "memory-4" and "pay-4" each have one of those two rules, and "rules-4" has the authors'
        rules of play with our trainer. All these are for reproducing the paper, and are poor plans
        for a lab.
    rng : int, numpy.random.Generator or None
        Decides who is drawn from a bucket, and an authors' variant's actions. None takes a fresh seed.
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
    if not population.utility_levels <= UTILITIES:
        raise ValueError(
            "ppo has buckets only for utilities 1, 2 and 3, and `pooltest train` trains no others; "
            "use greedy_dynamic or lookahead instead"
        )
    # The policies are those for the size asked for, even if there are too few people to fill it.
    if weights:
        networks, rules = _policies(variant, int(max_pool), budget, weights)
    else:
        networks, rules = _shipped_policies(variant, int(max_pool), budget)
    player = (networks, VARIANTS[variant].bands, int(max_pool), seed_of(rng), rules)
    rule = partial(_rule, player, budget, population)
    walk = partial(_walk, player, budget)
    return Plan(population, budget, places, rule, f"ppo:{variant}", walk=walk)


def _policies(
    variant: str, max_pool: int, budget: int, folder: PathLike | None = None
) -> tuple[Networks, Switches]:
    """The networks, and the rules that they were trained by."""
    chain = Stage(variant, max_pool, budget, folder).load()
    rules = chain[0].record.get("rules") if chain else ()  # one test alone has no rules
    return stacked(chain), tuple(rules_named(rules or ()))


_shipped_policies = cache(_policies)  # a sweep asks for every plan, and these files never change


def _rule(player: Player, budget: int, population: Population, state: State) -> Pool:
    """The next pool. The plan is played again from its start, since a history shows no wasted test."""
    now = State.of(population)
    start = (now.utility, now.p_healthy)
    negative, pool = False, as_array(())
    for tests_left in range(budget, 0, -1):
        if len(now.history) == len(state.history):
            now = state
        known = (now.utility, now.p_healthy, now.positives, negative, pool)
        pool, unpaid = _choose(player, start, known, tests_left)
        if unpaid and tests_left == budget:
            break
        if len(pool) == 0:
            negative = True
        elif now is state:
            return tuple(pool.tolist())
        else:
            tested, positive = state.history[len(now.history)]
            now = now.after(tested, positive)
            negative, pool = not positive, as_array(tested)
    return ()


@compiled_inline
def _choose(
    player: Player, start: tuple[Floats, Floats], known: Knowledge, tests_left: int
) -> tuple[Ints, bool]:
    """The next pool, and whether it would go unpaid as the first.

    Its luck depends only on the seed and the tests left, so it is repeatable.
    """
    networks, bands, max_pool, seed, flags = player
    rules = Rules(*flags)
    luck = np.empty((2, max_pool))
    for row in range(2):
        for turn in range(max_pool):
            luck[row, turn] = uniform(seed, tests_left * STRIDE + row * max_pool + turn)
    utility, health = as_remembered(start, known, rules)
    pool, ran_out = next_pool(networks, bands, rules, utility, health, tests_left, luck)
    return pool, rules.pay and ran_out


@compiled
def _walk(
    player: Player,
    budget: int,
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    healthy: Flags,
    cleared: Floats,
) -> float:
    """The welfare of the whole plan, as `Plan.walk` gives it."""
    welfare = 0.0
    start = (utility, p_healthy)
    branches = [(utility, p_healthy, positives, 1.0, budget)]
    last_tests = [(False, positives[:0])]  # for each branch: whether it was negative, and its pool
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, reach, tests_left = branch
        negative, pool = last_tests.pop()
        known = (utility, p_healthy, positives, negative, pool)
        pool, unpaid = _choose(player, start, known, tests_left)
        if unpaid and tests_left == budget:
            return 0.0
        welfare += follow(branch, pool, healthy, cleared, branches)
        if len(pool) == 0 and tests_left > 1:  # a wasted test, which counts as negative
            branches.append((utility, p_healthy, positives, reach, tests_left - 1))
        for new in range(len(last_tests), len(branches)):
            last_tests.append((len(branches[new][2]) == len(positives), pool))
    return welfare
