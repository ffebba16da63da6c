"""`learned_greedy`, played from trained weights without torch."""

from functools import partial
from pathlib import Path

import numpy as np

from pooltest.files import PathLike
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_pool
from pooltest.learning.seeds import seed_file
from pooltest.learning.weights import Weights, load_weights, weights_file
from pooltest.methods.dynamic.greedy_network import (
    CHOSEN,
    WIDTHS,
    adjusted_pool,
    adjusted_utility,
    adjusted_walk,
    shipped_network,
)
from pooltest.model.history import History, Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_setting


def learned_greedy(
    population: Population, budget: int, max_pool: int, *, weights: PathLike | None = None
) -> Plan:
    """Greedy on utilities that a small trained network has adjusted.

    It was trained on the paper's 50 people, and has no guarantee.

    Parameters
    ----------
    population : Population
        The people.
    budget : int
        The number of tests (B).
    max_pool : int
        The most people in one pool (G).
    weights : path, optional
        A folder written by `pooltest train --greedy`, or one of its files. By default, the shipped
        network.

    Returns
    -------
    Plan
        A dynamic plan.

    Raises
    ------
    ValueError
        If the setting is not valid, or the weights are missing or damaged.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
    >>> plan = pt.learned_greedy(people, budget=2, max_pool=3)
    >>> round(plan.expected_welfare(), 2)
    3.7
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    network = load_network(weights).flat if weights else shipped_network()
    rule = partial(_rule, network, budget, max_pool)
    walk = partial(adjusted_walk, network, budget, max_pool)
    return Plan(population, budget, max_pool, rule, "learned_greedy", walk=walk)


def _rule(network: Floats, budget: int, max_pool: int, state: State) -> Pool:
    left = budget - len(state.history)
    pool = adjusted_pool(network, state.utility, state.p_healthy, state.positives, left, max_pool)
    return tuple(pool.tolist())


def adjustments(
    population: Population,
    history: History,
    tests: int,
    max_pool: int,
    weights: PathLike | None = None,
) -> Floats:
    """What the network of `learned_greedy` multiplies each person's utility by.

    Parameters
    ----------
    population : Population
        The people.
    history : list of (pool, bool)
        The tests so far, with True for a positive result.
    tests : int
        The tests left, the next one included. The last test is not adjusted.
    max_pool : int
        The most people in one pool (G).
    weights : path, optional
        A folder written by `pooltest train --greedy`, or one of its files.

    Returns
    -------
    numpy.ndarray
        A factor for each person. NaN is for those left out: they have no utility still to gain,
        or are too likely to spoil a pool.

    Raises
    ------
    ValueError
        If the setting or the history is not valid, or the weights are missing or damaged.
    """
    state = State.of(population, history)
    tests, max_pool = check_setting(population, tests, max_pool)
    health = marginals(state.p_healthy, state.positives)
    greedy_pool = search_pool(state.utility, health, max_pool)
    adjusted = state.utility
    if tests > 1 and len(greedy_pool) > 0:
        network = load_network(weights).flat
        adjusted = adjusted_utility(
            network, state.utility, state.p_healthy, health, greedy_pool, tests, max_pool
        )
    factors = np.full(len(adjusted), np.nan)
    return np.divide(adjusted, state.utility, out=factors, where=adjusted > 0)


def load_network(weights: PathLike | None = None) -> Weights:
    """Read a network of `learned_greedy`.

    Parameters
    ----------
    weights : path, optional
        A folder written by `pooltest train --greedy`, whose chosen network is read, or one of its
        `.npz` files. By default, the shipped folder.

    Returns
    -------
    Weights
        Its `layers`, and the `record` of its training.

    Raises
    ------
    ValueError
        If the file is missing or damaged. The message names the command that trains one.

    Examples
    --------
    >>> from pooltest import learning
    >>> [matrix.shape for matrix, bias in learning.load_network().layers]
    [(10, 8), (8, 1)]
    """
    path = weights_file(weights, CHOSEN)
    command = f'pooltest train --greedy --out "{path.parent}"'
    return load_weights(path, {"kind": "greedy"}, WIDTHS, command)


def seed_files(weights: PathLike | None = None) -> dict[int, Path]:
    """The networks that the chosen network of `learned_greedy` was picked from.

    Parameters
    ----------
    weights : path, optional
        A folder written by `pooltest train --greedy`. By default, the shipped one.

    Returns
    -------
    dict of int to Path
        The file of each training seed.

    Raises
    ------
    ValueError
        If the folder's chosen network is missing or damaged.
    """
    seeds = load_network(weights).record["chosen_from"]
    return {seed: seed_file(weights, seed) for seed in seeds}
