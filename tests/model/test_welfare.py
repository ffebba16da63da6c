import numpy as np
import oracle
import pytest
from cases import TRIO, close, pools_of, populations
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt


@given(st.data(), populations())
def test_any_static_plan_is_valued_exactly(data, people):
    pools = data.draw(st.lists(pools_of(people), max_size=4))
    plan = pt.Plan.static(people, 4, len(people), pools)
    assert plan.expected_welfare() == close(oracle.static_value(people, pools))


@given(st.data(), populations())
def test_any_tree_is_valued_exactly(data, people):
    nodes = data.draw(st.lists(pools_of(people), min_size=7, max_size=7))

    def choose(history):
        return nodes[int("1" + "".join(str(int(result)) for _, result in history), 2) - 1]

    plan = pt.Plan(people, 3, len(people), lambda state: choose(state.history))
    assert plan.expected_welfare() == close(oracle.expected(people, choose, 3))
    for healthy, _ in oracle.worlds(people):
        assert plan.realized_welfare(healthy) == close(oracle.realized(people, choose, 3, healthy))


def test_a_tree_too_large_to_walk_names_the_way_out():
    crowd = pt.Population(np.ones(100), np.full(100, 0.9))
    with pytest.raises(ValueError, match="monte_carlo_welfare"):
        pt.greedy_dynamic(crowd, 30, 5).expected_welfare()


def test_the_plain_mean_has_the_right_centre_and_error():
    plan = pt.greedy_dynamic(TRIO, 2, 3)
    exact, estimate = plan.expected_welfare(), plan.monte_carlo_welfare(4000, rng=0)
    variance = sum(c * (plan.realized_welfare(w) - exact) ** 2 for w, c in oracle.worlds(TRIO))
    assert estimate.se == pytest.approx((variance / 4000) ** 0.5, rel=0.1)
    assert abs(estimate.mean - exact) < 4 * estimate.se
    assert estimate == plan.monte_carlo_welfare(4000, rng=0)


def test_the_weighted_estimator_is_exact_on_full_cover_and_biased_on_many_people():
    plan = pt.greedy_dynamic(TRIO, 2, 3)
    full = plan.monte_carlo_welfare(3000, weighted=True, mass=1)
    assert full.mean == close(plan.expected_welfare())
    assert plan.monte_carlo_welfare(3000, weighted=True).samples < 500  # stops at 95%

    rng = np.random.default_rng(0)
    plan = pt.greedy_dynamic(pt.Population(rng.integers(1, 4, 50), rng.random(50)), 5, 5)
    assert plan.monte_carlo_welfare(1000, weighted=True).mean > 1.1 * plan.expected_welfare()
