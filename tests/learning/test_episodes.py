import numpy as np
import pytest
from cases import random_legal

import pooltest as pt
from pooltest.learning.episodes import Episodes
from pooltest.learning.ppo_stages import MAX_POOLS, Stage


@pytest.mark.parametrize("max_pool", MAX_POOLS)
@pytest.mark.parametrize("budget", [2, 4])
def test_the_reward_is_the_realized_welfare(budget, max_pool):
    lower = Stage("5", max_pool, budget - 1).load()
    episodes, rng = Episodes(100, max_pool, 5, lower), np.random.default_rng(0)
    paid = set()
    for _ in range(12):
        seen = episodes.board.seen
        actions = np.where(
            rng.random(100) < 0.3, random_legal(seen, rng), 12 + rng.integers(3, size=100)
        )
        rewards, ended = episodes.step(actions)
        assert not rewards[~ended].any()
        for at in np.flatnonzero(ended):
            people, pools = episodes.population(at), episodes.pools(at)
            plan = pt.Plan.static(people, budget, max_pool, pools)
            assert rewards[at] == plan.realized_welfare(episodes.board.healthy[at])
            *before, (last, _) = plan.play(episodes.board.healthy[at])
            assert last == pt.greedy_dynamic(people, budget, max_pool).next_pool(before)
            if rewards[at]:
                paid.add(len(pools[0]) == max_pool)
        episodes.restart(ended)
    assert paid == {True, False}  # pools that filled, and pools that stopped
