"""Every pool that the best plan of a few tests could need, listed by value. See docs/optimum.md."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled_lean
from pooltest.model.population import Floats, Ints

CHUNK = 10  # bits of a mask that one table of products covers


class PoolList(NamedTuple):
    """Pools as bit masks, from the highest prior value down."""

    mask: Ints
    utility: Floats
    chance: Floats  # of being negative, before any result
    value: Floats
    rest: Floats  # at least the value of the best pool that shares nobody with it
    by_promise: Ints  # their places, from the highest `promise` down
    promise: Floats  # in that order: the most that two tests can gain if this pool is the first
    products: Floats  # [chunk of a mask, its bits] to the product of those people's chances
    twins: int  # the people who are just like the one before them


def shortlist(utility: Floats, p_healthy: Floats, places: int) -> Ints:
    """Those with no chain of `places` people above them, each as valuable and healthy as the next."""
    order = np.lexsort((-p_healthy, -utility))
    ends: list[float] = []  # minus the best last chance of a chain of each length
    kept = []
    for person in order[(utility * p_healthy)[order] > 0].tolist():
        if (depth := bisect_right(ends, -p_healthy.item(person))) < places:
            ends[depth : depth + 1] = [-p_healthy.item(person)]
            kept.append(person)
    return np.array(kept, np.int64)


def list_pools(utility: Floats, p_healthy: Floats, max_pool: int) -> PoolList:
    """All pools of these people, of whom there are at most 62."""
    n, layers = len(utility), [(np.zeros(1, np.int64), np.zeros(1), np.ones(1))]
    for _ in range(max_pool):  # each size extends the one before, by a person above its highest
        masks, totals, chances = layers[-1]
        ends = np.searchsorted(masks, 1 << np.arange(n))
        who = np.repeat(np.arange(n), ends)
        old = np.arange(len(who)) - np.repeat(np.cumsum(ends) - ends, ends)
        layers.append(
            (masks[old] | 1 << who, totals[old] + utility[who], chances[old] * p_healthy[who])
        )
    mask, total, chance = map(np.concatenate, zip(*layers[1:], strict=True))
    order = np.argsort(-total * chance, kind="stable")
    mask, total, chance = mask[order], total[order], chance[order]
    value, rest = total * chance, np.empty(len(mask))
    _fill_rest(mask, value, rest)
    promise = np.maximum(value + chance * rest + (1 - chance) * value[0], value[0])
    by_promise = np.argsort(-promise, kind="stable")

    padded = np.append(p_healthy, np.ones(-n % CHUNK)).reshape(-1, 1, CHUNK)
    bits = np.arange(1 << CHUNK)[:, None] >> np.arange(CHUNK) & 1
    alike = (utility[1:] == utility[:-1]) & (p_healthy[1:] == p_healthy[:-1])
    twins = sum(2 << at for at in np.flatnonzero(alike).tolist())
    products = np.where(bits, padded, 1.0).prod(axis=2)
    return PoolList(
        mask, total, chance, value, rest, by_promise, promise[by_promise], products, twins
    )


@compiled_lean
def _fill_rest(mask: Ints, value: Floats, rest: Floats) -> None:
    for at in range(len(mask)):
        other, patience = 0, min(len(mask), 20_000_000 // (at + 1))  # stopping only loosens a bound
        while other < patience and mask[other] & mask[at]:
            other += 1
        rest[at] = value[other] if other < len(mask) else 0.0
