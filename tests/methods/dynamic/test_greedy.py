import oracle
import pytest
from cases import histories
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt


@pytest.mark.parametrize(("method", "joint"), [(pt.greedy_dynamic, False), (pt.greedy_joint, True)])
@given(case=histories(), max_pool=st.integers(1, 7))
def test_greedy_choices_after_any_history(method, joint, case, max_pool):
    people, history = case
    pool = method(people, 9, max_pool).next_pool(history)
    assert (pool or ()) == oracle.greedy_pool(people, history, max_pool, joint)
