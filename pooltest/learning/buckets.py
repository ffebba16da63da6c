"""The game that PPO plays: building a pool from buckets of similar people.

People are sorted into L bands of posterior health times U utility levels. A policy sees how many
are in each bucket, and the chance and utility of the pool so far. It names a bucket, from which a
random person joins the pool, or it stops. Training and evaluation both use these kernels.

The observation, `seen`, has a count for each bucket and then two entries about the pool. The
actions are the buckets' numbers and then one more, which stops.
"""

import numpy as np
from numpy.typing import NDArray

from pooltest.compiled import compiled, compiled_lean
from pooltest.model.population import Floats, Ints

Singles = NDArray[np.float32]

UTILITY_LEVELS = 3  # U: utilities 1, 2 and 3

# The observation's entries after the counts.
POOL_ENTRIES = 2
POOL_CHANCE = -2  # the product of the members' chances of being healthy
POOL_UTILITY = -1  # the sum of their utilities

# These bring a network's inputs to about 1. They are powers of two, so that float32 counts stay exact.
COUNT_SCALE = 0.25
UTILITY_SCALE = 0.125

NO_BUCKET = -1  # for those who are in the pool, or from whom there is nothing to gain
CLEARED_BUCKET = (
    1  # utility 2 in the sickest band, where the authors' code puts a chance of exactly 1
)
NOBODY = -1  # in place of a person


@compiled
def bucket_of(utility: float, health: float, bands: int) -> int:
    """Buckets are numbered from the sickest band up, and by utility within a band."""
    band = min(int(health * bands), bands - 1)
    return band * UTILITY_LEVELS + int(utility) - 1


@compiled_lean
def sort_into_buckets(
    utility: Floats, health: Floats, bands: int, count_all: bool, bucket: Ints, seen: Singles
) -> None:
    """Start an empty pool: fill in each person's `bucket`, and the observation `seen`.

    With `count_all`, the cleared and the infected have buckets too, as in the authors' code.
    """
    for entry in range(len(seen)):
        seen[entry] = 0
    seen[POOL_CHANCE] = 1
    for person in range(len(utility)):
        bucket[person] = NO_BUCKET
        if utility[person] > 0 and (health[person] > 0 or count_all):
            bucket[person] = bucket_of(utility[person], health[person], bands)
        elif count_all and health[person] == 1:
            bucket[person] = CLEARED_BUCKET
        if bucket[person] != NO_BUCKET:
            seen[bucket[person]] += COUNT_SCALE


@compiled_lean
def draw_person(
    utility: Floats, health: Floats, bucket: Ints, seen: Singles, action: int, luck: float
) -> int:
    """Move one person from bucket `action` to the pool; `luck` in [0, 1) says which.

    Returns that person, or `NOBODY` for the stop action and for an empty bucket. Someone who is
    cleared or infected only leaves the bucket, and another is drawn.
    """
    stop = len(seen) - POOL_ENTRIES
    while action < stop and seen[action] > 0:
        luck *= int(seen[action] / COUNT_SCALE)
        to_skip = int(luck)
        luck -= to_skip  # what is left is uniform again, for another draw
        for person in range(len(bucket)):
            to_skip -= bucket[person] == action
            if to_skip < 0:
                break
        bucket[person] = NO_BUCKET
        seen[action] -= COUNT_SCALE
        if utility[person] > 0 and health[person] > 0:
            seen[POOL_CHANCE] *= health[person]
            seen[POOL_UTILITY] += utility[person] * UTILITY_SCALE
            return person
    return NOBODY


def observation_scales(bands: int) -> Singles:
    """What each entry of the observation has been multiplied by."""
    scales = np.full(bands * UTILITY_LEVELS + POOL_ENTRIES, COUNT_SCALE, np.float32)
    scales[POOL_CHANCE] = 1
    scales[POOL_UTILITY] = UTILITY_SCALE
    return scales
