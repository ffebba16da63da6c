"""A run's files are all old or all new, whichever step of writing them fails."""

import errno
import itertools
import os
from pathlib import Path

import pandas as pd
import pytest

from pooltest.batch.ledger import is_about_added, staged
from pooltest.batch.run import Run
from pooltest.report.claims import Claim

OLD = ["figure2.png", "table3.csv", "gains_added.csv"]
NEW = ["figure2.png", "table3.csv", "table4.csv"]


def finish(out, seed, names):
    run = Run("04_budget_sweep", {"seed": seed, "n_jobs": 1, "out_dir": out})
    for name in names:
        run._keep(f"figures/{name}", f"from seed {seed}", {})
    if len(names) > 1:
        run._rows["build/table3_rows.csv"] = pd.DataFrame({"seed": [seed]})
    run.finish([Claim("4", "a claim", str(seed), True)])


def finish_on_stage(out, seed, names):
    with staged(out) as stage:
        finish(stage, seed, names)


def files(out):
    paths = [*(out / "figures").iterdir(), *out.glob("build/*.csv")]
    return {path.name: path.read_bytes() for path in paths}


def failing(function, fails, error, afterwards=False):
    """`function`, but those calls whose number `fails` raise, in place of its work or just after."""
    calls = itertools.count()

    def faulty(*arguments):
        if not fails(next(calls)):
            return function(*arguments)
        if afterwards:
            function(*arguments)
        raise error

    return faulty


@pytest.mark.parametrize("write", [finish, finish_on_stage])
@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [
        (Path, "write_bytes", OSError(errno.ENOSPC, "No space left on device")),
        (Path, "replace", PermissionError(errno.EACCES, "Access is denied")),
        (Path, "replace", KeyboardInterrupt()),
    ],
    ids=["a full disk", "a file open in Excel", "Ctrl-C"],
)
def test_a_fault_at_any_step_changes_nothing(tmp_path, monkeypatch, write, owner, name, error):
    monkeypatch.setattr(os, "fsync", lambda _: None)  # which is slow
    finish(tmp_path / "fresh", 1, NEW)
    finish(tmp_path, 0, OLD)
    before = files(tmp_path)
    assert is_about_added(OLD[-1])  # so it is to be removed
    for step in itertools.count():
        with monkeypatch.context() as patch:
            afterwards = isinstance(error, KeyboardInterrupt)
            patch.setattr(
                owner, name, failing(getattr(owner, name), step.__eq__, error, afterwards)
            )
            try:
                write(tmp_path, 1, NEW)
            except type(error):
                assert files(tmp_path) == before
            else:
                break
    assert step >= len(before) and files(tmp_path) == files(tmp_path / "fresh")


def test_an_earlier_file_that_cannot_be_put_back_is_kept(tmp_path, monkeypatch):
    finish(tmp_path, 0, ["table3.csv"])
    error = PermissionError(errno.EACCES, "Access is denied")
    monkeypatch.setattr(Path, "replace", failing(Path.replace, lambda call: call > 0, error))
    with pytest.raises(PermissionError):
        finish(tmp_path, 1, ["table3.csv"])
    (kept,) = tmp_path.glob("figures/.*.tmp")
    assert kept.read_text() == "from seed 0"


@pytest.mark.parametrize("smaller", [200, 9999])
def test_a_run_does_not_replace_one_on_a_larger_sample(tmp_path, smaller):
    given = {"n_instances": 0, "out_dir": tmp_path}  # which is the paper's 10,000
    Run("04_budget_sweep", given).finish([])
    before = files(tmp_path)
    with pytest.raises(ValueError, match="n_instances=10000, and this one has only"):
        Run("04_budget_sweep", given | {"n_instances": smaller})
    later = {"n_instances": smaller, "out_dir": ""}
    run = Run("04_budget_sweep", later)
    later["out_dir"] = tmp_path
    with pytest.raises(ValueError, match="Choose another out_dir"):
        run.finish([])
    assert files(tmp_path) == before
    Run("04_budget_sweep", given | {"n_instances": 10_000}).finish([])


def test_a_folder_without_locks_is_named_with_a_remedy(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")

    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    with pytest.raises(OSError, match=f"{tmp_path.name}.* no file locks.* own disk"):
        finish(tmp_path, 0, NEW)
