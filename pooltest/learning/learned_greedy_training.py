"""Training `learned_greedy` by evolution strategies, on exact expected welfare. It needs no torch.

A step nudges the weights at random, both ways, and plays both versions on the same fresh instances.
The difference in exact welfare says how far to move along that nudge. Nothing is left to luck but
the instances, which is why so few are needed.
"""

import time
from functools import partial
from pathlib import Path

import numpy as np

from pooltest.checks import whole_number
from pooltest.files import PathLike
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.weights import Weights, weights_folder
from pooltest.methods.dynamic.greedy_network import CHOSEN, HIDDEN, N_INPUTS, adjusted_walk
from pooltest.model.plan import UNKNOWN
from pooltest.model.population import Floats
from pooltest.notices import notify
from pooltest.parallel import as_finished

SETTINGS = {"nudges": 72, "instances": 4, "noise": 0.03, "learning_rate": 0.08}
STEPS = 1800
SEEDS = 3
GAMES = (2, 5), (3, 5), (4, 5), (5, 5), (5, 5), (5, 5), (3, 3), (4, 3), (5, 3)  # each B and G
VALIDATION = 3000  # instances on which one seed is chosen

Game = tuple[int, int, Floats, Floats]


def train_greedy(
    folder: PathLike, seed: int = 0, steps: float | None = None, n_jobs: int = 1
) -> list[Path]:
    """Train three seeds from `seed` on, and save each, and the best on validation instances."""
    seed, count = (
        whole_number("seed", seed),
        STEPS if steps is None else whole_number("steps", steps, least=1),
    )
    calls = {one: partial(train_network, one, count) for one in range(seed, seed + SEEDS)}
    networks, paths = {}, []
    for one, network in as_finished(calls, n_jobs):
        paths.append(weights_folder(folder) / f"learned_greedy_seed{one}.npz")
        network.save(paths[-1])
        networks[one] = network
        notify(f"seed {one}: {network.record['validation_gain_percent']:+.2f}% over greedy")
    best = networks[max(calls, key=lambda one: networks[one].record["validation_gain_percent"])]
    Weights(best.layers, best.record | {"chosen_from": list(calls)}).save(
        weights_folder(folder) / CHOSEN
    )
    return [*sorted(paths), weights_folder(folder) / CHOSEN]


def train_network(seed: int, steps: int = STEPS) -> Weights:
    """One network, from one that changes nothing."""
    # The notebooks' instances come from the children of a seed, and never from these streams.
    started, rng = time.process_time(), np.random.default_rng((seed, 1))
    network = np.append(rng.normal(0, 0.4, (N_INPUTS + 1) * HIDDEN), np.zeros(HIDDEN + 1))
    mean, square, noise = np.zeros(len(network)), np.zeros(len(network)), SETTINGS["noise"]
    for step in range(1, steps + 1):
        slope = np.zeros(len(network))
        for nudge in rng.normal(0, noise, (int(SETTINGS["nudges"]), len(network))):
            games = _games(rng, int(SETTINGS["instances"]))
            slope += nudge * (_welfare(network + nudge, games) - _welfare(network - nudge, games))
        mean, square = 0.9 * mean + 0.1 * slope, 0.99 * square + 0.01 * slope**2  # as in Adam
        scale = np.sqrt(square / (1 - 0.99**step)) + 1e-12
        network += SETTINGS["learning_rate"] * (1 - step / (steps + 1)) * mean / scale
    network = network.astype(np.float32).astype(np.float64)
    games = _games(np.random.default_rng((0, 2)), VALIDATION)
    gain = 100 * (_welfare(network, games) / _welfare(network[:0], games) - 1)
    record = {
        "kind": "greedy",
        "steps": steps,
        "seed": seed,
        "instances": steps * SETTINGS["nudges"] * SETTINGS["instances"],
        "hyperparameters": SETTINGS | {"games": GAMES},
        "versions": {"numpy": np.__version__},
        "cpu_seconds": round(time.process_time() - started, 1),
        "validation_gain_percent": round(gain, 4),
    }
    first, second = np.split(network.astype(np.float32), [(N_INPUTS + 1) * HIDDEN])
    blocks = first.reshape(-1, HIDDEN), second.reshape(-1, 1)
    return Weights([(block[1:], block[0]) for block in blocks], record)


def _games(rng: np.random.Generator, count: int) -> list[Game]:
    utilities, chances = 1.0 * rng.integers(1, 4, (count, PEOPLE)), rng.random((count, PEOPLE))
    kinds = rng.integers(len(GAMES), size=count)
    return [(*GAMES[kind], u, p) for kind, u, p in zip(kinds, utilities, chances, strict=True)]


def _welfare(network: Floats, games: list[Game]) -> float:
    nobody = np.empty(0, np.int64)
    return sum(adjusted_walk(network, *game, nobody, UNKNOWN) for game in games)
