"""Running notebooks side by side, on lanes.

A notebook spends much of its time on one core: starting, compiling, drawing. So two run at once, and
the sweeps of one fill the cores that the other leaves idle.

A lane is a thread that starts one kernel at a time, and waits for it to end. The kernel's standard error
is a file of events, which the calling thread follows. The first failure, or Ctrl-C, leaves its loop as an
exception, and that ends every kernel.
"""

import json
import signal
import tempfile
import threading
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path

import joblib

from pooltest.notices import EVENT, Line, notify, showing, watcher
from pooltest.paper.checkpoints import BATCH
from pooltest.paper.runner.kernel import Kernels, execute, heading_of
from pooltest.paper.runner.parameters import is_usual
from pooltest.paper.runner.publishing import figures_locked
from pooltest.paper.runner.request import Job
from pooltest.parallel import BUSY
from pooltest.text import duration

# More lanes would fill more idle cores, but each notebook's sweeps already start a worker on every one.
MOST_LANES = 2
# Seconds. Shorter shows the kernels' events sooner, and takes more from their cores.
NEXT_LOOK = 0.2
LAST_WRITES = 5.0  # seconds; longer lets a slower disk finish, and can delay Ctrl-C for as long
# In the order that they start. Two notebooks cannot compile the same kernels at once, so 03 solves its
# MILPs while 05 compiles. 04 then reuses 03's rows, and the short ones even out the lanes at the end.
THE_PAPER = ("03", "05", "02", "04", "06", "01")


class _Running:
    """A notebook on a lane, and what its events have said. Unlike a pipe, a file never blocks them."""

    def __init__(self, job: Job, scratch: Path) -> None:
        self.job = job
        self.heading = heading_of(job.source)
        self.events = Path(tempfile.mkdtemp(dir=scratch), "events")
        self.events.touch()
        self.bytes_read = 0
        self.started = time.monotonic()
        self.cell, self.section = "starting", ""
        self.bars: list[Line] = []

    def line(self) -> Line:
        """Its cell, and then its progress bar if it has one, or else the last heading that it passed."""
        work, _, share = (self.bars or [Line(self.section, "")])[0]
        return Line(self.heading, f"{self.cell} {work}", share)

    def follow(self, said: set[str], ended: bool) -> None:
        """Take in the new events. Pass on notices not yet `said`, and stray text such as a crash's."""
        with self.events.open("rb") as file:
            file.seek(self.bytes_read)
            new = file.read()
        if not ended:
            new = new[: new.rfind(b"\n") + 1]  # whole lines only
        self.bytes_read += len(new)
        for line in new.decode("utf-8", "replace").splitlines():
            stray, _, encoded = line.partition(EVENT)
            if stray:
                notify(stray)
            with suppress(ValueError):  # there is no event, or a full disk cut it short
                match json.loads(encoded):
                    case {"notice": text} if text not in said:
                        said.add(text)
                        notify(text)
                    case {"cell": cell, "section": section}:
                        self.cell, self.section = cell, section
                    case {"lines": lines}:
                        self.bars = [Line(*fields) for fields in lines]


def run_notebooks(jobs: Sequence[Job], out: Path) -> None:
    """Run every job, the paper's first, and show their progress. A failure raises a ValueError."""
    waiting = deque(sorted(jobs, key=_turn))
    running: dict[Future[None], _Running] = {}
    finished: list[Job] = []
    said: set[str] = set()
    lanes = count_lanes(jobs)
    in_log = watcher() == "log"  # which cannot see lines come and go, and so is told

    def lines() -> list[Line]:
        in_all = Line("In all", f"{len(finished)} of {len(jobs)} done", len(finished) / len(jobs))
        return [notebook.line() for notebook in list(running.values())] + [in_all]

    def say_where_it_stopped(_kind: object, error: BaseException | None, _: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            for name, doing, _share in lines()[:-1]:
                error.add_note(f"{name} was at {doing}")

    with ExitStack() as stack:
        # `kill` tidies up as Ctrl-C does. Only the main thread can hear either.
        if threading.current_thread() is threading.main_thread():
            earlier_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, earlier_handler)
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        stack.push(say_where_it_stopped)
        stack.enter_context(showing(lines))
        # With a notebook on every core, workers would only compete: see `parallel.as_finished`.
        busy = scratch / "busy"
        if 1 < lanes == joblib.cpu_count():
            busy.touch()
        kernels = Kernels({BUSY: str(busy), BATCH: scratch.name})
        threads = ThreadPoolExecutor(lanes)
        stack.callback(threads.shutdown, wait=False)
        stack.callback(_stop, kernels, out)

        while waiting or running:
            if len(waiting) + len(running) < lanes:
                busy.unlink(missing_ok=True)
            while waiting and len(running) < lanes:
                notebook = _Running(waiting.popleft(), scratch)
                running[threads.submit(_execute, notebook, out, kernels)] = notebook
                if in_log:
                    notify(f"{notebook.heading} - started")
            ended, _ = wait(running, timeout=NEXT_LOOK, return_when=FIRST_COMPLETED)
            for outcome, notebook in list(running.items()):
                notebook.follow(said, outcome in ended)
                if outcome not in ended:
                    continue
                outcome.result()  # raises if the notebook failed
                finished.append(running.pop(outcome).job)
                if in_log:
                    took = duration(time.monotonic() - notebook.started)
                    count = f"{len(finished)} of {len(jobs)} finished"
                    notify(f"{notebook.heading} - done in {took} ({count})")
                left = [job for job in jobs if job not in finished]
                if left and _is_the_papers(notebook.job) and not any(map(_is_the_papers, left)):
                    notify(_where_the_paper_is(list(filter(_is_the_papers, finished)), out))


def count_lanes(jobs: Sequence[Job]) -> int:
    """How many of `jobs` may run at once: one or two."""
    for job in jobs:
        if job.parameters.get("n_jobs", -1) > 0 or job.parameters.get("scheduler"):
            return 1  # the user has said where the work is to run
    if len({job.source.name for job in jobs}) < len(jobs):
        return 1  # two copies of a notebook write the same files
    return min(MOST_LANES, joblib.cpu_count())


def _is_the_papers(job: Job) -> bool:
    return job.source.name.startswith(THE_PAPER)


def _turn(job: Job) -> int:
    return THE_PAPER.index(job.source.name[:2]) if _is_the_papers(job) else len(THE_PAPER)


def _where_the_paper_is(finished: list[Job], out: Path) -> str:
    is_theirs = all(is_usual(one.source.stem, one.parameters) for one in finished)
    whose = "The paper's" if is_theirs else "The first notebooks'"
    written = f"{whose} tables and figures are written to"
    if stage := finished[-1].parameters.get("out_dir"):  # see `publishing.staged`
        return f"{written} {Path(stage, 'figures')}, and move to {out / 'figures'} at the end"
    return f"{written} {out / 'figures'}. The others go beyond the paper."


def _execute(notebook: _Running, out: Path, kernels: Kernels) -> None:
    source, given = notebook.job
    parameters = {"out_dir": str(out.resolve())} | given
    execute(source, out / "build" / source.name, parameters, kernels, notebook.events)


def _stop(kernels: Kernels, out: Path) -> None:
    """End the kernels, but not while one has put only some of its files in place."""
    with ExitStack() as held:
        try:
            if kernels.managers:
                with suppress(OSError):
                    held.enter_context(figures_locked(out, timeout=LAST_WRITES))
        finally:
            kernels.stop()
