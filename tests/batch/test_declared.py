"""A batch drops no parameter in silence, and leaves nothing behind."""

import json
import re
import shlex
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from processes import POOLTEST, run

from pooltest import paper
from pooltest.batch.request import plan_runs
from pooltest.files import locked

CELL = """
import pooltest as pt
from pooltest import paper
run = paper.Run("mine", globals())
people = pt.Population([1] * size, [0.9] * size)
run.study("mine", run.experiment(people, ["optimal_disjoint", "greedy_dynamic"], 2, 3))
run.finish([])
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, tags):
    cell = nbformat.v4.new_code_cell
    cells = [cell('size = 4\nout_dir = ""', metadata={"tags": tags}), cell(CELL)]
    language = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=language), name)


def test_a_notebook_that_would_overwrite_its_parameters_is_refused():
    write("untagged.ipynb", tags=[])
    with pytest.raises(ValueError, match="the tag `parameters`"):
        paper.reproduce(["untagged.ipynb"], "u")


@pytest.mark.slow
def test_an_executed_notebook_keeps_its_parameters_and_no_copy_of_itself(capsys):
    write("mine.ipynb", tags=["parameters"])
    paper.reproduce(["mine.ipynb"], "a", {"size": "9"})
    table = paper.reproduce(["a/build/mine.ipynb"], "b")["mine.csv"]
    assert set(table.n) == {9}
    assert table["mean"].iloc[-1] == pytest.approx(4.374)
    assert "keeps that run's parameters: {'size': 9}" in capsys.readouterr().err
    metadata = nbformat.read("b/build/mine.ipynb", 4).metadata
    assert Path(metadata.papermill.input_path) == Path("a/build/mine.ipynb")


@pytest.mark.parametrize(
    ("notebooks", "given", "notice"),
    [
        (["03", "11"], {"population": "realistic"}, "no effect on 11_imperfect_tests. For errors"),
        (["01", "02"], {"n_instances": 5}, "n_instances has no effect on 01_examples"),
        (["01"], {"cache": "kept"}, "cache has no effect on 01_examples"),
        (["03", "13"], {"population": "realistic", "n_jobs": 1, "scheduler": ""}, ""),
    ],
)
def test_a_notice_names_the_notebooks_that_do_not_take_an_option(notebooks, given, notice, capsys):
    plan_runs(notebooks, given, quick=True)
    said = capsys.readouterr().err
    assert notice in said
    assert bool(said) == bool(notice)


@pytest.mark.parametrize("name", ["11_imperfect_tests", "14_households"])
def test_notebooks_11_and_14_point_to_a_study(name, capsys):
    with pytest.raises(ValueError, match="notebook 13 a --scenario"):
        plan_runs([name], {"population": "realistic"}, quick=False)
    paper.Run(name, {"population": "realistic"})  # as plain papermill sets it
    assert "notebook 13 a --scenario" in capsys.readouterr().out


@pytest.mark.slow
def test_another_seed_with_no_milp_gives_table_2_and_its_rows():
    before = set(Path("/dev/shm").glob("*"))
    given = "--set", "seed=1", "--set", "variants=", "--jobs", 2, "--out", "."
    done = run(*POOLTEST, "reproduce", "03", "--quick", *given)
    assert not Path("figures/table2_milp.csv").exists()
    for path in "figures/table2.csv", "build/table2_rows.csv":
        table = pd.read_csv(path)
        assert list(table)[-2:] == ["seed", "quick"]
        assert set(zip(table.seed, table.quick, strict=True)) == {(1, "yes")}
    assert len(table) == 200 * 2 * 3
    assert "Seed 1." in Path("figures/table2.tex").read_text()
    assert json.loads(Path("figures/manifest.json").read_bytes())["table2.csv"]["seed"] == 1

    psutil = pytest.importorskip("psutil")
    # Each name holds the number of the process that made it. Those of other tests are still running.
    new = [path.name for path in set(Path("/dev/shm").glob("*")) - before]
    owners = [re.search(r"(?:loky-|folder_)(\d+)", name) for name in new]
    assert not [owner.string for owner in owners if owner and not psutil.pid_exists(int(owner[1]))]
    assert "resource_tracker" not in done.stderr


def test_a_second_run_with_a_method_into_one_folder_is_refused():
    staged = Path("out/build/stage/figures/table1.csv")
    staged.parent.mkdir(parents=True)
    staged.write_text("the first run's")
    with locked("out/build/run"), pytest.raises(ValueError, match="another run is writing"):
        paper.reproduce(["02"], "out", {"extra_methods": ["lookahead"]}, quick=True)
    assert staged.exists()


@pytest.mark.slow
@pytest.mark.long
def test_the_manual_pools_several_seeds(root):
    text = (root / "docs" / "reproducing.md").read_text(encoding="utf-8")
    for line in re.findall(r"^papermill .*", text, re.M):
        _, notebook, *options = shlex.split(line.replace("200", "20"))
        run(sys.executable, "-m", "papermill", root / notebook, *options, "-p", "n_jobs", 1)
    names = {}
    exec(re.search(r"```py\n(.*?)```", text, re.S)[1], names)
    tables = pd.concat(pd.read_csv(f"seed{seed}/figures/table1.csv") for seed in (1, 2))
    means = tables[tables.method == "greedy_dynamic"].groupby("n")["mean"].mean()
    assert list(names["pooled"].instances) == [40, 40]
    assert list(names["pooled"]["mean"]) == pytest.approx(list(means), abs=1e-6)
