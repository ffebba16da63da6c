import os
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pooltest as pt
from pooltest.experiments import checkpoints, sweep
from pooltest.experiments.claims import agreement, all_hold, beside_paper
from pooltest.experiments.forecast import forecast
from pooltest.experiments.instances import large_instances
from pooltest.experiments.labels import describe
from pooltest.experiments.summaries import above, difference, summarise
from pooltest.experiments.sweep import Runner
from pooltest.files import write_atomically

METHODS = ["optimal_disjoint", "greedy_dynamic:gibbs"]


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


class TestCheckpoints:
    @pytest.fixture
    def computed(self, monkeypatch, tmp_path):
        """Runs a sweep of 20 chunks, and returns its results and how many chunks it computed."""
        saved = []

        def save(path, values):
            saved.append(path)
            checkpoints.save_chunk(path, values)

        monkeypatch.setattr(sweep, "save_chunk", save)

        def run(seed=0, budget=2, methods=METHODS, weights=""):
            saved.clear()
            runner = Runner(checkpoints=tmp_path / "chunks", weights=weights)
            return runner.compare(large_instances(40, seed), methods, budget, 3), len(saved)

        return run

    def test_only_missing_and_damaged_chunks_are_computed_again(self, computed, tmp_path):
        whole, count = computed()
        first, second, *_ = tmp_path.glob("chunks/*/*.npy")
        first.unlink()
        second.write_bytes(second.read_bytes()[:-5])
        resumed, again = computed()
        assert (count, again) == (20, 2)
        assert_frame_equal(resumed, whole, check_exact=True)

    @pytest.mark.parametrize("change", [{"seed": 1}, {"budget": 3}, {"methods": METHODS[::-1]}])
    def test_other_parameters_start_afresh(self, computed, change):
        computed()
        assert computed(**change)[1] == 20

    @pytest.mark.parametrize("name", ["method.py", "policy.npz"])
    def test_other_code_or_weights_start_afresh(self, computed, name, monkeypatch, tmp_path):
        monkeypatch.setattr(checkpoints, "PACKAGE", tmp_path)
        counts = []
        for content in "one", "one", "two":
            (tmp_path / name).write_text(content)
            counts.append(computed(weights=str(tmp_path))[1])
        assert counts == [20, 0, 20]

    def test_a_students_function_is_never_kept(self, computed):
        assert computed(methods=[pt.individual])[1] == 0


def test_a_paired_difference_by_hand():
    gain = difference(pd.Series([3.0, 2, 1, 6]), pd.Series([1.0, 2, 2, 3, 100]))
    assert (gain.mean, gain.percent, gain.instances) == (1, 50, 4)
    assert gain.se == pytest.approx((10 / 3 / 4) ** 0.5)
    assert (gain.wins, gain.ties, gain.losses, gain.positive) == (0.5, 0.25, 0.25, None)


def test_verdicts_can_go_all_three_ways():
    assert [above(mean, 1) for mean in (3, 1, -3)] == [True, None, False]
    assert [all_hold([True, other]) for other in (True, None, np.False_)] == [True, None, False]
    rows = {"n": 50, "budget": 5, "max_pool": 5, "method": "optimal_disjoint", "instance": [0, 1]}
    for realized, verdict in ([20.5, 20.7], "holds"), ([21.5, 21.7], "does not hold"):
        table = beside_paper(summarise(pd.DataFrame(rows | {"realized": realized}), "realized"))
        assert table.paper_row[0] == "MILP" and agreement("", "", table).verdict == verdict


def test_labels_say_what_ran():
    assert describe(50, 5, 5, "ppo:4+") == "PPO 4+ (50M steps a budget)"
    assert describe(50, 1, 5, "ppo:4") == "PPO 4 (best single test only)"
    assert "HiGHS" in describe(50, 5, 5, "milp") and "Gibbs" in describe(50, 5, 5, METHODS[1])


def test_a_forecast_samples_only_large_dynamic_plans():
    people = large_instances(1)[0].population
    table = forecast(people, ["individual", "greedy_dynamic"], [2, 9], 3, samples=50)
    assert table.samples.tolist() == [0, 0, 0, 50]
    exact = pt.greedy_dynamic(people, 9, 3).expected_welfare()
    assert abs(table["mean"][3] - exact) < 4 * table.se[3]


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError("no space left")

    write_atomically(tmp_path / "a.txt", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="no space"):
        write_atomically(tmp_path / "a.txt", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
