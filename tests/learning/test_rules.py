"""Each of the authors' rules, alone and together, against the plain game of `ppo_oracle`."""

import copy
from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import oracle
import ppo_oracle
import pytest
from cases import WHOLE, close, populations
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.learning.buckets import COUNT_SCALE, draw_person, sort_into_buckets
from pooltest.learning.episodes import Episodes
from pooltest.learning.ppo_policy import HIDDEN
from pooltest.learning.ppo_stages import RULES_OF_PLAY, VARIANTS, Stage
from pooltest.learning.rules import Rules
from pooltest.learning.weights import Layer, Weights
from pooltest.model.draws import STRIDE, uniform
from pooltest.paper import large_instances

BANDS = 4
STOP = 3 * BANDS
FOUR_BANDS = ["4", "memory-4", "pay-4", "rules-4", "authors-4"]
GAMES = [(), *[(rule,) for rule in Rules._fields], Rules._fields]


def erratic_policy(rng, activation, **record):
    """An untrained network, which often picks an empty bucket, fills its pool or stops at once."""
    layers = []
    for inputs, outputs in pairwise([STOP + 2, HIDDEN[activation], HIDDEN[activation], STOP + 1]):
        matrix = rng.normal(0, 0.15, (inputs, outputs)).astype(np.float32)
        layers.append(Layer(matrix, np.zeros(outputs, np.float32)))
    layers[-1].bias[-4:] = 1.5  # the healthiest band, and stopping
    layers[-1].bias[1] = 1.0  # where the cleared are counted
    return Weights(layers, record, activation)


def play_one_episode(rules, max_pool, seed, budget=4):
    """The reward and pools of an episode, and those of the plain game with the same luck."""
    rng = np.random.default_rng(seed)
    lower = [erratic_policy(rng, "tanh" if seed % 2 else "relu") for _ in range(budget - 2)]
    actions = rng.choice([0, 1, 9, 10, 11, STOP], max_pool)
    episodes = Episodes(1, max_pool, BANDS, lower, seed, rules=rules)
    luck = copy.deepcopy(episodes.rng)
    for action in actions:
        (reward,), (ended,) = episodes.step([action])
        if ended:
            break

    def player(tests_left):
        if tests_left == budget:
            return lambda turn, seen: actions[turn], (luck.random() for _ in actions)
        draw_luck = luck.random(max_pool)
        action_luck = luck.random(max_pool) if "sampling" in rules else None
        return ppo_oracle.policy_of(lower[tests_left - 2], rules, action_luck), draw_luck

    truth = episodes.population(), episodes.board.healthy[0]
    return (reward, episodes.pools()), ppo_oracle.play(
        *truth, budget, max_pool, BANDS, rules, player
    )


@pytest.mark.parametrize("rules", GAMES, ids=str)
@given(st.integers(1, 5), st.integers(0, 10**6), st.integers(2, 5))
def test_an_episode_is_the_plain_game(rules, max_pool, seed, budget):
    (reward, pools), (history, welfare) = play_one_episode(rules, max_pool, seed, budget)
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


@pytest.mark.parametrize(("budget", "share"), [(2, 0.15), (4, 0.15), (5, 0)])
def test_some_short_episodes_start_with_one_to_five_people_cleared(budget, share):
    lower = [erratic_policy(np.random.default_rng(0), "tanh")] * (budget - 2)
    board = Episodes(6000, 3, BANDS, lower, rules=["starts"]).board
    cleared = (board.utility == 0) & (board.p_healthy == 1) & board.healthy
    shares = np.bincount(cleared.sum(axis=1), minlength=6) / 6000
    assert shares == pytest.approx([1 - share] + [share / 5] * 5, abs=0.012)


def test_the_cleared_leave_a_bucket_as_if_it_were_shuffled():
    """With two who are cleared and two others, the first of the others is at place 0, 1 or 2."""
    utility, health = np.array([0, 2, 0, 2.0]), np.array([1, 0.1, 1, 0.1])
    bucket, seen = np.empty(4, np.int64), np.empty(STOP + 2, np.float32)
    outcomes = Counter()
    for luck in (np.arange(240) + 0.5) / 240:
        sort_into_buckets(utility, health, BANDS, True, bucket, seen)
        person = draw_person(utility, health, bucket, seen, 1, luck)
        outcomes[person, 3 - seen[1] / COUNT_SCALE] += 1
    orders = permutations(range(4))
    shuffled = Counter(next((p, at) for at, p in enumerate(order) if p % 2) for order in orders)
    assert outcomes == {outcome: 10 * count for outcome, count in shuffled.items()}


def test_an_unknown_rule_is_refused():
    with pytest.raises(ValueError, match="unknown rule 'memry'. Did you mean 'memory'"):
        Episodes(1, 3, BANDS, rules=["memry"])


@pytest.fixture(scope="module")
def erratic(tmp_path_factory):
    """A folder of untrained policies for every variant with four bands, and pools of 3."""
    folder, rng = tmp_path_factory.mktemp("erratic"), np.random.default_rng(0)
    for variant in FOUR_BANDS:
        lower, rules = [], list(VARIANTS[variant].rules) or None
        activation = "tanh" if variant == "authors-4" else "relu"
        for budget in range(2, 6):
            stage = Stage(variant, 3, budget, folder)
            setting = {"max_pool": 3, "bands": BANDS, "budget": budget, "lower": list(lower)}
            policy = erratic_policy(rng, activation, kind="ppo", rules=rules, **setting)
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


@pytest.mark.parametrize("variant", FOUR_BANDS)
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


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """A reader's own `authors-4`, as release 0.5.0 wrote it: in format 1, and from our trainer."""
    folder = tmp_path_factory.mktemp("earlier")
    for budget in range(2, 6):
        path = Stage("rules-4", 3, budget).path
        with np.load(path) as arrays:
            assert arrays["format"] == 1
        Stage("authors-4", 3, budget, folder).path.write_bytes(path.read_bytes())
    assert Stage("authors-4", 3, 5, folder).load()[-1].record["rules"] == list(RULES_OF_PLAY)
    return folder


def test_an_authors_variant_in_format_1_plays_as_it_was_trained(earlier):
    for people, healthy, seed in large_instances(30):
        plan = pt.ppo(people, 5, 3, variant="authors-4", rng=seed, weights=earlier)
        assert plan.play(healthy) == plainly_played(people, healthy, 5, "rules-4", seed, None)[0]


def test_training_does_not_build_on_it_or_replace_it(earlier):
    pytest.importorskip("torch")
    with pytest.raises(ValueError, match="finished weights from another run"):
        pt.learning.train_grid(earlier, ["authors-4"], [3])
