"""Saying where a reader's policy went wrong, in terms of their own file."""

import linecache
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any

from pooltest.model.history import History
from pooltest.paper.added.sources import is_library

FAILURES = (Exception, SystemExit)  # a script may call `exit`
MOST_PLACES = 4  # more show more of the way there, and bury the error after a deep recursion


def describe_error(error: BaseException, step: Callable[[], object] | None = None) -> str:
    """Indented lines that give the error, and the place in the reader's code if any of it ran.

    A fault in what the reader's last `step` returned leaves no line of theirs in the traceback. So that
    step is run again, to see which line returns.
    """
    cause = str(error)
    frames = traceback.walk_tb(error.__traceback__)
    places = [(frame, line) for frame, line in frames if _is_the_readers(frame)]
    where = ""
    if isinstance(error, SyntaxError) and error.filename:
        cause = error.msg
        where = f"at {Path(error.filename).name}, line {error.lineno}: {(error.text or '').strip()}"
    elif places:
        where = "\n  from ".join(_place(*place) for place in places[::-1][:MOST_PLACES])
        where = f"at {where}"
    elif step and (last := _last_return(step)):
        where = f"returned by {last}"
    lines = [f"{type(error).__name__}: {cause}", where]
    return "\n".join(f"  {line}" for line in lines if line)


def describe_history(history: History) -> str:
    """Results in words, such as "after 3+7 positive, then 3 negative"."""
    if not history:
        return "before any test"
    results = [
        f"{describe_pool(pool)} {'positive' if positive else 'negative'}"
        for pool, positive in history
    ]
    return "after " + ", then ".join(results)


def describe_pool(pool: tuple[int, ...] | None) -> str:
    """People's indices, such as "3+7"."""
    return "+".join(map(str, pool)) if pool else "nobody"


def _is_the_readers(frame: FrameType) -> bool:
    filename = frame.f_code.co_filename
    return not is_library(filename) and filename != "<string>"  # as a dataclass's methods have


def _place(frame: FrameType, line: int) -> str:
    filename = frame.f_code.co_filename
    linecache.checkcache(filename)
    text = linecache.getline(filename, line, frame.f_globals).strip()
    return f"{Path(filename).name}, line {line}, in {frame.f_code.co_name}: {text}"


def _last_return(step: Callable[[], object]) -> str:
    """The last line of the reader's that returns during `step`, if any does."""
    returns: list[tuple[FrameType, int]] = []

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "return" and _is_the_readers(frame):
            returns.append((frame, frame.f_lineno))

    theirs = sys.getprofile()
    sys.setprofile(watch)
    try:
        with suppress(*FAILURES):
            step()
    finally:
        sys.setprofile(theirs)
    return _place(*returns[-1]) if returns else ""
