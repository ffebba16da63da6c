"""Whichever cells a reader reruns, a result belongs to the parameters on the screen."""

import json
import re

import pandas as pd
import pytest
from live import CellError, opened, shipped

from pooltest.paper.runner.parameters import parameters_of

pytestmark = pytest.mark.slow

SMALL = {
    "03": {"n_instances": 3, "milp_instances": 0, "variants": ["4"], "max_pools": [3]},
    "13": {"n_instances": 2, "n_people": [8], "budgets": [2], "prevalences": [0.2], "methods": []},
}
SMALL["13"]["max_pools"] = [3]
COMMON = {"seed": 7, "n_instances": 4, "budgets": [3], "max_pools": [5], "cache": "kept"}
COMMON |= {"extra_methods": ["individual"], "n_jobs": 2, "out_dir": "out", "scheduler": None}
EDITS = {
    "03": COMMON | {"milp_instances": 1, "variants": ["5"], "weights": "."},
    "13": COMMON | {"populations": ["equal_utilities"], "prevalences": [0.1], "n_people": [9]},
}
EDITS["03"] |= {"population": "realistic", "n_people": 9, "prevalence": 0.1}
EDITS["13"] |= {"methods": ["greedy_joint"], "scenario": "pooltest.scenarios:Scenario"}
SHOWN = {"03": 'run.table("table2",', "13": "paper.gain_grid"}


def as_told(notebook, place):
    """Run a cell, after any cell that an error says to rerun."""
    while True:
        try:
            return notebook.run(notebook.cells[place])
        except CellError as error:
            assert len(str(error).splitlines()) <= 3
            start = re.search(r"rerun the cell that starts `(.*)`", str(error))[1]
        assert notebook.starting(start) < place
        as_told(notebook, notebook.starting(start))


@pytest.mark.parametrize("name", ["03_large_instances", "13_your_study"])
def test_each_parameter_gives_the_error_and_then_the_right_numbers(name, tmp_path):
    number = name[:2]
    assert set(EDITS[number]) == set(parameters_of(name))
    with opened(shipped(number), tmp_path) as notebook:
        notebook.set(**SMALL[number])
        table = notebook.holding(SHOWN[number])
        notebook.run_all(stop=table + 1)
        first = notebook.holding("run.instances()" if number == "03" else "run.populations()")
        for parameter, value in EDITS[number].items():
            # The edits of the scheduler and the jobs are undone, since they need more processes.
            notebook.set(**{parameter: value or "tcp://127.0.0.1:1"})
            assert f"{parameter} changed" in notebook.run(notebook.cells[0])
            with pytest.raises(CellError, match=f"before {parameter} changed"):
                notebook.run(notebook.cells[table])
            notebook.set(**{parameter: value or ""})
            notebook.set(n_jobs=1)
            notebook.run(notebook.cells[0])
            by_advice = as_told(notebook, table)
            notebook.run_all(stop=2)
            notebook.run_all(first, table)
            assert by_advice == notebook.run(notebook.cells[table])


def test_files_match_their_manifest(tmp_path):
    with opened(shipped("03"), tmp_path) as notebook:
        notebook.set(**SMALL["03"], out_dir="out")
        notebook.run_all()
        notebook.set(seed=7)
        notebook.run_all(stop=2)
        for cell in notebook.cells[notebook.holding(SHOWN["03"])], notebook.cells[-1]:
            with pytest.raises(CellError, match="made before seed changed"):
                notebook.run(cell)
    manifest = json.loads((tmp_path / "out/figures/manifest.json").read_bytes())
    assert manifest["table2.csv"]["seed"] == 0
    assert set(pd.read_csv(tmp_path / "out/figures/table2.csv").seed) == {0}


def test_what_is_not_an_edit_forgets_nothing(tmp_path):
    with opened(shipped("13"), tmp_path) as notebook:
        notebook.set(**SMALL["13"])
        notebook.run_all(stop=3)
        notebook.run(
            "def mine(people, budget, max_pool):\n    return pt.individual(people, budget, 1)"
        )
        notebook.run(notebook.cells[0])
        notebook.run("extra_methods = [mine]")  # before the experiment, as the manual has it
        assert "mine (notebook)" in notebook.run_all(start=3)

        notebook.run("_kept = results\nfor seed in range(2): pass")
        assert notebook.run("results is _kept") == "True"
        notebook.run("seed = 5")
        assert notebook.run("len(_kept), callable(mine)") == "(6, True)"
        with pytest.raises(CellError, match="name 'misspelt' is not defined"):
            notebook.run("misspelt")


def test_an_edit_that_is_undone_forgets_what_was_made_meanwhile(tmp_path):
    with opened(shipped("01"), tmp_path) as notebook:
        notebook.run_all(stop=2)
        notebook.run("seed = 1")
        notebook.run("made = 10 * seed")
        notebook.run("seed = 0")
        with pytest.raises(CellError, match="`made` was made before seed changed"):
            notebook.run("made")


def test_a_forgotten_variable_inside_a_scenario_names_its_cell(tmp_path):
    with opened(shipped("11"), tmp_path) as notebook:
        notebook.set(n_instances=2)
        experiment = notebook.starting("def play")
        notebook.run_all(stop=experiment)
        notebook.set(miss_cost=3)
        notebook.run(notebook.cells[0])
        as_told(notebook, experiment)
        assert notebook.run("costs == [0, 3, 6, 12]") == "True"
