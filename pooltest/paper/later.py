"""The authors' later exact experiment, from the recipe in their repository's review bundle."""

import math
import random

import pandas as pd

from pooltest.batch.run import Run
from pooltest.drawing.style import label
from pooltest.experiments.instances import instances_of
from pooltest.experiments.rows import SETTING, setting_label
from pooltest.files import shipped
from pooltest.model.population import Population

SEED = 20260830  # theirs
SETTINGS = {(4, 2, 4): 300, (5, 3, 5): 200, (6, 3, 3): 100}  # N, B and G, and the instances of each


def later_populations() -> dict[tuple[int, int, int], list[Population]]:
    """Their 600 populations. One generator runs through the settings in order."""
    rng = random.Random(SEED)
    populations = {}
    for (n, budget, max_pool), count in SETTINGS.items():
        populations[n, budget, max_pool] = [_population(rng, n) for _ in range(count)]
    return populations


def _population(rng: random.Random, n: int) -> Population:
    """Drawn in their order: every chance of being healthy, and then every utility."""
    p_healthy = [rng.uniform(0.05, 0.95) for _ in range(n)]
    utility = [math.exp(rng.uniform(math.log(0.1), math.log(2))) for _ in range(n)]
    return Population(utility, p_healthy)


def later_experiment(run: Run) -> pd.DataFrame:
    """Repeat the authors' later exact experiment, on the same 600 populations.

    Parameters
    ----------
    run
        The notebook's run, which says where sweeps go.

    Returns
    -------
    pandas.DataFrame
        The mean expected welfare for each setting and method, in the columns `ours` and `authors`.
        Methods go by their `label`.
    """
    theirs = pd.read_csv(shipped("data") / "published_later.csv", comment="#", encoding="utf-8")
    methods = theirs["method"].unique()
    sweeps = []
    for (_, budget, max_pool), populations in later_populations().items():
        instances = instances_of(populations)
        sweeps.append(run.experiment(instances, methods, budget, max_pool, ["expected"]))
    keys = [*SETTING, "method"]
    rows = pd.concat(sweeps, ignore_index=True)
    optimum = rows["expected"].where(rows["method"] == "optimal_dynamic")
    rows["fraction"] = rows["expected"] / optimum.groupby(rows["fingerprint"]).transform("max")
    ours = rows.groupby(keys).agg(ours=("expected", "mean"), our_fraction=("fraction", "mean"))
    names = {"mean": "authors", "our_fraction": "our fraction", "fraction": "their fraction"}
    table = theirs.join(ours, on=keys).rename(columns=names)
    table["setting"] = [setting_label(*row) for row in table[SETTING].itertuples(index=False)]
    table["method"] = table["method"].map(label)
    return table.set_index(["setting", "method"])[
        ["ours", "authors", "our fraction", "their fraction"]
    ]
