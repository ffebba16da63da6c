from functools import partial

import numpy as np
import oracle
import pytest
from cases import CROWD, close, problems, value
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.experiments.instances import large_instances


@given(problems(5), st.integers(1, 2))
def test_lookahead_lies_between_greedy_and_the_best(problem, effort):
    found = value(pt.lookahead, *problem, effort=effort)
    assert (
        value(pt.greedy_dynamic, *problem) - 1e-9 <= found <= oracle.best_dynamic(*problem) + 1e-9
    )


@pytest.mark.parametrize(("n", "max_pool"), [(50, 5), (50, 3), (400, 5)])
def test_lookahead_beats_greedy_on_large_instances_and_never_loses(n, max_pool):
    ratios = [
        value(pt.lookahead, people, 5, max_pool) / value(pt.greedy_dynamic, people, 5, max_pool)
        for people, *_ in large_instances(25, seed=1, n=n)
    ]
    assert min(ratios) > 1 - 1e-9 and np.mean(ratios) > (1.005 if n == 50 else 1)


def test_a_second_level_never_loses_and_sometimes_gains():
    gains = [
        value(pt.lookahead, people, 4, 4, effort=2) - value(pt.lookahead, people, 4, 4)
        for people, *_ in large_instances(8, seed=1, n=20)
    ]
    assert min(gains) > -1e-9 and max(gains) > 1e-3


def test_with_a_horizon_of_one_lookahead_is_greedy():
    limited = partial(pt.lookahead, horizon=1)
    assert value(limited, CROWD, 4, 4) == close(value(pt.greedy_joint, CROWD, 4, 4))
