import csv
import json
from pathlib import Path

import numpy as np
import pytest
from cases import HOSTILE, SHEET

import pooltest as pt

ROSTER = "name,utility,p_healthy\nAna,3,0.9\nBo,2,0.9\nJosé,1,0.95\nDee,1,0.5\n"


@pytest.fixture
def advice(cli):
    Path("roster.csv").write_text(ROSTER, encoding="utf-8")

    def run(*more, roster="roster.csv", budget=4, max_pool=3):
        setting = "--budget", budget, "--max-pool", max_pool
        more += ("--results", "results.csv") if Path("results.csv").exists() else ()
        outcome = cli("next", roster, *setting, "--json", *more)
        return (json.loads(outcome.out) if outcome.status == 0 else {}) | {"said": outcome.err}

    return run


def record(cli, result, *names):
    outcome = cli("record", "results.csv", "--result", result, "--", *names)
    assert outcome.status == 0, outcome.err
    return outcome


def test_a_campaign_from_nothing(cli, advice, tmp_path):
    first = advice()
    assert first["tests_left"] == 4
    assert [path.name for path in tmp_path.iterdir()] == ["roster.csv"]
    record(cli, "positive", "Ana", "José")
    record(cli, "negative", "José")
    assert Path("results.csv").read_text(encoding="utf-8") == SHEET
    now = advice()
    assert (now["cleared"], now["infected"], now["tests_left"]) == (["José"], ["Ana"], 2)
    record(cli, "inconclusive", "Bo")
    last = advice("--absent", "Bo")
    assert (last["pool"], last["p_negative"], last["tests_left"]) == (["Dee"], 0.5, 1)
    assert advice(budget=3)["pool"] == []
    text = cli("next", "roster.csv", "--budget", 4, "--max-pool", 3, "--results", "results.csv").out
    assert "Certainly infected (1): Ana" in text and "not a medical device" in text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "3,Ana,negative",
            "test 1 is positive, but 'Ana' was negative in test 3; 'José' was negative in test 2",
        ),
        ("3,Anna,negative", "test 3: 'Anna' is not in the roster. Did you mean 'Ana'?"),
        ("2,Bo,positive", "row 5, column 'result': test 2 is both negative and positive"),
        ("3,Bo,maybe", "row 5, column 'result': 'maybe' is not a known result"),
        ("#REF!,Bo,negative", "row 5, column 'test': '#ref!'"),
        ("3,Bo,", "row 5, column 'result': the cell is empty"),
        ("2,José,negative", "row 5, column 'person': 'José' is repeated"),
    ],
)
def test_bad_results_are_named(advice, rows, message):
    Path("results.csv").write_text(SHEET + rows, encoding="utf-8")
    assert message in advice()["said"]


def test_bad_requests_are_named(cli, advice):
    assert "'Zed' is not in the roster" in advice("--absent", "Zed")["said"]
    assert "Did you mean 'lookahead'" in advice("--method", "lookahed")["said"]
    assert "max_pool must be" in advice(max_pool=0)["said"]
    assert "cannot read nothing.csv" in advice(roster="nothing.csv")["said"]
    for more in (
        ("negative", "Ana", "Ana"),
        ("unsure", "Ana"),
        ("negative", "Zed", "--roster", "roster.csv"),
    ):
        assert cli("record", "results.csv", "--result", *more).status == 1
    assert not Path("results.csv").exists()
    assert cli("record", "roster.csv", "--result", "negative", "Ana").status == 1
    assert Path("roster.csv").read_text(encoding="utf-8") == ROSTER


def test_a_clashing_result_is_kept_with_a_warning(cli):
    record(cli, "negative", "Ana")
    assert "contradictory" in record(cli, "positive", "Ana").err
    assert len(pt.read_results("results.csv")) == 2


def test_hostile_names_survive_a_round_trip_as_text(cli, advice):
    with open("roster.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("name", "p_healthy"), *((name, 0.99) for name in HOSTILE)])
    pool = advice(budget=1, max_pool=20)["pool"]
    assert pool == HOSTILE
    record(cli, "negative", *pool)
    assert advice()["cleared"] == HOSTILE
    with open("results.csv", encoding="utf-8", newline="") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)


@pytest.mark.slow
def test_thirty_tests_on_the_pilot(cli, advice, reference, pilot):
    ill = set(np.random.default_rng(0).choice(pilot.names, 6, replace=False))
    pilot_advice = {"roster": reference / "pilotdata.csv", "budget": 30, "max_pool": 10}
    for left in range(30, 0, -1):
        step = advice(**pilot_advice)
        assert step["tests_left"] == left and step["p_negative"] > 0
        assert set(step["infected"]) <= ill and ill.isdisjoint(step["cleared"])
        record(cli, "negative" if ill.isdisjoint(step["pool"]) else "positive", *step["pool"])
    end = advice(**pilot_advice)
    assert end["pool"] == [] and len(end["cleared"]) > 110


def test_ten_thousand_people(advice):
    rng = np.random.default_rng(0)
    rows = (f"{n:05},{rng.uniform(1, 5):.2f},{rng.uniform(0.9, 1):.4f}\n" for n in range(10_000))
    Path("roster.csv").write_text("id,utility,p_healthy\n" + "".join(rows))
    pool = advice(budget=30, max_pool=10)["pool"]
    assert len(pool) == 10 and all(len(name) == 5 for name in pool)
