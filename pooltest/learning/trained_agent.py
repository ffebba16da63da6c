"""Taking a reader's agent as it was trained, or refusing it. `rehearsal` checks its environment."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import cloudpickle

from pooltest.learning.buckets import Singles
from pooltest.learning.draft import Draft, adds_up, plain_action
from pooltest.learning.game import PooledTestingEnv
from pooltest.learning.rehearsal import Batch, Scaling, rehearse

HAS_MEMORY = (
    "the agent has a memory, or draws its actions at random. A plan asks about its branches in no set "
    "order, so give an agent that depends on the observation alone: PPO in place of RecurrentPPO, or a "
    "function that takes the likeliest action"
)
SAW_OTHER_NUMBERS = (
    "the model was trained on other numbers than env shows: its last observation is none of this game's. "
    "If it was trained in a VecNormalize, save that with the model, and give `VecNormalize.load(...)` as "
    "env. For another wrapper, give a function that does the wrapper's work and then asks the model"
)
ASKED_TWICE = 60  # observations; more would notice a fainter memory, and take longer


def as_trained(agent: Any, env: Any) -> tuple[Callable[[Draft], Any], PooledTestingEnv]:
    """The agent as a function from a draft to an action, and the game that it knows."""
    given = Batch(env)
    if hasattr(agent, "policy"):
        return _model_as_trained(agent, given), given.game
    if not callable(agent):
        raise ValueError(f"agent must be a stable-baselines3 model or a function, not {agent!r}")
    scaling = Scaling(given.scaler)
    sights = [scaling(seen) for seen in rehearse(given, with_masks=False)[:ASKED_TWICE]]
    forwards = [plain_action(agent(seen.copy())) for seen in sights]
    backwards = [plain_action(agent(seen)) for seen in reversed(sights)]
    if forwards != backwards[::-1]:
        raise ValueError(HAS_MEMORY)
    return partial(_asked, agent, scaling), given.game


def _model_as_trained(model: Any, given: Batch) -> Callable[[Draft], Any]:
    """The same, for a stable-baselines3 model. Unless it was loaded, it has an environment of its own."""
    own = Batch(model.get_env()) if model.get_env() else given
    is_masked = "action_masks" in inspect.signature(model.policy.predict).parameters
    sights = rehearse(given, is_masked)
    if own is not given:
        rehearse(own, is_masked)
    if not _spaces(model) == _spaces(given.game) == _spaces(own.game):
        raise ValueError(
            "the model was trained with another budget, pool size, bands or observation than env has. "
            "Make env with the arguments that it had in training"
        )
    scaling = Scaling(own.scaler or given.scaler)
    policy = cloudpickle.loads(cloudpickle.dumps(model.policy))
    _, memory = policy.predict(scaling(sights[0]), deterministic=True)
    if memory is not None:
        raise ValueError(HAS_MEMORY)
    # A saved model keeps no wrapper, but it does keep the last observation that it was trained on.
    if model._last_obs is not None:
        if not all(adds_up(seen) for seen in scaling.undone(model._last_obs)):
            raise ValueError(SAW_OTHER_NUMBERS)
    elif model.num_timesteps:
        raise ValueError(
            "the model has lost its last observation, which shows what it was trained on. Load it "
            "without `env=`, or with `force_reset=False`"
        )
    return partial(_likeliest, policy, scaling, is_masked)


def _spaces(holder: Any) -> tuple[Any, Any]:
    return holder.observation_space, holder.action_space


def _asked(agent: Callable[[Singles], Any], scaling: Scaling, draft: Draft) -> Any:
    return agent(scaling(draft.observation()))


def _likeliest(policy: Any, scaling: Scaling, is_masked: bool, draft: Draft) -> Any:
    """A model's action. One that was trained with masks, as sb3-contrib's are, gets them here too."""
    masks = {"action_masks": draft.legal()} if is_masked else {}
    return policy.predict(scaling(draft.observation()), deterministic=True, **masks)[0]
