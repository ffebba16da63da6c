import os
import sys
from pathlib import Path

import processes
import pytest
from cases import METHODS
from pandas.testing import assert_frame_equal

import pooltest as pt
from pooltest import paper
from pooltest.paper import checkpoints
from pooltest.paper.measures import Maker
from pooltest.paper.sweep import Runner, cells_of, policies_named, sweep


@pytest.fixture
def computed(monkeypatch, tmp_path):
    """Runs a sweep, and returns its results and how many plans it measured."""
    monkeypatch.chdir(tmp_path)
    measured, measure = [], Maker.measure
    monkeypatch.setattr(Maker, "measure", lambda *given: measured.append(1) or measure(*given))

    def run(
        seed=0, count=10, budget=2, methods=METHODS, measures=("expected", "realized"), **where
    ):
        measured.clear()
        runner = Runner(**(where if "cache" in where else {"checkpoints": "chunks"} | where))
        policies = policies_named(methods, runner.weights)
        cells = cells_of(3, budget, policies)
        rows = sweep(runner, paper.large_instances(count, seed), policies, cells, measures)
        return rows, len(measured)

    return run


@pytest.mark.parametrize(
    ("change", "new"),
    [
        ({}, 0),
        ({"methods": METHODS[::-1], "measures": ["expected"], "count": 7}, 0),
        ({"count": 13}, 6),
        ({"budget": [1, 2]}, 20),
        ({"methods": [*METHODS, "individual"]}, 10),
        ({"seed": 1}, 20),
    ],
)
def test_only_what_is_new_is_computed(computed, change, new):
    assert computed()[1] == 20
    rows, count = computed(**change)
    assert count == new
    assert_frame_equal(rows, computed(**change, checkpoints=None)[0], check_exact=True)


@pytest.mark.parametrize("damage", [lambda content: b"no database", lambda content: content[:5000]])
def test_a_damaged_store_is_started_afresh(computed, damage, capsys):
    whole, _ = computed()
    path = Path("chunks", "results.sqlite")
    path.write_bytes(damage(path.read_bytes()))
    again, count = computed()
    assert count == 20 and "could not be used" in capsys.readouterr().err and computed()[1] == 0
    assert_frame_equal(again, whole, check_exact=True)


@pytest.mark.parametrize("name", ["method.py", "policy.npz"])
def test_other_code_or_weights_start_afresh(computed, name, monkeypatch, tmp_path):
    monkeypatch.setattr(checkpoints, "PACKAGE", tmp_path)
    counts = []
    for content in "one", "one", "two":
        (tmp_path / name).write_text(content)
        counts.append(computed(weights=str(tmp_path))[1])
    assert counts == [20, 0, 20]


POLICY = """
import pathlib, sys
import pooltest as pt
sys.path.append(str(pathlib.Path(__file__).with_name("lib")))
def f(people, budget, max_pool):
    import beside, deep
    return pt.greedy_dynamic(people, budget, beside.SIZE + deep.SIZE + 0)
def g(people, budget, max_pool):
    return pt.individual(people, budget, max_pool)
"""


@pytest.fixture
def policy(computed):
    Path("lib").mkdir()
    Path("idea.py").write_text(POLICY)
    Path("beside.py").write_text("SIZE = 1 + 0")
    Path("lib/deep.py").write_text("SIZE = 0 + 0")
    return ["idea.py:f"]


@pytest.mark.parametrize("edited", ["idea.py", "beside.py", "lib/deep.py"])
def test_a_readers_results_are_kept_if_asked_and_never_meet_edited_code(computed, policy, edited):
    before, count = computed(methods=policy, cache="kept")
    assert (count, computed(methods=policy, cache="kept")[1]) == (10, 0)
    assert computed(methods=["idea.py:g"], cache="kept")[1] == 10
    Path(edited).write_text(Path(edited).read_text().replace("+ 0", "+  1"))
    after, count = computed(methods=policy, cache="kept")
    assert count == 10 and after.expected.sum() > before.expected.sum()


def test_unasked_they_are_shared_only_within_a_batch(computed, policy, monkeypatch):
    counts = []
    for batch in "", "", "first", "first", "second":
        monkeypatch.setenv(checkpoints.BATCH, batch)
        counts.append(computed(methods=policy)[1])
    assert counts == [10, 10, 10, 0, 10]


def test_a_function_in_memory_is_known_by_all_that_it_refers_to(computed):
    def of_size(size):
        return [lambda people, budget, max_pool: pt.greedy_dynamic(people, budget, size)]

    assert [computed(methods=of_size(size), cache="kept")[1] for size in (2, 2, 3)] == [10, 0, 10]
    assert [computed(methods=of_size(2))[1] for _ in range(2)] == [10, 10]


GO = """
import sys
import pooltest as pt
from pooltest import paper

def inside(people, budget, max_pool):
    import helper
    return helper.plan(people, budget, max_pool)

people = pt.Population([1, 2, 3, 1], [0.9, 0.8, 0.95, 0.7])
method = inside if sys.argv[1] == "inside" else sys.argv[1]
print(paper.compare(people, {"m": method}, 2, 3, cache="kept").expected[0])
"""
BY_NAME = 'import importlib\nf = importlib.import_module("helper").plan\n'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "helper"),
    [
        ("inside", "helper.py"),
        ("by_name.py:f", "helper.py"),
        ("mine:plan", "site-packages/mine.py"),
    ],
)
def test_edited_code_runs_again_however_it_is_imported(tmp_path, method, helper):
    (tmp_path / "site-packages").mkdir()
    (tmp_path / "go.py").write_text(GO)
    (tmp_path / "by_name.py").write_text(BY_NAME)
    env = os.environ | {"PYTHONPATH": "site-packages", "PYTHONDONTWRITEBYTECODE": "1"}
    people = pt.Population([1, 2, 3, 1], [0.9, 0.8, 0.95, 0.7])
    for name in "individual", "greedy_dynamic":
        (tmp_path / helper).write_text(f"from pooltest import {name} as plan")
        fresh = processes.run(sys.executable, "go.py", method, cwd=tmp_path, env=env)
        assert float(fresh.stdout) == pt.METHODS[name](people, 2, 3).expected_welfare()
        assert "kept" not in fresh.stderr
    again = processes.run(sys.executable, "go.py", method, cwd=tmp_path, env=env)
    assert "come from kept" in again.stderr
    assert "no data files" in again.stderr
