"""Progress and notices go to whoever is watching, and never into a saved notebook's outputs."""

import os
import sys
from typing import Any, TextIO

TERMINAL = "POOLTEST_TERMINAL"  # set by `pooltest reproduce` for the kernels that it starts


def watcher() -> TextIO | None:
    """The stream that a person is watching, or None in a notebook that a program is running."""
    if os.environ.get(TERMINAL):
        return sys.__stderr__
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    request = getattr(shell, "parent_header", None)
    # JupyterLab offers to answer input(); papermill and nbval do not.
    return None if request and not request["content"].get("allow_stdin") else sys.stderr


def notify(text: str) -> None:
    """Tell the watcher, if there is one."""
    if stream := watcher():
        print(text, file=stream, flush=True)


def progress_bar(total: int, label: str, unit: str, show: bool = True) -> Any:
    """A tqdm bar for the watcher. It updates rarely when that is a log file."""
    from tqdm import tqdm

    stream = watcher() if show else None
    return tqdm(
        total=total,
        desc=label,
        unit=unit,
        unit_scale=total > 100_000,
        file=stream,
        disable=stream is None,
        leave=False,
        delay=0.5,
        mininterval=0.2 if stream and stream.isatty() else 2,
    )
