"""`ppo_people`: our own policy for `PooledTesting-v0`, played from trained weights without torch."""

from functools import partial
from typing import Any

import numpy as np

from pooltest.checks import one_of
from pooltest.files import PathLike
from pooltest.learning.agents import Game, plan_of
from pooltest.learning.draft import ENTRIES, TEST, Draft
from pooltest.learning.weights import Weights, load_weights, weights_file
from pooltest.model.plan import Plan
from pooltest.model.population import Population

HIDDEN = [64, 64]  # as stable-baselines3 has by default
STEPS = 8_000_000  # of training; more gain a little more, and take longer

# Each gives up one of the two things that the paper's game lacks, by these options of the environment.
HANDICAPS: dict[str, dict[str, Any]] = {"buckets": {"bands": 5}, "realized": {"reward": "realized"}}
VARIANTS = ("seed0", "seed1", "seed2", *HANDICAPS)


def ppo_people(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    variant: str = "",
    weights: PathLike | None = None,
) -> Plan:
    """A PPO policy that chooses people one by one, and was paid each pool's expected worth.

    The shipped policy was trained on the paper's 50 people, with five tests and pools of 3 and 5. On
    other people it can fall below greedy, as notebook 15 shows.

    Parameters
    ----------
    population : Population
        The people.
    budget : int
        The number of tests (B).
    max_pool : int
        The most people in one pool (G).
    variant : str
        By default, the best of three training seeds on validation instances. "seed0" to "seed2" are
        those three. "buckets" knows a person's chance only by its band, and "realized" was paid
        realized welfare. Those two are for measuring what each change to the paper's game buys.
    weights : path, optional
        A folder written by `pooltest train --ppo-people`, or one of its files. By default, the shipped
        policy.

    Returns
    -------
    Plan
        A dynamic plan.

    Raises
    ------
    ValueError
        If the setting or the variant is not valid, the policy was trained for fewer tests or smaller
        pools, or its weights are missing or damaged.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
    >>> plan = pt.ppo_people(people, budget=2, max_pool=3)
    >>> round(plan.expected_welfare(), 2)
    3.46
    """
    policy = load_policy(variant, weights)
    return plan_by(policy, population, budget, max_pool)


def plan_by(policy: Weights, people: Population, budget: int, max_pool: int) -> Plan:
    """The plan of a policy that is in memory."""
    game = Game(**policy.record["game"])
    return plan_of(partial(_likeliest, policy), game, people, budget, max_pool, "ppo_people")


def _likeliest(policy: Weights, draft: Draft) -> int:
    """Of the actions that do what they say. Training seldom shows the policy an empty place."""
    return int(np.where(draft.legal(), policy.outputs(draft.observation()), -np.inf).argmax())


def file_name(variant: str) -> str:
    """Of a variant's weights, or for "" of the chosen policy's."""
    return f"ppo_people_{one_of('variant', variant, VARIANTS)}.npz" if variant else "ppo_people.npz"


def load_policy(variant: str, weights: PathLike | None) -> Weights:
    """Read a policy from a folder of weights, or from the file that `weights` is."""
    path = weights_file(weights, file_name(variant))
    option = f" --variant {variant}" if variant in HANDICAPS else ""
    command = f'pooltest train --ppo-people{option} --out "{path.parent}"'
    return load_weights(path, {"kind": "people"}, [ENTRIES, *HIDDEN, TEST + 1], command)
