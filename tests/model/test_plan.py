import numpy as np
import oracle
import pytest
from cases import close, pools_of, populations
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.model.draws import uniform

TRIO = pt.Population([1, 3, 2], [0.9, 0.6, 0.8])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, -1], [0.5, 0.5]), r"utility\[1\]"),
        (([1, np.inf], [0.5, 0.5]), r"utility\[1\]"),
        (([1], [1.2]), r"p_healthy\[0\]"),
        (([1], [np.nan]), r"p_healthy\[0\]"),
        (([1, 2], [0.5]), "2 entries but p_healthy has 1"),
        (([], []), "not empty"),
        ((["a"], [0.5]), "list of numbers"),
        (([1, 1], [0.5, 0.5], "AA"), "'A' appears more than once"),
    ],
)
def test_bad_populations_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        pt.Population(*arguments)


def test_a_population_does_not_follow_the_array_it_came_from():
    utility = np.ones(2)
    people = pt.Population(utility, [0.5, 0.5])
    utility[0] = 9
    assert people.utility.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("history", "cause"),
    [
        ([((0, 1), False), ((0,), True)], "impossible history: test 2"),
        ([((0,), True), ((0, 1), False)], "impossible history: test 1"),
        ([((3,), True)], "out of range"),
        ([((-1,), True)], "out of range"),
        ([((0, 0), True)], "twice"),
        ([((), True)], "at least one"),
        ([((0.5,), True)], "indices"),
        ([((0,), "negative")], "True .positive. or False"),
        ([(0, 1, 2)], "pairs"),
    ],
)
def test_bad_histories_are_refused(history, cause):
    for use in pt.greedy_dynamic(TRIO, 3, 3).next_pool, lambda h: pt.posterior(TRIO, h):
        with pytest.raises(ValueError, match=cause):
            use(history)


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


def test_a_plan_that_breaks_its_limits_is_refused():
    with pytest.raises(ValueError, match="max_pool is 2"):
        pt.Plan(TRIO, 1, 2, lambda state: (0, 1, 2)).next_pool([])
    with pytest.raises(ValueError, match="budget of 1"):
        pt.Plan.static(TRIO, 1, 2, [(0,), (1,)])
    with pytest.raises(ValueError, match="each of 3 people"):
        pt.individual(TRIO, 1, 1).realized_welfare([True])


def test_a_tree_too_large_to_walk_names_the_way_out():
    crowd = pt.Population(np.ones(100), np.full(100, 0.9))
    with pytest.raises(ValueError, match="monte_carlo_welfare"):
        pt.greedy_dynamic(crowd, 30, 5).expected_welfare()


def test_draws_are_splitmix64():
    first_outputs = 0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F
    assert [uniform(0, at) for at in range(3)] == [(bits >> 11) / 2**53 for bits in first_outputs]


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
