"""Checking that an agent's plan will show it just what its environment does.

A wrapper or a subclass can change anything, so we do not ask what an environment is made of. We play
in it at random, beside a plain game with the same people and health, and compare what the two show.
"""

from collections.abc import Callable, Iterator
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, unwrap_vec_normalize

from pooltest.learning.buckets import Singles
from pooltest.learning.draft import TEST, Draft
from pooltest.learning.game import PooledTestingEnv

# More of either would catch a wrapper that acts more rarely, and take longer.
EPISODES = 40
MOST_STEPS = 50  # of one episode

CHANGED = (
    "a wrapper or a subclass changes the agent's {}, so its plan would be another agent's. Give a plain "
    "PooledTesting-v0, and as the agent a function that does the wrapper's work and then asks the model"
)


class Scaling:
    """What a `VecNormalize` does to observations now. With None, it does nothing."""

    def __init__(self, scaler: Any) -> None:
        self.mean: Any = 0.0
        self.spread: Any = 1.0
        self.limit = np.inf
        if scaler is not None and scaler.norm_obs:
            self.mean = scaler.obs_rms.mean.copy()
            self.spread = np.sqrt(scaler.obs_rms.var + scaler.epsilon)
            self.limit = scaler.clip_obs

    def __call__(self, seen: Singles) -> Singles:
        return np.clip((seen - self.mean) / self.spread, -self.limit, self.limit).astype(np.float32)

    def undone(self, rows: Singles) -> Singles:
        """These observations as they were before. An entry that was clipped is lost, and gives NaN."""
        return np.where(np.abs(rows) < self.limit, rows * self.spread + self.mean, np.nan)


class Batch:
    """One way to play in a single environment, stable-baselines3's batch of them, or Gymnasium's."""

    def __init__(self, env: Any) -> None:
        self.env = DummyVecEnv([lambda: env]) if isinstance(env, gymnasium.Env) else env
        self.is_gymnasiums = isinstance(env, gymnasium.vector.VectorEnv)
        self.scaler = unwrap_vec_normalize(self.env)
        has_games = isinstance(self.env, VecEnv) and self.env.has_attr("unwrapped")
        games: list[Any] = self.games() if has_games or self.is_gymnasiums else [None]
        if not all(isinstance(game, PooledTestingEnv) for game in games):
            raise ValueError(f"env must be the PooledTesting-v0 that the agent knows, not {env!r}")
        self.game: PooledTestingEnv = games[0]
        self.action_space = env.single_action_space if self.is_gymnasiums else env.action_space

    def games(self) -> list[Any]:
        """What is inside all the wrappers."""
        return list((self.env.unwrapped if self.is_gymnasiums else self.env).get_attr("unwrapped"))

    def masks(self) -> Any:
        """Each game's `action_masks`."""
        ask = self.env.unwrapped.call if self.is_gymnasiums else self.env.env_method
        return ask("action_masks")

    def reset(self) -> Any:
        """The first observations."""
        return self.env.reset()[0] if self.is_gymnasiums else self.env.reset()

    def step(self, actions: Any) -> tuple[Any, Any]:
        """The observations, and which episodes have ended."""
        seen, _, ended, cut_short, *_ = self.env.step(actions)
        return seen, (ended | cut_short if self.is_gymnasiums else ended)


def rehearse(batch: Batch, with_masks: bool) -> list[Singles]:
    """Refuse an environment that differs from the plain game. Give the observations that were met."""
    if batch.action_space != batch.game.action_space:
        raise ValueError(CHANGED.format("actions"))
    scaling = Scaling(batch.scaler)
    rng = np.random.default_rng(0)
    sights = []
    was_training = batch.scaler and batch.scaler.training
    try:
        if batch.scaler:
            batch.scaler.training = False  # or our play would change its scaling
        for _ in range(0, EPISODES, batch.env.num_envs):
            for draft in _side_by_side(batch, scaling, with_masks, rng):
                sights.append(draft.observation())
    finally:
        if batch.scaler:
            batch.scaler.training = was_training
    return sights


def _side_by_side(
    batch: Batch, scaling: Callable[[Singles], Singles], with_masks: bool, rng: np.random.Generator
) -> Iterator[Draft]:
    """Play one episode in each of the batch's games, and in its twin. Yield each draft that agrees."""
    seen = batch.reset()
    twins = dict(enumerate(_twin(game, batch.game.bands) for game in batch.games()))
    for _ in range(MOST_STEPS):
        masks = batch.masks() if with_masks else None
        for place, twin in twins.items():
            right = scaling(twin.draft.observation())
            has_its_shape = np.shape(seen)[1:] == right.shape
            if not (has_its_shape and np.allclose(seen[place], right, atol=1e-6)):
                raise ValueError(CHANGED.format("observations or actions"))
            if masks is not None and not np.array_equal(masks[place], twin.action_masks()):
                raise ValueError(CHANGED.format("masks"))
            yield twin.draft
        actions = rng.integers(TEST + 1, size=batch.env.num_envs)
        seen, ended = batch.step(actions)
        twins = {place: twin for place, twin in twins.items() if not ended[place]}
        if not twins:
            return
        for place, twin in twins.items():
            twin.step(actions[place])


def _twin(game: PooledTestingEnv, bands: int) -> PooledTestingEnv:
    """A plain game, at the start of the same episode."""
    twin = PooledTestingEnv(game.budget, game.max_pool, population=game.people, bands=bands)
    twin.reset()
    twin.healthy = game.healthy.copy()
    return twin
