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
NOBODY = -1  # in place of a person


@compiled
def bucket_of(utility: float, health: float, bands: int) -> int:
    """Buckets are numbered from the sickest band up, and by utility within a band."""
    band = min(int(health * bands), bands - 1)
    return band * UTILITY_LEVELS + int(utility) - 1


@compiled_lean
def sort_into_buckets(
    utility: Floats, health: Floats, bands: int, bucket: Ints, seen: Singles
) -> None:
    """Start an empty pool: fill in each person's `bucket`, and the observation `seen`."""
    for entry in range(len(seen)):
        seen[entry] = 0
    seen[POOL_CHANCE] = 1
    for person in range(len(utility)):
        bucket[person] = NO_BUCKET
        if utility[person] > 0 and health[person] > 0:
            bucket[person] = bucket_of(utility[person], health[person], bands)
            seen[bucket[person]] += COUNT_SCALE


@compiled_lean
def draw_person(
    utility: Floats, health: Floats, bucket: Ints, seen: Singles, action: int, luck: float
) -> int:
    """Move one person from bucket `action` to the pool; `luck` in [0, 1) says which.

    Returns that person, or `NOBODY` for the stop action and for an empty bucket.
    """
    stop = len(seen) - POOL_ENTRIES
    if action >= stop:
        return NOBODY
    in_bucket = int(seen[action] / COUNT_SCALE)
    to_skip = int(luck * in_bucket)
    for person in range(len(bucket)):
        if bucket[person] == action:
            if to_skip == 0:
                bucket[person] = NO_BUCKET
                seen[action] -= COUNT_SCALE
                seen[POOL_CHANCE] *= health[person]
                seen[POOL_UTILITY] += utility[person] * UTILITY_SCALE
                return person
            to_skip -= 1
    return NOBODY
