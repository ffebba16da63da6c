"""Greedy on utilities that a small network has adjusted, so that it can save people for later.

The network sees one person at a time, beside greedy's own pool, and multiplies their utility. The exact
search then finds the best pool as usual. The last test is not adjusted, since nothing comes after it.
"""

from functools import cache

import numpy as np

from pooltest.compiled import compiled, compiled_inline
from pooltest.files import shipped
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_pool
from pooltest.model.branches import follow
from pooltest.model.population import Flags, Floats, Ints

INPUTS = (
    "tests to come",
    "the chance of greedy's pool",
    "how full that pool is",
    "the best person outside it, against its value",
    "their utility, against the pool's",
    "their chance of being healthy, q",
    "q to the 4th",
    "q to the 16th",
    "how far q is below their prior",
    "whether they are in greedy's pool",
)
N_INPUTS = len(INPUTS)
SHARED = 4  # the first inputs are the same for everyone
HIDDEN = 8  # units in the one hidden layer; more could learn more, but slow every rollout
WIDTHS = [N_INPUTS, HIDDEN, 1]

# A network is one flat array. It starts with the hidden units' biases, and these parts follow.
SHARED_WEIGHTS = HIDDEN  # a row of HIDDEN weights for each shared input
OWN_WEIGHTS = SHARED_WEIGHTS + SHARED * HIDDEN  # and for each of the other inputs
OUTPUT_BIAS = SHARED_WEIGHTS + N_INPUTS * HIDDEN
OUTPUT_WEIGHTS = OUTPUT_BIAS + 1  # one for each hidden unit

CHOSEN = "learned_greedy.npz"  # the file of the network that is played, in a folder of weights


@cache
def shipped_network() -> Floats:
    """The network that comes with pooltest, as the flat array that the kernels here take."""
    parts = []
    with np.load(shipped("data") / "weights" / CHOSEN, allow_pickle=False) as arrays:
        for layer in range(len(WIDTHS) - 1):
            parts.append(arrays[f"bias{layer}"].ravel())
            parts.append(arrays[f"matrix{layer}"].ravel())
    return np.concatenate(parts, dtype=np.float64)


# Someone who would spoil even a pool worth this share of greedy's is left out, unseen by the network.
# A higher share is quicker, and leaves the network fewer people to choose from.
HOPELESS = 0.4
# The least that a utility is multiplied by. A lower floor lets the network save people more firmly,
# but at 0 it could leave a test with nobody to take.
LEAST_FACTOR = 0.05


@compiled
def adjusted_utility(
    network: Floats,
    utility: Floats,
    prior: Floats,
    health: Floats,
    pool: Ints,
    tests: int,
    max_pool: int,
) -> Floats:
    """Everyone's utility times the network's factor for them, or 0 for the hopeless.

    `health` is everyone's posterior, and `pool` is greedy's choice, which must not be empty. The
    inputs are those of `INPUTS`, each scaled to lie roughly between -1 and 1.
    """
    value_outside = np.empty(len(utility))  # of testing each person alone; 0 for those in the pool
    for person in range(len(utility)):
        value_outside[person] = utility[person] * health[person]
    pool_utility = 0.0
    pool_chance = 1.0
    for member in pool:
        pool_utility += utility[member]
        pool_chance *= health[member]
        value_outside[member] = 0.0
    pool_value = pool_utility * pool_chance
    best_outside = 0.0
    for person in range(len(utility)):
        best_outside = max(best_outside, value_outside[person])

    # What the shared inputs send to the hidden units is summed once, for everyone.
    shared_inputs = (
        min(tests - 1, 4) / 2 - 1,
        2 * pool_chance - 1,
        2 * len(pool) / max_pool - 1,
        2 * best_outside / pool_value - 1,
    )
    shared_signal = np.empty(HIDDEN)
    for unit in range(HIDDEN):
        shared_signal[unit] = network[unit]
        for row in range(SHARED):
            shared_signal[unit] += (
                shared_inputs[row] * network[SHARED_WEIGHTS + row * HIDDEN + unit]
            )

    adjusted = np.empty(len(utility))
    for person in range(len(utility)):
        chance = health[person]
        if utility[person] * chance <= HOPELESS * pool_value * (1 - chance):
            adjusted[person] = 0.0
            continue
        chance_to_4th = chance * chance * chance * chance
        in_pool = value_outside[person] == 0
        own_inputs = (
            3 * min(utility[person] / pool_utility, 1.0) - 1,
            4 * chance - 3,
            2 * chance_to_4th - 1,
            2 * (chance_to_4th * chance_to_4th) ** 2 - 1,
            4 * (prior[person] - chance),
            1.0 if in_pool else -1.0,
        )
        factor = 1 + network[OUTPUT_BIAS]  # so that a network of zeros changes nobody's utility
        for unit in range(HIDDEN):
            signal = shared_signal[unit]
            for row in range(len(own_inputs)):
                signal += own_inputs[row] * network[OWN_WEIGHTS + row * HIDDEN + unit]
            factor += max(signal, 0.0) * network[OUTPUT_WEIGHTS + unit]
        adjusted[person] = utility[person] * max(factor, LEAST_FACTOR)
    return adjusted


@compiled_inline
def adjusted_pool(
    network: Floats, utility: Floats, p_healthy: Floats, positives: Ints, tests: int, max_pool: int
) -> Ints:
    """The next pool, with `tests` left. An empty network is plain greedy."""
    health = marginals(p_healthy, positives)
    greedy_pool = search_pool(utility, health, max_pool)
    if tests == 1 or len(network) == 0 or len(greedy_pool) == 0:
        return greedy_pool
    adjusted = adjusted_utility(network, utility, p_healthy, health, greedy_pool, tests, max_pool)
    return search_pool(adjusted, health, max_pool)


@compiled
def adjusted_walk(
    network: Floats,
    budget: int,
    max_pool: int,
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    healthy: Flags,
    cleared: Floats,
) -> float:
    """The welfare of the whole plan, as `Plan.walk` gives it."""
    welfare = 0.0
    branches = [(utility, p_healthy, positives, 1.0, budget)]
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, _, tests_left = branch
        pool = adjusted_pool(network, utility, p_healthy, positives, tests_left, max_pool)
        welfare += follow(branch, pool, healthy, cleared, branches)
    return welfare
