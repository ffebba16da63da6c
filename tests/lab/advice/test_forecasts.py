import math
import sys

import pytest

import pooltest as pt
from pooltest.experiments.instances import large_instances
from pooltest.lab import EXAMPLE_ROSTER
from pooltest.lab.advice import forecasts
from pooltest.lab.advice.forecasts import forecast


def test_a_forecast_samples_only_large_dynamic_plans():
    people = large_instances(1)[0].population
    table = forecast(people, ["individual", "greedy_dynamic"], [2, 9], 3, samples=50)
    assert table.samples.tolist() == [0, 0, 0, 50]
    exact = pt.greedy_dynamic(people, 9, 3).expected_welfare()
    assert abs(table["mean"][3] - exact) < 4 * table.se[3]


def test_a_forecast_with_no_time_leaves_out_what_it_cannot_finish():
    people = large_instances(1)[0].population
    table = forecast(people, ["individual", "lookahead"], [20], 3, seconds=0)
    assert table["mean"].isna().tolist() == [False, True]


def clock_readers(**options):
    """Our modules that read a clock during a forecast of an exact and a sampled value."""
    people = large_instances(1, n=10)[0].population
    readers = set()

    def watch(frame, event, function):
        if event == "c_call" and function.__module__ == "time":
            readers.add(frame.f_globals["__name__"])

    sys.setprofile(watch)
    try:
        table = forecast(people, ["individual", "greedy_dynamic"], [2, 9], 2, samples=5, **options)
    finally:
        sys.setprofile(None)
    assert table["mean"].notna().all()
    ours = {name for name in readers if name.startswith("pooltest")}
    return ours - {"pooltest.notices"}  # which only shows progress


def test_a_forecast_reads_a_clock_only_when_it_is_given_seconds():
    assert clock_readers() == set()
    assert clock_readers(seconds=math.inf) == {"pooltest.lab.advice.forecasts"}


def test_a_value_takes_no_more_decisions_than_it_is_allowed(monkeypatch):
    asked = []

    def one_by_one(people, budget, max_pool):
        def rule(state):
            asked.append(budget)
            return [len(state.history)]

        return pt.Plan(people, budget, max_pool, rule)

    monkeypatch.setitem(pt.METHODS, "one_by_one", one_by_one)
    people = pt.Population([1] * 100, [0.5] * 100)
    table = forecast(people, ["one_by_one"], [8, 20, 50, 100], 1)
    assert table.samples.tolist() == [0, 13, 5, 0]
    assert table["mean"].isna().tolist() == [False, False, False, True]
    assert max(map(asked.count, asked)) <= forecasts.SEARCHING and 100 not in asked
    unlimited = forecast(people, ["one_by_one"], [100], 1, samples=7, seconds=math.inf)
    assert unlimited.samples.tolist() == [7]


def test_both_rations_make_the_same_draws():
    people = large_instances(1, n=12)[0].population
    setting = people, ["greedy_dynamic"], [3, 9], 3, 10, 4
    assert forecast(*setting).equals(forecast(*setting, seconds=math.inf))


@pytest.mark.parametrize("seconds", [None, 60])
def test_a_method_out_of_reach_leaves_its_value_empty_and_says_why(seconds, capsys):
    people = pt.read_population(EXAMPLE_ROSTER, quiet=True)
    methods = ["optimal_dynamic", "optimal_disjoint", "individual"]
    table = forecast(people, methods, [8], 10, seconds=seconds)
    assert table["mean"].isna().tolist() == [True, True, False]
    assert "optimal_disjoint cannot finish" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("method", "budget", "max_pool", "cause"),
    [
        ("lookahed", 2, 3, "Did you mean 'lookahead'"),
        ("individual", -1, 3, "budget must be"),
        ("individual", 2.5, 3, "budget must be"),
        ("individual", 2, 0, "max_pool must be"),
    ],
)
def test_a_mistake_is_an_error_and_not_an_empty_value(method, budget, max_pool, cause):
    with pytest.raises(ValueError, match=cause):
        forecast(pt.Population([1, 2], [0.5, 0.5]), [method], [budget], max_pool)
