"""The search for the pool S of at most G people with the largest U(S) * P(S is negative).

Branch and bound, exact for real-valued utilities, on three facts.

1. Dropping a member must not help, so U(S) < u_i / (1 - p_i) for each i in a pool of two or more.
2. The logarithm lies below its tangents: for any slope t > 0,
   log value(S) <= sum over S of (t * u_i + log p_i) - 1 - log t.
   So people are tried in order of that score, and a branch ends when the scores left fall short.
3. No pool needs someone while it leaves out a person who beats them on both utility and health.

Positive results never make anyone healthier than their prior, so facts 1 and 2 also hold for the
joint chance. Fact 3 then needs the better person to be in the same positive pools, or in none.
"""

import numpy as np

from pooltest.compiled import compiled, compiled_inline, exp, log
from pooltest.inference.marginals import marginals
from pooltest.inference.ranking import TIE, descending, is_better, outranks, sorted_pool
from pooltest.model.chance import (
    negative_chance,
    plan_sweep,
    pool_utility,
    run_sweep,
    sweep_cost,
    swept_chance,
)
from pooltest.model.population import Floats, Ints

# When utility is proportional to -log p, the problem is subset sum and near-ties are countless. So
# after this many steps the search settles for a value within 1e-9 of the best, and it doubles that
# slack after as many again.
PATIENCE = 200_000
HASTE = 1000  # the same, when the caller allows a slack from the start


@compiled
def _quick_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> tuple[Ints, float]:
    """A good pool and its value, grown by the best addition each time."""
    left, members = p_healthy.copy(), np.empty(max_pool, np.int64)
    size, total, chance = 0, 0.0, 1.0
    while size < max_pool:
        pick, best = -1, total
        for person in range(len(utility)):
            if (total + utility[person]) * left[person] > best:
                pick, best = person, (total + utility[person]) * left[person]
        if pick < 0:
            break
        total, chance, left[pick] = total + utility[pick], chance * left[pick], 0.0
        members[size] = pick
        size += 1
    return sorted_pool(members[:size]), total * chance


@compiled
def _tightest_slope(
    utility: Floats, log_p: Floats, max_pool: int, slope: float
) -> tuple[float, float]:
    """The slope with the lowest bound, by bisection, and the best value met on the way."""
    low, high, value = 0.0, np.inf, 0.0
    score = np.empty(len(utility))
    for _ in range(20):
        for person in range(len(utility)):
            score[person] = slope * utility[person] + log_p[person]
        total, log_chance = 0.0, 0.0
        for person in descending(score, max_pool):
            if score[person] > 0:
                total, log_chance = total + utility[person], log_chance + log_p[person]
        value = max(value, total * exp(log_chance))
        if slope * total > 1:
            high = slope
        else:
            low = slope
        if abs(slope * total - 1) < 1e-9 or high < low * 1.002:
            break
        guess = 1 / total if total else np.inf
        slope = guess if low < guess < high else min(2 * slope, (low + high) / 2)
    return slope, value


@compiled
def search_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> Ints:
    """The best pool when people are independent, as sorted indices."""
    return search_near_pool(utility, p_healthy, max_pool, 0.0)[0]


@compiled_inline
def search_near_pool(
    utility: Floats, p_healthy: Floats, max_pool: int, slack: float
) -> tuple[Ints, float]:
    """A pool and the slack in the end: no pool is better by more than a factor exp(slack)."""
    start, value = _quick_pool(utility, p_healthy, max_pool)
    return _branch_and_bound(utility, p_healthy, start[:0], max_pool, start, value, slack, np.inf)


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
    best, _ = _branch_and_bound(
        utility, p_healthy, positives, max_pool, start, value, 0.0, max_steps
    )
    return best


@compiled
def _signatures(size: int, positives: Ints) -> Ints:
    """Equal numbers for people in the same positive pools, and 0 for those in none."""
    signature, pool = np.zeros(size, np.int64), 0
    for person in positives:
        if person < 0:
            pool += 1
        else:  # past the last bit, everyone is told apart
            signature[person] = signature[person] | 1 << pool if pool < 62 else -1 - person
    return signature


@compiled
def _branch_and_bound(
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    max_pool: int,
    best: Ints,
    best_value: float,
    slack: float,
    max_steps: float,
) -> tuple[Ints, float]:
    """The search, from a good pool. `floor` is a value that some pool is known to reach."""
    floor, total = best_value, pool_utility(utility, best)
    if floor == 0:
        return best, slack
    joint = len(positives) > 0
    signature = _signatures(len(utility), positives)
    effort, sweep, log_chance = 0, np.empty((0, 0), np.int64), 0.0
    if joint:
        effort, sweep = sweep_cost(p_healthy, positives) // 50, plan_sweep(p_healthy, positives)
        log_chance = run_sweep(p_healthy, sweep)[1]
    people, n = np.empty(len(utility), np.int64), 0
    for person in range(len(utility)):  # fact 1, with value(S) <= U(S) * p_i
        if utility[person] * p_healthy[person] > floor * (1 - p_healthy[person]) * (1 - 1e-9):
            people[n] = person
            n += 1
    work = np.empty((4, n))
    u, log_p, score, ahead = work[0], work[1], work[2], work[3]
    for at in range(n):
        u[at], log_p[at] = utility[people[at]], log(p_healthy[people[at]])
    slope = 1 / max(total, 1e-300)
    if n > 16:
        slope, value = _tightest_slope(u, log_p, max_pool, slope)
        floor = floor if joint or slack else max(floor, value)
    for at in range(n):
        score[at] = slope * u[at] + log_p[at]
    offset = 1 + log(slope)
    needed = log(floor) + offset - 1e-10  # the sum of scores that a pool must reach
    count = n
    if n > 16:  # most people fall short even beside the best others, and need no sorting
        others = 0.0
        for at in descending(score, max_pool - 1):
            others += max(score[at], 0.0)
        count = 0
        for at in range(n):
            count += score[at] + others >= needed
    order = descending(score, count)
    for at in range(count - 1, -1, -1):  # the sum of the positive scores from here on
        ahead[at] = max(score[order[at]], 0.0) + (ahead[at + 1] if at + 1 < count else 0.0)

    # Depth first. Column d describes the pool of the first d members.
    path = np.empty((2, max_pool + 1), np.int64)
    places, members = path[0], path[1]
    sums = np.empty((4, max_pool + 1))
    totals, chances, scores, ceilings = sums[0], sums[1], sums[2], sums[3]
    totals[0], chances[0], scores[0], ceilings[0] = 0.0, 1.0, 0.0, np.inf
    depth, at, steps = 0, 0, 0
    deadline = patience = HASTE if slack else PATIENCE
    while True:
        reach = -np.inf
        if depth < max_pool and at < count:
            stop = at + max_pool - depth
            reach = scores[depth] + min(score[order[at]], 0.0) + ahead[at]
            reach -= ahead[stop] if stop < count else 0.0
        steps += 1
        if steps > max_steps:
            return best, slack
        if steps > deadline:
            slack, deadline = max(2 * slack, 1e-9), deadline + patience
            floor, needed = best_value, log(best_value) + offset - 1e-10
        if reach < needed + slack:
            if depth == 0:
                return best, slack
            depth -= 1
            at = places[depth] + 1
            continue
        person = people[order[at]]
        total = totals[depth] + utility[person]
        ceiling = ceilings[depth]
        if p_healthy[person] < 1:
            ceiling = min(ceiling, utility[person] / (1 - p_healthy[person]))
        useful = depth == 0 or total < ceiling
        inside = 0
        for earlier in range(at if useful else 0):  # fact 3
            rival = people[order[earlier]]
            if inside < depth and places[inside] == earlier:
                inside += 1
            elif signature[rival] in (0, signature[person]) and outranks(
                utility[rival], p_healthy[rival], utility[person], p_healthy[person], rival < person
            ):
                useful = False
                break
        if useful:
            places[depth], members[depth] = at, person
            depth += 1
            totals[depth], ceilings[depth] = total, ceiling
            chances[depth] = chances[depth - 1] * p_healthy[person]
            scores[depth] = scores[depth - 1] + score[order[at]]
            if signature[person]:
                chances[depth] = swept_chance(p_healthy, sweep, log_chance, members[:depth])
                scores[depth], steps = slope * total + log(chances[depth]), steps + effort
            value = total * chances[depth]
            if value >= floor * (1 - 2 * TIE):
                pool = sorted_pool(members[:depth])
                if is_better(value, pool, best_value, best):
                    best, best_value = pool, value
                    if value > floor:
                        floor, needed = value, log(value) + offset - 1e-10
        at += 1
