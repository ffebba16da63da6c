from itertools import combinations

import numpy as np
import pytest

import pooltest as pt
from pooltest.inference.pool_bound import highest_score, make_shortlist, score_needed


@pytest.mark.parametrize("size", [8, 22])
@pytest.mark.parametrize("slope", [0.1, 1.0, 10.0])
def test_any_slope_keeps_the_best_pool_and_bounds_every_pool(size, slope):
    rng = np.random.default_rng(size)
    utility = rng.uniform(0.5, 1, size)
    p_healthy = rng.uniform(0.8, 1, size)
    people = pt.Population(utility, p_healthy)
    best = max(combinations(range(size), 3), key=people.pool_value)

    listed, floor = make_shortlist(utility, p_healthy, 3, 0.5, slope, True)
    assert set(best) <= set(listed.people.tolist())
    assert 0.5 <= floor <= people.pool_value(best) * (1 + 1e-12)
    for places in combinations(range(len(listed.people)), 3):
        value = people.pool_value(listed.people[list(places)])
        assert highest_score(listed, 0.0, places[0], 3) >= score_needed(value, listed.offset)
