import shutil
import warnings

import numpy as np
import oracle
import pytest
import torch
from cases import CHANCE, UTILITY, WHOLE, close, populations
from gymnasium.utils.env_checker import check_env as gymnasium_check
from hypothesis import given, settings
from hypothesis import strategies as st
from stable_baselines3.common.env_checker import check_env as sb3_check

import pooltest as pt
from pooltest.experiments.instances import large_instances, small_instances
from pooltest.experiments.policies import training_records
from pooltest.experiments.training import train_grid
from pooltest.learning import buckets
from pooltest.learning.environments import PoolEnv, legal_actions
from pooltest.learning.episodes import Episodes
from pooltest.learning.imitation import SETTINGS, model_path
from pooltest.learning.imitation_training import train_supervised
from pooltest.learning.ppo_stages import MAX_POOLS, VARIANTS, Stage
from pooltest.learning.ppo_training import export_policy, fit_policy
from pooltest.learning.weights import Weights

PEOPLE = large_instances(1)[0].population


def random_legal(seen, rng):
    return np.where(legal_actions(seen), rng.random(seen[:, :-1].shape), -1).argmax(1)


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


@pytest.fixture(scope="module")
def trained():
    return fit_policy(5, 5, [], 400_000, seed=0)


def test_a_short_run_learns(trained):
    _, curve = trained
    assert curve[-1][1] > 1.1 * curve[0][1]


def assert_same_actions(model, weights):
    episodes, rng = Episodes(200, 5, 5), np.random.default_rng(1)
    for _ in range(2):
        episodes.restart(episodes.step(random_legal(episodes.board.seen, rng))[1])
    seen, scratch = episodes.board.seen, np.empty((2, buckets.SCRATCH))
    ours = [buckets.best_action(buckets.logits(weights.flat, row, scratch), row) for row in seen]
    assert ours == model.predict(seen, deterministic=True)[0].tolist()
    assert len(set(ours)) > 1


def test_saved_weights_act_as_the_policy_they_came_from(trained, tmp_path):
    record = {"kind": "ppo", "max_pool": 5, "bands": 5, "budget": 2, "lower": []}
    stage = Stage("5", 5, 2, tmp_path)
    export_policy(trained[0], record).save(stage.path)
    assert_same_actions(trained[0], stage.load()[-1])


def test_shipped_weights_act_the_same_inside_stable_baselines3():
    model, _ = fit_policy(5, 5, [], 1, seed=0)
    first, _, second, _ = model.policy.mlp_extractor.policy_net
    for weights in Stage("5+", 5, 5).load():
        for layer, (matrix, bias) in zip(
            [first, second, model.policy.action_net], weights.layers, strict=True
        ):
            layer.load_state_dict({"weight": torch.tensor(matrix.T), "bias": torch.tensor(bias)})
        assert_same_actions(model, weights)


def test_the_shipped_grid_ran_the_papers_schedule():
    records = training_records()
    assert len(records) == 32
    for row in records.itertuples():
        bands, steps = VARIANTS[row.method.removeprefix("ppo:")]
        assert row.bands == bands and steps <= row.steps == row.curve[-1][0] < steps * 1.01
        assert row.seed == 0 and row.cpu_seconds > 0 and row.hyperparameters["gamma"] == 1


@given(
    populations(6, WHOLE),
    st.integers(0, 5),
    st.sampled_from(MAX_POOLS),
    st.sampled_from(list(VARIANTS)),
)
def test_ppo_plans_are_legal_and_repeatable(people, budget, max_pool, variant):
    plan, again = (pt.ppo(people, budget, max_pool, variant=variant, rng=7) for _ in range(2))
    assert plan.expected_welfare() == close(oracle.expected(people, again.next_pool, budget))


@settings(max_examples=40)
@given(st.sampled_from(SETTINGS), st.lists(st.tuples(UTILITY, CHANCE), min_size=5, max_size=5))
def test_supervised_plans_are_legal(setting, rows):
    n, budget, max_pool = setting
    people = pt.Population(*zip(*rows[:n], strict=True))
    plan = pt.supervised(people, budget, max_pool)
    assert plan.expected_welfare() == close(oracle.expected(people, plan.next_pool, budget))
    assert plan.expected_welfare() <= oracle.best_dynamic(people, budget, max_pool) + 1e-9


def test_a_retrained_supervised_model_imitates_the_optimum(tmp_path):
    train_supervised(3, 2, 3, instances=1000).save(model_path(3, 2, 3, tmp_path))
    populations_ = [people for people, *_ in small_instances(3, 200)]
    ours = sum(pt.supervised(p, 2, 3, weights=tmp_path).expected_welfare() for p in populations_)
    assert ours > 0.95 * sum(pt.optimal_dynamic(p, 2, 3).expected_welfare() for p in populations_)


def rewrite(path, **changes):
    with np.load(path) as arrays:
        kept = dict(arrays)
    np.savez(path, **kept | changes)


DAMAGE = {
    "missing": lambda path: path.unlink(),
    "empty": lambda path: path.write_bytes(b""),
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:3000]),
    "another budget": lambda path: shutil.copy(Stage("5", 5, 2).path, path),
    "another pool size": lambda path: shutil.copy(Stage("5", 3, 3).path, path),
    "other lower policies": lambda path: shutil.copy(Stage("5+", 5, 3).path, path),
    "a later format": lambda path: rewrite(path, format=2),
    "a wrong shape": lambda path: rewrite(path, bias0=np.zeros(3)),
    "not finite": lambda path: rewrite(path, bias0=np.full(32, np.nan)),
    "a pickle": lambda path: rewrite(path, record=np.array([{}], dtype=object)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_bad_weights_name_the_command_that_trains_them(damage, tmp_path):
    for budget in 2, 3:
        shutil.copy(Stage("5", 5, budget).path, tmp_path)
    assert pt.ppo(PEOPLE, 3, 5, variant="5", weights=tmp_path).next_pool([])
    DAMAGE[damage](Stage("5", 5, 3, tmp_path).path)
    with pytest.raises(ValueError, match="pooltest train --variant 5 --max-pool 5 --budget 3"):
        pt.ppo(PEOPLE, 3, 5, variant="5", weights=tmp_path)


def test_a_setting_with_no_model_names_the_command():
    with pytest.raises(ValueError, match="pooltest train --variant 5. --max-pool 4 --budget 5"):
        pt.ppo(PEOPLE, 5, 4)
    with pytest.raises(ValueError, match="pooltest train --supervised --people 4 --budget 2"):
        pt.supervised(pt.Population([1] * 4, [0.5] * 4), 2, 3)


def test_format_1_is_what_the_docs_say(tmp_path):
    layers = [(np.ones((2, 3), np.float32), np.zeros(3, np.float32))]
    Weights(layers, {"kind": "ppo"}).save(tmp_path / "w.npz")
    with np.load(tmp_path / "w.npz", allow_pickle=False) as arrays:
        assert sorted(arrays) == ["bias0", "format", "matrix0", "record"]
        assert arrays["format"] == 1 and arrays["record"] == '{"kind": "ppo"}'


def test_training_skips_finished_stages_and_never_overwrites_them(cli, tmp_path):
    command = "train", "--variant", "4", "--max-pool", 2, "--steps", "3e4", "--jobs", 1
    assert "ppo4_g2_b2.npz" in cli(*command, "--budget", 2).out
    second = cli(*command, "--budget", 3).out
    assert "b3.npz" in second and "b2.npz" not in second
    assert "already trained" in cli(*command, "--budget", 3).out
    assert "seed=0" in cli(*command, "--seed", 1).err

    folder = tmp_path / "weights"
    before = Stage("4", 2, 3, folder).load()[-1].fingerprint
    DAMAGE["truncated"](Stage("4", 2, 3, folder).path)
    (stage,) = train_grid(folder, ["4"], [2], 3, steps=30_000)
    assert stage.load()[-1].fingerprint == before
    assert pt.ppo(PEOPLE, 3, 2, variant="4", weights=folder).expected_welfare() > 0
