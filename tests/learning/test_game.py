import warnings

import gymnasium
import numpy as np
import oracle
import pytest
from cases import CROWD, TRIO, close, populations
from gymnasium.utils.env_checker import check_env as gymnasium_check
from hypothesis import given
from hypothesis import strategies as st
from stable_baselines3.common.env_checker import check_env as sb3_check
from stable_baselines3.common.env_util import make_vec_env

import pooltest as pt
from pooltest.learning.draft import adds_up
from pooltest.learning.environments import PooledTestingEnv

NAME = "pooltest.learning.environments:PooledTesting-v0"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"budget": 9, "max_pool": 12, "n_people": 7, "population": "realistic"},
        {"budget": 1, "max_pool": 1, "population": TRIO, "reward": "realized"},
        {"population": lambda rng, n: pt.Population(rng.random(n), rng.random(n))},
        {"population": "three risk tiers", "bands": 4},
    ],
)
def test_it_passes_both_checkers(options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        gymnasium_check(gymnasium.make(NAME, **options).unwrapped)
        sb3_check(gymnasium.make(NAME, **options))


def test_make_vec_env_makes_it():
    batch = make_vec_env(NAME, n_envs=2, env_kwargs={"budget": 1, "max_pool": 1}, seed=0)
    batch.reset()
    _, rewards, ended, infos = batch.step(np.array([6, 9]))
    assert ended.all()
    assert (rewards > 0).all()
    assert len(infos[1]["history"]) == 1
    assert batch.get_images()[0].shape == (8, 400, 3)


@given(populations(6), st.integers(1, 4), st.integers(1, 7), st.integers(0, 1000))
def test_random_actions_play_legally_and_are_paid_as_stated(people, budget, max_pool, seed):
    rng = np.random.default_rng(seed)
    envs = [
        PooledTestingEnv(budget, max_pool, population=people, reward=reward)
        for reward in ("expected", "realized")
    ]
    for env in envs:
        env.reset(seed=seed)
    paid, ended = np.zeros(2), False
    while not ended:
        action = rng.integers(10)
        (seen, expected, ended, _, info), (_, realized, *_) = (env.step(action) for env in envs)
        paid += expected, realized
        assert seen in envs[0].observation_space and adds_up(seen)
    history = info["history"]
    worths = [
        oracle.worth(people, pool) * oracle.p_negative(people, history[:at], pool)
        for at, (pool, _) in enumerate(history)
    ]
    assert len(history) <= budget
    assert all(1 <= len(pool) <= max_pool for pool, _ in history)
    assert all(oracle.is_positive(pool, envs[0].healthy) == result for pool, result in history)
    assert info["welfare"] == close(oracle.worth(people, oracle.cleared(history)))
    assert paid == close([sum(worths), info["welfare"]])
    assert envs[0].step(0)[1:3] == (0, True)


def test_nothing_that_is_seen_before_a_result_depends_on_the_hidden_health():
    views, healths = set(), set()
    for seed in range(20):
        env = PooledTestingEnv(population=CROWD)
        seen = [env.reset(seed=seed)[0], *(env.step(action)[0] for action in (6, 3, 0, 7))]
        views.add(np.array(seen).tobytes() + env.action_masks().tobytes())
        healths.add(env.healthy.tobytes())
    assert len(healths) == 20
    assert len(views) == 1


def test_it_renders_its_tests():
    env = PooledTestingEnv(1, 1, population=pt.Population([1], [1]), render_mode="ansi")
    env.reset(seed=0)
    env.step(9)
    assert env.render() == "(0,) negative\n"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"budget": 0}, "budget"),
        ({"max_pool": 2.5}, "max_pool"),
        ({"reward": "mean"}, "reward"),
        ({"population": "realistc"}, "realistic"),
        ({"population": TRIO, "n_people": 5}, "n_people is 5"),
        ({"population": lambda rng, n: [1, 2]}, "Population"),
        ({"render_mode": "human"}, "render_mode"),
    ],
)
def test_a_bad_argument_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        PooledTestingEnv(**options).reset()
