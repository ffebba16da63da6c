"""Notices, through `logging`, and progress bars, through tqdm. Both go only to someone who is watching.

They say whether code was compiled already and how long work took, so they must stay out of a notebook
that papermill or nbval is running. A kernel of `pooltest reproduce` hands them to that command instead.
"""

import logging
import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TextIO

IN_BATCH = "POOLTEST_IN_BATCH"  # set for a kernel whose standard error `pooltest reproduce` reads
PROGRESS = "pooltest-progress:"  # starts each line there that is a bar, and not a notice
AS_A_LINE = PROGRESS + "{percentage:.0f}%, {remaining} left: {desc}\n"
DELAY = 0.5  # seconds before a bar appears; shorter answers sooner, and flickers on quick work

_bar_in_use = threading.Lock()


def ipython_shell() -> Any:
    """The IPython shell that is running this, or None. It never imports IPython."""
    if "IPython" not in sys.modules:
        return None
    return sys.modules["IPython"].get_ipython()


def _watched() -> TextIO | None:
    """The stream that someone is watching, if there is one."""
    if os.environ.get(IN_BATCH):
        return sys.__stderr__
    kernel: Any = getattr(ipython_shell(), "kernel", None)
    request = hasattr(kernel, "get_parent") and kernel.get_parent()
    # JupyterLab offers to answer input(); papermill and nbval do not.
    return None if request and not request["content"].get("allow_stdin") else sys.stderr


class _AboveBars(logging.Handler):
    """Writes a notice to whoever is watching. A warning goes into an unwatched notebook too."""

    def emit(self, record: logging.LogRecord) -> None:
        if stream := _watched() or (sys.stderr if record.levelno >= logging.WARNING else None):
            _tqdm().write(self.format(record), stream)
            stream.flush()


logger = logging.getLogger("pooltest")
logger.addHandler(_AboveBars())
logger.setLevel(logging.INFO)
logger.propagate = False  # the reader's own handlers would write into a saved notebook
notify = logger.info


@cache
def _tqdm() -> Any:
    """tqdm, which is slow to import. Its usual lock is a semaphore, which a killed kernel would leak."""
    from tqdm import tqdm

    class Bar(tqdm):
        _lock = threading.RLock()
        monitor_interval = 0  # no thread of its own

    return Bar


def new_bar(**options: Any) -> Any:
    """A tqdm bar that is erased at its end."""
    return _tqdm()(leave=False, dynamic_ncols=True, miniters=1, **options)


@contextmanager
def progress_bar(total: int, label: str, unit: str, show: bool = True) -> Iterator[Any]:
    """A bar for the work inside. `label` says what that is, and `unit` is in the singular.

    A log gets none. Nor does work inside other work, or in a worker, which is shown already.
    """
    stream = _watched()
    in_batch = bool(os.environ.get(IN_BATCH))
    in_notebook = bool(ipython_shell()) and not in_batch
    can_redraw = stream is not None and (in_batch or in_notebook or stream.isatty())
    if in_notebook:  # on standard error, an erased bar would leave an empty red box
        stream = sys.stdout
    is_in_worker = multiprocessing.parent_process() is not None
    show = show and can_redraw and not is_in_worker and _bar_in_use.acquire(blocking=False)
    options = {"total": total, "desc": label, "unit": unit, "delay": DELAY, "disable": not show}
    try:
        with new_bar(file=stream, bar_format=AS_A_LINE if in_batch else None, **options) as bar:
            yield bar
    finally:
        if show:
            _bar_in_use.release()
