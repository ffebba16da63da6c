"""Training `ppo_people`: stable-baselines3's PPO, unchanged, on copies of `PooledTesting-v0`."""

import time
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np

from pooltest.checks import require_extra
from pooltest.learning.episodes import PEOPLE
from pooltest.learning.ppo_people import HANDICAPS, HIDDEN, plan_by
from pooltest.learning.seeds import VALIDATION_STREAM
from pooltest.learning.weights import Layer, Weights
from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.model.families import draw_people

require_extra("learning", "Training a PPO policy")

import torch  # noqa: E402
from stable_baselines3 import PPO  # noqa: E402
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize  # noqa: E402

from pooltest.learning.game import PooledTestingEnv  # noqa: E402
from pooltest.learning.ppo_training import actor_of  # noqa: E402
from pooltest.learning.rehearsal import Scaling  # noqa: E402
from pooltest.learning.threads import one_thread  # noqa: E402

# Passed to stable-baselines3 as they are. Everything not named here keeps its default.
PPO_SETTINGS: dict[str, Any] = {
    "n_steps": 32,  # of each environment between updates; more give steadier updates, and fewer
    "batch_size": 1024,  # larger batches cost less for each step, and give fewer updates
    "n_epochs": 2,  # more learn more from each step, and take longer
    "gamma": 1.0,  # welfare counts the same whenever it comes
    "gae_lambda": 0.8,  # lower trusts the critic more: less noise, and more bias
    "ent_coef": 0.002,  # higher explores for longer, and leaves a less decided policy
}
ENVIRONMENTS = 256  # more share the cost of each call to torch, and put the updates further apart
LEARNING_RATE = 0.002  # falls linearly to 0; a larger one moves sooner, and settles less well
VALIDATION_INSTANCES = 1000  # more choose between the seeds more surely, and take longer
LEAST_SPREAD = (
    0.05  # an entry that varied less in training is ignored; the useful ones have over 0.1
)


def train_policy(
    seed: int, steps: int, budget: int, max_pools: Sequence[int], handicap: str = ""
) -> Weights:
    """Train one policy for all of `max_pools`, validate it, and record how."""
    started = time.process_time()
    options = HANDICAPS.get(handicap, {})
    sizes = np.resize(
        sorted(max_pools, reverse=True), ENVIRONMENTS
    ).tolist()  # the first sets the space
    games = DummyVecEnv([partial(PooledTestingEnv, budget, size, **options) for size in sizes])
    env = VecNormalize(games, clip_obs=np.inf, gamma=1.0)
    with one_thread():
        model = PPO(
            "MlpPolicy",
            env,
            learning_rate=lambda remaining: LEARNING_RATE * max(remaining, 0),
            policy_kwargs={"net_arch": HIDDEN, "activation_fn": torch.nn.ReLU},
            seed=seed * ENVIRONMENTS % 2**31,  # each environment takes the next one
            device="cpu",
            **PPO_SETTINGS,
        ).learn(steps, log_interval=None)
    record = {
        "kind": "people",
        "game": {"budget": budget, "max_pool": sizes[0], "bands": options.get("bands", 0)},
        "max_pools": sorted(max_pools),
        "reward": options.get("reward", "expected"),
        "steps": model.num_timesteps,
        "seed": seed,
        "hyperparameters": PPO_SETTINGS
        | {"environments": ENVIRONMENTS, "learning_rate": LEARNING_RATE},
        "versions": {name: version(name) for name in ("torch", "stable-baselines3")},
    }
    policy = _on_plain_observations(actor_of(model, record), env)
    record["validation_gain_percent"] = round(_percent_over_greedy(policy, budget, max_pools), 4)
    record["cpu_seconds"] = round(time.process_time() - started, 1)
    return Weights(policy.layers, record)


def _on_plain_observations(policy: Weights, scaler: VecNormalize) -> Weights:
    """The same policy, with the scaler's shift and stretch made part of its first layer.

    An entry that hardly varied taught the network nothing, and the scaler would stretch any new value
    of it thousands of times. So it is held at its mean. With the paper's people, the utilities are such.
    """
    scaling = Scaling(scaler)
    mean, spread = scaling.mean, scaling.spread
    (matrix, bias), *later = policy.layers
    matrix = np.where(spread[:, None] < LEAST_SPREAD, 0, matrix / spread[:, None])
    first = Layer(matrix.astype(np.float32), (bias - mean @ matrix).astype(np.float32))
    return Weights([first, *later], policy.record)


def _percent_over_greedy(policy: Weights, budget: int, max_pools: Sequence[int]) -> float:
    """The gain in exact welfare on the validation instances, which are the same for every seed."""
    rng = np.random.default_rng((0, VALIDATION_STREAM))
    ours = greedy = 0.0
    for max_pool in np.resize(max_pools, VALIDATION_INSTANCES).tolist():
        people = draw_people(rng, PEOPLE)
        ours += plan_by(policy, people, budget, max_pool).expected_welfare()
        greedy += greedy_dynamic(people, budget, max_pool).expected_welfare()
    return 100 * (ours / greedy - 1)
