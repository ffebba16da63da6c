import oracle
import pytest
from cases import CHANCE, UTILITY, close
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest.learning.supervised import SETTINGS, model_path
from pooltest.paper.instances import small_instances


@settings(max_examples=40)
@given(st.sampled_from(SETTINGS), st.lists(st.tuples(UTILITY, CHANCE), min_size=5, max_size=5))
def test_supervised_plans_are_legal(setting, rows):
    n, budget, max_pool = setting
    people = pt.Population(*zip(*rows[:n], strict=True))
    plan = pt.supervised(people, budget, max_pool)
    assert plan.expected_welfare() == close(oracle.expected(people, plan.next_pool, budget))
    assert plan.expected_welfare() <= oracle.best_dynamic(people, budget, max_pool) + 1e-9


def test_a_retrained_supervised_model_imitates_the_optimum(tmp_path):
    pytest.importorskip("torch")
    from pooltest.learning.supervised_training import train_supervised

    train_supervised(3, 2, 3, instances=1000).save(model_path(3, 2, 3, tmp_path))
    populations_ = [people for people, *_ in small_instances(3, 200)]
    ours = sum(pt.supervised(p, 2, 3, weights=tmp_path).expected_welfare() for p in populations_)
    assert ours > 0.95 * sum(pt.optimal_dynamic(p, 2, 3).expected_welfare() for p in populations_)
