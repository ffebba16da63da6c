"""The authors' later exact experiment, from the recipe in their repository's review bundle."""

import math
import random

import pandas as pd

from pooltest.files import shipped
from pooltest.model.population import Population
from pooltest.paper.instances import instances_of
from pooltest.paper.run import Run
from pooltest.paper.summaries import SETTING, setting_label

SEED = 20260830  # theirs
SETTINGS = {(4, 2, 4): 300, (5, 3, 5): 200, (6, 3, 3): 100}  # N, B and G, and the instances of each


def later_populations() -> dict[tuple[int, int, int], list[Population]]:
    """Their 600 populations. One generator runs through the settings in order."""
    rng = random.Random(SEED)
    return {
        setting: [_population(rng, setting[0]) for _ in range(count)]
        for setting, count in SETTINGS.items()
    }


def _population(rng: random.Random, n: int) -> Population:
    p_healthy = [rng.uniform(0.05, 0.95) for _ in range(n)]
    return Population(
        [math.exp(rng.uniform(math.log(0.1), math.log(2))) for _ in range(n)], p_healthy
    )


def later_experiment(run: Run) -> pd.DataFrame:
    """Our mean exact welfare for each setting and method, beside theirs."""
    theirs = pd.read_csv(shipped("data") / "published_later.csv", comment="#", encoding="utf-8")
    results = pd.concat(
        run.compare(
            instances_of(populations), theirs["method"].unique(), *setting[1:], ["expected"]
        )
        for setting, populations in later_populations().items()
    )
    ours = results.groupby([*SETTING, "method"])["expected"].mean().rename("ours")
    table = theirs.join(ours, on=[*SETTING, "method"]).rename(columns={"mean": "authors"})
    table["setting"] = [setting_label(*row) for row in table[SETTING].itertuples(index=False)]
    return table.set_index(["setting", "method"])[["ours", "authors"]]
