"""Progress and notices go to whoever is watching, and never into a saved notebook's outputs.

Progress is a list of `Line`s: one for a lone bar, or one for each notebook of a batch. `showing` draws it.

| Who is watching            | The lines are                                    |
|----------------------------|--------------------------------------------------|
| `pooltest reproduce`       | not shown                                        |
| a person in Jupyter        | bars in an output, which is emptied at the end   |
| a person at a terminal     | bars, erased at the end                          |
| a log                      | printed now and then                             |
| papermill or nbval, alone  | not shown                                        |
"""

import io
import logging
import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pooltest.text import duration, plain_text

IN_BATCH = "POOLTEST_IN_BATCH"  # set for a kernel whose standard error `pooltest reproduce` reads

# Seconds before the first drawing, and between later ones. Shorter pauses answer sooner, but flicker
# on quick work and lengthen logs.
PAUSES = 0.4, 0.2
LOG_PAUSES = 5.0, 60.0
WIDEST = 110  # columns; wider cuts fewer words short, but wraps in a small Jupyter window

_in_use = threading.Lock()  # held while progress is shown, since two displays would collide


class Line(NamedTuple):
    """One piece of work, what it is doing, and the share of that which is done, if it is known."""

    name: str
    doing: str
    share: float | None = None


Draw = Callable[[list[Line]], None]


def ipython_shell() -> Any:
    """The IPython shell that is running this, or None. It never imports IPython."""
    if "IPython" not in sys.modules:
        return None
    return sys.modules["IPython"].get_ipython()


def watcher() -> Literal["batch", "jupyter", "terminal", "log", "nobody"]:
    """Who is watching: a row of the table above."""
    if os.environ.get(IN_BATCH):
        return "batch"
    kernel: Any = getattr(ipython_shell(), "kernel", None)
    if hasattr(kernel, "get_parent") and (request := kernel.get_parent()):
        # JupyterLab offers to answer input(); papermill and nbval do not.
        return "jupyter" if request["content"].get("allow_stdin") else "nobody"
    if sys.stderr is None:
        return "nobody"
    can_redraw = sys.stderr.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")
    return "terminal" if can_redraw else "log"


class _ToWatcher(logging.Handler):
    """Shows a notice only if someone is watching. A warning goes into an unwatched notebook too."""

    def emit(self, record: logging.LogRecord) -> None:
        who = watcher()
        if who == "batch":
            print(self.format(record), file=sys.__stderr__, flush=True)
        elif who != "nobody" or (record.levelno >= logging.WARNING and sys.stderr):
            print(self.format(record), file=sys.stderr, flush=True)


logger = logging.getLogger("pooltest")
logger.addHandler(_ToWatcher())
logger.setLevel(logging.INFO)
logger.propagate = False  # the reader's own handlers would write into a saved notebook
notify = logger.info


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

    def lines(self) -> list[Line]:
        """What there is to show of it."""
        doing = f"{self.n:,} of {self.total:,} {self.unit}s done"
        if 0 < self.n < self.total:
            left = (time.monotonic() - self.started) * (self.total - self.n) / self.n
            doing += f", {duration(max(left, 1))} left"
        return [Line(self.label, doing, self.n / max(self.total, 1))]


@contextmanager
def progress_bar(total: int, label: str, unit: str, show: bool = True) -> Iterator[Progress]:
    """Show how far the work inside has come. `label` says what it is, and `unit` is in the singular."""
    progress = Progress(total, label, unit)
    with showing(progress.lines) if show else nullcontext():
        yield progress


@contextmanager
def showing(lines: Callable[[], list[Line]]) -> Iterator[None]:
    """Keep drawing `lines()` while the work inside lasts, unless it ends at once.

    A thread draws, so progress appears even while the work waits for the compiler. Work inside other
    work, or in a worker process, is part of something that is shown already, and adds nothing.
    """
    who = watcher()
    if (
        who not in _DISPLAYS
        or multiprocessing.parent_process()
        or not _in_use.acquire(blocking=False)
    ):
        yield
        return
    ended = threading.Event()

    def keep_drawing(draw: Draw) -> None:
        pause, later_pause = LOG_PAUSES if who == "log" else PAUSES
        while not ended.wait(pause):
            draw(lines())
            pause = later_pause

    with ExitStack() as at_the_end:
        at_the_end.callback(_in_use.release)
        draw = at_the_end.enter_context(_DISPLAYS[who]())
        # The context tells Jupyter which cell the thread's output belongs to.
        thread = threading.Thread(target=copy_context().run, args=[keep_drawing, draw], daemon=True)
        try:
            with suppress(RuntimeError):  # Python in a browser has no threads, so shows nothing
                thread.start()
                at_the_end.callback(thread.join)
            yield
        finally:
            ended.set()


@contextmanager
def _in_log() -> Iterator[Draw]:
    def draw(lines: list[Line]) -> None:
        for name, doing, share in lines:
            percent = "" if share is None else f" ({int(100 * share)}%)"
            notify(_one_line(f"{name}: {doing}{percent}"))

    yield draw


@contextmanager
def _in_terminal() -> Iterator[Draw]:
    from rich.live import Live

    console, bars = _painter(file=sys.stderr, force_terminal=True)
    # Once it has started, whatever is written to `sys.stderr` appears above the bars.
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)

    def draw(lines: list[Line]) -> None:
        if not live.is_started:
            live.start()
            console.show_cursor()  # or Ctrl-Z would leave the shell without one
        live.update(bars(lines), refresh=True)

    try:
        yield draw
    finally:
        live.stop()


@contextmanager
def _in_cell() -> Iterator[Draw]:
    """Plain text, rewritten in place. Rich's own display would leave a widget in the notebook."""
    from IPython.display import display

    console, bars = _painter(file=io.StringIO(), width=WIDEST, color_system=None)
    output: Any = None

    def draw(lines: list[Line]) -> None:
        nonlocal output
        with console.capture() as picture:
            console.print(bars(lines))
        text = {"text/plain": picture.get().rstrip()}
        if output:
            output.update(text, raw=True)
        else:
            output = display(text, raw=True, display_id=True)

    try:
        yield draw
    finally:
        if output:
            draw([])


_DISPLAYS = {"log": _in_log, "terminal": _in_terminal, "jupyter": _in_cell}


def _painter(**options: Any) -> tuple[Any, Callable[[list[Line]], Any]]:
    """A rich console, and a function that turns lines into bars that fit it."""
    # Here, since a thread that competes with the work imports very slowly.
    from rich import progress
    from rich.console import Console
    from rich.constrain import Constrain
    from rich.table import Column

    console = Console(force_jupyter=False, **options)
    cut: Any = "crop" if console.options.ascii_only else "ellipsis"

    def words(template: str, ratio: int) -> progress.TextColumn:
        column = Column(ratio=ratio, no_wrap=True, overflow=cut)
        return progress.TextColumn(template, markup=False, table_column=column)

    def bars(lines: list[Line]) -> Constrain:
        picture = progress.Progress(
            words("{task.description}", ratio=4),
            words("{task.fields[doing]}", ratio=5),
            progress.BarColumn(bar_width=None, table_column=Column(ratio=1)),
            progress.TextColumn("{task.fields[percent]:>4}", table_column=Column(width=4)),
            console=console,
            expand=True,
            disable=True,  # it is drawn by the caller, and not by itself
        )
        for name, doing, share in lines:
            done = int(100 * (share or 0))
            percent = "" if share is None else f"{done}%"
            picture.add_task(
                _one_line(name), completed=done, doing=_one_line(doing), percent=percent
            )
        # With room for the "^C" that a terminal adds, which must not wrap.
        return Constrain(picture, min(console.width - 3, WIDEST))

    return console, bars


def _one_line(text: str) -> str:
    """Without control characters, which the headings of an edited notebook might hold."""
    return plain_text(text, len(text))
