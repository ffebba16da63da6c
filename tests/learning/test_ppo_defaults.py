"""The compiled update, against stable-baselines3's own."""

import numpy as np
import pytest
import torch
from stable_baselines3 import PPO

from pooltest.learning.environments import BatchedPoolEnv
from pooltest.learning.episodes import Episodes
from pooltest.learning.ppo_defaults import ENVIRONMENTS, STEPS_EACH
from pooltest.learning.ppo_stages import VARIANTS
from pooltest.learning.ppo_training import untrained_model
from pooltest.learning.threads import one_thread


def weights_of(model):
    return torch.nn.utils.parameters_to_vector(model.policy.parameters()).detach().numpy()


def plain_ppo(variant, max_pool, seed):
    episodes = Episodes(ENVIRONMENTS, max_pool, variant.bands, rules=variant.rules)
    return PPO("MlpPolicy", BatchedPoolEnv(episodes, raw=True), n_steps=STEPS_EACH, seed=seed)


@pytest.mark.parametrize(
    ("name", "max_pool", "rollouts"), [("authors-5", 5, 1), ("authors-4", 3, 2)]
)
def test_the_update_gives_the_weights_of_stable_baselines3(name, max_pool, rollouts):
    ends = []
    for make in plain_ppo, lambda variant, size, seed: untrained_model(variant, size, [], seed):
        with one_thread():
            model = make(VARIANTS[name], max_pool, 1)  # which seeds the minibatches too
            start = weights_of(model)
            ends.append(weights_of(model.learn(2048 * rollouts)))
    theirs, ours = ends
    assert np.abs(theirs - start).max() > 0.03
    assert np.abs(ours - theirs).max() < 1e-5


def test_a_rollout_is_as_long_as_the_default_one_and_its_observations_are_raw():
    model = untrained_model(VARIANTS["authors-5"], 5, [], 0)
    assert model.n_steps * model.n_envs == PPO("MlpPolicy", model.env).n_steps
    assert (model.env.reset()[:, :-2].sum(axis=1) == 50).all()
    seen, *_ = model.env.step([14] * ENVIRONMENTS)  # someone of utility 3, if there is one
    assert set(seen[:, -1]) <= {0, 3} and seen[:, -1].any()
