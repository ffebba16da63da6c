"""Running notebooks in batch: check the request, run them, and sum up."""

import json
import signal
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import pandas as pd

from pooltest.checks import listed, one_of, require_extra
from pooltest.files import PathLike, as_path, shipped, write_atomically
from pooltest.paper.claims import AGREEMENT, VERDICTS, distance_from_paper
from pooltest.paper.comparison import TOLERANCE_TEXT, differences, read_tables
from pooltest.paper.parameters import NOTEBOOKS, PLUMBING, convert, parameters_of
from pooltest.parallel import BUSY


class Job(NamedTuple):
    """A notebook file, and the parameters to inject."""

    source: Path
    parameters: dict[str, Any]


def reproduce(
    notebooks: Sequence[str] = (),
    out: PathLike | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    quick: bool = False,
    check: bool = False,
) -> dict[str, pd.DataFrame]:
    """`pooltest reproduce`: run notebooks, all by default, and return the tables that they wrote."""
    if check and quick:
        raise ValueError("--check compares full-scale tables, so it cannot go with --quick")
    runs, folder = plan_runs(notebooks, parameters or {}, quick), as_path(out) if out else None
    return check_against_shipped(runs, folder) if check else run_all(runs, folder or Path())


def copy_notebooks(folder: PathLike) -> dict[Path, bool]:
    """Copy the notebooks out to edit, and say of each if it was written. None is overwritten."""
    written = {}
    for source in sorted(shipped("notebooks").glob("*.ipynb")):
        target = as_path(folder) / source.name
        written[target] = not target.exists()
        if written[target]:
            write_atomically(target, source.read_bytes())
    return written


def plan_runs(names: Sequence[str], given: Mapping[str, Any], quick: bool) -> list[Job]:
    """What to run. Every mistake in the request is refused here, before any work."""
    sources = list(dict.fromkeys(_find(str(name)) for name in listed(names) or NOTEBOOKS))
    valid = dict.fromkeys(name for source in sources for name in parameters_of(source.stem))
    if "out_dir" in given:
        raise ValueError("use --out for out_dir")
    values = convert({
        name if name in PLUMBING else one_of("parameter", name, valid): value
        for name, value in given.items()
    })  # fmt: skip
    if values.get("scheduler"):
        require_extra("dask", "Running on a Dask cluster")
    if values.get("retrain") or values.get("train_into"):
        require_extra("learning", "Training")
    runs = []
    for source in sources:
        own = {name: value for name, value in values.items() if name in parameters_of(source.stem)}
        runs.append(Job(source, {**(NOTEBOOKS[source.stem].quick if quick else {}), **own}))
    return runs


def _find(name: str) -> Path:
    """A shipped notebook by its name or number, or a reader's copy of one by its path."""
    path = as_path(name)
    numbered = [known for known in NOTEBOOKS if known[:2] == name.zfill(2)]
    stem = one_of(
        "notebook", numbered[0] if numbered else path.name.removesuffix(".ipynb"), NOTEBOOKS
    )
    if path.is_file():
        return path
    if path.name != name:
        raise ValueError(f"there is no file {name}; for the shipped notebook, give just {stem}")
    return shipped("notebooks") / f"{stem}.ipynb"


def run_all(runs: Sequence[Job], out: Path) -> dict[str, pd.DataFrame]:
    """Run each notebook, print a summary, and return the tables that these notebooks wrote."""
    (out / "build").mkdir(parents=True, exist_ok=True)
    _execute_all(runs, out)
    stems, folder = [run.source.stem for run in runs], out / "figures"
    listing = folder / "manifest.json"
    manifest = json.loads(listing.read_bytes()) if listing.exists() else {}
    ours = {name: entry for name, entry in manifest.items() if entry["notebook"] in stems}
    written = sorted({name.partition("#")[0] for name in ours})
    tables = read_tables(folder, written, stems)
    print(f"Executed notebooks are in {out / 'build'}")
    if written:
        print(f"Wrote to {folder}: {', '.join(written)}, claims.md, manifest.json")
    if any(entry["quick"] for entry in ours.values()):
        print("This was a quick run on fewer instances. Do not quote its numbers.")
    for name, table in tables.items():
        if name == "claims.csv":
            _sum_up_claims(table)
        else:
            _sum_up_table(name, table)
    return tables


def _execute_all(runs: Sequence[Job], out: Path) -> None:
    """With every core at our disposal, two notebooks run at once, from the two ends of the list.

    One then fills the cores while the other starts, compiles or draws. With only two cores, each
    notebook keeps to its own process until the other core has nothing left to do.
    """
    from pooltest.paper.kernel import Kernels, execute  # papermill is slow to load

    waiting = deque(enumerate(runs, 1))
    limited = any(
        job.parameters.get("n_jobs", -1) > 0 or job.parameters.get("scheduler") for job in runs
    )
    alone = limited or len({job.source.name for job in runs}) < len(runs) or joblib.cpu_count() < 2
    busy = tempfile.TemporaryDirectory()
    kernels = Kernels({BUSY: busy.name} if not alone and joblib.cpu_count() == 2 else {})

    def work(take: Callable[[], tuple[int, Job]]) -> None:
        while not kernels.stopped:
            try:
                number, (source, parameters) = take()
            except IndexError:
                return
            title, started = f"\r[{number}/{len(runs)}] {source.stem}", time.perf_counter()
            print(title.ljust(79), file=sys.stderr, flush=True)
            execute(
                source,
                out / "build" / source.name,
                {**parameters, "out_dir": str(out.resolve())},
                kernels,
            )
            done = f"\r      {source.stem} done in {time.perf_counter() - started:.0f} s"
            print(done.ljust(79), file=sys.stderr, flush=True)

    threads, main = ThreadPoolExecutor(2), threading.current_thread() is threading.main_thread()
    theirs = signal.signal(signal.SIGTERM, signal.default_int_handler) if main else None
    try:
        lanes = [threads.submit(work, take) for take in (waiting.popleft, waiting.pop)[: 2 - alone]]
        for lane in as_completed(lanes):
            lane.result()
            busy.cleanup()
    finally:
        kernels.stop()
        busy.cleanup()
        threads.shutdown(wait=False)
        if main:
            signal.signal(signal.SIGTERM, theirs)


def _sum_up_table(name: str, table: pd.DataFrame) -> None:
    distance = distance_from_paper(table).dropna()
    above, below = (distance > AGREEMENT).sum(), (distance < -AGREEMENT).sum()
    if len(distance):
        print(
            f"{name}: of {len(distance)} rows with a published value, {len(distance) - above - below} "
            f"are within {AGREEMENT} standard errors of it, {above} above and {below} below"
        )


def _sum_up_claims(claims: pd.DataFrame) -> None:
    counts = [f"{verdict}: {(claims['verdict'] == verdict).sum()}" for verdict in VERDICTS.values()]
    print(f"Claims ({', '.join(counts)})")
    for claim in claims.loc[claims["verdict"] == VERDICTS[False], "claim"]:
        print(f"  does not hold: {claim}")


def check_against_shipped(runs: Sequence[Job], out: Path | None) -> dict[str, pd.DataFrame]:
    """Run afresh, by default in a temporary folder, and fail if a table differs from the shipped one."""
    folder, stems = shipped("figures"), [run.source.stem for run in runs]
    if out and (out / "figures").resolve() == folder.resolve():
        raise ValueError(
            "--check would overwrite the tables that it compares with; choose another --out"
        )
    with tempfile.TemporaryDirectory() as scratch:
        fresh = run_all(runs, out or Path(scratch))
    if not fresh:
        raise ValueError(f"there is nothing to check: {', '.join(stems)} wrote no table")
    expected = read_tables(folder, list(fresh), stems)
    found = [
        f"{name}: {fault}" for name in fresh for fault in differences(fresh[name], expected[name])
    ]
    if found:
        heading = f"{len(found)} differences from the shipped tables ({TOLERANCE_TEXT})"
        raise ValueError("\n  ".join([heading, *found[:20]]))
    print(f"Check passed: {', '.join(fresh)} match the shipped tables ({TOLERANCE_TEXT}).")
    return fresh
