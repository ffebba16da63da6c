"""Running notebooks side by side, on lanes.

A notebook spends much of its time on one core: starting, compiling, drawing. So two run at once, and
the sweeps of one fill the cores that the other leaves idle. Three kinds of thing are at work:

- A kernel is a process that runs one notebook, and writes its progress to an `Inbox`.
- A lane is a thread that starts one kernel at a time, and waits for it to end.
- The calling thread does everything else, in the loop of `run_notebooks`. It alone touches the queue
  and the display, so nothing needs a lock.

The first failure, or Ctrl-C, leaves the loop as an exception, and that ends every kernel.
"""

import signal
import tempfile
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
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

# More lanes would fill more idle cores, but each notebook's sweeps already start a worker on every one.
MOST_LANES = 2


class _Running(NamedTuple):
    """A notebook that is on a lane."""

    outcome: Future[None]  # done when its kernel has ended, and holds the error if it failed
    inbox: Inbox


@dataclass
class _Batch:
    """The notebooks that are not finished yet, and what they run on."""

    waiting: deque[Job]
    lanes: int
    out: Path
    scratch: Path  # a temporary folder
    threads: ThreadPoolExecutor
    display: Display
    kernels: Kernels = field(default_factory=Kernels)
    running: dict[int, _Running] = field(default_factory=dict)  # by lane

    @property
    def busy_file(self) -> Path:
        """While this exists, a notebook's sweeps start no workers: see `parallel.as_finished`."""
        return self.scratch / "busy"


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
    with _open_batch(jobs, out) as batch:
        while batch.waiting or batch.running:
            _fill_free_lanes(batch)
            if len(batch.running) < batch.lanes:  # a lane has run out of notebooks
                _release_workers(batch)
            _draw(batch)
            _wait_a_moment(batch)
            for lane in list(batch.running):
                _attend_to(batch, lane)


def count_lanes(jobs: Sequence[Job]) -> int:
    """How many of `jobs` may run at once: one or two."""
    for job in jobs:
        if job.parameters.get("n_jobs", -1) > 0 or job.parameters.get("scheduler"):
            return 1  # the user has said where the work is to run
    if len({job.source.name for job in jobs}) < len(jobs):
        return 1  # two copies of a notebook write the same files
    return min(MOST_LANES, joblib.cpu_count())


@contextmanager
def _open_batch(jobs: Sequence[Job], out: Path) -> Iterator[_Batch]:
    """A batch that leaves no kernel, temporary file or display behind, however it ends."""
    lanes = count_lanes(jobs)
    with (
        _termination_as_interrupt(),
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        closing(display_for(len(jobs))) as display,
    ):
        batch = _Batch(deque(jobs), lanes, out, Path(scratch), ThreadPoolExecutor(lanes), display)
        try:
            if lanes > 1 and len(jobs) >= lanes and joblib.cpu_count() == lanes:
                _hold_back_workers(batch)
            yield batch
        finally:
            batch.kernels.stop()
            batch.threads.shutdown(wait=False)


def _hold_back_workers(batch: _Batch) -> None:
    """With a notebook on every core, the workers of their sweeps would only compete with them."""
    batch.busy_file.touch()
    batch.kernels.env = {BUSY: str(batch.busy_file)}


def _release_workers(batch: _Batch) -> None:
    """Let the remaining notebook's workers have the core of a lane that has nothing left to do."""
    batch.busy_file.unlink(missing_ok=True)


def _fill_free_lanes(batch: _Batch) -> None:
    """Start a waiting notebook on each free lane."""
    for lane in range(batch.lanes):
        if batch.waiting and lane not in batch.running:
            batch.running[lane] = _start(batch, _next_job(batch.waiting, lane))


def _next_job(waiting: deque[Job], lane: int) -> Job:
    """Take a job from this lane's end of the queue.

    Neighbours in the queue need the same compiled code. On different lanes, one would wait for the
    other to compile it. So the lanes start at opposite ends.
    """
    if lane == 0:
        return waiting.popleft()
    return waiting.pop()


def _start(batch: _Batch, job: Job) -> _Running:
    """Hand a notebook to a thread, which runs it in a kernel."""
    status = Status(job.source.stem, title_of(job.source))
    inbox = Inbox(Path(tempfile.mkdtemp(dir=batch.scratch)), status)
    target = batch.out / "build" / job.source.name
    parameters = {"out_dir": str(batch.out.resolve())} | job.parameters
    outcome = batch.threads.submit(execute, job.source, target, parameters, batch.kernels, inbox)
    batch.display.begin(status)
    return _Running(outcome, inbox)


def _draw(batch: _Batch) -> None:
    """Show the running notebooks in the order of their lanes, so that none jumps about."""
    statuses = [batch.running[lane].inbox.status for lane in sorted(batch.running)]
    batch.display.draw(statuses)


def _wait_a_moment(batch: _Batch) -> None:
    """Sleep until a notebook ends, or it is time to draw again."""
    outcomes = [running.outcome for running in batch.running.values()]
    wait(outcomes, timeout=NEXT_DRAWING, return_when=FIRST_COMPLETED)


def _attend_to(batch: _Batch, lane: int) -> None:
    """Pass on what a lane's kernel has said. If it has ended, free the lane, or raise its failure."""
    outcome, inbox = batch.running[lane]
    ended = outcome.done()  # asked first, so that its last words are among those read
    for notice in inbox.read_reports():
        batch.display.notice(notice)
    for line in inbox.read_output(ended):
        batch.display.say(line)
    if ended:
        outcome.result()  # raises if the notebook failed
        del batch.running[lane]
        batch.display.finish(inbox.status)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Let `kill` tidy up as Ctrl-C does. Only the main thread can hear either."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)
