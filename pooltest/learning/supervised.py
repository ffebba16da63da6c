"""The paper's supervised method: a network from the 2N inputs to the whole plan tree.

The tree is flattened like a heap: node k's children are 2k + 1 after a negative result and 2k + 2
after a positive one, and each node has one output a person. People are given to the network in
order of expected utility, so that it need not learn every ordering of the same population.
"""

from functools import partial
from pathlib import Path

import numpy as np

from pooltest.files import PathLike
from pooltest.learning.weights import Weights, load_weights, remembered, weights_folder
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting

HIDDEN = (64, 32)
SETTINGS = ((3, 2, 3), (5, 3, 5))  # N, B and G in Table 1


def supervised(
    population: Population, budget: int, max_pool: int, *, weights: PathLike | None = None
) -> Plan:
    """The predicted tree, made legal. Models ship for N=G=3, B=2 and for N=G=5, B=3.

    They were trained on utilities from 0 to 1; larger ones are scaled into that range. `weights`
    names a folder written by `pooltest train --supervised`.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    n = len(population)
    if budget == 0:
        return Plan.static(population, budget, max_pool, [], "supervised")
    setting = n, budget, max_pool, weights
    model = remembered(load_model, [model_path(*setting)], *setting)
    order, signal = features(population)
    for number, (matrix, bias) in enumerate(model.layers):
        signal = np.dot(np.maximum(signal, 0) if number else signal, matrix) + bias
    scores = signal.reshape(-1, n)  # logits: above 0 means a probability above one half
    return Plan(
        population, budget, max_pool, partial(_choose, scores, order, max_pool), "supervised"
    )


def _choose(scores: Floats, order: Ints, max_pool: int, state: State) -> Pool:
    # Legal: the likeliest people over the threshold, at most G and at least one, none cleared.
    row, done = scores[node_of(state.history)], cleared(state.history)
    likeliest = [at for at in np.argsort(-row, kind="stable") if order[at] not in done]
    chosen = [at for at in likeliest if row[at] > 0][:max_pool] or likeliest[:1]
    return tuple(order[chosen].tolist())


def load_model(n: int, budget: int, max_pool: int, folder: PathLike | None) -> Weights:
    """The trained model of one setting."""
    command = (
        f"pooltest train --supervised --people {n} --budget {budget} --max-pool {max_pool} "
        f'--out "{folder or "weights"}"'
    )
    expected = {"kind": "supervised", "n": n, "budget": budget, "max_pool": max_pool}
    path = model_path(n, budget, max_pool, folder)
    return load_weights(path, expected, layer_widths(n, min(budget, 20)), command)


def model_path(n: int, budget: int, max_pool: int, folder: PathLike | None) -> Path:
    """Where the model of one setting is kept."""
    return weights_folder(folder) / f"supervised_n{n}_b{budget}_g{max_pool}.npz"


def layer_widths(n: int, budget: int) -> list[int]:
    """The inputs, the hidden layers and the flattened tree."""
    return [2 * n, *HIDDEN, (2**budget - 1) * n]


def features(population: Population) -> tuple[Ints, Floats]:
    """The order in which the network sees people, and its inputs, from -1 to 1."""
    utility, p = population.utility, population.p_healthy
    order = np.argsort(-utility * p, kind="stable")
    return order, 2 * np.concatenate([utility[order] / max(utility.max(), 1), p[order]]) - 1


def node_of(history: History) -> int:
    """The place in the flattened tree that a run of results leads to."""
    node = 0
    for _, positive in history:
        node = 2 * node + 1 + positive
    return node
