import numpy as np
import oracle
import pytest
from cases import populations
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.inference.pool_search import search_near_pool


@given(populations(8), st.integers(1, 9))
def test_the_best_pool_is_exact_and_breaks_ties_as_promised(people, max_pool):
    candidates = oracle.pools(len(people), max_pool)
    assert pt.best_pool(people, max_pool) == oracle.first_best(candidates, people.pool_value)


@pytest.mark.parametrize("lowest", [0, 0.7, 0.99])
@pytest.mark.parametrize("seed", range(6))
def test_the_pruning_for_larger_populations_is_exact(seed, lowest):
    rng = np.random.default_rng(seed)
    utility = rng.integers(1, 4, 22) * 1.0 if seed % 2 else rng.random(22)
    p = rng.uniform(lowest, 1, 22).round(3)
    people = pt.Population(utility, p)
    best = oracle.first_best(oracle.pools(22, 4), people.pool_value)
    assert pt.best_pool(people, 4) == best
    near, slack = search_near_pool(utility, p, 4, 0.05)
    assert people.pool_value(near) * np.exp(slack) >= people.pool_value(best)


def test_countless_ties_do_not_stall_the_search():
    assert pt.best_pool(pt.Population([1] * 300, [0.99] * 300), 10) == tuple(range(10))
    utility = np.random.default_rng(0).uniform(1, 2, 200)
    people = pt.Population(utility, np.exp(-utility / 12))  # subset sum: the best total is 12
    assert people.pool_value(pt.best_pool(people, 10)) == pytest.approx(12 / np.e, rel=1e-6)
