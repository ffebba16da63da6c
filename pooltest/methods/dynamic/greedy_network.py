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
N_INPUTS, HIDDEN = len(INPUTS), 8
WIDTHS = [N_INPUTS, HIDDEN, 1]
SHARED = 4  # the first inputs are the same for everyone
HOPELESS = 0.4  # those who would spoil even a pool of this share of greedy's value are left out
CHOSEN = "learned_greedy.npz"


@cache
def shipped_network() -> Floats:
    """The network that comes with pooltest, as the kernels here take it."""
    with np.load(shipped("data") / "weights" / CHOSEN, allow_pickle=False) as arrays:
        layers = [np.vstack([arrays[f"bias{n}"], arrays[f"matrix{n}"]]).ravel() for n in range(2)]
    return np.concatenate(layers, dtype=np.float64)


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
    """Everyone's utility as the network sees it. `network` has each layer's bias, then its matrix."""
    seen, total, chance, outsider = np.empty(len(utility)), 0.0, 1.0, 0.0
    for person in range(len(utility)):
        seen[person] = utility[person] * health[person]
    for person in pool:
        total, chance, seen[person] = total + utility[person], chance * health[person], 0.0
    for person in range(len(utility)):
        outsider = max(outsider, seen[person])
    value, last = total * chance, (N_INPUTS + 1) * HIDDEN
    shared = (
        min(tests - 1, 4) / 2 - 1,
        2 * chance - 1,
        2 * len(pool) / max_pool - 1,
        2 * outsider / value - 1,
    )
    start = np.empty(HIDDEN)
    for unit in range(HIDDEN):
        start[unit] = network[unit]
        for at in range(SHARED):
            start[unit] += shared[at] * network[(1 + at) * HIDDEN + unit]
    for person in range(len(utility)):
        u, q, inside, seen[person] = utility[person], health[person], seen[person] == 0, 0.0
        if u * q > HOPELESS * value * (1 - q):
            q4 = q * q * q * q
            own = (
                3 * min(u / total, 1.0) - 1,
                4 * q - 3,
                2 * q4 - 1,
                2 * (q4 * q4) ** 2 - 1,
                4 * (prior[person] - q),
                1.0 if inside else -1.0,
            )
            factor = 1 + network[last]
            for unit in range(HIDDEN):
                signal = start[unit]
                for at in range(len(own)):
                    signal += own[at] * network[(1 + SHARED + at) * HIDDEN + unit]
                factor += max(signal, 0.0) * network[last + 1 + unit]
            seen[person] = u * max(factor, 0.05)
    return seen


@compiled_inline
def adjusted_pool(
    network: Floats, utility: Floats, p_healthy: Floats, positives: Ints, tests: int, max_pool: int
) -> Ints:
    """The next pool, with `tests` left. An empty network is plain greedy."""
    health = marginals(p_healthy, positives)
    pool = search_pool(utility, health, max_pool)
    if tests == 1 or len(network) == 0 or len(pool) == 0:
        return pool
    seen = adjusted_utility(network, utility, p_healthy, health, pool, tests, max_pool)
    return search_pool(seen, health, max_pool)


@compiled
def adjusted_walk(
    network: Floats,
    budget: int,
    max_pool: int,
    utility: Floats,
    p_healthy: Floats,
    positives: Ints,
    healthy: Flags,
) -> float:
    """The welfare of the whole plan, as `Plan.walk` gives it."""
    total, branches = 0.0, [(utility, p_healthy, positives, 1.0, budget)]
    while branches:
        branch = branches.pop()
        utility, p_healthy, positives, _, left = branch
        pool = adjusted_pool(network, utility, p_healthy, positives, left, max_pool)
        total += follow(branch, pool, healthy, branches)
    return total
