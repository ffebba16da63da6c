"""The best dynamic plan, by searching the tree of tests and results.

The search carries f[S] = P(all of S is healthy, and the results so far) for every set S. A negative
test of T turns it into f[S | T], and a positive one into f[S] - f[S | T]. Three things prune it.

- Dominance: no pool needs someone who is cleared, has no utility, or makes it certain to be positive.
- Bounds: results never raise a pool's chance above its prior. So pools are tried by prior value,
  and each test still to come is worth at most the best of those.
- Memory: the same knowledge, reached in another order, is solved once.
"""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled
from pooltest.inference.best_pool import joint_pool
from pooltest.inference.marginals import marginals
from pooltest.inference.ranking import TIE, sorted_pool
from pooltest.methods.dynamic.lookahead import lookahead
from pooltest.methods.dynamic.optimal_few_tests import FewTests, TooLargeError
from pooltest.methods.subsets import all_pools, count_pools, members_of
from pooltest.model.chance import negative_chance, pool_utility
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting

SMALL = 12  # people; with more, two or three tests go to the search of `few_tests`
MAX_PEOPLE = 20
MAX_STEPS = 2.5e10  # of `_steps`, which counts as if nothing were pruned


class Pools(NamedTuple):
    """Every pool, from the highest prior value down."""

    mask: Ints
    rank: Ints  # its place in the order that settles ties
    utility: Floats
    prior_value: Floats


def optimal_dynamic(population: Population, budget: int, max_pool: int) -> Plan:
    """The exactly best plan. With pools of 5 it reaches the paper's 50 people at 3 tests, and 8 at 4."""
    budget, max_pool = check_setting(population, budget, max_pool)
    n, root = len(population.worth_testing()), None
    if budget in (2, 3) and n > SMALL:
        guess = lookahead(population, budget, max_pool).next_pool() if budget == 3 else ()
        with suppress(TooLargeError):
            root = FewTests(State.of(population), budget, max_pool, guess or ())
    if root is None:
        _check_size(n, budget, max_pool)
    rule = (
        partial(_choose_of_many, root, budget, max_pool)
        if root
        else partial(_choose, budget, max_pool)
    )
    return Plan(population, budget, max_pool, rule, "optimal_dynamic")


def _choose_of_many(root: FewTests, budget: int, max_pool: int, state: State) -> Pool:
    if not state.history:
        return root.best
    if len(state.history) == budget - 1:
        return joint_pool(state, max_pool, math.inf)
    return FewTests(state, 2, max_pool, limit=2**62).best


def _choose(budget: int, max_pool: int, state: State) -> Pool:
    tests = budget - len(state.history)
    if tests == 1:
        return joint_pool(state, max_pool)
    health = marginals(state.p_healthy, state.positives)
    people = (state.utility * health).nonzero()[0]
    if tests >= len(people):  # a test each clears everyone who can be cleared
        return tuple(people[:1].tolist())
    _check_size(len(people), tests, max_pool)
    masks = all_pools(len(people), max_pool)
    chance, utility, prior = _tables(state.utility, state.p_healthy, state.positives, people, masks)
    order = np.argsort(-prior, kind="stable")
    pools = Pools(masks[order], order, utility[order], prior[order])
    return members_of(_first_test(chance, pools, state.utility[people], tests), people)


def _check_size(n: int, tests: int, max_pool: int) -> None:
    # What is known must also fit one 64-bit key: n bits for the cleared and for each positive pool.
    if 1 < tests < n and (
        n > MAX_PEOPLE or n * (tests - 1) > 58 or _steps(n, tests, max_pool) > MAX_STEPS
    ):
        raise ValueError(
            f"optimal_dynamic cannot finish with {n} people, budget {tests} and pools of "
            f"{max_pool}; use lookahead instead"
        )


def _steps(n: int, tests: int, max_pool: int) -> float:
    pools = count_pools(n, max_pool)
    return float(math.comb(2 * pools, tests - 2) * (pools**2 + 4 * 2**n + 2000))


@compiled
def _tables(
    utility: Floats, p_healthy: Floats, positives: Ints, people: Ints, masks: Ints
) -> tuple[Floats, Floats, Floats]:
    """f for every set of `people`; each pool's utility; and each pool's prior value."""
    size = 1 << len(people)
    chance, total, prior = np.empty(size), np.empty(size), np.empty(size)
    members = np.empty(len(people), np.int64)
    for mask in range(size):
        count = 0
        for bit in range(len(people)):
            members[count] = people[bit]
            count += mask >> bit & 1
        pool = members[:count]
        chance[mask] = negative_chance(p_healthy, positives, pool)
        total[mask] = pool_utility(utility, pool)
        prior[mask] = total[mask] * negative_chance(p_healthy, positives[:0], pool)
    pool_total, pool_prior = np.empty(len(masks)), np.empty(len(masks))
    for at, mask in enumerate(masks):
        pool_total[at], pool_prior[at] = total[mask], prior[mask]
    return chance, pool_total, pool_prior


@compiled
def _last_tests(f: Floats, pools: Pools, cleared: int, tested: int) -> float:
    """What the best final test adds after a test of `tested`, summed over its two results."""
    masks, utility, prior_value = pools.mask, pools.utility, pools.prior_value
    if_negative, if_positive = 0.0, 0.0
    for at in range(len(masks)):
        if f[tested] * prior_value[at] <= if_negative:
            break
        if not masks[at] & (cleared | tested):
            if_negative = max(if_negative, utility[at] * f[masks[at] | tested])
    for at in range(len(masks)):
        if (f[0] - f[tested]) * prior_value[at] <= if_positive:
            break
        if not masks[at] & cleared:
            if_positive = max(if_positive, utility[at] * (f[masks[at]] - f[masks[at] | tested]))
    return if_negative + if_positive


@compiled
def _key(cleared: int, positives: Ints, tests: int, n: int) -> int:
    """One number for what is known, whatever the order of the tests."""
    suspects = positives.copy()
    for at in range(len(suspects)):
        suspects[at] &= ~cleared
    key = 0
    for pool in sorted_pool(suspects):
        implied = False  # by a smaller positive pool inside it
        for other in suspects:
            implied |= other != pool and other & pool == other
        if not implied:
            key = key << n | pool
    return (key << n | cleared) << 4 | tests


@compiled
def _search(
    f: Floats,
    pools: Pools,
    utility: Floats,
    cleared: int,
    positives: Ints,
    tests: int,
    solved: dict[int, float],
) -> tuple[float, int]:
    """The best value of `tests` more tests, times the chance of getting here, and the pool's place."""
    best_value, best, top = 0.0, -1, 0.0
    everyone = 0.0  # the value of clearing all who are healthy
    for person in range(len(utility)):
        everyone += 0.0 if cleared >> person & 1 else utility[person] * f[1 << person]
    for at in range(len(pools.mask)):
        mask = pools.mask[at]
        if mask & cleared or f[mask] <= 0:
            continue
        top = max(top, pools.prior_value[at])
        value = pools.utility[at] * f[mask]
        if min(everyone, value + (tests - 1) * top * f[0]) < best_value * (1 - TIE):
            continue
        if tests == 2:
            value += _last_tests(f, pools, cleared, mask)
        else:
            longer = np.empty(len(positives) + 1, np.int64)
            for place in range(len(longer)):
                longer[place] = positives[place] if place < len(positives) else mask
            for negative in range(2):
                now_cleared = cleared | mask if negative else cleared
                now_positives = positives if negative else longer
                key = _key(now_cleared, now_positives, tests - 1, len(utility))
                if key not in solved and (negative or f[mask] < f[0]):
                    after = np.empty(len(f))
                    for group in range(len(f)):
                        after[group] = f[group | mask] if negative else f[group] - f[group | mask]
                    solved[key] = _search(
                        after, pools, utility, now_cleared, now_positives, tests - 1, solved
                    )[0]
                value += solved[key] if negative or f[mask] < f[0] else 0.0
                if not negative and value + (tests - 1) * top * f[mask] < best_value * (1 - TIE):
                    break
        tied = best >= 0 and abs(value - best_value) <= TIE * best_value
        if pools.rank[at] < pools.rank[best] if tied else value > best_value:
            best_value, best = value, at
    return best_value, best


@compiled
def _first_test(f: Floats, pools: Pools, utility: Floats, tests: int) -> int:
    nobody = tests - tests  # a literal 0 would make Numba compile the recursion twice
    best = _search(f, pools, utility, nobody, pools.mask[:0], tests, {-1: 0.0})[1]
    return int(pools.mask[best]) if best >= 0 else 0
