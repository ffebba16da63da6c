"""Comparing people and pools. Ties go to the smaller pool, then to the lower indices."""

import numpy as np

from pooltest.compiled import compiled, compiled_lean, expect
from pooltest.model.population import Flags, Floats, Ints

TIE = 1e-12  # values closer than this, relative to their size, are equal


def contenders(utility: Floats, p_healthy: Floats, places: int) -> Ints:
    """Those worth testing whom fewer than `places` others beat on both utility and health.

    A plan with that many places in its pools can always swap anyone else for someone better.
    """
    kept = np.zeros(len(utility), np.bool_)
    healthiest = np.zeros(min(places, len(utility)))
    expect(_mark_contenders, len(utility) + len(healthiest) ** 2)
    by_utility = np.lexsort((-p_healthy, -utility))
    _mark_contenders(by_utility, utility * p_healthy, p_healthy.copy(), healthiest, kept)
    return kept.nonzero()[0]


@compiled_lean
def _mark_contenders(
    by_utility: Ints, value_alone: Floats, p_healthy: Floats, healthiest: Floats, kept: Flags
) -> None:
    """Fill in `kept`. `healthiest` holds the best chances among those seen so far, lowest first.

    They all have at least this person's utility, so the person must beat the lowest of them.
    """
    if len(healthiest) == 0:
        return
    for person in by_utility:
        if value_alone[person] > 0 and p_healthy[person] > healthiest[0]:
            kept[person] = True
            at = 1  # drop the lowest chance, and insert theirs in order
            while at < len(healthiest) and healthiest[at] < p_healthy[person]:
                healthiest[at - 1] = healthiest[at]
                at += 1
            healthiest[at - 1] = p_healthy[person]


@compiled
def sorted_pool(members: Ints) -> Ints:
    """A sorted copy. Pools are short, so insertion is fastest."""
    pool = members.copy()
    for end in range(1, len(pool)):
        at = end
        while at and pool[at - 1] > pool[at]:
            pool[at - 1], pool[at] = pool[at], pool[at - 1]
            at -= 1
    return pool


@compiled
def is_better(value: float, pool: Ints, best_value: float, best: Ints) -> bool:
    """Whether one sorted pool beats another, on value and then by the rule for ties."""
    if abs(value - best_value) > TIE * best_value:
        return value > best_value
    if len(pool) != len(best):
        return len(pool) < len(best)
    for at in range(len(pool)):
        if pool[at] != best[at]:
            return bool(pool[at] < best[at])
    return False


@compiled
def outranks(utility: float, p: float, other_utility: float, other_p: float, first: bool) -> bool:
    """Whether a person can replace another in any pool. On a tie, the one who is `first` stays."""
    if utility < other_utility or p < other_p:
        return False
    return first or utility * p > other_utility * other_p * (1 + TIE)


@compiled
def descending(score: Floats, count: int) -> Ints:
    """The indices of the `count` highest scores, highest first; equals keep their order.

    It is an insertion sort in which whatever moves past the end is forgotten.
    """
    order = np.empty(min(count, len(score)), np.int64)
    for index in range(len(score)):
        at = min(index, len(order))
        while at and score[order[at - 1]] < score[index]:
            if at < len(order):
                order[at] = order[at - 1]
            at -= 1
        if at < len(order):
            order[at] = index
    return order
