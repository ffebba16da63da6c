"""Saying where a reader's policy went wrong, in terms of their own file."""

import linecache
import traceback
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from pooltest.experiments.sources import is_library
from pooltest.model.history import History
from pooltest.model.picture import RESULT_WORDS
from pooltest.model.plan import Plan
from pooltest.model.population import Population

FAILURES = (Exception, SystemExit)  # a script may call `exit`
MOST_PLACES = 4  # more show more of the way there, and bury the error after a deep recursion


def describe_error(error: BaseException, returned_by: object = None) -> str:
    """Indented lines that give the error, and the place in the reader's code if any of it ran.

    A fault in what a function returned leaves no line of it in the traceback, so its first is given.
    """
    cause = str(error)
    frames = traceback.walk_tb(error.__traceback__)
    places = [_place(frame.f_code, line, frame.f_globals) for frame, line in frames]
    places = [place for place in reversed(places) if place]
    where = ""
    if isinstance(error, SyntaxError) and error.filename:
        cause = error.msg
        where = f"at {Path(error.filename).name}, line {error.lineno}: {(error.text or '').strip()}"
    elif places:
        where = "at " + "\n  from ".join(places[:MOST_PLACES])
    elif isinstance(returned_by, FunctionType):
        code = returned_by.__code__
        if place := _place(code, code.co_firstlineno, returned_by.__globals__):
            where = f"returned by {place}"
    lines = [f"{type(error).__name__}: {cause}", where]
    return "\n".join(f"  {line}" for line in lines if line)


def describe_failure(error: BaseException, function: object, people: Population, where: str) -> str:
    """The message for a policy that failed `where`, with the lines of Python that repeat the failure."""
    history: History = ()
    when = "while making its plan, before any test"
    for frame, _ in traceback.walk_tb(error.__traceback__):
        # The first such frame is the scorer's own question.
        if frame.f_code is Plan.decide.__code__:
            history, function = frame.f_locals["state"].history, frame.f_locals["self"].rule
            when = describe_history(history)
            break
    lines = [f"{where}, {when}.", describe_error(error, function)]
    return "\n".join([*lines, f"  history = {list(history)}", f"  people = {as_code(people)}"])


def as_code(people: Population) -> str:
    """An expression that makes these very people."""
    return f"pt.Population({people.utility.tolist()}, {people.p_healthy.tolist()})"


def describe_history(history: History) -> str:
    """Results in words, such as "after 3+7 positive, then 3 negative"."""
    if not history:
        return "before any test"
    results = [f"{describe_pool(pool)} {RESULT_WORDS[positive]}" for pool, positive in history]
    return "after " + ", then ".join(results)


def describe_pool(pool: tuple[int, ...] | None) -> str:
    """People's indices, such as "3+7"."""
    return "+".join(map(str, pool)) if pool else "nobody"


def _place(code: CodeType, line: int, names: dict[str, Any]) -> str:
    """A line of the reader's code and where it is, or nothing if the code is not theirs."""
    filename = code.co_filename
    if is_library(filename) or filename == "<string>":  # as a dataclass's methods have
        return ""
    linecache.checkcache(filename)
    text = linecache.getline(filename, line, names).strip()
    return f"{Path(filename).name}, line {line}, in {code.co_name}: {text}"
