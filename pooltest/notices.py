"""Progress and notices go to whoever is watching, and never into a saved notebook's outputs.

| Who is watching            | Progress is                                      |
|----------------------------|--------------------------------------------------|
| `pooltest reproduce`       | reported through a file, and drawn by it         |
| a person in Jupyter        | an output, rewritten in place and then emptied   |
| a person at a terminal     | a bar, erased at the end                         |
| a log                      | a plain line now and then                        |
| papermill or nbval, alone  | not shown                                        |
"""

import json
import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from typing import Any, TextIO

REPORTS = "POOLTEST_REPORTS"  # the file through which a kernel reports to `pooltest reproduce`
TERMINAL = "POOLTEST_TERMINAL"  # set for a kernel that should write to the terminal it started from

# All in seconds. Shorter pauses answer sooner, but flicker on quick work and lengthen logs.
FIRST_DRAWING = 0.4
NEXT_DRAWING = 0.2
FIRST_LOG_LINE = 5.0
NEXT_LOG_LINE = 60.0

# The share comes first, so that a narrow terminal cuts off only the end of the words.
BAR = "{percentage:3.0f}% |{bar:10}| {desc} [{elapsed}<{remaining}]"

_inside_bar = ContextVar("inside_bar", default=False)

Draw = Callable[[], None]


def watcher() -> TextIO | None:
    """The stream that a person is watching, or None in a notebook that a program is running."""
    if os.environ.get(TERMINAL):
        return sys.__stderr__
    request = _jupyter_request()
    # JupyterLab offers to answer input(); papermill and nbval do not.
    if request and not request["content"].get("allow_stdin"):
        return None
    return sys.stderr


def in_jupyter() -> bool:
    """Whether what the watcher sees is the output of a notebook's cell."""
    return bool(_jupyter_request()) and not os.environ.get(TERMINAL)


def can_redraw(stream: TextIO) -> bool:
    """Whether `stream` is a terminal that can go back over what it has shown."""
    return stream.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")


def ipython_shell() -> Any:
    """The IPython shell that is running this, or None. It never imports IPython."""
    if "IPython" not in sys.modules:
        return None
    return sys.modules["IPython"].get_ipython()


def _jupyter_request() -> Any:
    """The message that asked for the current cell to be run, or None outside a notebook."""
    return getattr(ipython_shell(), "parent_header", None)


def notify(text: str) -> None:
    """Tell the watcher, if there is one.

    Parameters
    ----------
    text
        What to say. `pooltest reproduce` shows each distinct text once in a whole run.
    """
    stream = watcher()
    if os.environ.get(REPORTS):
        report(os.environ[REPORTS], notice=text)
    elif stream and can_redraw(stream) and "tqdm" in sys.modules:
        sys.modules["tqdm"].tqdm.write(text, file=stream)  # above any bar, not through it
    elif stream:
        print(text, file=stream, flush=True)


def report(path: str | os.PathLike[str], **news: Any) -> None:
    """Add a line of JSON to a file that `pooltest reproduce` is reading.

    Parameters
    ----------
    path
        The file. If it cannot be written the news is dropped, since it is not worth failing for.
    **news
        A `notice`, or new values for fields of `paper.runner.status.Status`.
    """
    with suppress(OSError), open(path, "a", encoding="utf-8") as file:
        file.write(json.dumps(news) + "\n")


@dataclass
class Progress:
    """How far some work has come: `n` units of `total`."""

    total: int
    label: str
    unit: str
    n: int = 0
    started: float = field(default_factory=time.monotonic)

    def update(self, n: int = 1) -> None:
        """Count `n` more units as done."""
        self.n += n


@contextmanager
def progress_bar(total: int, label: str, unit: str, show: bool = True) -> Iterator[Progress]:
    """Show the watcher how far the work inside has come, unless it ends at once.

    A thread draws, so progress appears even while the first unit waits for the compiler. Work inside
    another bar, or in a worker process, is part of something that is shown already, and adds nothing.

    Parameters
    ----------
    total
        How many units of work there are.
    label
        What is being done, in words, such as "comparing 7 methods on 10,000 instances".
    unit
        What is counted, in the singular.
    show
        False shows nothing.

    Yields
    ------
    Progress
        Call its `update` as units are done.
    """
    progress = Progress(total, label, unit)
    if not show or _inside_bar.get() or multiprocessing.parent_process():
        yield progress
        return
    outside = _inside_bar.set(True)
    try:
        with _shown(progress):
            yield progress
    finally:
        _inside_bar.reset(outside)


def _shown(progress: Progress) -> AbstractContextManager[None]:
    if os.environ.get(REPORTS):
        return _reported(progress, os.environ[REPORTS])
    stream = watcher()
    if stream is None:
        return nullcontext()
    if in_jupyter():
        return _in_cell(progress)
    if can_redraw(stream):
        return _in_terminal(progress, stream)
    return _in_log(progress, stream)


@contextmanager
def _reported(progress: Progress, path: str) -> Iterator[None]:
    def draw() -> None:
        report(path, work=progress.label, share=progress.n / max(progress.total, 1))

    try:
        with _repeating(draw, FIRST_DRAWING, NEXT_DRAWING):
            yield
    finally:
        report(path, work="", share=0.0)


@contextmanager
def _in_cell(progress: Progress) -> Iterator[None]:
    from tqdm import tqdm  # here, since a thread that competes with the work imports very slowly

    output = CellOutput()

    def draw() -> None:
        elapsed = time.monotonic() - progress.started
        bar = tqdm.format_meter(
            progress.n, progress.total, elapsed, prefix=progress.label, bar_format=BAR
        )
        output.show(bar)

    try:
        with _repeating(draw, FIRST_DRAWING, NEXT_DRAWING):
            yield
    finally:
        output.show("")


@contextmanager
def _in_terminal(progress: Progress, stream: TextIO) -> Iterator[None]:
    from tqdm import tqdm

    bar: Any = None  # not made until the work has lasted, since it draws itself at once

    def draw() -> None:
        nonlocal bar
        if bar is None:
            bar = tqdm(
                desc=progress.label,
                total=progress.total,
                file=stream,
                bar_format=BAR,
                leave=False,
                dynamic_ncols=True,
            )
        bar.n = progress.n
        bar.refresh()

    try:
        with _repeating(draw, FIRST_DRAWING, NEXT_DRAWING):
            yield
    finally:
        if bar is not None:
            bar.close()


def _in_log(progress: Progress, stream: TextIO) -> AbstractContextManager[None]:
    def draw() -> None:
        count = f"{progress.n:,} of {progress.total:,} {progress.unit}s done"
        print(f"{progress.label}: {count}", file=stream, flush=True)

    return _repeating(draw, FIRST_LOG_LINE, NEXT_LOG_LINE)


@contextmanager
def _repeating(draw: Draw, first_pause: float, later_pause: float) -> Iterator[None]:
    """Call `draw` after each pause, on another thread, for as long as the work inside lasts."""
    ended = threading.Event()

    def keep_drawing() -> None:
        pause = first_pause
        while not ended.wait(pause):
            draw()
            pause = later_pause

    # The context tells Jupyter which cell the thread's output belongs to.
    thread = threading.Thread(target=copy_context().run, args=[keep_drawing], daemon=True)
    with suppress(RuntimeError):  # Python in a browser has no threads, and goes without progress
        thread.start()
    try:
        yield
    finally:
        ended.set()
        if thread.is_alive():
            thread.join()


class CellOutput:
    """Text below a Jupyter cell that is rewritten in place. Unlike a stream, it keeps no history."""

    def __init__(self) -> None:
        self.handle: Any = None
        self.text = ""

    def show(self, text: str) -> None:
        """Replace what is shown with `text`. The output is not made until there is some."""
        from IPython.display import display

        if text == self.text:
            return
        self.text = text
        if self.handle:
            self.handle.update({"text/plain": text}, raw=True)
        else:
            self.handle = display({"text/plain": text}, raw=True, display_id=True)
