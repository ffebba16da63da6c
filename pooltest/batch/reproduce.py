"""Running notebooks in batch.

1. `plan_runs` turns the request into jobs, and refuses every mistake before any work.
2. `run_notebooks` runs the jobs. Each notebook writes its own tables and figures.
3. `sum_up` reads those tables back, and prints what was written.
4. If a check was asked for, `differences` sets each table beside the shipped one.
"""

import math
import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.batch import ledger
from pooltest.batch.check import TOLERANCE_TEXT, differences, read_tables
from pooltest.batch.outcome import sum_up
from pooltest.batch.request import Job, plan_runs
from pooltest.files import PathLike, as_path, locked, shipped
from pooltest.notices import notify

TRIAL = Path("trial")  # where a run goes that must not replace the shipped results

# How many a failed check lists. More say more, but push the heading off the screen.
MOST_DIFFERENCES = 20


def reproduce(
    notebooks: Sequence[str] = (),
    out: PathLike | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    quick: bool = False,
    check: bool = False,
    force: bool = False,
) -> dict[str, pd.DataFrame]:
    """`pooltest reproduce`: run notebooks, and write their tables and figures.

    Parameters
    ----------
    notebooks
        Each by its number, its name or the path of a copy or of your own. "paper" is 01 to 06, and
        "table1", "table2", "figure1" and "figure2" name those that make them. By default, all.
    out
        Where `figures/` and `build/` go. By default they go here, but to `trial/` if the results may
        differ from the defaults', and with `check` to a temporary folder.
    parameters
        Each is set in those of the notebooks that have it. `extra_methods` is a list of what
        `--method` takes, and `population` and `scenario` are what their options take.
    quick
        Run the same code on fewer instances.
    check
        Fail if a table differs from the shipped one.
    force
        Replace the files of a run on a larger sample.

    Returns
    -------
    dict of str to DataFrame
        The tables that the notebooks wrote, by the name of the file.

    Raises
    ------
    ValueError
        If the request has a mistake or would replace a fuller run, a notebook fails, or the check does.

    Examples
    --------
    >>> from pooltest import paper
    >>> tables = paper.reproduce(["02"], "out", {"seed": 1}, quick=True)  # doctest: +SKIP
    """
    if check and quick:
        raise ValueError("--check compares full-scale tables, so it cannot go with --quick")
    runs = plan_runs(notebooks, parameters or {}, quick)
    if check and _adds_methods(runs):
        raise ValueError("--check compares the shipped rows, so it cannot go with --method")
    folder = as_path(out) if out else None
    if check:
        return _check_against_shipped(runs, folder, force)
    if not folder and any(run.is_trial for run in runs):
        notify(f"These results may differ from the shipped ones, so they go to {TRIAL}{os.sep}")
        folder = TRIAL
    return _run_all(runs, folder or Path(), force)


def _adds_methods(runs: Sequence[Job]) -> bool:
    return any(run.parameters.get("extra_methods") for run in runs)


def _run_all(runs: Sequence[Job], out: Path, force: bool) -> dict[str, pd.DataFrame]:
    """Run each notebook, print a summary, and return the tables that they wrote to `out`."""
    from pooltest.batch.scheduler import run_notebooks  # papermill is slow to load

    with _alone_in(out, waits=not _adds_methods(runs)):
        for run in () if force else runs:
            ledger.spare_fuller_run(out, run.declared.name, run.values, "--out")
        # A reader's method may pass one notebook and fail the next, which must change no file.
        with ledger.staged(out) if _adds_methods(runs) else nullcontext(out) as folder:
            run_notebooks(runs, out, folder)
        shutil.rmtree(out / ledger.CHUNKS, ignore_errors=True)
        return sum_up([run.declared.name for run in runs], out)


def _alone_in(out: Path, waits: bool) -> ExitStack:
    """Keep other runs out of `out`. If one is there, wait for it, unless that could replace its rows."""
    held = ExitStack()
    try:
        held.enter_context(locked(out / "build" / "run", timeout=0.1))
    except TimeoutError:
        if not waits:
            raise ValueError(
                f"another run is writing to {out}; wait, or choose another --out"
            ) from None
        notify(f"Waiting for another run that is writing to {out}")
        held.enter_context(locked(out / "build" / "run", timeout=math.inf))
    return held


def _check_against_shipped(
    runs: Sequence[Job], out: Path | None, force: bool
) -> dict[str, pd.DataFrame]:
    """Run afresh, in `out` or a temporary folder. A table unlike the shipped one is a ValueError."""
    notebooks = [run.declared.name for run in runs]
    if out and (out / "figures").resolve() == shipped("figures").resolve():
        raise ValueError(
            "--check would overwrite the tables that it compares with; choose another --out"
        )
    with tempfile.TemporaryDirectory() as scratch:
        fresh = _run_all(runs, out or Path(scratch), force)
    if not fresh:
        raise ValueError(f"there is nothing to check: {', '.join(notebooks)} wrote no table")
    kept = read_tables(shipped("figures"), list(fresh), notebooks)
    faults = [
        f"{name}: {fault}" for name in fresh for fault in differences(fresh[name], kept[name])
    ]
    if faults:
        heading = f"{len(faults)} differences from the shipped tables ({TOLERANCE_TEXT})"
        raise ValueError("\n  ".join([heading, *faults[:MOST_DIFFERENCES]]))
    print(f"Check passed: {', '.join(fresh)} match the shipped tables ({TOLERANCE_TEXT}).")
    return fresh
