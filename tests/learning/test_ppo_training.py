import numpy as np
import pytest
import torch
from cases import random_legal

from pooltest.learning.episodes import Episodes
from pooltest.learning.ppo_policy import SCRATCH_WIDTH, choose_action, logits, stacked
from pooltest.learning.ppo_stages import VARIANTS, Stage, Variant
from pooltest.learning.ppo_training import export_policy, fit_policy, untrained_model
from pooltest.learning.rules import Rules


@pytest.fixture(scope="module")
def trained():
    return fit_policy(Variant(5, 400_000), 5, [], seed=0)


def test_a_short_run_learns(trained):
    curve = trained.curve
    assert curve[-1][1] > 1.1 * curve[0][1]


def assert_same_actions(model, weights):
    episodes, rng = Episodes(200, 5, 5), np.random.default_rng(1)
    for _ in range(2):
        episodes.restart(episodes.step(random_legal(episodes.board.seen, rng))[1])
    seen, scratch = episodes.board.seen, np.empty((2, SCRATCH_WIDTH))
    ours = [
        choose_action(logits(stacked([weights]), 2, row, scratch), row, Rules(), 0.0)
        for row in seen
    ]
    assert ours == model.predict(seen, deterministic=True)[0].tolist()
    assert len(set(ours)) > 1


def test_saved_weights_act_as_the_policy_they_came_from(trained, tmp_path):
    record = {"kind": "ppo", "max_pool": 5, "bands": 5, "budget": 2, "lower": []}
    stage = Stage("5", 5, 2, tmp_path)
    export_policy(trained[0], record).save(stage.path)
    assert_same_actions(trained[0], stage.load()[-1])


def test_shipped_weights_act_the_same_inside_stable_baselines3():
    model = untrained_model(VARIANTS["5+"], 5, [], seed=0)
    first, _, second, _ = model.policy.mlp_extractor.policy_net
    for weights in Stage("5+", 5, 5).load():
        for layer, (matrix, bias) in zip(
            [first, second, model.policy.action_net], weights.layers, strict=True
        ):
            layer.load_state_dict({"weight": torch.tensor(matrix.T), "bias": torch.tensor(bias)})
        assert_same_actions(model, weights)


@pytest.mark.parametrize(
    ("variant", "unscaled"), [("rules-4", 1), ("authors-4", [4] * 12 + [1, 8])]
)
def test_a_policy_draws_actions_as_it_did_in_training(variant, unscaled):
    model = untrained_model(VARIANTS[variant], 3, [], seed=0)
    with torch.no_grad():
        model.policy.action_net.weight *= 300  # a new policy has nearly even chances
    seen = Episodes(1, 3, 4).board.seen
    seen[0, :3] = 0  # empty buckets, which may be picked
    seen[0, -2:] = 0.7, 0.375
    shown = torch.tensor(seen * np.float32(unscaled))
    chances = model.policy.get_distribution(shown).distribution.probs[0]
    network, scratch = stacked([export_policy(model, {})]), np.empty((2, SCRATCH_WIDTH))
    scores = logits(network, 2, seen[0], scratch)
    rules = Rules(True, True, True, True)
    drawn = [choose_action(scores.copy(), seen[0], rules, luck) for luck in np.arange(500) / 500]
    assert np.bincount(drawn, minlength=13) / 500 == pytest.approx(chances.tolist(), abs=0.0021)
