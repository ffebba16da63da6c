"""The game that PPO plays: building a pool from buckets of similar people.

People are sorted into L bands of posterior health times U utility levels. A policy sees how many
are in each bucket, and the chance and utility of the pool so far. It names a bucket, from which a
random person joins the pool, or it stops. Training and evaluation both use these kernels.
"""

import numpy as np
from numpy.typing import NDArray

from pooltest.compiled import compiled, compiled_inline, compiled_lean
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_pool
from pooltest.model.population import Floats, Ints

Singles = NDArray[np.float32]

UTILITY_LEVELS = 3  # U: utilities 1, 2 and 3
HIDDEN = 32  # units in each of the policy's two hidden layers
MAX_BANDS = 20
SCRATCH = 64  # more than the widest layer
COUNT_SCALE = 0.25  # observations are scaled to about 1
UTILITY_SCALE = 0.125


@compiled
def bucket_of(utility: float, health: float, bands: int) -> int:
    """Buckets are numbered from the sickest band up, and by utility within a band."""
    return min(int(health * bands), bands - 1) * UTILITY_LEVELS + int(utility) - 1


@compiled_lean
def sort_into_buckets(
    utility: Floats, health: Floats, bands: int, bucket: Ints, seen: Singles
) -> None:
    """Start a pool: fill in each person's `bucket` (-1 if settled) and the observation `seen`."""
    for at in range(len(seen)):
        seen[at] = 0
    seen[-2] = 1
    for person in range(len(utility)):
        bucket[person] = -1
        if utility[person] > 0 and health[person] > 0:
            bucket[person] = bucket_of(utility[person], health[person], bands)
            seen[bucket[person]] += COUNT_SCALE


@compiled_lean
def draw_person(
    utility: Floats, health: Floats, bucket: Ints, seen: Singles, action: int, luck: float
) -> int:
    """Move one person from bucket `action` to the pool; `luck` in [0, 1) says which.

    Returns -1, which ends the pool, for the stop action and for an empty bucket.
    """
    if action < len(seen) - 2:
        skip = int(luck * int(seen[action] / COUNT_SCALE))
        for person in range(len(bucket)):
            if bucket[person] == action:
                if skip == 0:
                    bucket[person] = -1
                    seen[action] -= COUNT_SCALE
                    seen[-2] *= health[person]
                    seen[-1] += utility[person] * UTILITY_SCALE
                    return person
                skip -= 1
    return -1


@compiled
def logits(network: Floats, seen: Singles, scratch: Floats) -> Floats:
    """The policy's score for each action. `network` holds each layer's bias, then its matrix.

    `scratch` is working space of shape (2, SCRATCH), which saves most of the time that this takes.
    """
    signal, outputs = scratch[0], scratch[1]
    inputs, start = len(seen), 0
    for unit in range(inputs):
        outputs[unit] = seen[unit]
    for width in (HIDDEN, HIDDEN, len(seen) - 1):
        signal[0] = 1.0
        for unit in range(inputs):
            signal[unit + 1] = max(outputs[unit], 0.0)  # ReLU; observations are never negative
        for unit in range(width):
            outputs[unit] = 0.0
        for source in range(inputs + 1):
            weight = signal[source]
            if weight > 0:  # about half are 0
                row = np.uint64(start + source * width)  # unsigned indices are quicker
                for unit in range(np.uint64(width)):
                    outputs[unit] += weight * network[row + unit]
        inputs, start = width, start + (inputs + 1) * width
    return outputs[:inputs]


@compiled_lean
def best_action(scores: Floats, seen: Singles) -> int:
    """The likeliest legal action: no empty bucket, and no stop on an empty pool."""
    stop = len(seen) - 2
    action, best = stop, scores[stop] if seen[-1] > 0 else -np.inf
    for choice in range(stop):
        if seen[choice] > 0 and scores[choice] > best:
            action, best = choice, scores[choice]
    return action


@compiled_inline
def next_pool(
    networks: Floats,
    bands: int,
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    left: int,
    luck: Floats,
) -> Ints:
    """The pool of the policy for `left` tests, which is row `left - 2`, or the best last test.

    `luck` has one uniform draw for each place in the pool.
    """
    health = marginals(p_healthy, positives)
    if left == 1:
        return search_pool(utility, health, len(luck))
    bucket = np.empty(len(utility), np.int64)
    seen = np.empty(bands * UTILITY_LEVELS + 2, np.float32)
    sort_into_buckets(utility, health, bands, bucket, seen)
    pool, scratch = np.empty(len(luck), np.int64), np.empty((2, SCRATCH))
    for size in range(len(luck)):
        action = best_action(logits(networks[left - 2], seen, scratch), seen)
        pool[size] = draw_person(utility, health, bucket, seen, action, luck[size])
        if pool[size] < 0:
            return pool[:size]
    return pool
