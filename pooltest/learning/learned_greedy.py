"""`learned_greedy`, played from trained weights without torch."""

from functools import partial
from pathlib import Path

import numpy as np

from pooltest.files import PathLike
from pooltest.inference.marginals import marginals
from pooltest.inference.pool_search import search_pool
from pooltest.learning.weights import Weights, load_weights, remembered, weights_folder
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

    It was trained on the paper's 50 people, and has no guarantee. `weights` names a folder written by
    `pooltest train --greedy`, or one of its files.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    setting = load_network(weights).flat if weights else shipped_network(), budget, max_pool
    rule, walk = partial(_choose, *setting), partial(adjusted_walk, *setting)
    return Plan(population, budget, max_pool, rule, "learned_greedy", walk=walk)


def _choose(network: Floats, budget: int, max_pool: int, state: State) -> Pool:
    return tuple(adjusted_pool(network, *state[1:], budget - len(state.history), max_pool).tolist())


def adjustments(
    population: Population,
    history: History,
    tests: int,
    max_pool: int,
    weights: PathLike | None = None,
) -> Floats:
    """What the network multiplies each utility by, with `tests` left. NaN is for those left out."""
    _, utility, prior, positives = State.of(population, history)
    tests, max_pool = check_setting(population, tests, max_pool)
    health = marginals(prior, positives)
    pool, seen = search_pool(utility, health, max_pool), utility
    if tests > 1 and len(pool):
        seen = adjusted_utility(
            load_network(weights).flat, utility, prior, health, pool, tests, max_pool
        )
    return np.divide(seen, utility, out=np.full(len(seen), np.nan), where=seen > 0)


def load_network(weights: PathLike | None = None) -> Weights:
    """The chosen network of a folder, or the network in a file."""
    path = _SHIPPED if not weights else weights_folder(weights)
    path = path if path.suffix == ".npz" else path / CHOSEN
    network: Weights = remembered(_load, [path], path)
    return network


def _load(path: Path) -> Weights:
    return load_weights(
        path, {"kind": "greedy"}, WIDTHS, f'pooltest train --greedy --out "{path.parent}"'
    )


def seed_files(weights: PathLike | None = None) -> dict[int, Path]:
    """The file of each training seed that the chosen network was picked from."""
    seeds = load_network(weights).record["chosen_from"]
    return {seed: weights_folder(weights) / f"learned_greedy_seed{seed}.npz" for seed in seeds}


_SHIPPED = weights_folder(None) / CHOSEN
