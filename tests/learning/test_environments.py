import warnings

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env as gymnasium_check
from stable_baselines3.common.env_checker import check_env as sb3_check

from pooltest.learning import buckets
from pooltest.learning.environments import PoolEnv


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
