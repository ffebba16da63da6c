"""Our environments. Importing this registers `PooledTesting-v0`, the whole game, with Gymnasium.

The other two are the paper's game of one pool from buckets: `Episodes` one at a time, and batched.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pooltest.checks import require_extra
from pooltest.learning.buckets import (
    COUNT_SCALE,
    POOL_CHANCE,
    POOL_UTILITY,
    UTILITY_LEVELS,
    UTILITY_SCALE,
    Singles,
    observation_scales,
)
from pooltest.learning.episodes import PEOPLE, Episodes
from pooltest.learning.weights import Weights
from pooltest.model.population import Flags

require_extra("learning", "A training environment")

import gymnasium  # noqa: E402
from stable_baselines3.common.vec_env import VecEnv  # noqa: E402

from pooltest.learning.game import PooledTestingEnv  # noqa: E402, F401
from pooltest.learning.rendering import RenderedEnv  # noqa: E402

gymnasium.register("PooledTesting-v0", "pooltest.learning.game:PooledTestingEnv")

STOP = -1  # the last action


def legal_actions(seen: Any) -> Any:
    """Which actions are legal: a bucket with someone in it, and stopping if the pool is not empty.

    `seen` is an array or a tensor, of one observation or a row for each.
    """
    legal = seen[..., :POOL_UTILITY] > 0  # the buckets, and one more entry to overwrite
    legal[..., STOP] = seen[..., POOL_UTILITY] > 0
    return legal


def _observation_space(episodes: Episodes, scales: Singles | float = 1.0) -> gymnasium.Space[Any]:
    most = np.full_like(episodes.board.seen[0], PEOPLE * COUNT_SCALE)
    most[POOL_CHANCE] = 1
    most[POOL_UTILITY] = PEOPLE * UTILITY_LEVELS * UTILITY_SCALE
    return gymnasium.spaces.Box(np.zeros_like(most), most / scales)


class PoolEnv(RenderedEnv):
    """The game of `Episodes`, one episode at a time, as a Gymnasium environment.

    An action is a bucket, from which a random person joins the first pool. The last action stops;
    so does a pick from an empty bucket. Importing this needs the `learning` extra.

    Parameters
    ----------
    max_pool : int
        The most people in one pool (G), from 1 to 50.
    bands : int
        The number of bands of health (L), from 1 to 20. Each has a bucket for utility 1, 2 and 3.
    lower : sequence of Weights
        The trained policies for budgets 2, 3 and so on, with these `bands`, which play the later
        tests. An episode has `len(lower) + 2` tests.
    rules : sequence of str
        Those of the authors' rules to play by: any of "memory", "pay", "empty_picks", "sampling",
        "counts" and "starts". The manual's page on training explains them. By default, the game is
        that of the paper's text.
    render_mode : {None, "ansi", "rgb_array"}
        What `render` gives.

    Attributes
    ----------
    episodes : Episodes
        The episode under way, with its people and their hidden health.

    Raises
    ------
    ValueError
        If `max_pool` or `bands` is out of range, or a rule is unknown.

    Examples
    --------
    >>> from pooltest.learning.environments import PoolEnv
    >>> env = PoolEnv(max_pool=1, bands=5)
    >>> seen, info = env.reset(seed=0)
    >>> best_bucket = env.action_masks().nonzero()[0][-1]
    >>> seen, reward, ended, truncated, info = env.step(best_bucket)
    >>> ended, len(info["pools"])
    (True, 2)
    """

    def __init__(
        self,
        max_pool: int = 5,
        bands: int = 5,
        lower: Sequence[Weights] = (),
        *,
        rules: Sequence[str] = (),
        render_mode: str | None = None,
    ) -> None:
        super().__init__(render_mode)
        self._ended = False
        self.episodes = Episodes(1, max_pool, bands, lower, rules=rules)
        self.observation_space = _observation_space(self.episodes)
        self.action_space = gymnasium.spaces.Discrete(self.episodes.n_actions)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Singles, dict[str, Any]]:
        """Start an episode, with new people.

        Parameters
        ----------
        seed : int, optional
            Decides every draw from now on.
        options : dict, optional
            Ignored.

        Returns
        -------
        seen : numpy.ndarray
            The observation.
        info : dict
            Empty.
        """
        super().reset(seed=seed)
        self._ended = False
        return self.episodes.reset(self.np_random)[0], {}

    def step(self, action: Any) -> tuple[Singles, float, bool, bool, dict[str, Any]]:
        """Add someone to the first pool, or stop.

        Parameters
        ----------
        action : int
            A bucket's number, or the last action, to stop.

        Returns
        -------
        seen : numpy.ndarray
            The observation.
        reward : float
            The realized welfare of all the tests on the step that ends the episode, and otherwise 0.
        ended : bool
            Whether the episode has ended.
        truncated : bool
            Always False.
        info : dict
            The pools so far, under `"pools"`.

        Raises
        ------
        ValueError
            If the action is out of range.
        """
        reward = 0.0
        if not self._ended:
            rewards, ended = self.episodes.step([action])
            reward, self._ended = float(rewards[0]), bool(ended[0])
        seen = self.episodes.board.seen[0].copy()
        return seen, reward, self._ended, False, {"pools": self.episodes.pools()}

    def render(self) -> Any:
        """The tests, once the episode has ended.

        Returns
        -------
        str, numpy.ndarray or None
            By `render_mode`: a line for each test, or an image with a row for each.
        """
        board = self.episodes.board
        pools = self.episodes.pools() if self._ended else []
        history = [(pool, not board.healthy[0, list(pool)].all()) for pool in pools]
        return self._rendered(history, len(board.pools[0]), PEOPLE)

    def action_masks(self) -> Flags:
        """Which actions are legal now.

        Returns
        -------
        numpy.ndarray of bool
            A flag for each action.
        """
        return np.asarray(
            legal_actions(self.episodes.board.seen[0]) | self.episodes.rules.empty_picks
        )


class BatchedPoolEnv(VecEnv):
    """`Episodes` as a stable-baselines3 `VecEnv`, which steps them all in one compiled call.

    Rewards are welfare times `reward_scale`. With `raw`, observations hold the counts and the utility
    unscaled. For learning curves, `welfare` totals the `finished` episodes.
    """

    render_mode = None

    def __init__(self, episodes: Episodes, reward_scale: float = 1.0, raw: bool = False) -> None:
        self.episodes = episodes
        self.reward_scale = reward_scale
        self.scales = observation_scales(episodes.bands) if raw else 1.0  # that are taken out
        self.welfare = 0.0
        self.finished = 0
        actions = gymnasium.spaces.Discrete(episodes.n_actions)
        super().__init__(
            len(episodes.board.seen), _observation_space(episodes, self.scales), actions
        )

    def reset(self) -> Singles:
        """Start every episode again, from a new seed if `seed` was called since the last reset."""
        seed = self._seeds[0]  # one generator serves all the episodes
        self._reset_seeds()
        rng = self.episodes.rng if seed is None else np.random.default_rng(seed)
        return self.episodes.reset(rng) / self.scales

    def step_async(self, actions: Any) -> None:
        """Keep the actions, one for each episode, for `step_wait`."""
        self._actions = actions

    def step_wait(self) -> tuple[Singles, Singles, Flags, list[dict[str, Any]]]:
        """Take the actions, and restart the episodes that end. The observations are from after that.

        The info of each that ended has its last observation, as `"terminal_observation"`.
        """
        rewards, ended = self.episodes.step(self._actions)
        self.welfare += float(rewards.sum())
        self.finished += int(ended.sum())
        scaled = (rewards * self.reward_scale).astype(np.float32)
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        last_seen = self.episodes.board.seen[ended] / self.scales
        for episode, last in zip(ended.nonzero()[0], last_seen, strict=True):
            infos[episode].update({"terminal_observation": last, "TimeLimit.truncated": False})
        return self.episodes.restart(ended) / self.scales, scaled, ended, infos

    # The rest of the VecEnv interface reaches into separate environments, and here there is one.
    # VecEnv sets these signatures, and documents them.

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
