"""Training one PPO policy, for one remaining budget, on stable-baselines3.

The settings here are those of our trainer. The authors' trainer is in `ppo_defaults`.
"""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any, NamedTuple

from pooltest.checks import require_extra, whole_number
from pooltest.learning.episodes import PEOPLE, Episodes
from pooltest.learning.ppo_luck import CHECKPOINT_STEPS, CHECKPOINTS, mean_welfare
from pooltest.learning.ppo_policy import FIRST_BUDGET, HIDDEN
from pooltest.learning.ppo_stages import Variant
from pooltest.learning.weights import Layer, Weights
from pooltest.notices import notify

require_extra("learning", "Training a PPO policy")

import torch  # noqa: E402
from stable_baselines3 import PPO  # noqa: E402
from stable_baselines3.common.policies import ActorCriticPolicy  # noqa: E402

from pooltest.learning import ppo_defaults  # noqa: E402
from pooltest.learning.environments import BatchedPoolEnv, legal_actions  # noqa: E402
from pooltest.learning.threads import one_thread  # noqa: E402

# Passed to stable-baselines3 as they are. Everything not named here keeps its default.
PPO_SETTINGS: dict[str, Any] = {
    "n_steps": 16,  # of each environment between updates; more give steadier updates, and fewer
    "batch_size": 4096,  # larger batches cost less for each step, and give fewer updates
    "n_epochs": 1,  # more would learn more from each step, but fresh steps are cheap
    "gamma": 1.0,  # welfare counts the same whenever it comes
    "gae_lambda": 0.8,  # lower trusts the critic more: less noise, and more bias
    "ent_coef": 0.003,  # higher explores for longer, and leaves a less decided policy
}
# In place of `ent_coef`, under the authors' rule of pay. Stopping at once is then the first thing that
# pays, so with less exploring a policy can settle on pools of one. More leaves it wasting picks.
ENTROPY_IF_PAID_ON_STOP = 0.005
ENVIRONMENTS = 2048  # more share the cost of each call to torch, and put the updates further apart
LEARNING_RATE = 0.002  # falls linearly; a larger one moves sooner, and settles less well
LEAST_RATE_SHARE = 0.01  # where that fall stops, so that the last update still counts
REWARD_SCALE = 0.1  # brings the critic's targets near 1
CRITIC_WIDTHS = [32, 32]  # wider layers could judge a state better, and would slow every step


class MaskedPolicy(ActorCriticPolicy):
    """The standard actor and critic, with no probability to speak of on illegal actions."""

    # How far an illegal action's score is put below the lowest. Minus infinity would make the
    # entropy NaN, and this leaves a chance under 1e-13.
    ILLEGAL_MARGIN = 30.0

    def _log_probabilities(self, obs: torch.Tensor) -> torch.Tensor:
        """An array of [episode, action]."""
        scores = self.action_net(self.mlp_extractor.forward_actor(obs))
        illegal_score = scores.min().item() - self.ILLEGAL_MARGIN
        return torch.log_softmax(torch.where(legal_actions(obs), scores, illegal_score), dim=1)

    def get_distribution(self, obs: Any) -> Any:
        return self.action_dist.proba_distribution(self._log_probabilities(obs))

    # These two skip torch.distributions, whose checks cost more than the networks do.

    def forward(self, obs: Any, deterministic: bool = False) -> tuple[Any, Any, Any]:
        """Each episode's action, the critic's value, and the action's log probability."""
        log_p = self._log_probabilities(obs)
        actions = log_p.argmax(dim=1) if deterministic else _draw_actions(log_p)
        return actions, self.predict_values(obs), _of_actions(log_p, actions)

    def evaluate_actions(self, obs: Any, actions: torch.Tensor) -> tuple[Any, Any, Any]:
        """The critic's values, the actions' log probabilities, and the policy's entropy."""
        log_p = self._log_probabilities(obs)
        entropy = -(log_p.exp() * log_p).sum(dim=1)
        return self.predict_values(obs), _of_actions(log_p, actions), entropy


class UnmaskedPolicy(MaskedPolicy):
    """The same, for a game in which every action is allowed."""

    def _log_probabilities(self, obs: torch.Tensor) -> torch.Tensor:
        return torch.log_softmax(self.action_net(self.mlp_extractor.forward_actor(obs)), dim=1)


def _draw_actions(log_p: torch.Tensor) -> torch.Tensor:
    """For each row, the first action at which the running total of chance reaches a uniform draw."""
    running = log_p.exp().cumsum(dim=1)
    total = running[:, -1:]  # 1, but for rounding
    draw = torch.rand(len(log_p), 1) * total
    return (running < draw).sum(dim=1)


def _of_actions(log_p: torch.Tensor, actions: torch.Tensor) -> torch.Tensor:
    """Each row's entry for its action."""
    return log_p.gather(1, actions[:, None])[:, 0]


CURVE_POINTS = 100  # more show finer detail, each with more noise
PROGRESS_REPORTS = 10


class Fit(NamedTuple):
    """What a run of training leaves."""

    model: PPO
    curve: list[list[float]]  # pairs of steps and mean realized welfare
    checkpoints: list[Weights]  # the last few. Each has its steps in its record


def fit_policy(
    variant: Variant, max_pool: int, lower: Sequence[Weights], seed: int, label: str = ""
) -> Fit:
    """Train a model. The arguments are those of `train_policy`, but `seed` is used as it is."""
    steps = whole_number("steps", variant.steps, least=1)
    curve: list[list[float]] = []
    checkpoints: deque[Weights] = deque(maxlen=CHECKPOINTS)

    def starts_a_part(parts: int) -> bool:
        """With the run cut into equal parts, whether one has begun since the curve's last point."""
        last_noted = curve[-1][0] if curve else 0
        return model.num_timesteps * parts // steps > last_noted * parts // steps

    def note_progress(*_: Any) -> bool:
        done = model.num_timesteps
        if done % CHECKPOINT_STEPS < env.num_envs:
            checkpoints.append(export_policy(model, {"steps": done}))
        if done % (env.num_envs * model.n_steps) == 0 and starts_a_part(CURVE_POINTS):
            welfare = round(env.welfare / max(env.finished, 1), 4)
            if label and starts_a_part(PROGRESS_REPORTS):
                notify(f"{label}: {done:,} steps, welfare {welfare:.2f}")
            curve.append([done, welfare])
            env.welfare = 0.0
            env.finished = 0
        return True  # go on training

    with one_thread():
        model = untrained_model(variant, max_pool, lower, seed)
        env = model.env
        model.learn(steps, callback=note_progress, log_interval=None)
    return Fit(model, curve, list(checkpoints))


def untrained_model(variant: Variant, max_pool: int, lower: Sequence[Weights], seed: int) -> PPO:
    """A new model of the variant's trainer, in the variant's game."""
    count = ppo_defaults.ENVIRONMENTS if variant.trainer == "authors" else ENVIRONMENTS
    episodes = Episodes(count, max_pool, variant.bands, lower, rules=variant.rules)
    if variant.trainer == "authors":
        return ppo_defaults.CompiledPPO(BatchedPoolEnv(episodes, raw=True), seed)
    changes = {"ent_coef": ENTROPY_IF_PAID_ON_STOP} if episodes.rules.pay else {}
    return PPO(
        UnmaskedPolicy if episodes.rules.empty_picks else MaskedPolicy,
        BatchedPoolEnv(episodes, REWARD_SCALE),
        learning_rate=lambda remaining: LEARNING_RATE * max(remaining, LEAST_RATE_SHARE),
        policy_kwargs={
            "net_arch": {"pi": [HIDDEN["relu"]] * 2, "vf": CRITIC_WIDTHS},
            "activation_fn": lambda: torch.nn.ReLU(inplace=True),
            "optimizer_kwargs": {"eps": 1e-5, "fused": True},
        },
        seed=seed,
        device="cpu",
        **PPO_SETTINGS | changes,
    )


def actor_of(model: PPO, record: dict[str, Any]) -> Weights:
    """The actor of a trained model, as plain arrays."""
    hidden = model.policy.mlp_extractor.policy_net
    weights = Weights.from_torch([*hidden, model.policy.action_net], record)
    return replace(weights, activation=type(hidden[1]).__name__.lower())


def export_policy(model: PPO, record: dict[str, Any]) -> Weights:
    """The same, made to take the scaled observation even if it was trained on the raw one."""
    weights = actor_of(model, record)
    (matrix, bias), *later = weights.layers
    first = Layer((matrix.T / model.env.scales).T, bias)  # exact, since they are powers of two
    return replace(weights, layers=[first, *later])


def train_policy(
    variant: Variant, max_pool: int, lower: Sequence[Weights], seed: int, label: str = ""
) -> Weights:
    """Train the PPO policy for budget `len(lower) + 2`, on top of `lower`, which play the later tests.

    The variant's steps are rounded up to whole rollouts, and each budget gets its own seed from `seed`.
    With a `label`, progress is reported under it.
    """
    started = time.process_time()
    budget = FIRST_BUDGET + len(lower)
    stage_seed = (seed * 100 + budget) % 2**32  # stable-baselines3 takes none larger
    model, curve, checkpoints = fit_policy(variant, max_pool, lower, stage_seed, label)
    record = {
        "kind": "ppo",
        "n": PEOPLE,
        "max_pool": max_pool,
        "bands": variant.bands,
        "budget": budget,
        "rules": list(variant.rules) or None,
        "trainer": variant.trainer,
        "lower": [weights.fingerprint for weights in lower],
        "steps_requested": variant.steps,
        "steps": model.num_timesteps,
        "seed": seed,
        "hyperparameters": _settings_of(model),
        "versions": {name: version(name) for name in ("torch", "stable-baselines3")},
        "cpu_seconds": round(time.process_time() - started, 1),
        "curve": curve,
    }
    if variant.trainer == "authors":  # our rate falls to nothing, so our last checkpoints are alike
        game = (max_pool, variant.bands, lower, variant.rules)
        with one_thread():
            record["checkpoints"] = [
                [policy.record["steps"], mean_welfare(policy, *game)] for policy in checkpoints
            ]
    return export_policy(model, record)


def _settings_of(model: PPO) -> dict[str, Any]:
    """The hyperparameters that a model really has."""
    first_rate, last_rate = model.lr_schedule(1.0), model.lr_schedule(0.0)
    return {
        **{name: getattr(model, name) for name in PPO_SETTINGS},
        "environments": model.n_envs,
        "learning_rate": first_rate,
        "learning_rate_schedule": "constant" if first_rate == last_rate else "linear",
        "reward_scale": model.env.reward_scale,
        "actor": model.policy.net_arch["pi"],
        "critic": model.policy.net_arch["vf"],
    }
