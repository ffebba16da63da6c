"""Two views of `Episodes`: a batched one for training, and a Gymnasium one to experiment with."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pooltest.checks import require_extra
from pooltest.learning.buckets import COUNT_SCALE, UTILITY_LEVELS, UTILITY_SCALE, Singles
from pooltest.learning.episodes import PEOPLE, Episodes
from pooltest.learning.weights import Weights
from pooltest.model.population import Flags

require_extra("learning", "A training environment")

import gymnasium  # noqa: E402
from stable_baselines3.common.vec_env import VecEnv  # noqa: E402


def legal_actions(seen: Any) -> Any:
    """The mask of legal actions for NumPy or torch observations: full buckets, then stop."""
    legal = seen[..., :-1] > 0
    legal[..., -1] = seen[..., -1] > 0
    return legal


def _spaces(episodes: Episodes) -> tuple[gymnasium.Space[Any], gymnasium.Space[Any]]:
    most = np.full(episodes.n_actions + 1, PEOPLE * COUNT_SCALE, np.float32)
    most[-2:] = 1, PEOPLE * UTILITY_LEVELS * UTILITY_SCALE
    return gymnasium.spaces.Box(0 * most, most), gymnasium.spaces.Discrete(episodes.n_actions)


class PoolEnv(gymnasium.Env[Singles, Any]):
    """One episode at a time. The last action stops; so does a pick from an empty bucket."""

    def __init__(self, max_pool: int = 5, bands: int = 5, lower: Sequence[Weights] = ()) -> None:
        self.episodes = Episodes(1, max_pool, bands, lower)
        self.observation_space, self.action_space = _spaces(self.episodes)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Singles, dict[str, Any]]:
        super().reset(seed=seed)
        return self.episodes.reset(self.np_random)[0], {}

    def step(self, action: Any) -> tuple[Singles, float, bool, bool, dict[str, Any]]:
        rewards, ended = self.episodes.step([action])
        seen = self.episodes.board.seen[0].copy()
        return seen, float(rewards[0]), bool(ended[0]), False, {"pools": self.episodes.pools()}

    def action_masks(self) -> Flags:
        """Which actions are legal now."""
        return np.asarray(legal_actions(self.episodes.board.seen[0]))


class BatchedPoolEnv(VecEnv):
    """All episodes in one compiled call a step. Rewards are welfare times `reward_scale`."""

    render_mode = None

    def __init__(self, episodes: Episodes, reward_scale: float = 1.0) -> None:
        self.episodes, self.reward_scale = episodes, reward_scale
        self.welfare, self.finished = 0.0, 0  # running totals, for learning curves
        super().__init__(len(episodes.board.seen), *_spaces(episodes))
        self._no_infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]

    def reset(self) -> Singles:
        seed = self._seeds[0]
        self._reset_seeds()
        return self.episodes.reset(
            self.episodes.rng if seed is None else np.random.default_rng(seed)
        )

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Singles, Singles, Flags, list[dict[str, Any]]]:
        rewards, ended = self.episodes.step(self._actions)
        self.welfare += float(rewards.sum())
        self.finished += int(ended.sum())
        scaled = (rewards * self.reward_scale).astype(np.float32)
        return self.episodes.restart(ended), scaled, ended, self._no_infos

    # The rest of the VecEnv interface reaches into separate environments, and here there is one.

    def close(self) -> None:
        """There is nothing to release."""

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kw: Any) -> list[Any]:
        return [method(*args, **kw) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
