"""The edits that the notebooks suggest, and others that a reader may make, in a running kernel."""

import ast
import re
from importlib.util import find_spec

import pandas as pd
import pytest
from live import opened, shipped

from pooltest import learning
from pooltest.batch.parameters import NOTEBOOKS
from pooltest.paper.teaching import DIFFER

pytestmark = [pytest.mark.slow, pytest.mark.long]


def things_in(name):
    prose = shipped(name).cells[-1].source.partition("**Things to try.**")[2]
    return re.findall(r"^- (.*)", prose, re.M)


def tried(name, thing, folder):
    """What a reader is shown after the edit: by that cell and the next, or by the whole notebook."""
    first, *others = re.findall(r"`([^`]+)`", re.split(r"`\. |, and run", thing)[0] + "`")
    with opened(shipped(name), folder) as notebook:
        notebook.set(**NOTEBOOKS[name])
        if name.startswith(("05", "15")):
            notebook.set(n_instances=10)
        if thing.startswith("In the parameters cell"):
            lines = (line.partition(" = ") for line in [first, *others])
            notebook.set(**{key: ast.literal_eval(value) for key, _, value in lines})
            return notebook.run_all()
        place = notebook.starting(first)
        if thing.startswith("After the cell"):
            notebook.run_all(stop=place + 1)
            return notebook.run(*others)
        notebook.change(place, *others)
        notebook.run_all(stop=place)
        shown = notebook.run_all(place, place + 2)
        if name.startswith(("01", "10")):  # whose later cells use the same people
            notebook.run_all(place + 2, place + 12 if name.startswith("01") else place + 6)
        return shown


# What some of them must show.
SHOWS = {
    "tests = 4": "1.5275 here, and 1.5275 by the library. They agree.",
    "`people.p_healthy`": f"13.1471 here, and 20.8658 by the library. {DIFFER}",
    "train_into": "PPO 4 over Greedy",
    "live_steps": "steps took",
    "deduce=rule": "[1.8, 1.6]",
    "0, 0.5, 1": "0.76",
    '["lookahead"]': "Lookahead beats greedy",
}


@pytest.mark.parametrize(
    ("name", "number"), [(name, at) for name in NOTEBOOKS for at in range(len(things_in(name)))]
)
def test_a_thing_to_try_works_as_it_is_written(name, number, tmp_path):
    thing = things_in(name)[number]
    if "`learning` extra" in thing and not find_spec("torch"):
        pytest.skip("it needs the learning extra")
    shown = tried(name, thing, tmp_path)
    assert shown.strip()
    assert (DIFFER in shown) == ("`people.p_healthy`" in thing)
    for words in SHOWS.keys() & set(re.findall("|".join(map(re.escape, SHOWS)), thing)):
        assert SHOWS[words] in shown


def test_every_notebook_has_things_to_try():
    assert min(len(things_in(name)) for name in NOTEBOOKS) >= 2


@pytest.mark.parametrize(
    ("utility", "p_healthy"),
    [
        ([0.129, 0.17483, 0.569], [0.5562, 0.9, 0.12]),
        ([1, 2, 3, 4], [0.5, 0.9, 0.6, 0.8]),
        ([1, 2], [0.5, 0.9]),
        ([2, 3, 5], [0.8, 1, 0.9]),
        ([1, 2, 3], [1, 0.5, 1]),
    ],
)
def test_notebook_01_takes_other_people_and_does_not_judge_the_paper(utility, p_healthy, tmp_path):
    names = "ABCD"[: len(utility)]
    with opened(shipped("01"), tmp_path) as notebook:
        place = notebook.starting("people = ")
        line = notebook.cells[place].partition("\n")[0]
        notebook.change(place, line, f"people = pt.Population({utility}, {p_healthy}, {names!r})")
        shown = notebook.run_all()
    assert "+".join(names[-2:]) in shown
    assert DIFFER not in shown
    assert "does not hold" not in shown
    assert "so none is judged" in shown


@pytest.mark.parametrize("budgets", ["{3: 3, 5: 3}", "{4: 2}"])
def test_notebook_02_judges_the_paper_only_in_its_settings(budgets, tmp_path):
    with opened(shipped("02"), tmp_path) as notebook:
        notebook.set(n_instances=5)
        notebook.change(notebook.starting("budgets = "), "{3: 2, 5: 3}", budgets)
        shown = notebook.run_all()
    assert DIFFER not in shown
    assert "so none is judged" in shown


def test_a_folder_with_one_ppo_policy_serves_notebook_02(tmp_path):
    learning.train_grid(tmp_path / "weights", ["4"], [5], budget=2, steps=1)
    with opened(shipped("02"), tmp_path) as notebook:
        notebook.set(n_instances=5, weights="weights", out_dir="out")
        shown = notebook.run_all()
    assert re.search("the shipped ones serve: .*supervised_n5_b3_g5", shown)
    assert "ppo4_g5" not in shown
    assert "supervised" in set(pd.read_csv(tmp_path / "out/figures/table1.csv").method)
