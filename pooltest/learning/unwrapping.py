"""Finding the game inside a reader's wrappers, so that their agent sees what it saw in training."""

from collections.abc import Callable
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, unwrap_vec_normalize

from pooltest.learning.buckets import Singles
from pooltest.learning.game import PooledTestingEnv


def unwrapped(env: Any, agent: Any) -> tuple[PooledTestingEnv, Callable[[Singles], Singles]]:
    """The game in `env`, and what was done to its observations on their way to the agent."""
    batch = DummyVecEnv([lambda: env]) if isinstance(env, gymnasium.Env) else env
    game = (
        batch.get_attr("unwrapped")[0]
        if isinstance(batch, VecEnv) and batch.has_attr("unwrapped")
        else None
    )
    if not isinstance(game, PooledTestingEnv):
        raise ValueError(f"env must be the PooledTesting-v0 that the agent knows, not {env!r}")
    if hasattr(agent, "policy") and _spaces(agent) != _spaces(game):
        raise ValueError(
            "the model was trained with another budget, pool size or observation than env has"
        )
    own = agent.get_env() if hasattr(agent, "get_env") else None  # a loaded model has none
    for outer in filter(None, [batch, own]):
        changing = gymnasium.ObservationWrapper, gymnasium.ActionWrapper
        if any(outer.env_is_wrapped(changing)) or _spaces(outer) != _spaces(game):
            raise ValueError(
                "a wrapper changes the agent's observations or actions. Give env.unwrapped, and "
                "a function that does the wrapper's work and then asks the agent"
            )
    scaler = unwrap_vec_normalize(own or batch) or unwrap_vec_normalize(batch)
    if scaler is None or not scaler.norm_obs:
        return game, np.asarray
    return game, partial(_scaled, *moments(scaler), scaler.clip_obs)


def moments(scaler: Any) -> tuple[Any, Any]:
    """What a `VecNormalize` takes from each entry of an observation, and then divides it by."""
    return scaler.obs_rms.mean.copy(), np.sqrt(scaler.obs_rms.var + scaler.epsilon)


def _scaled(mean: Any, spread: Any, limit: float, seen: Singles) -> Singles:
    return np.clip((seen - mean) / spread, -limit, limit).astype(np.float32)


def _spaces(holder: Any) -> tuple[Any, Any]:
    return holder.observation_space, holder.action_space
