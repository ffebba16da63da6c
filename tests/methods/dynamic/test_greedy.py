import oracle
import pytest
from cases import histories
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.paper import large_instances
from pooltest.registry import method_named


@pytest.mark.parametrize(("method", "joint"), [(pt.greedy_dynamic, False), (pt.greedy_joint, True)])
@given(case=histories(), max_pool=st.integers(1, 7))
def test_greedy_choices_after_any_history(method, joint, case, max_pool):
    people, history = case
    pool = method(people, 9, max_pool).next_pool(history)
    assert (pool or ()) == oracle.greedy_pool(people, history, max_pool, joint)


def test_algorithm_1_tests_the_pools_of_the_gibbs_row():
    for people, healthy, seed in large_instances(3, n=12):
        as_printed = method_named("greedy_dynamic:algorithm1")(people, 3, 3, rng=seed)
        gibbs = pt.greedy_dynamic(people, 3, 3, posterior="gibbs", rng=seed)
        assert as_printed.walk is None  # so the conic solver chose them
        assert as_printed.play(healthy) == gibbs.play(healthy)
