import numpy as np
import pytest

import pooltest as pt
from pooltest.learning import ppo_luck
from pooltest.learning.ppo_stages import Stage
from pooltest.paper import large_instances


def test_a_checkpoint_scores_what_its_plans_do(monkeypatch):
    monkeypatch.setattr(ppo_luck, "BATCHES", 4)
    *lower, policy = Stage("rules-4", 3, 3).load()
    score = ppo_luck.mean_welfare(policy, 3, 4, lower, [*policy.record["rules"], "starts"])
    played = [
        pt.ppo(people, 3, 3, variant="rules-4", rng=seed).expected_welfare()
        for people, _, seed in large_instances(1500)
    ]
    assert score == pytest.approx(np.mean(played), abs=0.15)  # about three standard errors
