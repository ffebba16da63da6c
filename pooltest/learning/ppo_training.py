"""Training one PPO policy, for one remaining budget, on stable-baselines3."""

import time
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from pooltest.checks import require_extra, whole_number
from pooltest.learning.episodes import PEOPLE, Episodes
from pooltest.learning.ppo_policy import FIRST_BUDGET, HIDDEN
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
ROLLOUT_STEPS = ENVIRONMENTS * PPO_SETTINGS["n_steps"]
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


def fit_policy(
    max_pool: int,
    bands: int,
    lower: Sequence[Weights],
    steps: int,
    seed: int,
    label: str = "",
    rules: Sequence[str] = (),
) -> tuple[PPO, list[list[float]]]:
    """The trained model, and its learning curve of [steps, mean realized welfare] pairs.

    The arguments are those of `train_policy`, but `seed` is used as it is.
    """
    steps = whole_number("steps", steps, least=1)
    env = BatchedPoolEnv(Episodes(ENVIRONMENTS, max_pool, bands, lower, rules=rules), REWARD_SCALE)
    model = _untrained_model(env, seed)
    curve: list[list[float]] = []

    def starts_a_part(parts: int) -> bool:
        """With the run cut into equal parts, whether one has begun since the curve's last point."""
        last_noted = curve[-1][0] if curve else 0
        return model.num_timesteps * parts // steps > last_noted * parts // steps

    def note_progress(*_: Any) -> bool:
        done = model.num_timesteps
        if done % ROLLOUT_STEPS == 0 and starts_a_part(CURVE_POINTS):
            welfare = round(env.welfare / max(env.finished, 1), 4)
            if label and starts_a_part(PROGRESS_REPORTS):
                notify(f"{label}: {done:,} steps, welfare {welfare:.2f}")
            curve.append([done, welfare])
            env.welfare = 0.0
            env.finished = 0
        return True  # go on training

    with one_thread():
        model.learn(steps, callback=note_progress, log_interval=None)
    return model, curve


def _untrained_model(env: BatchedPoolEnv, seed: int) -> PPO:
    rules = env.episodes.rules
    changes = {"ent_coef": ENTROPY_IF_PAID_ON_STOP} if rules.pay else {}
    return PPO(
        UnmaskedPolicy if rules.empty_picks else MaskedPolicy,
        env,
        learning_rate=lambda remaining: LEARNING_RATE * max(remaining, LEAST_RATE_SHARE),
        policy_kwargs={
            "net_arch": {"pi": [HIDDEN, HIDDEN], "vf": CRITIC_WIDTHS},
            "activation_fn": lambda: torch.nn.ReLU(inplace=True),
            "optimizer_kwargs": {"eps": 1e-5, "fused": True},
        },
        seed=seed,
        device="cpu",
        **PPO_SETTINGS | changes,
    )


def export_policy(model: PPO, record: dict[str, Any]) -> Weights:
    """The actor of a trained model, as plain arrays."""
    policy = model.policy
    return Weights.from_torch([*policy.mlp_extractor.policy_net, policy.action_net], record)


def train_policy(
    max_pool: int,
    bands: int,
    lower: Sequence[Weights],
    steps: int,
    seed: int,
    label: str = "",
    rules: Sequence[str] = (),
) -> Weights:
    """Train the PPO policy for budget `len(lower) + 2`, on top of `lower`, which play the later tests.

    `steps` is rounded up to whole rollouts, and each budget gets its own seed from `seed`. With a `label`,
    progress is reported under it. `rules` are those of `Episodes`.
    """
    started = time.process_time()
    budget = FIRST_BUDGET + len(lower)
    stage_seed = (seed * 100 + budget) % 2**32  # stable-baselines3 takes none larger
    model, curve = fit_policy(max_pool, bands, lower, steps, stage_seed, label, rules)
    record = {
        "kind": "ppo",
        "n": PEOPLE,
        "max_pool": max_pool,
        "bands": bands,
        "budget": budget,
        "rules": list(rules) or None,
        "lower": [weights.fingerprint for weights in lower],
        "steps_requested": steps,
        "steps": model.num_timesteps,
        "seed": seed,
        "hyperparameters": {
            **PPO_SETTINGS,
            "ent_coef": model.ent_coef,
            "environments": ENVIRONMENTS,
            "learning_rate": LEARNING_RATE,
            "learning_rate_schedule": "linear",
            "reward_scale": REWARD_SCALE,
            "actor": [HIDDEN, HIDDEN],
            "critic": CRITIC_WIDTHS,
        },
        "versions": {name: version(name) for name in ("torch", "stable-baselines3")},
        "cpu_seconds": round(time.process_time() - started, 1),
        "curve": curve,
    }
    return export_policy(model, record)
