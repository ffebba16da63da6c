"""Training `learned_greedy` by evolution strategies, on exact expected welfare. It needs no torch.

A step nudges the weights at random, both ways, and plays both versions on the same fresh instances.
The difference in exact welfare says how far to move along that nudge. Nothing is left to luck but
the instances, which is why so few are needed.
"""

import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pooltest.checks import whole_number
from pooltest.files import PathLike
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.seeds import TRAINING_STREAM, VALIDATION_STREAM, keep_the_best
from pooltest.learning.weights import Layer, Weights
from pooltest.methods.dynamic.greedy_network import HIDDEN, N_INPUTS, adjusted_walk
from pooltest.model.plan import NO_POSITIVES, UNCOUNTED, UNKNOWN
from pooltest.model.population import Floats

# The hyperparameters. Training time is in proportion to each of the first three.
STEPS = 1800  # more bring the network nearer to the best that it can do
NUDGES = 72  # in each step; more give a truer slope
INSTANCES_A_NUDGE = 4  # more judge each nudge better
NUDGE_SIZE = 0.03  # a smaller nudge changes too few pools to tell, and a larger one blurs the slope
LEARNING_RATE = 0.08  # falls linearly to 0; a larger one moves sooner, and settles less well
INITIAL_SPREAD = 0.4  # of the first layer: units must differ, without starting far from their bends
VALIDATION_INSTANCES = 3000  # more choose between the seeds more surely, and take longer

# The budget (B) and largest pool (G) of an instance. A setting listed again is drawn more often.
GAMES = (2, 5), (3, 5), (4, 5), (5, 5), (5, 5), (5, 5), (3, 3), (4, 3), (5, 3)

# A network is one flat array: each layer's bias, then its matrix.
FIRST_LAYER_SIZE = (N_INPUTS + 1) * HIDDEN
SECOND_LAYER_SIZE = HIDDEN + 1
PLAIN_GREEDY = np.empty(0)  # the network that adjusts nothing


class Game(NamedTuple):
    """One instance to train or validate on."""

    budget: int
    max_pool: int
    utility: Floats
    p_healthy: Floats


def train_greedy(
    folder: PathLike,
    seed: int = 0,
    steps: float | None = None,
    n_jobs: int = 1,
    *,
    force: bool = False,
) -> list[Path]:
    """Train three networks for `learned_greedy`, and choose the best on validation instances.

    This is `pooltest train --greedy`. It needs no torch, and takes a minute or two for each network.

    Parameters
    ----------
    folder : path
        Where to save them. Give it to `learned_greedy` as `weights`.
    seed : int
        The first of three consecutive seeds.
    steps : int, optional
        Training steps for each network. By default, 1,800.
    n_jobs : int
        The number of processes, or -1 for every core.
    force : bool
        Whether to replace finished weights in the folder.

    Returns
    -------
    list of Path
        The file of each seed, and then that of the chosen network.

    Raises
    ------
    ValueError
        If `seed` is not a whole number of at least 0, or `steps` one of at least 1, or if the folder
        has such weights already.
    """
    steps = STEPS if steps is None else whole_number("steps", steps, least=1)
    return keep_the_best(
        folder, "learned_greedy", partial(train_network, steps=steps), seed, n_jobs, force
    )


def train_network(seed: int, steps: int = STEPS) -> Weights:
    """Train one network, validate it, and record how."""
    started = time.process_time()
    network = _evolve(np.random.default_rng((seed, TRAINING_STREAM)), steps)
    saved = network.astype(np.float32)  # files hold float32, so that is what is validated
    gain = _percent_over_greedy(saved.astype(np.float64))
    record = {
        "kind": "greedy",
        "steps": steps,
        "seed": seed,
        "instances": steps * NUDGES * INSTANCES_A_NUDGE,
        "hyperparameters": {
            "nudges": NUDGES,
            "instances": INSTANCES_A_NUDGE,
            "noise": NUDGE_SIZE,
            "learning_rate": LEARNING_RATE,
            "games": GAMES,
        },
        "versions": {"numpy": np.__version__},
        "cpu_seconds": round(time.process_time() - started, 1),
        "validation_gain_percent": round(gain, 4),
    }
    first = saved[:FIRST_LAYER_SIZE].reshape(N_INPUTS + 1, HIDDEN)
    second = saved[FIRST_LAYER_SIZE:].reshape(HIDDEN + 1, 1)
    return Weights([Layer(matrix=rows[1:], bias=rows[0]) for rows in (first, second)], record)


def _evolve(rng: np.random.Generator, steps: int) -> Floats:
    """Climb the slope of welfare, from a network whose second layer is 0, and so changes nothing."""
    first_layer = rng.normal(0, INITIAL_SPREAD, FIRST_LAYER_SIZE)
    network = np.append(first_layer, np.zeros(SECOND_LAYER_SIZE))
    # As in Adam, each weight moves by its mean slope over the last ten steps or so, against the
    # slope's size over the last hundred. Longer memories are steadier, and slower to turn.
    mean_slope = np.zeros(len(network))
    mean_square = np.zeros(len(network))
    for step in range(1, steps + 1):
        slope = _estimate_slope(network, rng)
        mean_slope = 0.9 * mean_slope + 0.1 * slope
        mean_square = 0.99 * mean_square + 0.01 * slope**2
        usual_size = np.sqrt(mean_square / (1 - 0.99**step)) + 1e-12
        rate = LEARNING_RATE * (1 - step / (steps + 1))
        network += rate * mean_slope / usual_size
    return network


def _estimate_slope(network: Floats, rng: np.random.Generator) -> Floats:
    """The sum of random nudges, each weighted by how much better it is than its opposite."""
    slope = np.zeros(len(network))
    for nudge in rng.normal(0, NUDGE_SIZE, (NUDGES, len(network))):
        games = _draw_games(rng, INSTANCES_A_NUDGE)
        slope += nudge * (_welfare(network + nudge, games) - _welfare(network - nudge, games))
    return slope


def _percent_over_greedy(network: Floats) -> float:
    """The network's gain on the validation instances, which are the same for every seed."""
    games = _draw_games(np.random.default_rng((0, VALIDATION_STREAM)), VALIDATION_INSTANCES)
    return 100 * (_welfare(network, games) / _welfare(PLAIN_GREEDY, games) - 1)


def _draw_games(rng: np.random.Generator, count: int) -> list[Game]:
    """Instances like the paper's: utilities 1, 2 or 3, and uniform chances."""
    utilities = rng.integers(1, 4, (count, PEOPLE)).astype(np.float64)
    chances = rng.random((count, PEOPLE))
    kinds = rng.integers(len(GAMES), size=count)
    games = []
    for kind, utility, p_healthy in zip(kinds, utilities, chances, strict=True):
        budget, max_pool = GAMES[kind]
        games.append(Game(budget, max_pool, utility, p_healthy))
    return games


def _welfare(network: Floats, games: list[Game]) -> float:
    """The exact expected welfare, over all the games."""
    return sum(
        adjusted_walk(
            network, budget, max_pool, utility, p_healthy, NO_POSITIVES, UNKNOWN, UNCOUNTED
        )
        for budget, max_pool, utility, p_healthy in games
    )
