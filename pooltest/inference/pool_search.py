"""The search for the pool S of at most G people with the largest U(S) * P(S is negative).

Branch and bound, exact for real-valued utilities. It starts from a greedy pool, puts people in order
of score, and builds pools depth first, taking each person and then leaving them out. Three facts prune.

1. Each member must be worth their risk. Dropping one must not help, so U(S) < u_i / (1 - p_i) for each
   i in a pool of two or more.
2. The sum of a pool's scores bounds its value, as `pool_bound` shows. So a branch ends when the scores
   that are left fall short of the best pool so far.
3. No pool needs someone while it leaves out a person who beats them on both utility and health.

Even given that some others are healthy, positive results leave a person's chance at most their prior
(Harris's inequality). So facts 1 and 2 also hold for the joint chance. Fact 3 then needs the better
person to be in the same positive pools, or in none.

A rare search that outlasts `STEPS_IF_EXACT` stops being exact: from then on it also prunes branches
that could win only by a tiny margin, the *slack*, which grows until the search ends.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled, compiled_inline, log
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_bound import Shortlist, highest_score, make_shortlist, score_needed
from pooltest.inference.ranking import TIE, is_better, outranks, sorted_pool
from pooltest.model.chance import (
    negative_chance,
    plan_sweep,
    pool_utility,
    run_sweep,
    sweep_cost,
    swept_chance,
)
from pooltest.model.population import Floats, Ints


class Results(NamedTuple):
    """The positive pools, prepared once so that the search can find any pool's joint chance."""

    any_positive: bool  # if not, the other fields are never read
    signature: Ints  # equal for people in the same positive pools, and 0 for those in none
    sweep: Ints  # with `log_chance`, what `swept_chance` takes
    log_chance: float
    steps_a_sweep: int  # what one joint chance counts for, against the limits on steps


SWEEP_COST_A_STEP = 50  # this much of `sweep_cost` takes about as long as a step of the search


@compiled
def search_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> Ints:
    """The best pool when people are independent, as sorted indices."""
    pool, _ = search_near_pool(utility, p_healthy, max_pool, 0.0)
    return pool


@compiled_inline
def search_near_pool(
    utility: Floats, p_healthy: Floats, max_pool: int, slack: float
) -> tuple[Ints, float]:
    """A pool and the slack in the end: no pool is better by more than a factor exp(slack)."""
    start, value = _quick_pool(utility, p_healthy, max_pool)
    no_signatures = start[:0]  # an empty array that needs no allocation
    none = Results(False, no_signatures, np.empty((0, 0), np.int64), 0.0, 0)
    return _branch_and_bound(utility, p_healthy, none, max_pool, start, value, slack, np.inf)


@compiled
def search_joint_pool(
    utility: Floats, p_healthy: Floats, positives: Ints, max_pool: int, max_steps: float
) -> Ints:
    """The best pool by its joint chance of being negative, given the positive pools.

    Priors are weak bounds on dozens of near-equal people in positive pools. After `max_steps` this
    returns the best pool so far, which is never worse than the choice on marginals.
    """
    start = search_pool(utility, marginals(p_healthy, positives), max_pool)
    if len(positives) == 0:
        return start
    value = pool_utility(utility, start) * negative_chance(p_healthy, positives, start)
    sweep = plan_sweep(p_healthy, positives)
    _, log_chance = run_sweep(p_healthy, sweep)
    steps_a_sweep = sweep_cost(p_healthy, positives) // SWEEP_COST_A_STEP
    results = Results(True, _signatures(len(utility), positives), sweep, log_chance, steps_a_sweep)
    best, _ = _branch_and_bound(utility, p_healthy, results, max_pool, start, value, 0.0, max_steps)
    return best


@compiled
def _quick_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> tuple[Ints, float]:
    """A good pool and its value, grown by the best addition each time."""
    p_unpicked = p_healthy.copy()  # 0 for members, so that nobody is picked twice
    members = np.empty(max_pool, np.int64)
    size = 0
    total = 0.0
    chance = 1.0
    while size < max_pool:
        pick = -1
        best = total  # values are compared without the members' chance, which is common to all
        for person in range(len(utility)):
            value = (total + utility[person]) * p_unpicked[person]
            if value > best:
                pick = person
                best = value
        if pick < 0:
            break
        total += utility[pick]
        chance *= p_unpicked[pick]
        p_unpicked[pick] = 0.0
        members[size] = pick
        size += 1
    return sorted_pool(members[:size]), total * chance


class Path(NamedTuple):
    """The pool being built. Its sums are kept for each size, so going back needs no arithmetic."""

    members: Ints  # in the order that they joined
    places: Ints  # theirs in the shortlist
    total: Floats  # at [size]: the utility of the first `size` members
    chance: Floats  # that they test negative
    score: Floats  # the sum of their scores
    ceiling: Floats  # the total utility at which one of them is no longer worth their risk


# When utility is proportional to -log p, the problem is subset sum and near-ties are countless. So
# after some steps the search settles for a value within FIRST_SLACK of the best, and it doubles that
# slack after as many again. More steps keep more searches exact, and make the worst ones slower.
STEPS_IF_EXACT = 200_000
STEPS_IF_NEAR = 1000  # when the caller allows a slack from the start
FIRST_SLACK = 1e-9


@compiled
def _branch_and_bound(
    utility: Floats,
    p_healthy: Floats,
    results: Results,
    max_pool: int,
    best: Ints,
    best_value: float,
    slack: float,
    max_steps: float,
) -> tuple[Ints, float]:
    """The best pool and the slack in the end, starting from the good pool `best`."""
    if best_value == 0:
        return best, slack
    any_positive, signature, sweep, log_chance, steps_a_sweep = results

    # `floor` is a value that some pool is known to reach. It may exceed `best_value` only while people
    # are independent and there is no slack, since then the search is sure to find that pool.
    slope = 1 / max(pool_utility(utility, best), 1e-300)
    may_raise_floor = not any_positive and slack == 0
    listed, floor = make_shortlist(utility, p_healthy, max_pool, best_value, slope, may_raise_floor)
    needed = score_needed(floor, listed.offset)

    path = _empty_path(max_pool)
    size = 0  # of the pool being built
    place = 0  # of the next person to try in it
    steps = 0
    patience = STEPS_IF_NEAR if slack else STEPS_IF_EXACT
    deadline = patience
    while True:
        steps += 1
        if steps > max_steps:
            return best, slack
        if steps > deadline:
            deadline += patience
            slack = max(2 * slack, FIRST_SLACK)
            floor = best_value
            needed = score_needed(floor, listed.offset)

        if highest_score(listed, path.score[size], place, max_pool - size) < needed + slack:
            if size == 0:
                return best, slack
            size -= 1  # drop the last member, and go on to those after them
            place = path.places[size] + 1
            continue

        if _try_to_add(path, size, listed, place, utility, p_healthy, any_positive, signature):
            size += 1
            if any_positive and signature[listed.people[place]]:  # so their prior is too high
                path.chance[size] = swept_chance(p_healthy, sweep, log_chance, path.members[:size])
                path.score[size] = listed.slope * path.total[size] + log(path.chance[size])
                steps += steps_a_sweep
            value = path.total[size] * path.chance[size]
            if value >= floor * (1 - 2 * TIE):
                pool = sorted_pool(path.members[:size])
                if is_better(value, pool, best_value, best):
                    best = pool
                    best_value = value
                    if value > floor:
                        floor = value
                        needed = score_needed(floor, listed.offset)
        place += 1


@compiled_inline
def _empty_path(max_pool: int) -> Path:
    """A path with nobody in it yet."""
    people = np.empty((2, max_pool), np.int64)  # rows of one array are quicker to make than several
    sums = np.empty((4, max_pool + 1))
    path = Path(people[0], people[1], total=sums[0], chance=sums[1], score=sums[2], ceiling=sums[3])
    path.total[0] = 0.0
    path.chance[0] = 1.0
    path.score[0] = 0.0
    path.ceiling[0] = np.inf
    return path


@compiled_inline
def _try_to_add(
    path: Path,
    size: int,
    listed: Shortlist,
    place: int,
    utility: Floats,
    p_healthy: Floats,
    any_positive: bool,
    signature: Ints,
) -> bool:
    """Add the person at `place` to the first `size` members, unless fact 1 or fact 3 forbids it."""
    person = listed.people[place]
    total = path.total[size] + utility[person]

    # Fact 1: everyone must still be worth their risk.
    ceiling = path.ceiling[size]
    if p_healthy[person] < 1:
        ceiling = min(ceiling, utility[person] / (1 - p_healthy[person]))
    if size > 0 and total >= ceiling:
        return False

    # Fact 3: nobody better may have been left out. Anyone better has an earlier place.
    members_passed = 0
    for earlier in range(place):
        if members_passed < size and path.places[members_passed] == earlier:
            members_passed += 1
            continue
        rival = listed.people[earlier]
        comparable = (
            not any_positive or signature[rival] == 0 or signature[rival] == signature[person]
        )
        if comparable and outranks(
            utility[rival], p_healthy[rival], utility[person], p_healthy[person], rival < person
        ):
            return False

    path.members[size] = person
    path.places[size] = place
    path.total[size + 1] = total
    path.chance[size + 1] = path.chance[size] * p_healthy[person]
    path.score[size + 1] = path.score[size] + listed.score[place]
    path.ceiling[size + 1] = ceiling
    return True


SIGNATURE_BITS = 62  # as many pools as a positive 64-bit number safely has bits for


@compiled
def _signatures(size: int, positives: Ints) -> Ints:
    """For each person, a number with a bit for each positive pool that they are in."""
    signature = np.zeros(size, np.int64)
    pool = 0
    for person in positives:
        if person < 0:
            pool += 1
        elif pool < SIGNATURE_BITS:
            signature[person] |= 1 << pool
        else:  # a number of their own, which only gives up some pruning
            signature[person] = -1 - person
    return signature
