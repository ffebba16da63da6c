"""What the trained PPO policies did in training, and which buckets they pick."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.learning.buckets import UTILITY_LEVELS, bucket_of
from pooltest.learning.ppo_stages import MAX_BUDGET, MAX_POOLS, VARIANTS, Stage
from pooltest.paper.claims import published
from pooltest.paper.instances import Instance
from pooltest.registry import accepts, method_named


def training_records(
    variants: Sequence[str] = tuple(VARIANTS),
    max_pools: Sequence[int] = MAX_POOLS,
    weights: str = "",
) -> pd.DataFrame:
    """One row a trained policy, with its steps, seed, CPU time and learning curve."""
    return pd.DataFrame(
        {"method": f"ppo:{variant}", **policy.record}
        for max_pool, variant in product(listed(max_pools), listed(variants))
        for policy in Stage(variant, max_pool, MAX_BUDGET, weights).load()
    )


def bucket_picks(
    instances: Sequence[Instance],
    name: str,
    budget: int,
    max_pool: int,
    bands: int,
    weights: str = "",
) -> pd.DataFrame:
    """The mean number of people in a method's first pool, by utility and band of health."""
    method, counts = method_named(name, weights), np.zeros(bands * UTILITY_LEVELS)
    seeded = accepts(method, "rng")
    for people, _, seed in instances:
        plan = method(people, budget, max_pool, **{"rng": seed} if seeded else {})
        for person in plan.next_pool() or ():
            counts[bucket_of(people.utility[person], people.p_healthy[person], bands)] += 1
    return pd.DataFrame(
        counts.reshape(bands, -1).T / len(instances),
        index=pd.RangeIndex(1, UTILITY_LEVELS + 1, name="utility"),
        columns=pd.Index(
            [f"{b / bands:.2g}–{(b + 1) / bands:.2g}" for b in range(bands)], name="p_healthy"
        ),
    )


def fewer_updates(records: pd.DataFrame) -> float:
    """How many gradient updates the authors' settings make for each of ours, over the same steps."""
    ours = [
        settings["batch_size"] / settings["n_epochs"] for settings in records["hyperparameters"]
    ]
    return float(np.mean(ours) / published("ppo_steps_per_update"))
