"""Training the supervised model on `optimal_dynamic` labels, with binary cross-entropy."""

import time
from importlib.metadata import version
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pooltest.checks import one_of, require_extra, whole_number
from pooltest.learning.supervised import AUTHORS, OURS, features, kind_of, layer_widths, node_of
from pooltest.learning.weights import Weights
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.model.history import State
from pooltest.model.population import Floats, Population
from pooltest.model.tree import walk_tree

require_extra("learning", "Training the supervised model")

import torch  # noqa: E402

from pooltest.learning.threads import one_thread  # noqa: E402

INSTANCES = 10_000  # more generalise better, and each must be solved exactly
EPOCHS = 150  # more fit the labels more closely, and take longer
BATCH_SIZE = 250  # larger batches cost less for each instance, and give fewer updates
LEARNING_RATE = 0.01  # Adam's, falling along a cosine; a larger one moves sooner, and is noisier
MAX_BUDGET = 6  # the output doubles with each test


class Recipe(NamedTuple):
    """How a network is fitted, with Adam."""

    epochs: int
    batch: int
    learning_rate: float
    last_rate: float  # the rate goes to this along a cosine


RECIPES = {
    OURS: Recipe(EPOCHS, BATCH_SIZE, LEARNING_RATE, last_rate=0),
    AUTHORS: Recipe(epochs=1000, batch=INSTANCES, learning_rate=0.001, last_rate=0.001),
}


def label(population: Population, budget: int, max_pool: int) -> Floats:
    """The optimal plan as a 0/1 array of [node, person]. Nodes that it never reaches stay 0."""
    plan = optimal_dynamic(population, budget, max_pool)
    tree = np.zeros((2**budget - 1, len(population)))
    for node in walk_tree(State.of(population), plan.decide, levels=budget):
        if node.pool:
            tree[node_of(node.state.history), list(node.pool)] = 1
    return tree


def train_supervised(
    n: int,
    budget: int,
    max_pool: int,
    seed: int = 0,
    instances: int = INSTANCES,
    variant: str = OURS,
) -> Weights:
    """Fit the network to the optimal plans of `instances` uniformly random populations, for 1 to 6 tests.

    The result's `record["curve"]` holds the updates so far and the mean loss, for each epoch.
    """
    n = whole_number("people", n, least=1)
    budget = whole_number("budget", budget, 1, MAX_BUDGET)
    seed = whole_number("seed", seed)
    instances = whole_number("instances", instances, least=1)
    recipe = RECIPES[one_of("variant", variant, RECIPES)]
    started = time.process_time()
    inputs, targets = _examples(n, budget, max_pool, seed, instances, variant)
    torch.manual_seed(seed)
    network = _untrained_network(layer_widths(n, budget))
    with one_thread():
        steps, curve = _fit(network, inputs, targets, recipe)
    record = {
        "kind": kind_of(variant),
        "n": n,
        "budget": budget,
        "max_pool": max_pool,
        "instances": instances,
        "steps": steps,
        "seed": seed,
        "hyperparameters": recipe._asdict(),
        "versions": {"torch": version("torch")},
        "cpu_seconds": round(time.process_time() - started, 1),
        "curve": curve,
    }
    return Weights.from_torch(list(network), record)


def _examples(
    n: int, budget: int, max_pool: int, seed: int, instances: int, variant: str
) -> tuple[torch.Tensor, torch.Tensor]:
    """The network's inputs and the outputs wanted of it, a row for each random population."""
    # Evaluated instances come from the children of a seed, and these from the seed itself.
    rng = np.random.default_rng(seed)
    rows = []
    trees = []
    for _ in range(instances):
        population = Population(rng.random(n), rng.random(n))
        order, row = features(population, variant)
        rows.append(row)
        trees.append(label(population, budget, max_pool)[:, order].ravel())
    inputs = torch.tensor(np.array(rows), dtype=torch.float32)
    targets = torch.tensor(np.array(trees), dtype=torch.float32)
    return inputs, targets


def _untrained_network(widths: list[int]) -> torch.nn.Sequential:
    """Linear layers of these widths, with ReLU between them."""
    modules: list[torch.nn.Module] = []
    for n_inputs, n_outputs in pairwise(widths):
        if modules:
            modules.append(torch.nn.ReLU())
        modules.append(torch.nn.Linear(n_inputs, n_outputs))
    return torch.nn.Sequential(*modules)


def _fit(
    network: torch.nn.Module, inputs: torch.Tensor, targets: torch.Tensor, recipe: Recipe
) -> tuple[int, list[list[float]]]:
    """Train in place. Returns the number of updates, and [updates, mean loss] after each epoch."""
    optimizer = torch.optim.Adam(network.parameters(), recipe.learning_rate)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(
        optimizer, recipe.epochs, recipe.last_rate
    )
    steps = 0
    curve = []
    for _ in range(recipe.epochs):
        losses = []
        for batch in torch.randperm(len(inputs)).split(recipe.batch):
            loss = torch.nn.functional.binary_cross_entropy_with_logits(
                network(inputs[batch]), targets[batch]
            )
            optimizer.zero_grad()
            torch.autograd.backward(loss)
            optimizer.step()
            losses.append(loss.item())
        schedule.step()
        steps += len(losses)
        curve.append([steps, round(float(np.mean(losses)), 5)])
    return steps, curve
