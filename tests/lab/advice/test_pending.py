import json
import random
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from cases import SHEET
from processes import POOLTEST

import pooltest as pt

ROSTER = "name,risk\n" + "".join(f"{name},0.1\n" for name in ["Ana", "José", *"CDEFGHIJKL"])


@pytest.fixture
def ask(cli):
    Path("roster.csv").write_text(ROSTER, encoding="utf-8")

    def ask(*more, roster="roster.csv", budget=8, max_pool=3):
        setting = "--budget", budget, "--max-pool", max_pool, "--results", "r.csv", "--json"
        outcome = cli("next", roster, *setting, *more)
        return (json.loads(outcome.out) if outcome.status == 0 else {}) | {"said": outcome.err}

    return ask


def test_the_pilot_in_three_runs_of_ten(cli, ask, reference, pilot):
    ill, rng = set(np.random.default_rng(0).choice(pilot.names, 3, replace=False)), random.Random(0)
    setting = {"roster": reference / "pilotdata.csv", "budget": 30, "max_pool": 5}
    for left in 20, 10, 0:
        run = ask("--pools", 10, "--save", **setting)
        assert len(run["pools"]) == 10 and run["tests_left"] == left
        for pool in rng.sample(run["pools"], 10):
            result = "negative" if ill.isdisjoint(pool["names"]) else "positive"
            assert cli("record", "r.csv", "--test", pool["label"], "--result", result).status == 0
    end = ask(**setting)
    assert end["pools"] == end["pending"] == [] and len(pt.read_results("r.csv")) == 30
    assert ill.isdisjoint(end["cleared"]) and len(end["cleared"]) >= 115


def test_a_format_1_sheet_takes_pending_rows_and_mistakes_lose_nothing(cli, ask):
    Path("r.csv").write_text(SHEET, encoding="utf-8")
    first = ask("--pools", 2, "--save")
    saved = Path("r.csv").read_text(encoding="utf-8")
    assert saved.startswith(SHEET) and [pool["label"] for pool in first["pools"]] == ["3", "4"]
    again = ask("--pools", 2, "--save")
    assert again["pools"] == first["pools"] and "already saved" in again["said"]
    record = "record", "r.csv", "--result"
    assert "no pool labelled '9'. Pending: 3, 4" in cli(*record, "negative", "--test", 9).err
    assert "already positive" in cli(*record, "negative", "--test", 1).err
    assert "--test 3" in cli(*record, "negative", *first["pool"]).err
    assert "either the names" in cli(*record, "negative").err
    assert Path("r.csv").read_text(encoding="utf-8") == saved

    now = ask()
    assert (
        now["tests_left"] == 4 and now["cleared"] == ["José"] and now["pending"] == first["pending"]
    )
    assert set(now["pool"]) - set(now["pending"])
    assert ask("--pools", 2, "--save", "--more")["pools"][0]["label"] == "5"
    assert (
        cli(*record, "negative", "--test", "04").status
        == cli(*record, "negative", "--test", 4).status
        == 0
    )
    assert set(ask()["cleared"]) == {"José", *first["pools"][1]["names"]}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            'test;person;result\r\n1;"Jiří; Dr";pending\r\n\r\n2;Bo;pos\r\n1; Al ; Pending',
            'test;person;result\r\n1;"Jiří; Dr";negative\r\n\r\n2;Bo;pos\r\n1; Al ;negative',
        ),
        (
            'Notes,Pool,Name,Result\n"a\nb",1,Al,Processing\n,1,Bo,Processing\n',
            'Notes,Pool,Name,Result\n"a\nb",1,Al,negative\n,1,Bo,negative\n',
        ),
        (
            "Pool,Name,Status,Result\n1,Al,In progress\n2,Bo,Done,pos\n",
            "Pool,Name,Status,Result\n1,Al,done,negative\n2,Bo,Done,pos\n",
        ),
    ],
)
@pytest.mark.parametrize("code", ["cp1250", "utf-8-sig", "utf-16"])
def test_only_that_tests_cells_change(before, after, code, tmp_path):
    path = tmp_path / "r.csv"
    path.write_bytes(before.encode(code))
    assert pt.read_results(path)[0].result == "pending"
    pt.fill_result(path, 1, "negative")
    assert path.read_bytes() == after.encode(code)


def test_a_result_typed_into_one_row_is_the_pools(ask):
    Path("r.csv").write_text("test,person,result\n1,Ana,Negative\n1,C,pending\n")
    advice = ask()
    assert advice["cleared"] == ["Ana", "C"] and "pending in the rest" in advice["said"]
    Path("r.csv").write_text("Pool,Name,Result\n1,Ana,Negative\n1,C,pending\n")
    assert (
        "both negative and pending" in ask()["said"]
    )  # in a lab's own sheet it may be Ana's alone


def test_people_recording_at_once_all_succeed(ask):
    labels = [pool["label"] for pool in ask("--pools", 4, "--save")["pools"]]
    commands = [
        [*POOLTEST, "record", "r.csv", "--result", "negative", "--test", label] for label in labels
    ]
    assert [process.wait() for process in list(map(subprocess.Popen, commands))] == [0] * 4
    assert [test.result for test in pt.read_results("r.csv")] == ["negative"] * 4
    assert sorted(path.name for path in Path().iterdir()) == [".r.csv.lock", "r.csv", "roster.csv"]


@pytest.mark.parametrize("method", ["lookahead", "refined_overlapping"])
def test_arrivals_and_the_cap_count_pending_pools(ask, method):
    Path("here.txt").write_text("ana\nJosé\nC\nD\n", encoding="utf-8")
    for _ in range(4):
        ask(
            "--pools",
            2,
            "--save",
            "--more",
            "--present",
            "here.txt",
            "--max-uses",
            2,
            "--method",
            method,
        )
    uses = Counter(name for test in pt.read_results("r.csv") for name in test.names)
    assert set(uses) == {"Ana", "José", "C", "D"} and max(uses.values()) <= 2


def test_contradictions_are_evidence_under_an_imperfect_test(cli, ask):
    Path("r.csv").write_text(SHEET + "3,Ana,negative\n", encoding="utf-8")
    assert "contradictory" in ask()["said"]
    advice = ask("--sensitivity", "0.95,0.9", "--specificity", 0.99)
    history = [((0, 1), True), ((1,), False), ((0,), False)]
    health = pt.posterior(pt.read_population("roster.csv"), history, pt.Assay([0.95, 0.9], 0.99))
    assert advice["risk"] == pytest.approx({"Ana": 1 - health[0], "José": 1 - health[1]})
    assert advice["pool"] and "perfect" not in advice["limits"]
    for bad, cause in ("95", "write 0.95"), ("95%", "0.95 for 95%"), ("0", "no better than chance"):
        assert cause in ask("--sensitivity", bad)["said"]
    assert (
        "one pool at a time"
        in ask("--sensitivity", 0.9, "--pools", 2, "--method", "greedy_dynamic")["said"]
    )


def test_a_sheet_that_was_saved_and_then_sorted_is_still_a_repeat(ask):
    failing = Path(__file__).parents[1] / "failing"
    shutil.copyfile(failing / "saved_then_sorted.csv", "r.csv")
    again = ask("--save", roster=failing / "roster.csv", budget=2)
    assert again["pool"] == ["Ana", "Ben", "Flo"] and "already saved" in again["said"]
    assert Path("r.csv").read_bytes() == (failing / "saved_then_sorted.csv").read_bytes()


def test_a_repeat_of_a_run_that_the_budget_cut_short_prints_it_again(ask):
    ask("--save", "--pools", 4, budget=6)
    last = ask("--save", "--pools", 4, "--more", budget=6)
    again = ask("--save", "--pools", 4, budget=6)
    assert [pool["label"] for pool in again["pools"]] == ["5", "6"]
    assert again["pools"] == last["pools"] and "already saved" in again["said"]


@pytest.mark.parametrize(
    ("method", "count"),
    [("lookahead", 1), ("lookahead", 3), ("in_rounds:4", 4), ("greedy_disjoint", 3), ("ppo", 1)],
)
def test_no_order_of_the_rows_hides_a_repeat(method, count, tmp_path):
    rng = random.Random(0)
    people = pt.Population([1, 2, 3] * 4, np.linspace(0.7, 0.98, 12), list("ABCDEFGHIJKL"))
    path = tmp_path / "r.csv"
    setting = path, people, 5 if method == "ppo" else 11, 3
    for _ in range(4):
        sent = pt.send_pools(*setting, pools=count, method=method, more=True)
        if not sent.pools:
            break
        header, *rows = path.read_text().splitlines()
        shuffled = "\n".join([header, *rng.sample(rows, len(rows)), ""])
        path.write_text(shuffled)
        again = pt.send_pools(*setting, pools=count, method=method)
        # A short run and the pending end of the one before it can look like one whole run.
        assert all(pool in again.pools for pool in sent.pools)
        assert path.read_text() == shuffled
        pt.fill_result(path, sent.pools[0].label, rng.choice(["negative", "positive"]))
    assert len(pt.read_results(path)) >= 4


def test_pending_pools_that_this_command_did_not_choose_are_no_repeat(ask):
    Path("r.csv").write_text("test,person,result\n1,K,pending\n2,L,pending\n")
    assert [pool["label"] for pool in ask("--save", "--pools", 2)["pools"]] == ["3", "4"]


def test_doubts_survive_saving_and_its_repeat(ask):
    Path("r.csv").write_text("test,person,result,Notes\n1,Ana,negative,late\n")
    first = ask("--save")
    again = ask("--save")
    assert "late" in first["doubts"]["Ana"][0]
    assert again["doubts"] == first["doubts"] and "already saved" in again["said"]


@pytest.mark.parametrize("who", [{"absent": "A"}, {"present": "BCD"}])
def test_an_iterator_of_names_still_counts_when_a_test_is_pending(who, tmp_path):
    people = pt.Population([9, 1, 1, 1], [0.9] * 4, "ABCD")
    sheet = tmp_path / "r.csv"
    pt.send_pools(sheet, people, 3, 1, present=["D"])
    advice = pt.send_pools(sheet, people, 3, 1, **{key: iter(names) for key, names in who.items()})
    assert [list(pool.names) for pool in advice.pools] == [["B"]]
