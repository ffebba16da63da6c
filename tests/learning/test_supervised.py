import numpy as np
import oracle
import pytest
from cases import CHANCE, TRIO, UTILITY, close
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest.experiments.instances import small_instances
from pooltest.learning.supervised import SETTINGS, load_model, model_path


@settings(max_examples=40)
@pytest.mark.parametrize("variant", ["ours", "authors"])
@given(st.sampled_from(SETTINGS), st.lists(st.tuples(UTILITY, CHANCE), min_size=5, max_size=5))
def test_supervised_plans_are_legal(variant, setting, rows):
    n, budget, max_pool = setting
    people = pt.Population(*zip(*rows[:n], strict=True))
    plan = pt.supervised(people, budget, max_pool, variant=variant)
    assert plan.expected_welfare() == close(oracle.expected(people, plan.next_pool, budget))
    assert plan.expected_welfare() <= oracle.best_dynamic(people, budget, max_pool) + 1e-9


def test_a_retrained_supervised_model_imitates_the_optimum(tmp_path):
    pytest.importorskip("torch")
    from pooltest.learning.supervised_training import train_supervised

    train_supervised(3, 2, 3, instances=1000).save(model_path(3, 2, 3, tmp_path))
    populations_ = [people for people, *_ in small_instances(3, 200)]
    ours = sum(pt.supervised(p, 2, 3, weights=tmp_path).expected_welfare() for p in populations_)
    assert ours > 0.95 * sum(pt.optimal_dynamic(p, 2, 3).expected_welfare() for p in populations_)


def as_it_stands(people, healthy):
    """The tests of the tree that the authors' recipe predicts. An empty pool is negative."""
    signal = np.ravel(list(zip(people.utility, people.p_healthy, strict=True)))
    for matrix, bias in load_model(5, 3, 5, None, "authors").layers:
        signal = np.maximum(signal, 0) @ matrix + bias
    node, tests = 0, []
    for _ in range(3):
        pool = tuple(person for person in range(5) if signal[5 * node + person] > 0)
        positive = not all(healthy[person] for person in pool)
        tests.append((pool, positive))
        node = 2 * node + 1 + positive
    return tests


def test_the_authors_recipe_plays_its_tree_as_it_stands():
    wasted_before_a_test = 0
    for people, healthy, _ in small_instances(5, 200):
        tests = as_it_stands(people, healthy)
        played = pt.supervised(people, 3, 5, variant="authors").play(healthy)
        assert played == [(pool, positive) for pool, positive in tests if pool]
        wasted_before_a_test += not tests[1][0] and bool(tests[2][0])
    assert wasted_before_a_test > 0


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_shipped_authors_models_followed_their_recipe(setting):
    record = load_model(*setting, None, "authors").record
    assert record["instances"] == record["hyperparameters"]["batch"] == 10_000
    assert record["steps"] == 1000
    assert record["hyperparameters"]["learning_rate"] == 0.001
    assert record["seed"] == 0


def test_a_missing_authors_model_names_its_command(tmp_path):
    with pytest.raises(ValueError, match="train --supervised --variant authors --people 3"):
        pt.supervised(TRIO, 2, 3, variant="authors", weights=tmp_path)
