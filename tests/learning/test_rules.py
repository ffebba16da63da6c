"""Each of the authors' rules, alone and together, against the plain game of `ppo_oracle`."""

import copy
from itertools import pairwise

import numpy as np
import oracle
import ppo_oracle
import pytest
from cases import WHOLE, close, populations
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.learning.episodes import Episodes
from pooltest.learning.ppo_policy import HIDDEN
from pooltest.learning.ppo_stages import VARIANTS, Stage
from pooltest.learning.rules import Rules
from pooltest.learning.weights import Layer, Weights
from pooltest.model.draws import STRIDE, uniform
from pooltest.paper import large_instances

BANDS = 4
STOP = 3 * BANDS
GAMES = [(), *[(rule,) for rule in Rules._fields], Rules._fields]


def erratic_policy(rng, **record):
    """An untrained network, which often picks an empty bucket, fills its pool or stops at once."""
    layers = []
    for inputs, outputs in pairwise([STOP + 2, HIDDEN, HIDDEN, STOP + 1]):
        matrix = rng.normal(0, 0.15, (inputs, outputs)).astype(np.float32)
        layers.append(Layer(matrix, np.zeros(outputs, np.float32)))
    layers[-1].bias[-4:] = 1.5  # the healthiest band, and stopping
    return Weights(layers, record)


def play_one_episode(rules, max_pool, seed):
    """The reward and pools of an episode of five tests, and those of the plain game with the same luck."""
    rng = np.random.default_rng(seed)
    lower = [erratic_policy(rng) for _ in range(3)]
    actions = rng.choice([0, 9, 10, 11, STOP], max_pool)
    episodes = Episodes(1, max_pool, BANDS, lower, seed, rules=rules)
    luck = copy.deepcopy(episodes.rng)
    for action in actions:
        (reward,), (ended,) = episodes.step([action])
        if ended:
            break

    def player(tests_left):
        if tests_left == 5:
            return lambda turn, seen: actions[turn], (luck.random() for _ in actions)
        draw_luck = luck.random(max_pool)
        action_luck = luck.random(max_pool) if "sampling" in rules else None
        return ppo_oracle.policy_of(lower[tests_left - 2], rules, action_luck), draw_luck

    truth = episodes.population(), episodes.board.healthy[0]
    return (reward, episodes.pools()), ppo_oracle.play(*truth, 5, max_pool, BANDS, rules, player)


@pytest.mark.parametrize("rules", GAMES, ids=str)
@given(st.integers(1, 5), st.integers(0, 10**6))
def test_an_episode_is_the_plain_game(rules, max_pool, seed):
    (reward, pools), (history, welfare) = play_one_episode(rules, max_pool, seed)
    assert reward == welfare
    if history:  # an unpaid episode keeps its first pool, which is never tested
        assert pools == [pool for pool, _ in history]


@pytest.mark.parametrize("rule", Rules._fields)
def test_each_rule_changes_some_episode(rule):
    assert any(
        play_one_episode([rule], 3, seed)[0] != play_one_episode([], 3, seed)[0]
        for seed in range(200)
    )


@pytest.mark.parametrize(("rules", "paid"), [((), True), (("pay",), False)])
def test_a_full_pool_is_paid_only_in_the_texts_game(rules, paid):
    episodes = Episodes(200, 2, BANDS, rules=rules)
    full = episodes.board.seen[:, STOP - 1] >= 0.5  # two or more people in the best bucket
    episodes.step([STOP - 1] * 200)
    rewards, _ = episodes.step([STOP - 1] * 200)
    assert rewards[full].any() == paid


def test_an_unknown_rule_is_refused():
    with pytest.raises(ValueError, match="unknown rule 'memry'. Did you mean 'memory'"):
        Episodes(1, 3, BANDS, rules=["memry"])


@pytest.fixture(scope="module")
def erratic(tmp_path_factory):
    """A folder of untrained policies for every variant with four bands, and pools of 3."""
    folder, rng = tmp_path_factory.mktemp("erratic"), np.random.default_rng(0)
    for variant in ("4", "memory-4", "pay-4", "authors-4"):
        lower = []
        for budget in range(2, 6):
            stage = Stage(variant, 3, budget, folder)
            setting = {"max_pool": 3, "bands": BANDS, "budget": budget, "lower": list(lower)}
            policy = erratic_policy(rng, kind="ppo", rules=list(stage.rules) or None, **setting)
            policy.save(stage.path)
            lower.append(policy.fingerprint)
    return folder


def plainly_played(people, healthy, budget, variant, seed, folder):
    policies = Stage(variant, 3, budget, folder).load()
    rules = VARIANTS[variant].rules

    def player(tests_left):
        with np.errstate(over="ignore"):
            luck = [uniform(seed, tests_left * STRIDE + draw) for draw in range(6)]
        return ppo_oracle.policy_of(policies[tests_left - 2], rules, luck[3:]), luck[:3]

    return ppo_oracle.play(people, healthy, budget, 3, BANDS, rules, player)


@pytest.mark.parametrize("variant", ["4", "memory-4", "pay-4", "authors-4"])
@given(st.integers(2, 50), st.integers(1, 5), st.integers(0, 10**6))
def test_a_plan_plays_the_plain_game(erratic, variant, n, budget, seed):
    (instance,) = large_instances(1, seed=seed, n=n)
    people, healthy = instance.population, instance.healthy
    plan = pt.ppo(people, budget, 3, variant=variant, rng=seed, weights=erratic)
    history, welfare = plainly_played(people, healthy, budget, variant, seed, erratic)
    assert plan.play(healthy) == history
    assert plan.realized_welfare(healthy) == welfare


@given(populations(6, WHOLE), st.integers(0, 5), st.integers(0, 10**6))
def test_wasted_tests_are_in_the_exact_expectation(erratic, people, budget, seed):
    plan = pt.ppo(people, budget, 3, variant="authors-4", rng=seed, weights=erratic)
    assert plan.expected_welfare() == close(oracle.expected(people, plan.next_pool, budget))


def test_weights_trained_by_other_rules_are_refused(erratic, tmp_path):
    theirs = Stage("authors-4", 3, 2, erratic).path.read_bytes()
    Stage("4", 3, 2, tmp_path).path.write_bytes(theirs)
    with pytest.raises(ValueError, match="its rules is"):
        Stage("4", 3, 2, tmp_path).load()
