"""A trained PPO policy in compiled code: its network, and the pool that it builds from buckets.

This does what the actor of `ppo_training` does in torch, when it takes its likeliest action.
"""

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_pool
from pooltest.learning.buckets import (
    NOBODY,
    POOL_ENTRIES,
    POOL_UTILITY,
    UTILITY_LEVELS,
    Singles,
    draw_person,
    sort_into_buckets,
)
from pooltest.model.population import Floats, Ints

FIRST_BUDGET = 2  # the least that has a policy, since the best last test is found exactly

# Units in each of the two hidden layers. More could learn more, and would slow every step of
# training and of play. The shipped weights have this many.
HIDDEN = 32

# The working space holds any layer and its bias. With the most bands, the observation is the widest.
MAX_BANDS = 20
SCRATCH_WIDTH = 64


@compiled
def logits(network: Floats, seen: Singles, scratch: Floats) -> Floats:
    """The policy's score for each action. `network` holds each layer's bias, then its matrix.

    A layer's bias is thus the first row of its matrix, for an extra input that is always 1.
    `scratch` is working space of shape (2, SCRATCH_WIDTH), which saves most of the time.
    """
    inputs = scratch[0]
    outputs = scratch[1]
    n_actions = len(seen) - POOL_ENTRIES + 1
    n_inputs = len(seen)
    for unit in range(n_inputs):
        outputs[unit] = seen[unit]  # as if from a layer before; ReLU leaves it as it is
    layer_start = 0
    for width in (HIDDEN, HIDDEN, n_actions):
        inputs[0] = 1.0
        for unit in range(n_inputs):
            inputs[unit + 1] = max(outputs[unit], 0.0)  # ReLU
        for unit in range(width):
            outputs[unit] = 0.0
        for source in range(n_inputs + 1):
            signal = inputs[source]
            if signal > 0:  # about half are 0
                row = np.uint64(layer_start + source * width)  # unsigned indices are quicker
                for unit in range(np.uint64(width)):
                    outputs[unit] += signal * network[row + unit]
        layer_start += (n_inputs + 1) * width
        n_inputs = width
    return outputs[:n_actions]


@compiled_lean
def best_action(scores: Floats, seen: Singles) -> int:
    """The likeliest legal action: no empty bucket, and no stop on an empty pool."""
    n_buckets = len(seen) - POOL_ENTRIES
    action = n_buckets  # stop, which is all that is left if every bucket is empty
    best_score = -np.inf
    if seen[POOL_UTILITY] > 0:
        best_score = scores[action]
    for bucket in range(n_buckets):
        if seen[bucket] > 0 and scores[bucket] > best_score:
            action = bucket
            best_score = scores[bucket]
    return action


@compiled_inline
def next_pool(
    networks: Floats,
    bands: int,
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    tests_left: int,
    luck: Floats,
) -> Ints:
    """The pool that the policy for `tests_left` builds, or the best single test if that is 1.

    `networks` has a row for each budget from `FIRST_BUDGET` up. `luck` has one uniform draw for each
    place in the pool.
    """
    max_pool = len(luck)
    health = marginals(p_healthy, positives)
    if tests_left == 1:
        return search_pool(utility, health, max_pool)
    network = networks[tests_left - FIRST_BUDGET]
    bucket = np.empty(len(utility), np.int64)
    seen = np.empty(bands * UTILITY_LEVELS + POOL_ENTRIES, np.float32)
    sort_into_buckets(utility, health, bands, bucket, seen)
    pool = np.empty(max_pool, np.int64)
    scratch = np.empty((2, SCRATCH_WIDTH))
    for size in range(max_pool):
        action = best_action(logits(network, seen, scratch), seen)
        pool[size] = draw_person(utility, health, bucket, seen, action, luck[size])
        if pool[size] == NOBODY:
            return pool[:size]
    return pool
