import tracemalloc
from contextlib import nullcontext
from functools import partial

import pandas as pd
import pytest
from cases import METHODS
from pandas.testing import assert_frame_equal

import pooltest as pt
from pooltest import paper, readouts
from pooltest.compiled import kernel
from pooltest.experiments.compare import compare
from pooltest.experiments.instances import Instance, large_instances


def test_an_instance_depends_on_the_seed_and_its_number_alone():
    many = compare(large_instances(45), METHODS, [2, 3], 3)
    few = compare(large_instances(7), METHODS[1:], 3, 3)
    same = many.query("budget == 3 and instance < 7 and method == @METHODS[1]")
    assert_frame_equal(same.reset_index(drop=True), few, check_exact=True)
    other = compare(large_instances(7, seed=1), METHODS[1:], 3, 3)
    assert set(other.expected).isdisjoint(many.expected)


def test_rows_hold_what_the_library_gives():
    instances = large_instances(3)
    for row in compare(instances, ["individual", pt.greedy_joint], [1, 3], [2, 4]).itertuples():
        people, healthy, _ = instances[row.instance]
        plan = pt.METHODS[row.method](people, row.budget, row.max_pool)
        assert (row.expected, row.realized) == (
            plan.expected_welfare(),
            plan.realized_welfare(healthy),
        )


def test_jobs_do_not_change_results():
    one, two = (compare(large_instances(60), METHODS, 4, 5, n_jobs=jobs) for jobs in (1, 2))
    assert_frame_equal(one, two, check_exact=True)


def test_a_method_may_not_take_more_tests_than_it_is_given():
    with pytest.raises(ValueError, match="at most 2 tests"):
        compare(large_instances(2), [lambda people, b, g: pt.individual(people, 9, g)], 2, 2)


def test_memory_grows_only_by_the_results():
    def peak(count):
        tracemalloc.start()
        results = compare(large_instances(count), ["individual"], 1, 1, ["expected"])
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest, results.memory_usage(deep=True).sum()

    peak(10)
    (small, _), (large, kept) = peak(300), peak(3000)
    assert large - small < 3 * kept  # keeping the instances would take over ten times as much


def test_functions_of_one_name_are_all_kept():
    methods = [lambda *a: pt.individual(*a), lambda *a: pt.greedy_dynamic(*a)]
    methods += [partial(pt.lookahead, horizon=horizon) for horizon in (1, 2)]
    means = compare(large_instances(3), methods, 2, 3).groupby("method").expected.mean()
    assert len(means) == 4 and means["<lambda>"] < means["<lambda> 2"]


def test_the_trial_instance_alone_stands_for_the_whole_sweep():
    repeats = []

    def noting(*setting):
        repeats.append(kernel._repeats.get())
        return pt.individual(*setting)

    compare(large_instances(40), [noting], 2, 2)
    assert set(repeats[:-39]) == {40} and repeats[-39:] == [1] * 39


def greedy_as(name, instances):
    return compare(instances, {name: "greedy_dynamic"}, 5, 5)


@pytest.mark.parametrize("kind", [lambda instances: instances, list])
def test_methods_are_paired_on_the_instances_that_they_share(kind):
    many = large_instances(60)
    rows = pd.concat([greedy_as("a", kind(many[:40])), greedy_as("b", kind(many[20:60]))])
    gain = paper.paired(rows, "a", "b")
    assert (gain.instances, gain.mean, gain.ties) == (20, 0, 1)


@pytest.mark.parametrize(
    "others",
    [
        large_instances(5, seed=1),
        large_instances(5, prevalence=0.1),
        large_instances(10)[5:],
        [Instance(*instance) for instance in large_instances(6)[1:]],
    ],
)
def test_pairing_never_crosses_instances(others):
    rows = pd.concat([greedy_as("a", large_instances(5)), greedy_as("b", others)])
    with pytest.raises(ValueError, match="played different instances"):
        paper.paired(rows, "a", "b")


def test_each_row_has_its_own_size():
    given = paper.instances_of([pt.Population([1] * n, [0.9] * n) for n in (3, 6, 9)])
    assert list(compare(given, ["individual"], 1, 1).n) == [3, 6, 9]


def test_a_plan_with_richer_readings_may_not_take_more_tests_either():
    def three(people, budget, max_pool):
        return readouts.greedy(people, 3, max_pool, readouts.Count())

    with pytest.raises(ValueError, match="at most 1 tests"):
        compare(large_instances(2, n=5), [three], 1, 2, ["expected"])


def test_a_refusal_does_not_start_the_sweep_again(monkeypatch):
    plans = []

    def counting(*setting):
        plans.append(1)
        return pt.individual(*setting)

    easy, hard = large_instances(1, n=40)[0].population, pt.Population(range(1, 41), [0.9] * 40)
    people = [easy] * 9 + [hard]  # PPO refuses only the last
    compare(people, [counting], 2, 3)
    alone = len(plans)
    rows = compare(people, [counting, "ppo"], 2, 3)
    assert len(plans) == 2 * alone and set(rows.method) == {"counting"}


def test_progress_moves_with_each_draw(monkeypatch):
    seen = []

    class Bar:
        n = 0

        def update(self, amount=1):
            self.n += amount
            seen.append(self.n)

    def bar(total, *_):
        seen.append(total)
        return nullcontext(Bar())

    monkeypatch.setattr("pooltest.experiments.compare.progress_bar", bar)
    compare(large_instances(2, n=20), ["greedy_dynamic"], 20, 3, draws=7)
    assert seen[0] == 14 and sorted(set(seen[1:])) == list(range(1, 15))
