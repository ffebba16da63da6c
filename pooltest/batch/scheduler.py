"""Running notebooks side by side, on lanes.

A notebook spends much of its time on one core: starting, compiling, drawing. So two run at once, and
the sweeps of one fill the cores that the other leaves idle. A lane is a thread that waits for papermill.
The first failure, or Ctrl-C, ends every kernel.
"""

import tempfile
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path

import joblib

from pooltest.batch.kernel import Kernel
from pooltest.batch.ledger import BATCH, figures_locked
from pooltest.batch.request import Job
from pooltest.notices import PROGRESS, new_bar, notify
from pooltest.parallel import BUSY
from pooltest.text import duration

# More lanes would fill more idle cores, but each notebook's sweeps already start a worker on every one.
MOST_LANES = 2
LAST_WRITES = 5.0  # seconds; longer lets a slower disk finish, and can delay Ctrl-C for as long
# In the order that they start. Two notebooks cannot compile the same kernels at once, so 03 solves its
# MILPs while 05 compiles. 04 then reuses 03's rows, and the short ones even out the lanes at the end.
THE_PAPER = ("03", "05", "02", "04", "06", "01")
BAR = "{desc} {n}/{total} cells{postfix}"


class _Running:
    """A notebook on a lane: its kernel, and the line that shows its progress."""

    def __init__(self, job: Job, scratch: Path, said: set[str]) -> None:
        self.job = job
        self.name = job.source.stem
        self.said = said
        self.started = time.monotonic()
        self.bar = new_bar(desc=self.name, total=0, bar_format=BAR, disable=None)
        if self.bar.disable:  # as in a log
            notify(f"{self.name} started")
        env = {BUSY: str(scratch / "busy"), BATCH: scratch.name}
        self.kernel = Kernel(Path(tempfile.mkdtemp(dir=scratch)), env, self.hear)

    def run(self, out: Path, folder: Path) -> None:
        source, _, given = self.job
        parameters = {"out_dir": str(folder.resolve())} | given
        try:
            self.kernel.run(source, out / "build" / source.name, parameters, self.on_cell)
        finally:
            self.erase()

    def erase(self) -> None:
        self.bar.clear()  # or closing a lower line would leave the cursor in the middle of the row
        self.bar.close()

    def on_cell(self, done: int, total: int) -> None:
        self.bar.n, self.bar.total = done, total
        self.bar.set_postfix_str("")

    def hear(self, line: str) -> None:
        """Show a sweep's progress on our line, and pass on the rest. Our own notices appear once."""
        if line.startswith(PROGRESS):
            self.bar.set_postfix_str(line.removeprefix(PROGRESS))
        elif not (line.startswith("pooltest:") and line in self.said):
            self.said.add(line)
            notify(line)


def run_notebooks(jobs: Sequence[Job], out: Path, folder: Path) -> None:
    """Run every job, the paper's first, and show their progress. A failure raises a ValueError.

    The executed notebooks go to `out`, and the files that they write to `folder`.
    """
    waiting = deque(sorted(jobs, key=_turn))
    running: dict[Future[None], _Running] = {}
    said: set[str] = set()
    lanes = count_lanes(jobs)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        threads = ThreadPoolExecutor(lanes)
        stack.callback(threads.shutdown, wait=False)  # papermill takes a second to miss its kernel
        stack.callback(_stop, running, out)
        # With a notebook on every core, workers would only compete: see `parallel.as_finished`.
        if 1 < lanes == joblib.cpu_count():
            (scratch / "busy").touch()

        while waiting or running:
            if len(waiting) + len(running) < lanes:
                (scratch / "busy").unlink(missing_ok=True)
            while waiting and len(running) < lanes:
                notebook = _Running(waiting.popleft(), scratch, said)
                running[threads.submit(notebook.run, out, folder)] = notebook
            # Windows hears Ctrl-C only between two waits.
            for outcome in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                notebook = running.pop(outcome)
                outcome.result()  # raises if the notebook failed
                took = duration(time.monotonic() - notebook.started)
                finished = len(jobs) - len(waiting) - len(running)
                notify(f"{notebook.name} done in {took} ({finished} of {len(jobs)} finished)")


def count_lanes(jobs: Sequence[Job]) -> int:
    """How many of `jobs` may run at once: one or two."""
    for job in jobs:
        if job.parameters.get("n_jobs", -1) > 0 or job.parameters.get("scheduler"):
            return 1  # the user has said where the work is to run
    if len({job.source.name for job in jobs}) < len(jobs):
        return 1  # two copies of a notebook write the same files
    return min(MOST_LANES, joblib.cpu_count())


def _turn(job: Job) -> int:
    number = job.source.name[:2]
    return THE_PAPER.index(number) if number in THE_PAPER else len(THE_PAPER)


def _stop(running: dict[Future[None], _Running], out: Path) -> None:
    """End the kernels, but not while one has put only some of its files in place."""
    with ExitStack() as held:
        try:
            with suppress(OSError):
                held.enter_context(figures_locked(out, LAST_WRITES))
        finally:  # even after a second Ctrl-C
            for notebook in running.values():
                notebook.kernel.stop()
                notebook.erase()
