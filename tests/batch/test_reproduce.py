import json
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import nbformat
import pandas as pd
import psutil
import pytest
from processes import POOLTEST, interruptible, run, wait_for
from sweeps import chunks_kept

from pooltest import paper
from pooltest.batch.copies import copy_notebooks
from pooltest.parallel import BUSY
from pooltest.report.exports import to_csv

slow = pytest.mark.slow


def files(folder):
    return {path.name: path.read_bytes() for path in (folder / "figures").iterdir()}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["03_large_instance"], "Did you mean '03_large_instances'? Choose from: 01_examples"),
        (["--set", "n_instance=5"], "Did you mean 'n_instances'? Choose from: seed"),
        (["01", "--set", "n_instances=5"], "Choose from: seed, n_jobs, out_dir"),
        (["--set", "n_instances=0"], "from 2 to"),
        (["--set", "seed=one"], "seed must be a whole number"),
        (["--set", "variants=4,6"], "Choose from: 4, 4+, 5, 5+"),
        (["--set", "retrain=perhaps"], "Choose from: true, false"),
        (["--set", "authors_data=nowhere"], "does not exist"),
        (["--set", "seed"], "NAME=VALUE"),
        (["--jobs", "-5"], "n_jobs must be"),
        (["--check", "--quick"], "cannot go with"),
    ],
)
def test_mistakes_are_refused_before_any_work(cli, tmp_path, arguments, message):
    outcome = cli("reproduce", *arguments)
    assert outcome.status == 1 and message in outcome.err
    assert not list(tmp_path.iterdir())


@slow
def test_an_interrupted_run_resumes_and_gives_the_same_bytes_with_other_jobs(tmp_path):
    command = *POOLTEST, "reproduce", "03", "--quick", "--set", "variants=5", "--set", "max_pools=3"
    whole = run(*command, "--jobs", 1, "--out", tmp_path / "one")
    assert "table2.csv" in whole.stdout and "quick run" in whole.stdout
    manifest = json.loads(files(tmp_path / "one")["manifest.json"])
    assert manifest["figure1.pdf"]["parameters"]["n_instances"] == 200

    out = tmp_path / "two"
    process = interruptible(
        *command, "--jobs", "2", "--out", out, stderr=subprocess.PIPE, text=True
    )
    wait_for(lambda: chunks_kept(out / "build" / "chunks") > 30)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    assert "resume" in process.communicate(timeout=60)[1] and process.returncode == 130
    for child in family:
        with suppress(psutil.NoSuchProcess):
            wait_for(lambda child=child: child.status() == psutil.STATUS_ZOMBIE, 30)
    assert not (out / "figures").exists()
    run(*command, "--jobs", 2, "--out", out)
    assert files(out) == files(tmp_path / "one")


@slow
def test_check_passes_and_fails(tmp_path):
    assert "Check passed" in run(*POOLTEST, "reproduce", "01", "--check", cwd=tmp_path).stdout
    other = run(
        *POOLTEST,
        "reproduce",
        "02",
        "--check",
        "--set",
        "n_instances=2",
        "-j",
        1,
        cwd=tmp_path,
        ok=False,
    )
    assert "differences from the shipped tables" in other.stderr
    assert not list(tmp_path.iterdir())


@slow
def test_a_failing_cell_is_named_and_leaves_earlier_figures(root, tmp_path):
    notebook = nbformat.read(root / "notebooks" / "02_small_instances.ipynb", 4)
    (last,) = (n for n, cell in enumerate(notebook.cells) if "run.finish(" in cell.source)
    notebook.cells.insert(last, nbformat.v4.new_code_cell("1 / 0"))
    nbformat.write(notebook, tmp_path / "02_small_instances.ipynb")
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "table1.csv").write_text("earlier")
    command = (
        "reproduce",
        "02_small_instances.ipynb",
        "--set",
        "n_instances=2",
        "-j",
        1,
        "--out",
        ".",
    )
    said = run(*POOLTEST, *command, cwd=tmp_path, ok=False).stderr
    assert "02_small_instances failed in cell [" in said and "(1 / 0): ZeroDivisionError" in said
    assert files(tmp_path) == {"table1.csv": b"earlier"}


@slow
def test_python_callers_reproduce_too_from_any_thread_and_any_path(tmp_path):
    copy = next(iter(copy_notebooks(tmp_path / "{class} {0")))
    with ThreadPoolExecutor(1) as thread:
        tables = thread.submit(paper.reproduce, [copy], tmp_path, {"seed": 3}).result()
    assert set(tables["claims.csv"].notebook) == {"01_examples"}
    assert json.loads(files(tmp_path)["manifest.json"])["claims.csv#01_examples"]["seed"] == 3


@slow
def test_two_cores_count_as_busy_until_one_notebook_is_left(root, tmp_path, monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    start = f"import os, time; seen = {str(tmp_path / 'seen')!r}; busy = os.environ[{BUSY!r}]\n"
    steps = {
        "01_examples": "while not os.path.exists(seen): time.sleep(0.05)",
        "02_small_instances": "assert os.path.exists(busy); os.mkdir(seen)\n"
        "for _ in range(1200): time.sleep(0.05 * os.path.exists(busy))\n"
        "assert not os.path.exists(busy); os.rmdir(seen)",
    }
    for name, code in steps.items():
        notebook = nbformat.read(root / "notebooks" / f"{name}.ipynb", 4)
        notebook.cells[2:] = [nbformat.v4.new_code_cell(start + code)]
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    paper.reproduce([tmp_path / f"{name}.ipynb" for name in steps], tmp_path)
    assert len(list(tmp_path.glob("build/*.ipynb"))) == 2 and not (tmp_path / "seen").exists()


@pytest.fixture
def folders(monkeypatch):
    """Where each batch would have run, in place of running it."""
    found = []
    monkeypatch.setattr(
        "pooltest.batch.scheduler.run_notebooks", lambda _, out, __: found.append(str(out))
    )
    return found


@pytest.mark.parametrize(
    ("arguments", "folder"),
    [
        (["02"], "."),
        (["04", "--jobs", 1, "--set", "cache=kept", "--set", "seed=0"], "."),
        (["02", "--quick"], "trial"),
        (["04", "--set", "n_people=6"], "trial"),
        (["04", "--method", "individual"], "trial"),
        (["notebooks/01_examples.ipynb"], "trial"),  # a copy may have been edited
        (["02", "--quick", "--out", "mine"], "mine"),
    ],
)
def test_a_run_that_may_differ_from_the_defaults_goes_to_trial(cli, folders, arguments, folder):
    copy_notebooks("notebooks")
    assert cli("reproduce", *arguments).status == 0 and folders == [folder]


def test_a_quick_run_replaces_a_fuller_one_only_by_force(root, cli, folders):
    shutil.copytree(root / "figures", "full/figures")
    refused = cli("reproduce", "01", "02", "--quick", "--out", "full")
    assert refused.status == 1 and "--force" in refused.err and not folders
    assert cli("reproduce", "01", "02", "--quick", "--out", "full", "--force").status == 0


@slow
def test_a_limit_on_file_size_changes_no_file(tmp_path):
    resource = pytest.importorskip("resource")
    command = *POOLTEST, "reproduce", "13", "--out", ".", "--jobs", 1, "--set", "methods="
    command += "--set", "n_people=4", "--set", "budgets=1,2", "--set", "prevalences=0.2"
    run(*command, "--set", "n_instances=2", cwd=tmp_path)
    before = files(tmp_path), (tmp_path / "build/study_rows.csv").read_bytes()
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (390 * 1024,) * 2)
    failed = run(*command, "--set", "n_instances=800", cwd=tmp_path, ok=False, preexec_fn=limit)
    assert "study_rows.csv" in failed.stderr
    assert before == (files(tmp_path), (tmp_path / "build/study_rows.csv").read_bytes())


@slow
def test_every_table_is_made_again_from_its_file_of_rows_alone(root, tmp_path):
    given = {"n_instances": 12, "milp_instances": 0, "extra_methods": ["individual"], "n_jobs": 1}
    given |= {"populations": ["realistic", root / "tests/batch/groups.csv"], "prevalences": [0.2]}
    paper.reproduce(["02", "03", "04"], tmp_path, {key: given[key] for key in list(given)[:4]})
    given |= {"budgets": [3, 14], "n_people": [15], "methods": []}
    del given["milp_instances"]
    paper.reproduce(["13"], tmp_path, given)
    made = {path.name.removesuffix("_rows.csv"): path for path in tmp_path.glob("build/*_rows.csv")}
    assert set(made) == {"table1", "table2", "budget_sweep", "study"}
    for name, path in made.items():
        assert_made_again(path, tmp_path / "figures" / f"{name}.csv")
    mixed = pd.read_csv(tmp_path / "figures/study.csv").query(
        "budget == 3 and method == 'greedy_dynamic'"
    )
    assert len(mixed) == 2  # one row for the file, whose groups differ in size


def assert_made_again(rows_file, table_file):
    rows, kept = pd.read_csv(rows_file), pd.read_csv(table_file)
    baseline = kept["baseline"].dropna().iloc[0] if "baseline" in kept else ""
    again = (
        paper.gain_table(rows) if "wins" in kept else paper.summary(rows, kept.measure[0], baseline)
    )
    assert to_csv(again) == table_file.read_text(encoding="utf-8")
