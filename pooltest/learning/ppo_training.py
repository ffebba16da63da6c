"""Training one PPO policy, for one remaining budget, on stable-baselines3."""

import time
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from pooltest.checks import require_extra, whole_number
from pooltest.learning.buckets import HIDDEN
from pooltest.learning.episodes import PEOPLE, Episodes
from pooltest.learning.weights import Weights
from pooltest.notices import notify

require_extra("learning", "Training a PPO policy")

import torch  # noqa: E402
from stable_baselines3 import PPO  # noqa: E402
from stable_baselines3.common.policies import ActorCriticPolicy  # noqa: E402

from pooltest.learning.environments import BatchedPoolEnv, legal_actions  # noqa: E402
from pooltest.learning.threads import one_thread  # noqa: E402

# Passed to stable-baselines3 as they are. Everything not named here keeps its default.
PPO_SETTINGS: dict[str, Any] = {
    "n_steps": 16,
    "batch_size": 4096,
    "n_epochs": 1,
    "gamma": 1.0,  # welfare counts the same whenever it comes
    "gae_lambda": 0.8,
    "ent_coef": 0.003,
}
ENVIRONMENTS = 2048
LEARNING_RATE = 0.002  # falls linearly to 0
REWARD_SCALE = 0.1  # brings the critic's targets near 1
CRITIC = [32, 32]
CURVE_POINTS = 100


class MaskedPolicy(ActorCriticPolicy):
    """The standard actor and critic, with no probability on illegal actions."""

    def _log_probabilities(self, obs: torch.Tensor) -> torch.Tensor:
        scores = self.action_net(self.mlp_extractor.forward_actor(obs))
        return torch.log_softmax(
            torch.where(legal_actions(obs), scores, -30.0 + scores.min().item()), 1
        )

    def get_distribution(self, obs: Any) -> Any:
        return self.action_dist.proba_distribution(self._log_probabilities(obs))

    # These two skip torch.distributions, whose checks cost more than the networks do.

    def forward(self, obs: Any, deterministic: bool = False) -> tuple[Any, Any, Any]:
        log_p = self._log_probabilities(obs)
        if deterministic:
            actions = log_p.argmax(1)
        else:
            running = log_p.exp().cumsum(1)
            actions = (running < torch.rand(len(obs), 1) * running[:, -1:]).sum(1)
        return actions, self.predict_values(obs), log_p.gather(1, actions[:, None])[:, 0]

    def evaluate_actions(self, obs: Any, actions: torch.Tensor) -> tuple[Any, Any, Any]:
        log_p = self._log_probabilities(obs)
        entropy = -(log_p.exp() * log_p).sum(1)
        return self.predict_values(obs), log_p.gather(1, actions[:, None])[:, 0], entropy


class _BatchedPPO(PPO):
    def _update_info_buffer(self, infos: Any, dones: Any = None) -> None:
        """Skip a Python loop over every environment: ours keeps its own statistics."""


def fit_policy(
    max_pool: int, bands: int, lower: Sequence[Weights], steps: int, seed: int, label: str = ""
) -> tuple[PPO, list[list[float]]]:
    """The trained model, and its learning curve of [steps, mean realized welfare] pairs.

    With a `label`, progress goes to standard error at each tenth of the run.
    """
    steps = whole_number("steps", steps, least=1)
    episodes = Episodes(ENVIRONMENTS, max_pool, bands, lower)
    env = BatchedPoolEnv(episodes, REWARD_SCALE)
    model = _BatchedPPO(
        MaskedPolicy,
        env,
        learning_rate=lambda remaining: LEARNING_RATE * max(remaining, 0.01),
        policy_kwargs={
            "net_arch": {"pi": [HIDDEN, HIDDEN], "vf": CRITIC},
            "activation_fn": lambda: torch.nn.ReLU(inplace=True),
            "optimizer_kwargs": {"eps": 1e-5, "fused": True},
        },
        seed=seed,
        device="cpu",
        **PPO_SETTINGS,
    )
    curve: list[list[float]] = []
    rollout = ENVIRONMENTS * PPO_SETTINGS["n_steps"]

    def note_progress(*_: Any) -> bool:
        done, last = model.num_timesteps, curve[-1][0] if curve else 0
        if done % rollout == 0 and done * CURVE_POINTS // steps > last * CURVE_POINTS // steps:
            curve.append([done, round(env.welfare / max(env.finished, 1), 4)])
            env.welfare, env.finished = 0.0, 0
            if label and done * 10 // steps > last * 10 // steps:
                notify(f"{label}: {done:,} steps, welfare {curve[-1][1]:.2f}")
        return True

    with one_thread():
        model.learn(steps, callback=note_progress, log_interval=None)
    return model, curve


def export_policy(model: PPO, record: dict[str, Any]) -> Weights:
    """The actor of a trained model, as plain arrays."""
    policy = model.policy
    return Weights.from_torch([*policy.mlp_extractor.policy_net, policy.action_net], record)


def train_policy(
    max_pool: int, bands: int, lower: Sequence[Weights], steps: int, seed: int, label: str = ""
) -> Weights:
    """Train the policy for budget `len(lower) + 2`, and record how."""
    started, budget = time.process_time(), len(lower) + 2
    model, curve = fit_policy(max_pool, bands, lower, steps, (seed * 100 + budget) % 2**32, label)
    record = {
        "kind": "ppo",
        "n": PEOPLE,
        "max_pool": max_pool,
        "bands": bands,
        "budget": budget,
        "lower": [weights.fingerprint for weights in lower],
        "steps_requested": steps,
        "steps": model.num_timesteps,
        "seed": seed,
        "hyperparameters": {
            **PPO_SETTINGS,
            "environments": ENVIRONMENTS,
            "learning_rate": LEARNING_RATE,
            "learning_rate_schedule": "linear",
            "reward_scale": REWARD_SCALE,
            "actor": [HIDDEN, HIDDEN],
            "critic": CRITIC,
        },
        "versions": {name: version(name) for name in ("torch", "stable-baselines3")},
        "cpu_seconds": round(time.process_time() - started, 1),
        "curve": curve,
    }
    return export_policy(model, record)
