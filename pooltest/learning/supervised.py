"""The paper's supervised method: a network from the 2N inputs to the whole plan tree.

The tree is flattened like a heap: node k's children are 2k + 1 after a negative result and 2k + 2
after a positive one, and each node has one output a person.

Our variant gives people to the network in order of expected utility, so that it need not learn every
ordering of the same population, and it mends the pools that come out. The authors' does neither: see
cells 83 to 87 of the notebook in github.com/nrlopez03/pooled-testing, at commit 4d5de40.
"""

from functools import partial
from pathlib import Path

import numpy as np

from pooltest.checks import one_of
from pooltest.files import PathLike
from pooltest.learning.weights import Weights, folder_holding, load_weights, weights_folder
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting

HIDDEN_WIDTHS = (64, 32)  # wider layers could fit more, given more labels and more time
SETTINGS = ((3, 2, 3), (5, 3, 5))  # N, B and G in Table 1
OURS = "ours"
AUTHORS = "authors"
VARIANTS = OURS, AUTHORS


def supervised(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    variant: str = OURS,
    weights: PathLike | None = None,
) -> Plan:
    """The plan tree that a network predicts.

    A model serves one setting. Those for N=G=3, B=2 and for N=G=5, B=3 are shipped. They were
    trained on utilities from 0 to 1; larger ones are scaled into that range.

    Parameters
    ----------
    population : Population
        The people (N of them).
    budget : int
        The number of tests (B).
    max_pool : int
        The most people in one pool (G).
    variant : {"ours", "authors"}
        "ours" sorts the people first, and never tests an empty pool or someone who is cleared.
        "authors" follows the authors' code: it trains for less long on unsorted people, and plays the
        predicted tree as it stands, so an empty pool wastes a test.
    weights : path, optional
        A folder written by `pooltest train --supervised`. By default, the shipped models.

    Returns
    -------
    Plan
        A dynamic plan.

    Raises
    ------
    ValueError
        If the setting or the variant is not valid, or its model is missing or damaged. The message
        then names the command that trains it.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
    >>> plan = pt.supervised(people, budget=2, max_pool=3)
    >>> round(plan.expected_welfare(), 2)
    3.96
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    name = "supervised" if one_of("variant", variant, VARIANTS) == OURS else f"supervised:{variant}"
    if budget == 0:
        return Plan.static(population, budget, max_pool, [], name)
    n = len(population)
    model = load_model(n, budget, max_pool, weights, variant)
    order, inputs = features(population, variant)
    # A score above 0 means a probability above one half.
    scores = model.outputs(inputs).reshape(-1, n)  # [node, rank in `order`]
    if variant == AUTHORS:
        return Plan(population, budget, max_pool, partial(_as_it_stands, scores, max_pool), name)
    return Plan(population, budget, max_pool, partial(_rule, scores, order, max_pool), name)


def _rule(scores: Floats, order: Ints, max_pool: int, state: State) -> Pool:
    """The likeliest people over one half: at most `max_pool`, at least one, and none cleared."""
    score = scores[node_of(state.history)]
    already_cleared = cleared(state.history)
    likeliest_first = np.argsort(-score, kind="stable")
    candidates = [rank for rank in likeliest_first if order[rank] not in already_cleared]
    chosen = [rank for rank in candidates if score[rank] > 0]
    if not chosen:
        chosen = candidates[:1]
    return tuple(order[chosen[:max_pool]].tolist())


def _as_it_stands(scores: Floats, max_pool: int, state: State) -> Pool:
    """The likeliest people over one half, at most `max_pool`. An empty pool is passed as a negative test."""
    results = [positive for _, positive in state.history]
    node = 0
    while node < len(scores):
        chosen = np.flatnonzero(scores[node] > 0)
        if len(chosen) and not results:
            return tuple(
                chosen[np.argsort(-scores[node, chosen], kind="stable")][:max_pool].tolist()
            )
        positive = len(chosen) > 0 and results.pop(0)
        node = 2 * node + (2 if positive else 1)
    return ()


def load_model(
    n: int, budget: int, max_pool: int, folder: PathLike | None, variant: str = OURS
) -> Weights:
    """The trained model of one setting."""
    option = "" if variant == OURS else f" --variant {variant}"
    command = (
        f"pooltest train --supervised{option} --people {n} --budget {budget} --max-pool {max_pool} "
        f'--out "{folder or "weights"}"'
    )
    expected = {"kind": kind_of(variant), "n": n, "budget": budget, "max_pool": max_pool}
    filename = model_path(n, budget, max_pool, folder, variant).name
    path = weights_folder(folder_holding(folder, filename)) / filename
    depth = min(budget, 20)  # no model is so deep, and 2**budget could fill the memory
    return load_weights(path, expected, layer_widths(n, depth), command)


def kind_of(variant: str) -> str:
    """What a model's record and its file's name call it."""
    return "supervised" if variant == OURS else f"supervised_{variant}"


def model_path(
    n: int, budget: int, max_pool: int, folder: PathLike | None, variant: str = OURS
) -> Path:
    """Where the model of one setting is kept."""
    return weights_folder(folder) / f"{kind_of(variant)}_n{n}_b{budget}_g{max_pool}.npz"


def layer_widths(n: int, budget: int) -> list[int]:
    """The inputs, the hidden layers and the flattened tree."""
    nodes = 2**budget - 1
    return [2 * n, *HIDDEN_WIDTHS, nodes * n]


def features(population: Population, variant: str = OURS) -> tuple[Ints, Floats]:
    """The order in which the network sees people, and its inputs: ours from -1 to 1, the authors' raw."""
    utility = population.utility / max(population.utility.max(), 1)
    p_healthy = population.p_healthy
    if variant == AUTHORS:
        return np.arange(len(population)), np.column_stack([utility, p_healthy]).ravel()
    order = np.argsort(-population.utility * p_healthy, kind="stable")
    return order, 2 * np.concatenate([utility[order], p_healthy[order]]) - 1


def node_of(history: History) -> int:
    """The place in the flattened tree that a run of results leads to."""
    node = 0
    for _, positive in history:
        node = 2 * node + (2 if positive else 1)
    return node
