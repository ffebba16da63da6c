"""Running notebooks in batch.

1. `plan_runs` turns the request into jobs, and refuses every mistake before any work.
2. `run_notebooks` runs the jobs. Each notebook writes its own tables and figures.
3. `sum_up` reads those tables back, and prints what was written.
4. If a check was asked for, `differences` sets each table beside the shipped one.
"""

import math
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.files import PathLike, as_path, locked, shipped
from pooltest.notices import notify
from pooltest.paper.checkpoints import SHARED_RESULTS
from pooltest.paper.runner.check import TOLERANCE_TEXT, differences, read_tables
from pooltest.paper.runner.publishing import staged
from pooltest.paper.runner.request import Job, adds_methods, declared_in, plan_runs
from pooltest.paper.runner.summary import sum_up

# How many a failed check lists. More say more, but push the heading off the screen.
MOST_DIFFERENCES = 20


def reproduce(
    notebooks: Sequence[str] = (),
    out: PathLike | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    quick: bool = False,
    check: bool = False,
) -> dict[str, pd.DataFrame]:
    """`pooltest reproduce`: run notebooks, and write their tables and figures.

    Parameters
    ----------
    notebooks
        Each by its number, its name or the path of a copy or of your own. By default, all.
    out
        Where `figures/` and `build/` go. By default here, or with `check` a temporary folder.
    parameters
        Each is set in those of the notebooks that have it. `extra_methods` is a list of what
        `--method` takes, and `population` and `scenario` are what their options take.
    quick
        Run the same code on fewer instances.
    check
        Fail if a table differs from the shipped one.

    Returns
    -------
    dict of str to DataFrame
        The tables that the notebooks wrote, by the name of the file.

    Raises
    ------
    ValueError
        If the request has a mistake, a notebook fails, or the check does.

    Examples
    --------
    >>> from pooltest import paper
    >>> tables = paper.reproduce(["02"], "out", {"seed": 1}, quick=True)  # doctest: +SKIP
    """
    if check and quick:
        raise ValueError("--check compares full-scale tables, so it cannot go with --quick")
    runs = plan_runs(notebooks, parameters or {}, quick)
    if check and adds_methods(runs):
        raise ValueError("--check compares the shipped rows, so it cannot go with --method")
    folder = as_path(out) if out else None
    if check:
        return check_against_shipped(runs, folder)
    return run_all(runs, folder or Path())


def run_all(runs: Sequence[Job], out: Path) -> dict[str, pd.DataFrame]:
    """Run each notebook, print a summary, and return the tables that they wrote to `out`."""
    from pooltest.paper.runner.scheduler import run_notebooks  # papermill is slow to load

    (out / "build").mkdir(parents=True, exist_ok=True)
    with _alone_in(out, waits=not adds_methods(runs)):
        if not adds_methods(runs):
            run_notebooks(runs, out)
        else:
            # A reader's method may pass one notebook and fail the next, which must change no file.
            with staged(out) as stage:
                elsewhere = {"out_dir": str(stage.resolve())}
                run_notebooks([Job(run.source, run.parameters | elsewhere) for run in runs], out)
        shutil.rmtree(out / SHARED_RESULTS, ignore_errors=True)
        return sum_up(_names(runs), out)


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


def _names(runs: Sequence[Job]) -> list[str]:
    return [declared_in(run.source).name for run in runs]


def check_against_shipped(runs: Sequence[Job], out: Path | None) -> dict[str, pd.DataFrame]:
    """Run afresh, in `out` or a temporary folder. A table unlike the shipped one is a ValueError."""
    shipped_folder = shipped("figures")
    notebooks = _names(runs)
    if out and (out / "figures").resolve() == shipped_folder.resolve():
        raise ValueError(
            "--check would overwrite the tables that it compares with; choose another --out"
        )
    with tempfile.TemporaryDirectory() as scratch:
        fresh = run_all(runs, out or Path(scratch))
    if not fresh:
        raise ValueError(f"there is nothing to check: {', '.join(notebooks)} wrote no table")
    _require_same(fresh, read_tables(shipped_folder, list(fresh), notebooks))
    print(f"Check passed: {', '.join(fresh)} match the shipped tables ({TOLERANCE_TEXT}).")
    return fresh


def _require_same(fresh: Mapping[str, pd.DataFrame], expected: Mapping[str, pd.DataFrame]) -> None:
    """Raise an error that lists the differences, if there are any."""
    faults = []
    for name, table in fresh.items():
        for fault in differences(table, expected[name]):
            faults.append(f"{name}: {fault}")
    if faults:
        heading = f"{len(faults)} differences from the shipped tables ({TOLERANCE_TEXT})"
        raise ValueError("\n  ".join([heading, *faults[:MOST_DIFFERENCES]]))
