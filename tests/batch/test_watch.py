"""Whichever cells a reader edits and reruns, they get the right numbers or one error, and lose nothing."""

import json

import pandas as pd
import pytest
from live import CellError, opened, shipped

from pooltest import paper
from pooltest.batch.parameters import defaults_of
from pooltest.batch.watch import MAY_CHANGE

slow = pytest.mark.slow
NAME = "03_large_instances"
SMALL = {"n_instances": 3, "variants": ["4"], "max_pools": [3], "budgets": [2]}
ONE_ERROR = r"(?s)set-up cell.*Run Selected Cell and All Below"


def started(name=NAME):
    """A notebook's variables after its set-up cell, and the rows of an experiment."""
    names = {
        key: list(value) if isinstance(value, list) else value
        for key, value in defaults_of(name).items()
    }
    names |= {"n_instances": 3, "n_jobs": 1}
    names["run"] = run = paper.Run(name, names)
    return names, run, run.experiment(paper.large_instances(3), ["optimal_disjoint"], 2, 3)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("seed", "seed += 1"),
        ("seed", "for seed in [1]: pass"),
        ("budgets", "budgets.append(6)"),
        ("max_pools", "max_pools[0] = 4"),
        ("n_people", "other, n_people = 1, 9"),
        ("population", "import pooltest as pt; population = pt.Population([1], [0.5])"),
        ("weights", "weights = [1.0]"),
        ("cache", "from functools import cache"),
        ("draws", "draws = 5"),
    ],
)
def test_every_call_notices_a_changed_parameter_and_says_what_to_do(name, edit):
    names, run, rows = started()
    table = run.summary(rows)
    exec(edit, names)
    before = set(names)
    for call in (
        run.instances,
        lambda: run.experiment(paper.large_instances(2), ["individual"], 2, 3),
        lambda: run.summary(rows),
        lambda: run.table("t", table, ""),
        lambda: run.study("s", rows),
        lambda: run.figure("f", paper.welfare_by_budget(rows)),
        lambda: run.finish([]),
    ):
        with pytest.raises(
            ValueError, match=f"`{name}` is a parameter.*rename it.*{ONE_ERROR[4:]}"
        ):
            call()
    assert set(names) == before


def test_the_error_gives_both_values_and_first_blames_a_later_cell():
    names, run, _ = started()
    names["seed"] += 1
    with pytest.raises(ValueError, match="from 0 to 1.*remove that line.*run all cells"):
        run.instances()


def test_a_new_run_refuses_an_earlier_runs_rows_and_all_that_was_made_of_them():
    names, run, rows = started()
    table, figure = run.summary(rows), paper.welfare_by_budget(rows)
    values = paper.values_of(rows, "optimal_disjoint", "realized")
    assert len(paper.Run(NAME, names).table("t", table, "")) == 1  # while nothing has changed
    names["seed"] = 1
    run = paper.Run(NAME, names)
    for call in (
        lambda: run.summary(rows),
        lambda: run.table("t", table, ""),
        lambda: run.figure("f", figure),
        lambda: run.figure("f", paper.welfare_scatter(values, values, ("x", "y"), None)),
        lambda: run.finish([], rows),
    ):
        with pytest.raises(ValueError, match=f"before `seed` changed.*{ONE_ERROR[4:]}"):
            call()
    assert set(paper.summary(rows).seed) == {0}


def test_what_changes_no_number_may_be_set_after_a_run(tmp_path):
    names, run, rows = started()
    run.table("t", run.summary(rows), "", rows=rows)
    names |= {"out_dir": tmp_path, "n_jobs": 2, "cache": tmp_path, "extra_methods": ["individual"]}
    assert MAY_CHANGE - {"out_dir", "n_jobs", "cache", "extra_methods"} == {"scheduler"}
    run.finish([])
    assert len(pd.read_csv(tmp_path / "build/t_rows.csv")) == 3
    entry = json.loads((tmp_path / "figures/manifest.json").read_bytes())["t.csv"]
    assert "extra_methods" not in entry["parameters"]  # since none played


def test_a_function_that_was_defined_again_is_not_scored_as_it_was():
    names, run, _ = started()
    exec("def mine(*setting): pass\nextra_methods = [mine]\nfirst = mine", names)
    exec("def mine(*setting): pass", names)
    run.instances()  # it is kept on purpose, under another name
    del names["first"]
    with pytest.raises(ValueError, match="older version of `mine`.*Your own policy"):
        run.instances()


def test_a_readers_own_notebook_may_reuse_a_name(tmp_path):
    names = {"size": 3, "other": "x", "out_dir": tmp_path}
    run = paper.Run("mine", names)
    names["size"] = 4
    run.study("s", run.experiment(paper.small_instances(4, 2), ["optimal_disjoint"], 2, 2))
    run.finish([])
    entry = json.loads((tmp_path / "figures/manifest.json").read_bytes())["s.csv"]
    assert entry["parameters"] == {"seed": 0, "other": "x"}


@slow
def test_a_reader_adds_a_policy_edits_it_and_changes_the_seed(tmp_path):
    def means(seed, pool):
        instances = paper.large_instances(3, seed)
        return paper.compare(instances, ["greedy_dynamic"], 2, pool).expected.mean()

    def mine():
        return float(notebook.run("print(results.expected[results.method == 'my_policy'].mean())"))

    with opened(shipped("04"), tmp_path) as notebook:
        notebook.set(**SMALL, out_dir="out")
        notebook.run_all()
        notebook.run("model = object()\nSIZE = 1")
        place = notebook.starting("def my_policy")
        notebook.change(place, "# extra_methods", "extra_methods")
        assert "my_policy equals greedy" in notebook.run_all(place)

        notebook.change(place, "health), max_pool)", "health), SIZE)")
        notebook.run_all()
        assert mine() == pytest.approx(means(0, 1))
        notebook.change(place, "SIZE)", "SIZE + 1)")
        notebook.run(notebook.cells[place])
        with pytest.raises(CellError, match="`my_policy` has been edited"):
            notebook.run(notebook.cells[notebook.holding("show_added")])
        notebook.run(notebook.cells[notebook.holding("run.experiment")])
        with pytest.raises(CellError, match="`my_policy` has been edited"):  # in the kept tables
            notebook.run(notebook.cells[notebook.holding("run.finish")])
        notebook.run_all(place)
        assert mine() == pytest.approx(means(0, 2))

        notebook.set(seed=7)
        notebook.run(notebook.cells[0])
        with pytest.raises(CellError, match=ONE_ERROR):
            notebook.run(notebook.cells[notebook.holding('"budget_sweep", table')])
        notebook.run_all(1)
        assert mine() == pytest.approx(means(7, 2)) and "object" in notebook.run("model")
    assert set(pd.read_csv(tmp_path / "out/figures/budget_sweep.csv").seed) == {7}
    assert (
        json.loads((tmp_path / "out/figures/manifest.json").read_bytes())["figure2.png"]["seed"]
        == 7
    )


@slow
@pytest.mark.parametrize("number", ["03", "04", "05", "13"])
def test_one_number_for_a_list_works_even_if_the_first_cell_is_run_again(number, tmp_path):
    with opened(shipped(number), tmp_path) as notebook:
        small = {
            "n_instances": 2,
            "max_pools": 3,
            "milp_instances": 0,
            "budgets": 2,
            "variants": "4+",
        }
        notebook.set(**{name: small[name] for name in small if f"\n{name} =" in notebook.cells[0]})
        notebook.run_all(stop=2)
        for cell in notebook.cells[2:]:
            notebook.run(notebook.cells[0])
            notebook.run(cell)


@slow
def test_notebook_01_compares_plans_for_the_same_people(tmp_path):
    with opened(shipped("01"), tmp_path) as notebook:
        notebook.run_all()
        place = notebook.starting("people = ")
        notebook.change(place, "[0.5562, 1, 0.12]", "[0.5562, 0.9, 0.12]")
        for rerun in place, notebook.starting("dynamic = "), notebook.starting("def welfare"):
            shown = notebook.run(notebook.cells[rerun])
    assert "11.787" in shown
