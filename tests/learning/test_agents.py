import zlib

import gymnasium
import numpy as np
import pytest
from cases import PEOPLE, TRIO, populations, value
from hypothesis import given
from hypothesis import strategies as st
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize

from pooltest import paper
from pooltest.learning import as_method
from pooltest.learning.environments import PooledTestingEnv, PoolEnv

NAME = "pooltest.learning.environments:PooledTesting-v0"
FEW = paper.large_instances(1, n=7, prevalence=0.25)[0].population  # so that pools overlap


def erratic(seen):
    """Any change in what it sees changes what it does."""
    return zlib.crc32(seen.tobytes()) % 10


def episode(env, agent, seed=None):
    """The total reward, and the last info."""
    (seen, _), total, ended = env.reset(seed=seed), 0, False
    while not ended:
        seen, reward, ended, _, info = env.step(agent(seen))
        total += reward
    return total, info


def watched(sights):
    def agent(seen):
        sights.append(seen.tobytes())
        return erratic(seen)

    return agent


@given(
    populations(12),
    st.integers(1, 5),
    st.integers(1, 13),
    st.sampled_from([0, 5]),
    st.integers(0, 99),
)
def test_the_plan_sees_what_the_environment_showed(people, budget, max_pool, bands, seed):
    env = PooledTestingEnv(budget, max_pool, population=people, bands=bands)
    in_the_game, in_the_plan = [], []
    if env.reset(seed=seed) and env.draft.complete:
        return  # nobody is worth testing, so the plan asks nothing
    _, info = episode(env, watched(in_the_game), seed)
    plan = as_method(watched(in_the_plan), env)(people, budget, max_pool)
    assert plan.play(env.healthy) == info["history"]
    assert in_the_plan == in_the_game


def most_added(seen):
    adds = seen[2:27:3]
    return adds.argmax() if adds.max() > 0 else 9


@pytest.mark.parametrize(("people", "agent"), [(FEW, most_added), (PEOPLE, erratic)])
def test_the_mean_over_many_episodes_is_the_plans_exact_welfare(people, agent):
    env = PooledTestingEnv(4, 3, population=people)
    env.reset(seed=0)
    played = [episode(env, agent) for _ in range(3000)]
    exact = value(as_method(agent, env), people, 4, 3)
    for totals in [paid for paid, _ in played], [info["welfare"] for _, info in played]:
        error = np.std(totals) / len(totals) ** 0.5
        assert abs(np.mean(totals) - exact) < 3 * error
        assert 3 * error < 0.04 * exact


def test_a_model_is_copied_and_plays_alike_with_several_jobs():
    env = gymnasium.make(NAME, budget=2, max_pool=3)
    model = PPO("MlpPolicy", env, n_steps=64, seed=0)
    method = as_method(model, env)
    _, info = episode(env, lambda seen: model.predict(seen, deterministic=True)[0], 1)
    assert method(env.unwrapped.people, 2, 3).play(env.unwrapped.healthy) == info["history"]

    one = paper.compare(paper.large_instances(6), [method], 2, 3)
    model.learn(256)
    two = paper.compare(paper.large_instances(6), [method], 2, 3, n_jobs=2)
    assert one.expected.tolist() == two.expected.tolist()
    assert value(as_method(model, env), PEOPLE, 2, 3) != one.expected[0]


@pytest.mark.parametrize("learner", [PPO, DQN])
def test_a_model_sees_what_vec_normalize_showed_it(learner):
    options = {"n_steps": 64} if learner is PPO else {"buffer_size": 200}
    batch = VecNormalize(make_vec_env(NAME, seed=0, env_kwargs={"population": PEOPLE}))
    model = learner("MlpPolicy", batch, seed=0, **options).learn(128)
    batch.training = False
    seen, ended = batch.reset(), [False]
    healthy = batch.get_attr("unwrapped")[0].healthy
    while not ended[0]:
        seen, _, ended, infos = batch.step(model.predict(seen, deterministic=True)[0])
    for env in batch, gymnasium.make(NAME):  # the model knows its own scaler
        assert as_method(model, env)(PEOPLE, 5, 5).play(healthy) == infos[0]["history"]


@pytest.mark.parametrize(("budget", "max_pool"), [(4, 3), (3, 4)])
def test_a_setting_that_no_observation_described_is_refused(budget, max_pool):
    with pytest.raises(ValueError, match="knows at most 3 tests and pools of 3"):
        as_method(erratic, PooledTestingEnv(3, 3))(PEOPLE, budget, max_pool)


def test_an_agent_and_an_environment_that_do_not_belong_together_are_refused():
    env = PooledTestingEnv()
    for agent, given_env, cause in (
        (erratic, PoolEnv(), "must be the PooledTesting-v0"),
        (env, erratic, "must be the PooledTesting-v0"),
        ("model.zip", env, "a stable-baselines3 model or a function"),
        (PPO("MlpPolicy", PooledTestingEnv(budget=3)), env, "another budget"),
        (erratic, gymnasium.wrappers.NormalizeObservation(env), "a wrapper changes"),
    ):
        with pytest.raises(ValueError, match=cause):
            as_method(agent, given_env)


def test_an_agents_mistake_is_named():
    with pytest.raises(ValueError, match="an action"):
        value(as_method(lambda seen: 12, PooledTestingEnv()), TRIO, 2, 2)
