"""The paper's greedy policy: take the best single test each time, given the results so far.

Before each test:

1. Work out each person's chance of being healthy, given the results so far.
2. Choose the pool with the highest (sum of utilities) x (product of those chances). That is what
   the test would clear on average, if people were independent. The cleared have no utility left.

`_next_pool` is those two steps, and is the whole policy. It falls short of the best plan in two
ways. People who shared a positive pool are not independent, which `greedy_joint` allows for. And it
gives no thought to the tests that come later, which `lookahead` does.
"""

from functools import partial

from pooltest.checks import Seed, one_of, seed_of
from pooltest.compiled import compiled, expect
from pooltest.inference.best_pool import Solver, joint_pool, single_test_solver
from pooltest.inference.gibbs import AUTHORS, EARLY, Gibbs, sample_marginals
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_pool
from pooltest.model.branches import follow
from pooltest.model.draws import STRIDE
from pooltest.model.history import Pool, State
from pooltest.model.plan import LONGEST_WALK, Plan
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

# For each choice of `posterior`, the settings of the Gibbs sampler. The exact one needs none.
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
    """The paper's Algorithm 1: take the best single test each time, given the results so far.

    It scores a pool as if its members' chances of being healthy were independent. By default those
    chances and the best pool are found exactly. The paper approximates both, and its own version is
    `posterior="gibbs", single_test="conic"`, which a sweep knows as "greedy_dynamic:algorithm1".

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).
    posterior
        How each person's chance is found: `"exact"`, `"gibbs"` (sampled as in the authors' code), or
        `"gibbs_early"` (sampled until the estimates settle, as in the paper's text).
    single_test
        How the best pool is found: `"exact"`, or `"conic"` for the paper's conic programme.
    rng
        A seed or generator for the sampler, or None for a fresh seed. A plan always gives the same
        pool after the same results.

    Returns
    -------
    Plan
        A dynamic plan, which works out each pool when it is asked for.

    Raises
    ------
    ValueError
        If the setting is not valid, or an option is not one of its choices.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[4, 3, 2], p_healthy=[0.9, 0.8, 0.5])
    >>> plan = pt.greedy_dynamic(people, budget=2, max_pool=2)
    >>> plan.next_pool()
    (0, 1)
    >>> plan.next_pool([((0, 1), False)])  # only person 2 is left
    (2,)
    >>> plan.next_pool([((0, 1), True)])  # person 0 gets another chance
    (0,)
    >>> round(plan.expected_welfare(), 2)
    6.48
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    sampler = SAMPLERS[one_of("posterior", posterior, SAMPLERS)]
    best_pool = single_test_solver(single_test)
    seed = seed_of(rng)

    rule = partial(_next_pool, best_pool, max_pool, sampler, seed)
    walk = None
    if single_test == "exact":  # the conic solver cannot be called from compiled code
        walk = partial(_welfare, budget, max_pool, sampler, seed)
    if sampler:
        suspects = min(budget * max_pool, len(population))
        expect(_welfare, 3 * sampler.max_iterations * suspects << min(budget, LONGEST_WALK))
    return Plan(population, budget, max_pool, rule, "greedy_dynamic", walk=walk)


def _next_pool(
    best_pool: Solver, max_pool: int, sampler: Gibbs | None, seed: int, state: State
) -> Pool:
    """The policy: update everyone's chance of being healthy, then take the best single test."""
    health = _posterior(state.p_healthy, state.positives, sampler, seed, len(state.history))
    return best_pool(state.utility, health, max_pool)


@compiled
def _posterior(
    p_healthy: Floats, positives: Ints, sampler: Gibbs | None, seed: int, tests_done: int
) -> Floats:
    """Each person's chance of being healthy, given that every positive pool holds an infection."""
    if sampler is None:
        return marginals(p_healthy, positives)
    # Each test has its own stretch of the random draws, so the same history gets the same pool.
    first_draw = tests_done * STRIDE
    return sample_marginals(p_healthy, positives, sampler, seed, first_draw)


@compiled
def _welfare(
    budget: int,
    max_pool: int,
    sampler: Gibbs | None,
    seed: int,
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    healthy: Flags,
    cleared: Floats,
) -> float:
    """The plan's welfare, by the two steps of `_next_pool` in every branch of its tree.

    This is only for speed: without it, `Plan` walks the same tree in Python. If `healthy` says who is
    healthy, the welfare is the realized one. If it is empty, it is the expected one.
    """
    welfare = 0.0
    branches = [(utility, p_healthy, positives, 1.0, budget)]  # the root is reached for certain
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, _, tests_left = branch
        health = _posterior(p_healthy, positives, sampler, seed, budget - tests_left)
        pool = search_pool(utility, health, max_pool)
        welfare += follow(branch, pool, healthy, cleared, branches)  # which adds its results
    return welfare


def greedy_joint(population: Population, budget: int, max_pool: int) -> Plan:
    """Greedy on a pool's exact chance of being negative, not the product of its members' chances.

    The two differ only for pools with several people whom positive results have linked. In a very
    large tangle of such people, the search stops early with the best pool that it has met.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).

    Returns
    -------
    Plan
        A dynamic plan, which works out each pool when it is asked for.

    Raises
    ------
    ValueError
        If the setting is not valid.

    Examples
    --------
    Three people have tested positive together, so if one is healthy, the others are less likely to be.
    `greedy_dynamic` overlooks that, and pools two of them again.

    >>> import pooltest as pt
    >>> people = pt.Population(utility=[1, 1, 1], p_healthy=[0.9, 0.9, 0.9])
    >>> history = [((0, 1, 2), True)]
    >>> pt.greedy_dynamic(people, budget=2, max_pool=3).next_pool(history)
    (0, 1)
    >>> pt.greedy_joint(people, budget=2, max_pool=3).next_pool(history)
    (0,)
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    rule = partial(joint_pool, max_pool=max_pool)
    return Plan(population, budget, max_pool, rule, "greedy_joint")
