import oracle
import pytest
from cases import populations
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt


@settings(max_examples=40)
@given(populations(7), st.integers(1, 8))
def test_the_conic_programme_finds_the_same_value(people, max_pool):
    pool = pt.best_pool(people, max_pool, single_test="conic")
    best = max(map(people.pool_value, oracle.pools(len(people), max_pool)))
    assert len(pool) <= max_pool and people.pool_value(pool) == pytest.approx(best, rel=1e-5)
