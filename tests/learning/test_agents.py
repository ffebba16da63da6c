import zlib

import gymnasium
import numpy as np
import pytest
import torch
from cases import PEOPLE, populations, value
from hypothesis import given, settings
from hypothesis import strategies as st
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import (
    DummyVecEnv,
    SubprocVecEnv,
    VecEnvWrapper,
    VecFrameStack,
    VecNormalize,
)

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


@settings(max_examples=50)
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
    healthy = env.healthy
    plan = as_method(watched(in_the_plan), env)(people, budget, max_pool)
    in_the_plan.clear()
    assert plan.play(healthy) == info["history"]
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


OPTIONS = {PPO: {"n_steps": 64}, MaskablePPO: {"n_steps": 64}, A2C: {}, DQN: {"buffer_size": 200}}


def trained(env, learner=PPO):
    model = learner("MlpPolicy", env, seed=0, **OPTIONS[learner]).learn(64)
    with torch.no_grad():  # so that what it does depends on what it sees
        for weights in model.policy.parameters():
            weights.normal_(0, 0.5)
    return model


def reloaded(model, folder, **options):
    model.save(folder / "agent.zip")
    return type(model).load(folder / "agent.zip", **options)


def assert_same_pools(method, act, batch, budget=5, max_pool=5):
    """The plan against the agent's own play, in the first game of a batch of stable-baselines3's."""
    taken = set()
    for _ in range(8):
        seen, ended = batch.reset(), [False]
        game = batch.get_attr("unwrapped")[0]
        plan, healthy = method(game.people, budget, max_pool), game.healthy
        while not ended[0]:
            actions = act(seen)
            taken.add(int(actions[0]))
            seen, _, ended, infos = batch.step(actions)
        assert plan.play(healthy) == infos[0]["history"]
    assert len(taken) > 1


@pytest.mark.parametrize("kind", ["plain", "bands", "scaled", "rewards scaled"])
@pytest.mark.parametrize("learner", OPTIONS, ids=lambda learner: learner.__name__)
def test_a_models_plan_plays_as_it_does_in_its_own_environment(learner, kind, tmp_path):
    def make():
        return make_vec_env(NAME, seed=0, env_kwargs={"bands": 5 if kind == "bands" else 0})

    own = VecNormalize(make(), norm_obs=kind == "scaled") if "scaled" in kind else make()
    model, again = trained(own, learner), make()
    if "scaled" in kind:
        own.save(tmp_path / "scaling.pkl")
        again = VecNormalize.load(tmp_path / "scaling.pkl", again)
    # A model that is still in memory knows its own scaling.
    methods = [as_method(model, own), as_method(model, make())]
    methods.append(as_method(reloaded(model, tmp_path), again))
    if "scaled" in kind:
        assert own.training and own.ret_rms.count == again.ret_rms.count  # the check left no mark
        own.training = False

    def act(seen):
        masks = (
            {"action_masks": np.array(own.env_method("action_masks"))}
            if learner is MaskablePPO
            else {}
        )
        return model.predict(seen, deterministic=True, **masks)[0]

    for method in methods:
        assert_same_pools(method, act, own)


class Paid(gymnasium.Wrapper):
    """It changes only the reward, which a plan does not need."""

    def step(self, action):
        seen, reward, *rest = self.env.step(action)
        return seen, reward / 10, *rest


@pytest.mark.parametrize(
    "make",
    [
        lambda: Paid(gymnasium.wrappers.RecordEpisodeStatistics(gymnasium.make(NAME))),
        lambda: gymnasium.wrappers.TransformObservation(gymnasium.make(NAME), np.copy, None),
        lambda: gymnasium.make(NAME, max_episode_steps=4),
        lambda: gymnasium.make_vec(NAME, 3, "sync"),
        lambda: gymnasium.wrappers.vector.NormalizeReward(gymnasium.make_vec(NAME, 2, "sync")),
        pytest.param(lambda: gymnasium.make_vec(NAME, 2, "async"), marks=pytest.mark.slow),
        pytest.param(lambda: SubprocVecEnv([PooledTestingEnv] * 2), marks=pytest.mark.slow),
    ],
)
def test_any_environment_that_shows_the_plain_game_is_taken(make):
    env = make()
    method = as_method(erratic, env)
    env.close()
    assert_same_pools(method, lambda seen: [erratic(seen[0])], make_vec_env(NAME, seed=0))


@pytest.mark.parametrize("form", [torch.tensor, lambda action: torch.tensor([action]), np.array])
def test_an_action_may_be_a_tensor_or_an_array(form):
    method = as_method(lambda seen: form(erratic(seen)), PooledTestingEnv())
    assert_same_pools(method, lambda seen: [form(erratic(seen[0]))], make_vec_env(NAME, seed=0))


class Doubled(gymnasium.Wrapper):
    def step(self, action):
        seen, *rest = self.env.step(action)
        return 2 * seen, *rest


class Mirrored(gymnasium.Wrapper):
    def step(self, action):
        return self.env.step(action if action == 9 else 8 - action)


class Blind(PooledTestingEnv):
    """It hides the tests left, once some are used."""

    def step(self, action):
        seen, *rest = super().step(action)
        return np.append(seen[:-1], np.float32(1)), *rest


class Shifted(VecEnvWrapper):
    def reset(self):
        return self.venv.reset() + 1

    def step_wait(self):
        seen, *rest = self.venv.step_wait()
        return seen + 1, *rest


CHANGED = {
    "a plain wrapper": lambda: Doubled(PooledTestingEnv()),
    "actions": lambda: Mirrored(PooledTestingEnv()),
    "a subclass": Blind,
    "a batch's wrapper": lambda: Shifted(make_vec_env(NAME)),
    "under a scaling": lambda: VecNormalize(DummyVecEnv([Blind])),
    "one game of a batch": lambda: DummyVecEnv([PooledTestingEnv, Blind]),
    "stacked frames": lambda: VecFrameStack(make_vec_env(NAME), 2),
    "Gymnasium's scaling": lambda: gymnasium.wrappers.NormalizeObservation(PooledTestingEnv()),
}


@pytest.mark.parametrize("change", CHANGED)
def test_an_environment_that_shows_something_else_is_refused(change):
    model = PPO("MlpPolicy", CHANGED[change]())
    for agent, env in (erratic, CHANGED[change]()), (model, PooledTestingEnv()):
        with pytest.raises(ValueError, match="a wrapper or a subclass changes"):
            as_method(agent, env)


def test_a_gymnasium_vector_wrapper_is_checked_too():
    env = gymnasium.wrappers.vector.NormalizeObservation(gymnasium.make_vec(NAME, 2, "sync"))
    with pytest.raises(ValueError, match="a wrapper or a subclass changes"):
        as_method(erratic, env)


def test_other_masks_are_refused_for_a_model_that_uses_them():
    class NeverTests(PooledTestingEnv):
        def action_masks(self):
            return np.append(super().action_masks()[:-1], False)

    with pytest.raises(ValueError, match="masks"):
        as_method(MaskablePPO("MlpPolicy", NeverTests()), PooledTestingEnv())


@pytest.mark.parametrize("learner", [PPO, DQN])
def test_a_saved_model_is_refused_without_the_scaling_that_it_was_trained_with(learner, tmp_path):
    scaler = VecNormalize(make_vec_env(NAME, seed=0))
    scaled, plain = trained(scaler, learner), trained(make_vec_env(NAME, seed=0), learner)
    halved = gymnasium.wrappers.TransformObservation(PooledTestingEnv(), lambda x: x / 2, None)
    wrapped = trained(halved, learner)
    for model, env in (
        (scaled, gymnasium.make(NAME)),
        (scaled, VecNormalize(make_vec_env(NAME))),  # a new one, which has learned no scaling
        (plain, scaler),
        (wrapped, gymnasium.make(NAME)),
    ):
        with pytest.raises(ValueError, match="VecNormalize.load"):
            as_method(reloaded(model, tmp_path), env)
    env = gymnasium.make(NAME)
    with pytest.raises(ValueError, match="without `env=`"):
        as_method(reloaded(scaled, tmp_path, env=env), env)
    assert as_method(reloaded(plain, tmp_path, env=env, force_reset=False), env)(PEOPLE, 2, 2)


@pytest.mark.parametrize(("own", "given"), [(5, 0), (0, 5), (5, 4)])
def test_other_bands_than_the_models_own_are_refused(own, given, tmp_path):
    model = trained(PooledTestingEnv(bands=own))
    for agent in model, reloaded(model, tmp_path):
        with pytest.raises(ValueError, match="bands"):
            as_method(agent, PooledTestingEnv(bands=given))


def test_an_agent_with_a_memory_or_with_luck_is_refused():
    env, rng, sights = PooledTestingEnv(), np.random.default_rng(0), [np.zeros(33, np.float32)]

    def by_the_last(seen):
        sights.append(seen)
        return erratic(sights[-2])

    for agent in RecurrentPPO("MlpLstmPolicy", env), by_the_last, lambda seen: rng.integers(10):
        with pytest.raises(ValueError, match="has a memory, or draws"):
            as_method(agent, env)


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
        (erratic, gymnasium.make_vec("CartPole-v1", 2, "sync"), "must be the PooledTesting-v0"),
    ):
        with pytest.raises(ValueError, match=cause):
            as_method(agent, given_env)


def test_an_agents_mistake_is_named():
    with pytest.raises(ValueError, match="an action"):
        as_method(lambda seen: 12, PooledTestingEnv())
