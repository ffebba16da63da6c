"""The best dynamic plan for a few people, by searching the tree of tests and results.

Sets of people are bit masks. The search carries, for every set S,

    joint[S] = P(all of S is healthy, and the results so far),

so that joint[0] is the chance of those results. A negative test of T turns joint[S] into joint[S | T],
and a positive one into joint[S] - joint[S | T]. Every value is likewise multiplied by the chance of the
results so far, so the values of two branches simply add. Three things prune the search.

- Dominance: no pool needs someone who is cleared, has no utility, or makes it certain to be positive.
- Bounds: results never raise a pool's chance above its prior. So pools are tried by prior value,
  and each test still to come is worth at most the best of those.
- Memory: the same knowledge, reached in another order, is solved once.
"""

import math
from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean, expect
from pooltest.inference.best_pool import joint_pool
from pooltest.inference.marginals import marginals
from pooltest.inference.ranking import TIE, sorted_pool
from pooltest.methods.subsets import all_pools, count_pools, members_of
from pooltest.model.chance import negative_chance, pool_utility
from pooltest.model.history import Pool, State
from pooltest.model.population import Floats, Ints


class Pools(NamedTuple):
    """Every pool, from the highest prior value down."""

    mask: Ints
    rank: Ints  # its place in the order that settles ties
    utility: Floats
    prior_value: Floats


def best_next_pool(budget: int, max_pool: int, state: State) -> Pool:
    """The first pool of the best plan for the rest of the budget."""
    tests = budget - len(state.history)
    if tests == 1:
        return joint_pool(state, max_pool)
    health = marginals(state.p_healthy, state.positives)
    people = (state.utility * health).nonzero()[0]
    if tests >= len(people):  # a test each clears everyone who can be cleared
        return tuple(people[:1].tolist())
    check_size(len(people), tests, max_pool)

    expect(_tables, (len(people) + len(state.positives)) << len(people))
    expect(_first_test, _unpruned_steps(len(people), tests, max_pool) / 200)  # most are pruned
    joint, utility, prior_value = _tables(state.utility, state.p_healthy, state.positives, people)
    masks = all_pools(len(people), max_pool)
    order = np.argsort(-prior_value[masks], kind="stable")
    masks = masks[order]
    pools = Pools(masks, order, utility[masks], prior_value[masks])
    return members_of(_first_test(joint, pools, state.utility[people], tests), people)


# Higher limits would take on larger problems, at the price of memory and of waiting.
MAX_PEOPLE = 20  # each one more doubles the size of `joint`
MAX_STEPS = 2.5e10  # counted as if nothing were pruned

# What is known must fit one signed 64-bit key. See `_key`.
BITS_FOR_TESTS = 4
BITS_FOR_SETS = 58


def check_size(n_people: int, tests: int, max_pool: int) -> None:
    """Raise a ValueError if the search would not finish."""
    if tests <= 1 or tests >= n_people:  # these need no search
        return
    if (
        n_people > MAX_PEOPLE
        or n_people * (tests - 1) > BITS_FOR_SETS
        or _unpruned_steps(n_people, tests, max_pool) > MAX_STEPS
    ):
        raise ValueError(
            f"optimal_dynamic cannot finish with {n_people} people, budget {tests} and pools of "
            f"{max_pool}; use lookahead instead"
        )


def _unpruned_steps(n_people: int, tests: int, max_pool: int) -> float:
    """Roughly the steps of a search that has its memory, but no bounds."""
    pools = count_pools(n_people, max_pool)
    states = math.comb(2 * pools, tests - 2)  # sets of results, with two tests still to come
    steps_for_each = pools**2 + 4 * 2**n_people + 2000  # pairs of pools, `joint`, and an overhead
    return float(states * steps_for_each)


@compiled
def _tables(
    utility: Floats, p_healthy: Floats, positives: Ints, people: Ints
) -> tuple[Floats, Floats, Floats]:
    """For every set of `people`: its chance of being negative now, its utility, and its prior value."""
    n_sets = 1 << len(people)
    chance = np.empty(n_sets)
    total = np.empty(n_sets)
    prior_value = np.empty(n_sets)
    members = np.empty(len(people), np.int64)
    no_positives = positives[:0]
    for mask in range(n_sets):
        size = 0
        for bit in range(len(people)):
            if (mask >> bit) & 1:
                members[size] = people[bit]
                size += 1
        pool = members[:size]
        chance[mask] = negative_chance(p_healthy, positives, pool)
        total[mask] = pool_utility(utility, pool)
        prior_value[mask] = total[mask] * negative_chance(p_healthy, no_positives, pool)
    return chance, total, prior_value


@compiled
def _first_test(joint: Floats, pools: Pools, utility: Floats, tests: int) -> int:
    """The mask of the best first pool, or 0 if no pool can gain anything."""
    nobody = tests - tests  # a literal 0 would make Numba compile the recursion twice
    no_positives = pools.mask[:0]
    solved = {-1: 0.0}  # no state has this key: the entry only tells Numba the types
    _, best = _search(joint, pools, utility, nobody, no_positives, tests, solved)
    return int(pools.mask[best]) if best >= 0 else 0


@compiled
def _search(
    joint: Floats,
    pools: Pools,
    utility: Floats,
    cleared: int,
    positives: Ints,
    tests: int,
    solved: dict[int, float],
) -> tuple[float, int]:
    """The best value of two or more `tests`, and the first pool's place in `pools`, or -1 for none.

    `cleared` and `positives` are the results so far, as masks. `solved` holds values by their `_key`.
    """
    n_people = len(utility)
    later = tests - 1
    value_of_everyone = 0.0  # of clearing all who are healthy, which no plan can beat
    for person in range(n_people):
        if not (cleared >> person) & 1:
            value_of_everyone += utility[person] * joint[1 << person]

    best = -1
    best_value = 0.0
    top_value = 0.0  # the highest prior value of a usable pool, which caps each later test
    for place in range(len(pools.mask)):
        pool = pools.mask[place]
        if pool & cleared or joint[pool] <= 0:
            continue
        top_value = max(top_value, pools.prior_value[place])
        to_match = best_value * (1 - TIE)
        value = pools.utility[place] * joint[pool]
        if min(value_of_everyone, value + later * top_value * joint[0]) < to_match:
            continue

        if later == 1:
            value += _last_test(joint, pools, cleared, pool)
        else:
            if joint[pool] < joint[0]:  # it can be positive
                longer = _with_pool(positives, pool)
                key = _key(cleared, longer, later, n_people)
                if key not in solved:
                    after = _after_positive(joint, pool)
                    solved[key], _ = _search(after, pools, utility, cleared, longer, later, solved)
                value += solved[key]
            if value + later * top_value * joint[pool] >= to_match:  # a negative could still win
                wider = cleared | pool
                key = _key(wider, positives, later, n_people)
                if key not in solved:
                    after = _after_negative(joint, pool)
                    solved[key], _ = _search(after, pools, utility, wider, positives, later, solved)
                value += solved[key]

        if best >= 0 and abs(value - best_value) <= TIE * best_value:
            wins = pools.rank[place] < pools.rank[best]
        else:
            wins = value > best_value
        if wins:
            best = place
            best_value = value
    return best_value, best


@compiled_lean
def _last_test(joint: Floats, pools: Pools, cleared: int, tested: int) -> float:
    """What the best final test adds after a test of `tested`, summed over that test's two results."""
    if_negative = 0.0
    for place in range(len(pools.mask)):
        if joint[tested] * pools.prior_value[place] <= if_negative:
            break
        pool = pools.mask[place]
        if not pool & (cleared | tested):
            if_negative = max(if_negative, pools.utility[place] * joint[pool | tested])

    if_positive = 0.0
    for place in range(len(pools.mask)):
        if (joint[0] - joint[tested]) * pools.prior_value[place] <= if_positive:
            break
        pool = pools.mask[place]
        if not pool & cleared:
            chance = joint[pool] - joint[pool | tested]
            if_positive = max(if_positive, pools.utility[place] * chance)
    return if_negative + if_positive


@compiled_inline
def _after_negative(joint: Floats, pool: int) -> Floats:
    """`joint` once `pool` has tested negative."""
    after = np.empty(len(joint))
    for group in range(len(joint)):
        after[group] = joint[group | pool]
    return after


@compiled_inline
def _after_positive(joint: Floats, pool: int) -> Floats:
    """`joint` once `pool` has tested positive."""
    after = np.empty(len(joint))
    for group in range(len(joint)):
        after[group] = joint[group] - joint[group | pool]
    return after


@compiled_inline
def _with_pool(positives: Ints, pool: int) -> Ints:
    """`positives` with one more pool."""
    longer = np.empty(len(positives) + 1, np.int64)
    for place in range(len(positives)):
        longer[place] = positives[place]
    longer[-1] = pool
    return longer


@compiled
def _key(cleared: int, positives: Ints, tests: int, n_people: int) -> int:
    """One number for what is known, whatever the order of the tests.

    Its bits are those of each positive pool that says something, then of the cleared, then of `tests`.
    """
    suspects = positives.copy()
    for place in range(len(suspects)):
        suspects[place] &= ~cleared
    key = 0
    for pool in sorted_pool(suspects):
        implied = False  # by a smaller positive pool inside it
        for other in suspects:
            if other != pool and (other & pool) == other:
                implied = True
        if not implied:
            key = (key << n_people) | pool
    key = (key << n_people) | cleared
    return (key << BITS_FOR_TESTS) | tests
