from pathlib import Path

import pytest
from cases import METHODS
from pandas.testing import assert_frame_equal

from pooltest import paper
from pooltest.experiments import store
from pooltest.experiments.measures import Maker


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
        instances, where = paper.large_instances(count, seed), {"cache": "chunks"} | where
        rows = paper.compare(instances, methods, budget, 3, measures, **where)
        return rows, len(measured)

    return run


@pytest.mark.parametrize(
    ("change", "new"),
    [
        ({}, 0),
        ({"methods": METHODS[::-1], "count": 7}, 0),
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
    assert_frame_equal(rows, computed(**change, cache=None)[0], check_exact=True)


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
    monkeypatch.setattr(store, "PACKAGE", tmp_path)
    counts = []
    for content in "one", "one", "two":
        (tmp_path / name).write_text(content)
        counts.append(computed(weights=str(tmp_path))[1])
    assert counts == [20, 0, 20]


READS_A_FILE = """
import pathlib
import pooltest as pt
from pooltest import scenarios
def size():
    return int(pathlib.Path("size.txt").read_text())
def policy(people, budget, max_pool):
    return pt.greedy_dynamic(people, budget, size())
def day(people):
    return scenarios.Scenario(people, pt.Assay(0.9, 1), miss_cost=size())
"""


def size(plan):
    return int(Path("size.txt").read_text())


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ("expected", {"methods": ["idea.py:policy"]}),
        ("expected", {"scenario": "idea.py:day"}),
        ("size", {"measures": [size]}),
    ],
)
def test_nothing_that_runs_a_readers_code_is_kept(computed, column, options):
    Path("idea.py").write_text(READS_A_FILE)
    means = []
    for content in "13":
        Path("size.txt").write_text(content)
        means.append(computed(**options)[0][column].mean())
    assert means[0] != means[1]
