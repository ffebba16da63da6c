import numpy as np
import pytest
from cases import PEOPLE, close, unlike_the_papers, value
from hypothesis import given, settings
from oracle import expected

import pooltest as pt
from pooltest import paper
from pooltest.experiments.labels import describe
from pooltest.experiments.policies import policies_of
from pooltest.learning.draft import Draft
from pooltest.learning.ppo_people import VARIANTS, load_policy
from pooltest.paper import large_instances, other_populations


@settings(max_examples=30)
@given(unlike_the_papers())
def test_its_plans_are_worth_what_they_say_on_other_people(problem):
    people, budget, max_pool = problem
    plan = pt.ppo_people(people, budget, min(max_pool, 5))
    assert plan.expected_welfare() == close(expected(people, plan.next_pool, budget))


@pytest.mark.parametrize("max_pool", [5, 3])
def test_it_beats_greedy(max_pool):
    group = [instance.population for instance in large_instances(100, seed=1)]
    ours = sum(value(pt.ppo_people, people, 5, max_pool) for people in group)
    assert ours > 1.005 * sum(value(pt.greedy_dynamic, people, 5, max_pool) for people in group)


@pytest.mark.parametrize("family", ["equal utilities", "nearly all healthy"])
def test_it_stays_near_greedy_on_other_people(family):
    group = [instance.population for instance in other_populations(10, seed=1)[family]]
    ours = sum(value(pt.ppo_people, people, 5, 5) for people in group)
    assert ours > 0.97 * sum(value(pt.greedy_dynamic, people, 5, 5) for people in group)


def test_the_unit_of_utility_does_not_matter():
    scaled = pt.Population(PEOPLE.utility * 1024, PEOPLE.p_healthy)
    assert value(pt.ppo_people, scaled, 5, 5) == close(1024 * value(pt.ppo_people, PEOPLE, 5, 5))


def test_the_shipped_policy_is_the_best_seed_on_validation_and_all_had_equal_training():
    policies = [load_policy(variant, None) for variant in VARIANTS]
    best = max(policies[:3], key=lambda policy: policy.record["validation_gain_percent"])
    assert load_policy("", None).fingerprint == best.fingerprint
    assert len({(p.record["steps"], str(p.record["hyperparameters"])) for p in policies}) == 1


def test_the_network_is_its_layers():
    policy = load_policy("", None)
    seen = Draft(PEOPLE, pt.State.of(PEOPLE), 5, 5).observation()
    (first, a), (second, b), (third, c) = policy.layers
    right = np.maximum(np.maximum(seen @ first + a, 0) @ second + b, 0) @ third + c
    assert policy.outputs(seen) == pytest.approx(right, abs=1e-3)


@pytest.mark.parametrize(
    ("setting", "options", "cause"),
    [
        ((6, 5), {}, "at most 5 tests"),
        ((5, 6), {}, "pools of 5"),
        ((5, 5), {"variant": "seed"}, "variant"),
        ((5, 5), {"weights": "nowhere"}, "pooltest train --ppo-people"),
    ],
)
def test_what_it_cannot_play_is_refused(setting, options, cause):
    with pytest.raises(ValueError, match=cause):
        pt.ppo_people(PEOPLE, *setting, **options)


@pytest.mark.slow
def test_the_command_trains_three_seeds_or_a_handicap_for_any_budget(cli, monkeypatch):
    training = pytest.importorskip("pooltest.learning.ppo_people_training", exc_type=ImportError)
    monkeypatch.setattr(training, "VALIDATION_INSTANCES", 2)
    command = "train", "--ppo-people", "--steps", 1, "--budget", 6, "--max-pool", 2, "--jobs", 1
    assert cli(*command).out.count("wrote") == 4
    assert "ppo_people_buckets.npz" in cli(*command, "--variant", "buckets").out
    assert "--variant of --ppo-people" in cli(*command, "--variant", "4").err
    assert "takes no" in cli(*command, "--greedy").err
    assert value(pt.ppo_people, PEOPLE, 6, 2, weights="weights") > 0
    (policy,), _ = policies_of(["ppo_people"])
    assert describe(policy, 50, 6, 2, "weights") == "PPO on people (0.00819M steps)"


def test_without_the_extra_an_agent_is_refused_with_what_to_install(monkeypatch):
    monkeypatch.setattr("pooltest.checks.has_extra", lambda extra: False)
    with pytest.raises(ImportError, match="Making a method of an agent needs the 'learning' extra"):
        pt.learning.as_method(lambda seen: 0, env=None)


@pytest.mark.slow
def test_the_manual_gives_its_loss_on_a_few_people(root):
    losses = []
    for n, budget in (3, 2), (5, 3):
        rows = paper.compare(
            paper.small_instances(n, 1000), ["ppo_people", "greedy_dynamic"], budget, n
        )
        losses.append(-paper.paired(rows, "ppo_people", "greedy_dynamic").percent)
    manual = (root / "docs" / "methods.md").read_text(encoding="utf-8")
    assert "it is {:.0f}% and {:.0f}% below".format(*losses) in manual
