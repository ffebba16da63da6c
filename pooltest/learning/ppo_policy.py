"""A trained PPO policy in compiled code: its network, and the pool that it builds from buckets.

This does what the actor of `ppo_training` does in torch.
"""

from collections.abc import Sequence

import numpy as np

from pooltest.compiled import compiled, compiled_inline, compiled_lean, exp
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
from pooltest.learning.rules import Rules
from pooltest.learning.tanh import tanh
from pooltest.learning.weights import Weights
from pooltest.model.population import Floats, Ints

FIRST_BUDGET = 2  # the least that has a policy, since the best last test is found exactly

# Units in each of the two hidden layers, by their activation: ours, and the authors'. More could
# learn more, and would slow every step of training and of play.
HIDDEN = {"relu": 32, "tanh": 64}

# The working space holds any layer and its bias. With the most bands, the observation still fits.
MAX_BANDS = 20
SCRATCH_WIDTH = 72

# The policies for budgets from `FIRST_BUDGET` up: a row of numbers for each, the width of their hidden
# layers, and whether those use tanh.
Networks = tuple[Floats, int, bool]


def stacked(policies: Sequence[Weights]) -> Networks:
    """Policies of one shape, as compiled code takes them."""
    if not policies:
        return np.empty((0, 0)), 0, False
    activation = policies[0].activation
    return np.array([policy.flat for policy in policies]), HIDDEN[activation], activation == "tanh"


@compiled
def logits(networks: Networks, tests_left: int, seen: Singles, scratch: Floats) -> Floats:
    """The policy's score for each action. Its row of numbers holds each layer's bias, then its matrix.

    A layer's bias is thus the first row of its matrix, for an extra input that is always 1.
    `scratch` is working space of shape (2, SCRATCH_WIDTH), which saves most of the time.
    """
    numbers, hidden, uses_tanh = networks
    network = numbers[tests_left - FIRST_BUDGET]
    inputs = scratch[0]
    outputs = scratch[1]
    n_actions = len(seen) - POOL_ENTRIES + 1
    n_inputs = len(seen)
    for unit in range(n_inputs):
        outputs[unit] = seen[unit]  # as if from a layer before; ReLU leaves it as it is
    layer_start = 0
    for width in (hidden, hidden, n_actions):
        inputs[0] = 1.0
        if uses_tanh and layer_start > 0:
            for unit in range(n_inputs):
                inputs[unit + 1] = tanh(outputs[unit])
        else:
            for unit in range(n_inputs):
                inputs[unit + 1] = max(outputs[unit], 0.0)  # ReLU
        for unit in range(width):
            outputs[unit] = 0.0
        for source in range(n_inputs + 1):
            signal = inputs[source]
            if signal != 0:  # after ReLU, about half are 0
                row = np.uint64(layer_start + source * width)  # unsigned indices are quicker
                for unit in range(np.uint64(width)):
                    outputs[unit] += signal * network[row + unit]
        layer_start += (n_inputs + 1) * width
        n_inputs = width
    return outputs[:n_actions]


@compiled_lean
def choose_action(scores: Floats, seen: Singles, rules: Rules, luck: float) -> int:
    """The likeliest legal action, or the one that `luck` in [0, 1) draws. It overwrites `scores`."""
    stop = len(scores) - 1
    if not rules.empty_picks:
        for bucket in range(stop):
            if seen[bucket] == 0:
                scores[bucket] = -np.inf
        if seen[POOL_UTILITY] == 0:
            scores[stop] = -np.inf
    likeliest = stop  # which is all that is left if every bucket is empty
    for bucket in range(stop):
        if scores[bucket] > scores[likeliest]:
            likeliest = bucket
    highest = scores[likeliest]
    if not rules.sampling or highest == -np.inf:
        return likeliest

    total = 0.0
    for action in range(len(scores)):
        total += exp(scores[action] - highest)
        scores[action] = total  # a running total of the softmax's weights
    for bucket in range(stop):
        if scores[bucket] > luck * total:
            return bucket
    return stop


@compiled_lean
def stops(action: int, person: int, seen: Singles, rules: Rules) -> bool:
    """Whether an action that drew `person` ends the pool. A wasted pick does not."""
    if rules.empty_picks:
        return action == len(seen) - POOL_ENTRIES
    return person == NOBODY


@compiled_inline
def next_pool(
    networks: Networks,
    bands: int,
    rules: Rules,
    utility: Floats,
    health: Floats,
    tests_left: int,
    luck: Floats,
) -> tuple[Ints, bool]:
    """The pool that the policy for `tests_left` builds, and whether it ran out of actions.

    The last test is the best single one. `luck` has a column for each action allowed, with two
    uniform draws: for who is taken from a bucket, and for the action.
    """
    max_pool = luck.shape[1]
    if tests_left == 1:
        return search_pool(utility, health, min(max_pool, len(utility))), False
    bucket = np.empty(len(utility), np.int64)
    seen = np.empty(bands * UTILITY_LEVELS + POOL_ENTRIES, np.float32)
    sort_into_buckets(utility, health, bands, rules.counts, bucket, seen)
    pool = np.empty(max_pool, np.int64)
    scratch = np.empty((2, SCRATCH_WIDTH))
    size = 0
    for turn in range(max_pool):
        scores = logits(networks, tests_left, seen, scratch)
        action = choose_action(scores, seen, rules, luck[1, turn])
        person = draw_person(utility, health, bucket, seen, action, luck[0, turn])
        if stops(action, person, seen, rules):
            return pool[:size], False
        if person != NOBODY:
            pool[size] = person
            size += 1
    return pool[:size], True
