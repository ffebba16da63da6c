import tracemalloc
from functools import partial

import pytest
from cases import METHODS
from pandas.testing import assert_frame_equal

import pooltest as pt
from pooltest.compiled import kernel
from pooltest.paper.instances import large_instances
from pooltest.paper.sweep import Runner


def test_an_instance_depends_on_the_seed_and_its_number_alone():
    many = Runner().compare(large_instances(45), METHODS, [2, 3], 3)
    few = Runner().compare(large_instances(7), METHODS[1:], 3, 3)
    same = many.query("budget == 3 and instance < 7 and method == @METHODS[1]")
    assert_frame_equal(same.reset_index(drop=True), few, check_exact=True)
    other = Runner().compare(large_instances(7, seed=1), METHODS[1:], 3, 3)
    assert set(other.expected).isdisjoint(many.expected)


def test_rows_hold_what_the_library_gives():
    instances = large_instances(3)
    for row in (
        Runner().compare(instances, ["individual", pt.greedy_joint], [1, 3], [2, 4]).itertuples()
    ):
        people, healthy, _ = instances[row.instance]
        plan = pt.METHODS[row.method](people, row.budget, row.max_pool)
        assert (row.expected, row.realized) == (
            plan.expected_welfare(),
            plan.realized_welfare(healthy),
        )


def test_jobs_do_not_change_results():
    one, two = (Runner(jobs).compare(large_instances(60), METHODS, 4, 5) for jobs in (1, 2))
    assert_frame_equal(one, two, check_exact=True)


def test_a_method_may_not_take_more_tests_than_it_is_given():
    with pytest.raises(ValueError, match="at most 2 tests"):
        Runner().compare(
            large_instances(2), [lambda people, b, g: pt.individual(people, 9, g)], 2, 2
        )


def test_memory_grows_only_by_the_results():
    def peak(count):
        tracemalloc.start()
        results = Runner().compare(large_instances(count), ["individual"], 1, 1, ["expected"])
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest, results.memory_usage(deep=True).sum()

    peak(10)
    (small, _), (large, kept) = peak(300), peak(3000)
    assert large - small < 3 * kept  # keeping the instances would take over ten times as much


def test_functions_of_one_name_are_all_kept():
    methods = [lambda *a: pt.individual(*a), lambda *a: pt.greedy_dynamic(*a)]
    methods += [partial(pt.lookahead, horizon=horizon) for horizon in (1, 2)]
    means = Runner().compare(large_instances(3), methods, 2, 3).groupby("method").expected.mean()
    assert len(means) == 4 and means["<lambda>"] < means["<lambda> 2"]


def test_the_trial_instance_alone_stands_for_the_whole_sweep():
    repeats = []

    def noting(*setting):
        repeats.append(kernel._repeats.get())
        return pt.individual(*setting)

    Runner().compare(large_instances(40), [noting], 2, 2)
    assert repeats == [40] + [1] * 40
