"""What the trained PPO policies did in training, and which buckets they pick."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.experiments.instances import Instance
from pooltest.learning.buckets import UTILITY_LEVELS, bucket_of
from pooltest.learning.ppo_stages import AS_DESCRIBED, MAX_BUDGET, MAX_POOLS, Stage
from pooltest.learning.weights import or_shipped
from pooltest.registry import accepts, method_named
from pooltest.report.published import published


def training_records(
    variants: Sequence[str] = tuple(AS_DESCRIBED),
    max_pools: Sequence[int] = MAX_POOLS,
    weights: str = "",
) -> pd.DataFrame:
    """What each trained PPO policy recorded of its training.

    Parameters
    ----------
    variants
        Any of those that `ppo` takes.
    max_pools
        The largest pools (G) that the policies were trained for.
    weights
        A folder of trained models, in place of the shipped ones.

    Returns
    -------
    pandas.DataFrame
        A row for each policy, with its steps, seed, CPU time and learning curve.
    """
    rows = []
    for max_pool, variant in product(listed(max_pools), listed(variants)):
        for policy in Stage(variant, max_pool, MAX_BUDGET, or_shipped(weights)).load():
            rows.append({"method": f"ppo:{variant}", **policy.record})
    return pd.DataFrame(rows)


def bucket_picks(
    instances: Sequence[Instance],
    name: str,
    budget: int,
    max_pool: int,
    bands: int,
    weights: str = "",
) -> pd.DataFrame:
    """Who a method puts in its first pool, by utility and band of health.

    Parameters
    ----------
    instances
        The instances to play.
    name
        The method's name, such as "ppo:5+".
    budget
        The number of tests (B).
    max_pool
        The largest pool (G).
    bands
        Into how many equal bands to divide the chance of being healthy.
    weights
        A folder of trained models, in place of the shipped ones.

    Returns
    -------
    pandas.DataFrame
        The mean number of people picked, with a row for each utility and a column for each band.
    """
    method = method_named(name, or_shipped(weights))
    seeded = accepts(method, "rng")
    counts = np.zeros(bands * UTILITY_LEVELS)
    for people, _, seed in instances:
        options = {"rng": seed} if seeded else {}
        first_pool = method(people, budget, max_pool, **options).next_pool()
        for person in first_pool or ():
            counts[bucket_of(people.utility[person], people.p_healthy[person], bands)] += 1
    band_names = [f"{band / bands:.2g}–{(band + 1) / bands:.2g}" for band in range(bands)]
    return pd.DataFrame(
        counts.reshape(bands, UTILITY_LEVELS).T / len(instances),
        index=pd.RangeIndex(1, UTILITY_LEVELS + 1, name="utility"),
        columns=pd.Index(band_names, name="p_healthy"),
    )


def fewer_updates(records: pd.DataFrame) -> float:
    """How many gradient updates the authors' settings make for each of ours, over the same steps.

    Parameters
    ----------
    records
        From `training_records`.

    Returns
    -------
    float
        Our mean steps for each update, divided by theirs.
    """
    steps_per_update = [
        settings["batch_size"] / settings["n_epochs"] for settings in records["hyperparameters"]
    ]
    return float(np.mean(steps_per_update) / published("ppo_steps_per_update"))
