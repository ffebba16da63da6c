import warnings

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env as gymnasium_check
from stable_baselines3.common.env_checker import check_env as sb3_check
from stable_baselines3.common.env_util import make_vec_env

from pooltest.learning import buckets
from pooltest.learning.environments import BatchedPoolEnv, PoolEnv
from pooltest.learning.episodes import Episodes


def test_the_observation_is_bucket_counts_and_the_pool_so_far():
    env = PoolEnv(max_pool=5, bands=4)
    env.reset(seed=3)
    for _ in range(2):
        seen, *_, info = env.step(int(np.flatnonzero(env.action_masks()[:-1])[-1]))
    people, pool = env.episodes.population(), list(info["pools"][0])
    rest = np.setdiff1d(np.arange(50), pool)
    edges = np.linspace(0, 1, 5), [0.5, 1.5, 2.5, 3.5]
    counts = np.histogram2d(people.p_healthy[rest], people.utility[rest], edges)[0].ravel()
    assert (seen[:-2] / buckets.COUNT_SCALE).tolist() == counts.tolist()
    assert seen[-2] == pytest.approx(people.p_healthy[pool].prod())
    assert seen[-1] / buckets.UTILITY_SCALE == people.utility[pool].sum()


def test_the_environment_passes_both_checkers():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        gymnasium_check(PoolEnv(), skip_render_check=True)
        sb3_check(PoolEnv())


def test_a_seed_decides_the_next_reset_of_a_batch_and_no_later_one():
    env = BatchedPoolEnv(Episodes(4, 5, 5, []))
    assert env.seed(7) == [7, 8, 9, 10]
    first, second = env.reset(), env.reset()
    env.seed(7)
    assert (env.reset() == first).all() and (second != first).any()


@pytest.mark.parametrize(("indices", "count"), [(None, 4), (0, 1), ([1, 3], 2)])
def test_a_batch_answers_for_each_environment_that_is_meant(indices, count):
    env = BatchedPoolEnv(Episodes(4, 5, 5, []), reward_scale=0.5)
    assert env.get_attr("reward_scale", indices) == [0.5] * count
    assert env.env_is_wrapped(object, indices) == [False] * count


def test_make_vec_env_makes_it_and_it_renders():
    batch = make_vec_env(PoolEnv, n_envs=2, seed=0, env_kwargs={"render_mode": "rgb_array"})
    batch.reset()
    assert batch.get_images()[0].shape == (16, 400, 3)


def test_an_episode_is_paid_once():
    env = PoolEnv(max_pool=1, render_mode="ansi")
    env.reset(seed=0)
    action = env.action_masks()[:-1].nonzero()[0][-1]
    assert env.step(action)[1] > 0
    assert env.step(action)[1:3] == (0, True)
    assert env.render().count("\n") == 2


def test_a_batch_gives_the_last_observation_of_each_episode_that_ends():
    env = BatchedPoolEnv(Episodes(2, 2, 5, []))
    seen = env.reset()
    seen, *_, infos = env.step(np.array([row[:-2].nonzero()[0][-1] for row in seen]))
    assert infos == [{}, {}]
    after, _, ended, infos = env.step(np.array([15, seen[1, :-2].nonzero()[0][-1]]))
    assert ended.all()
    assert infos[0]["terminal_observation"].tolist() == seen[0].tolist()
    assert infos[1]["terminal_observation"][-1] > seen[1, -1]
    assert after[:, -1].tolist() == [0, 0]
