"""Training the supervised model on `optimal_dynamic` labels, with binary cross-entropy."""

import time
from importlib.metadata import version
from itertools import pairwise

import numpy as np

from pooltest.checks import require_extra, whole_number
from pooltest.learning.supervised import features, layer_widths, node_of
from pooltest.learning.weights import Weights
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.model.history import State
from pooltest.model.population import Floats, Population

require_extra("learning", "Training the supervised model")

import torch  # noqa: E402

from pooltest.learning.threads import one_thread  # noqa: E402

INSTANCES = 10_000
EPOCHS = 150
BATCH = 250
LEARNING_RATE = 0.01  # Adam, falling along a cosine
MAX_BUDGET = 6  # the output doubles with each test


def label(population: Population, budget: int, max_pool: int) -> Floats:
    """The optimal plan as a 0/1 array of [node, person]. Nodes that it never reaches stay 0."""
    plan = optimal_dynamic(population, budget, max_pool)
    tree = np.zeros((2**budget - 1, len(population)))
    states = [State.of(population)]
    while states:
        state = states.pop()
        if pool := plan.decide(state):
            tree[node_of(state.history), list(pool)] = 1
            states += [state.after(pool, positive) for positive, _ in state.outcomes(pool)]
    return tree


def train_supervised(
    n: int, budget: int, max_pool: int, seed: int = 0, instances: int = INSTANCES
) -> Weights:
    """Label `instances` uniform populations, and fit the network to them."""
    n, budget = whole_number("people", n, least=1), whole_number("budget", budget, 1, MAX_BUDGET)
    seed, instances = whole_number("seed", seed), whole_number("instances", instances, least=1)
    started = time.process_time()
    # Evaluated instances come from the children of a seed, and these from the seed itself.
    rng = np.random.default_rng(seed)
    rows, trees = [], []
    for _ in range(instances):
        population = Population(rng.random(n), rng.random(n))
        order, row = features(population)
        rows.append(row)
        trees.append(label(population, budget, max_pool)[:, order].ravel())
    inputs, targets = (torch.tensor(np.array(data), dtype=torch.float32) for data in (rows, trees))

    torch.manual_seed(seed)
    layers = [torch.nn.Linear(*widths) for widths in pairwise(layer_widths(n, budget))]
    network = torch.nn.Sequential(
        *[part for layer in layers for part in (layer, torch.nn.ReLU())][:-1]
    )
    optimizer = torch.optim.Adam(network.parameters(), LEARNING_RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, EPOCHS)
    curve, steps = [], 0
    with one_thread():
        for _ in range(EPOCHS):
            losses = []
            for batch in torch.randperm(instances).split(BATCH):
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
    record = {
        "kind": "supervised",
        "n": n,
        "budget": budget,
        "max_pool": max_pool,
        "instances": instances,
        "steps": steps,
        "seed": seed,
        "hyperparameters": {"epochs": EPOCHS, "batch": BATCH, "learning_rate": LEARNING_RATE},
        "versions": {"torch": version("torch")},
        "cpu_seconds": round(time.process_time() - started, 1),
        "curve": curve,
    }
    return Weights.from_torch(layers, record)
