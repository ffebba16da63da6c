"""Training one network from each of three seeds, and keeping the best on validation instances."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from pooltest.checks import whole_number
from pooltest.files import PathLike
from pooltest.learning.weights import Weights, refuse_to_replace, weights_folder
from pooltest.notices import notify
from pooltest.parallel import as_finished

SEEDS = 3  # more make it likelier that one network is good, and take longer

# Random streams. The notebooks' instances come from the children of a seed, and never from these.
TRAINING_STREAM = 1
VALIDATION_STREAM = 2


def seed_file(folder: PathLike | None, seed: int, method: str = "learned_greedy") -> Path:
    """Where the network of one training seed is kept."""
    return weights_folder(folder) / f"{method}_seed{seed}.npz"


def keep_the_best(
    folder: PathLike,
    method: str,
    train: Callable[[int], Weights],
    first_seed: int,
    n_jobs: int,
    force: bool,
) -> list[Path]:
    """The file of each seed, and then that of the one with the best `validation_gain_percent`."""
    first_seed = whole_number("seed", first_seed)
    seeds = list(range(first_seed, first_seed + SEEDS))
    chosen_file = weights_folder(folder) / f"{method}.npz"
    paths = [*(seed_file(folder, seed, method) for seed in seeds), chosen_file]
    refuse_to_replace(paths, force)
    networks = {}
    gains = {}
    for seed, network in as_finished({seed: partial(train, seed) for seed in seeds}, n_jobs):
        network.save(seed_file(folder, seed, method))
        networks[seed] = network
        gains[seed] = network.record["validation_gain_percent"]
        notify(f"seed {seed}: {gains[seed]:+.2f}% over greedy")

    best = networks[max(seeds, key=lambda seed: gains[seed])]
    Weights(best.layers, best.record | {"chosen_from": seeds}).save(chosen_file)
    return paths
