import numpy as np
import pytest
import torch
from scipy.special import log_softmax
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from pooltest.learning import ppo_people_training
from pooltest.learning.game import PooledTestingEnv
from pooltest.learning.ppo_training import actor_of


def test_the_plain_weights_choose_as_the_model_does_behind_its_scaler():
    env = VecNormalize(DummyVecEnv([PooledTestingEnv]), clip_obs=np.inf)
    options = {"policy_kwargs": {"activation_fn": torch.nn.ReLU}, "n_steps": 128, "seed": 0}
    model = PPO("MlpPolicy", env, **options).learn(256)
    policy = ppo_people_training._on_plain_observations(actor_of(model, {}), env)
    sights = np.array([PooledTestingEnv().reset(seed=seed)[0] for seed in range(100)])
    scaled = torch.as_tensor(env.normalize_obs(sights))
    scaled[:, 0:27:3] = 0  # the utilities, which are held at their means
    right = model.policy.get_distribution(scaled).distribution.logits.detach().numpy()
    ours = log_softmax(policy.outputs(sights), axis=1)
    assert right.std(axis=0).min() > 1e-3
    assert ours == pytest.approx(right, abs=1e-5)


def test_an_entry_that_never_varied_in_training_is_ignored():
    env = VecNormalize(DummyVecEnv([PooledTestingEnv]), clip_obs=np.inf)
    model = PPO("MlpPolicy", env, n_steps=128, seed=0).learn(256)
    policy = ppo_people_training._on_plain_observations(actor_of(model, {}), env)
    ignored = np.flatnonzero(~policy.layers[0].matrix.any(axis=1))
    assert list(ignored) == list(range(0, 27, 3))  # a tier of the paper's people has one utility
