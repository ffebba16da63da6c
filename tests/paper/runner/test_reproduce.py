import json
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import nbformat
import psutil
import pytest
from processes import POOLTEST, interruptible, run, wait_for
from sweeps import chunks_kept

from pooltest import paper
from pooltest.paper.runner.copies import copy_notebooks
from pooltest.parallel import BUSY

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
    command = "reproduce", "02_small_instances.ipynb", "--set", "n_instances=2", "-j", 1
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
