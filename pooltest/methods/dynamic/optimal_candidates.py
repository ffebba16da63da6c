"""Every pool that the best plan of a few tests could need, listed by value. See docs/optimum.md.

A pool is a bit mask over the people of a shortlist. Its value is its utility times its chance of being
negative before any result.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled_lean, expect
from pooltest.model.population import Floats, Ints

MOST_PEOPLE = 62  # so that a mask, even shifted by one, fits a signed 64-bit number


class PoolList(NamedTuple):
    """Pools from the highest value down, and what the search needs to know about them."""

    mask: Ints
    utility: Floats
    chance: Floats  # of being negative, before any result
    value: Floats
    best_apart: Floats  # an upper bound on the value of any pool that shares nobody with it
    by_promise: Ints  # their places, from the highest `promise` down
    promise: Floats  # in that order: the most that two tests can gain if this pool is the first
    products: Floats  # the tables that `all_healthy` reads
    twins: int  # a mask of the people who are just like the one before them


def shortlist(utility: Floats, p_healthy: Floats, places: int) -> Ints:
    """Those with no chain of `places` people above them, each as valuable and healthy as the next.

    People are taken from the highest utility down, so a chain is a run in which health never rises.
    The longest one above each person is found as in patience sorting.
    """
    order = np.lexsort((-p_healthy, -utility))
    worth_testing = order[(utility * p_healthy)[order] > 0]
    # For each length, minus the best health that a chain so long ends in. Negated, the list ascends.
    chain_ends: list[float] = []
    kept = []
    for person in worth_testing.tolist():
        end = -p_healthy.item(person)
        depth = bisect_right(chain_ends, end)
        if depth >= places:
            continue
        kept.append(person)
        if depth == len(chain_ends):
            chain_ends.append(end)
        else:
            chain_ends[depth] = end
    return np.array(kept, np.int64)


def list_pools(utility: Floats, p_healthy: Floats, max_pool: int) -> PoolList:
    """All pools of these people, of whom there are at most MOST_PEOPLE."""
    mask, total, chance = _every_pool(utility, p_healthy, max_pool)
    order = np.argsort(-total * chance, kind="stable")
    mask = mask[order]
    total = total[order]
    chance = chance[order]
    value = total * chance

    best_apart = np.empty(len(mask))
    expect(_fill_best_apart, len(mask) ** 2 / 2000)  # most pools find one early
    _fill_best_apart(mask, value, best_apart)
    # The bound on two tests is linear in the first pool's chance, which earlier results can move
    # anywhere between its prior and 0. So it is highest at one of those two ends.
    top_value = value[0]
    at_prior = value + chance * best_apart + (1 - chance) * top_value
    promise = np.maximum(at_prior, top_value)
    by_promise = np.argsort(-promise, kind="stable")

    return PoolList(
        mask=mask,
        utility=total,
        chance=chance,
        value=value,
        best_apart=best_apart,
        by_promise=by_promise,
        promise=promise[by_promise],
        products=_product_tables(p_healthy),
        twins=_twins(utility, p_healthy),
    )


def _every_pool(utility: Floats, p_healthy: Floats, max_pool: int) -> tuple[Ints, Floats, Floats]:
    """Each pool's mask, utility and chance, from the smallest pools up.

    The pools of one size are those of the size before, each with a newcomer above its highest member.
    """
    people = np.arange(len(utility))
    masks = [np.zeros(1, np.int64)]  # an array for each size, starting from the empty pool
    totals = [np.zeros(1)]
    chances = [np.ones(1)]
    for _ in range(max_pool):
        # Masks of one size ascend, so the pools that a person can join are the first so many.
        joinable = np.searchsorted(masks[-1], 1 << people)
        newcomer = np.repeat(people, joinable)
        start_of_run = np.repeat(np.cumsum(joinable) - joinable, joinable)
        joined = np.arange(len(newcomer)) - start_of_run  # 0, 1, 2, ... afresh for each newcomer
        masks.append(masks[-1][joined] | (1 << newcomer))
        totals.append(totals[-1][joined] + utility[newcomer])
        chances.append(chances[-1][joined] * p_healthy[newcomer])
    return np.concatenate(masks[1:]), np.concatenate(totals[1:]), np.concatenate(chances[1:])


# The pool in place k looks through this many pools, divided by k, for one that is apart from it.
# Stopping early is safe: it saves time here, and leaves a looser bound for the search.
PATIENCE = 20_000_000


@compiled_lean
def _fill_best_apart(mask: Ints, value: Floats, best_apart: Floats) -> None:
    """Write in the value of the first pool that shares nobody with each, or where patience ends."""
    for place in range(len(mask)):
        stop_at = min(len(mask), PATIENCE // (place + 1))
        other = 0
        while other < stop_at and mask[other] & mask[place]:
            other += 1
        best_apart[place] = value[other] if other < len(mask) else 0.0


# The people whom one table of products covers. More mean fewer look-ups, but each doubles the tables.
CHUNK = 10


def _product_tables(p_healthy: Floats) -> Floats:
    """At [chunk, bits], the product of the chances of that chunk's people whose bits are set."""
    padding = np.ones(-len(p_healthy) % CHUNK)
    chunks = np.append(p_healthy, padding).reshape(-1, 1, CHUNK)
    is_set = (np.arange(1 << CHUNK)[:, None] >> np.arange(CHUNK)) & 1
    return np.where(is_set, chunks, 1.0).prod(axis=2)


@compiled_lean
def all_healthy(products: Floats, mask: int) -> float:
    """The prior chance that everyone in `mask` is healthy."""
    chance = 1.0
    chunk = 0
    while mask:
        chance *= products[chunk, mask & ((1 << CHUNK) - 1)]
        mask >>= CHUNK
        chunk += 1
    return chance


def _twins(utility: Floats, p_healthy: Floats) -> int:
    """A mask of the people who have the utility and health of the one before them."""
    alike = (utility[1:] == utility[:-1]) & (p_healthy[1:] == p_healthy[:-1])
    twins = 1 + np.flatnonzero(alike)
    return sum(1 << person for person in twins.tolist())


@compiled_lean
def skips_a_twin(pool: int, twins: int, tested: int) -> bool:
    """Whether a pool holds someone but not the twin before them, who has the same past.

    Such a pool need not be tried, since the one that takes the twins in order is worth the same.
    """
    other_past = tested ^ (tested << 1)  # either they or the one before were tested, but not both
    twins_before = (pool & twins & ~other_past) >> 1
    return (twins_before & ~pool) != 0
