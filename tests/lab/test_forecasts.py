import pooltest as pt
from pooltest.lab.forecasts import forecast
from pooltest.paper.instances import large_instances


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
