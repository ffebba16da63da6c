"""Running notebooks side by side, on lanes.

A notebook spends much of its time on one core: starting, compiling, drawing. So two run at once, and
the sweeps of one fill the cores that the other leaves idle. A lane is a thread that waits for one
notebook's kernel. The first lane takes notebooks from the front of the list and the second from the
back, so that neighbours, which need the same compiled code, do not wait for each other to compile it.

The calling thread does everything else, in a loop: fill the free lanes, wait a moment, read what the
kernels report, and draw. The first failure, or Ctrl-C, ends every kernel.
"""

import signal
import tempfile
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import joblib

from pooltest.notices import NEXT_DRAWING
from pooltest.paper.runner.display import Display, display_for
from pooltest.paper.runner.kernel import Kernels, execute, title_of
from pooltest.paper.runner.request import Job
from pooltest.paper.runner.status import Inbox, Status
from pooltest.parallel import BUSY


class _Running(NamedTuple):
    outcome: Future[None]
    inbox: Inbox


@dataclass
class _Batch:
    waiting: deque[Job]
    lanes: int
    out: Path
    scratch: Path  # a temporary folder
    threads: ThreadPoolExecutor
    display: Display
    kernels: Kernels = field(default_factory=Kernels)
    running: dict[int, _Running] = field(default_factory=dict)  # by lane


def run_notebooks(jobs: Sequence[Job], out: Path) -> None:
    """Run every job, and show their progress.

    Parameters
    ----------
    jobs
        The notebooks, with their parameters.
    out
        The folder that holds `build/` and `figures/`.

    Raises
    ------
    ValueError
        If a notebook is unreadable, or one of its cells fails, or its kernel dies.
    """
    with _started(jobs, out) as batch:
        while batch.waiting or batch.running:
            _fill_lanes(batch)
            _share_cores(batch)
            batch.display.draw([batch.running[lane].inbox.status for lane in sorted(batch.running)])
            outcomes = [running.outcome for running in batch.running.values()]
            wait(outcomes, NEXT_DRAWING, FIRST_COMPLETED)
            _collect(batch)


def count_lanes(jobs: Sequence[Job]) -> int:
    """How many of `jobs` may run at once: one or two."""
    for job in jobs:
        if job.parameters.get("n_jobs", -1) > 0 or job.parameters.get("scheduler"):
            return 1  # the user has said where the work is to run
    if len({job.source.name for job in jobs}) < len(jobs):
        return 1  # two copies of a notebook write the same files
    return min(2, joblib.cpu_count())


@contextmanager
def _started(jobs: Sequence[Job], out: Path) -> Iterator[_Batch]:
    """A batch that leaves no kernel, temporary file or display behind, however it ends."""
    with ExitStack() as stack:
        stack.enter_context(_termination_as_interrupt())
        scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        display = stack.enter_context(closing(display_for(len(jobs))))
        lanes = count_lanes(jobs)
        threads = ThreadPoolExecutor(lanes)
        stack.callback(threads.shutdown, wait=False)
        batch = _Batch(deque(jobs), lanes, out, Path(scratch), threads, display)
        stack.callback(batch.kernels.stop)
        # With two cores and two notebooks, workers would only compete. `parallel` holds them back
        # for as long as this file exists.
        if lanes == 2 and len(jobs) > 1 and joblib.cpu_count() == 2:
            (batch.scratch / "busy").touch()
            batch.kernels.env = {BUSY: str(batch.scratch / "busy")}
        yield batch


def _fill_lanes(batch: _Batch) -> None:
    """Start a waiting notebook on each free lane."""
    for lane in range(batch.lanes):
        if lane in batch.running or not batch.waiting:
            continue
        job = batch.waiting.popleft() if lane == 0 else batch.waiting.pop()
        status = Status(job.source.stem, title_of(job.source))
        inbox = Inbox(Path(tempfile.mkdtemp(dir=batch.scratch)), status)
        target = batch.out / "build" / job.source.name
        parameters = job.parameters | {"out_dir": str(batch.out.resolve())}
        outcome = batch.threads.submit(
            execute, job.source, target, parameters, batch.kernels, inbox
        )
        batch.running[lane] = _Running(outcome, inbox)
        batch.display.begin(status)


def _share_cores(batch: _Batch) -> None:
    """Once a lane has nothing left to do, the other notebook's workers may have its core."""
    if len(batch.running) < batch.lanes:
        (batch.scratch / "busy").unlink(missing_ok=True)


def _collect(batch: _Batch) -> None:
    """Read each kernel's reports, and free the lane of each that has ended. Its failure is raised."""
    for lane, (outcome, inbox) in list(batch.running.items()):
        ended = outcome.done()  # asked first, so that its last words are among those read
        for notice in inbox.read_reports():
            batch.display.notice(notice)
        for line in inbox.read_output(ended):
            batch.display.say(line)
        if ended:
            outcome.result()
            del batch.running[lane]
            batch.display.finish(inbox.status)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Let `kill` tidy up as Ctrl-C does. Only the main thread can hear either."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    theirs = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, theirs)
