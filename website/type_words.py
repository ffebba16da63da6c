"""The types in the reference, as a user would say them. Sphinx links each class to its entry."""

import inspect
import re
import typing
from collections.abc import Callable, Mapping
from importlib import import_module
from os import PathLike
from types import NoneType, UnionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pooltest.model.history import History

ALIASES = {"Floats": "numpy.ndarray", "Pool": "tuple of int", "History": "list of (pool, bool)"}
PLAIN: dict[Any, str] = {NoneType: "None", np.ndarray: "array", Callable: "function"}
WHOLE = [
    (ArrayLike, "array"),
    (ArrayLike | None, "array or None"),
    (History, ALIASES["History"]),
]


def in_words(annotation: Any) -> str:
    """One annotation, or "" for one that says nothing."""
    kind = typing.get_origin(annotation) or annotation
    parts = [part for part in typing.get_args(annotation) if part is not Ellipsis]
    for whole, words in WHOLE:
        if annotation == whole:
            return words
    if kind in (UnionType, typing.Union):
        either = [in_words(part) for part in parts if not (part is str and _has_a_path(parts))]
        return " or ".join(dict.fromkeys(either)) if all(either) else ""
    if kind is Any or not inspect.isclass(kind):
        return ""
    if issubclass(kind, PathLike):
        return "path"
    if kind in PLAIN:
        return PLAIN[kind]
    if not parts:
        return kind.__name__
    if issubclass(kind, Mapping):
        return "dict"
    inner = {in_words(part) for part in parts}
    outer = "tuple" if kind is tuple else "list"
    return f"{outer} of {inner.pop()}" if len(inner) == 1 and all(inner) else outer


def _has_a_path(parts: list[Any]) -> bool:
    return any(in_words(part) == "path" for part in parts)


def annotations_of(item: Any) -> dict[str, Any]:
    """Those of a function, or of a class's arguments."""
    import matplotlib.figure

    function = item.__init__ if inspect.isclass(item) and "__init__" in vars(item) else item
    names = {"Figure": matplotlib.figure.Figure, "pd": import_module("pandas")}
    try:
        return typing.get_type_hints(function, localns=names)
    except (NameError, TypeError):  # it names something that is imported only for the type checker
        return {}


def add_types(
    _app: Any, _what: str, _name: str, item: Any, _options: Any, lines: list[str]
) -> None:
    """Give a type to each argument whose docstring has none, once napoleon has read it."""
    annotations = annotations_of(item)
    typed = set(re.findall(r"^:(?:var)?type (\w+): (?!optional$)", "\n".join(lines), re.M))
    new = []
    for line in lines:
        if re.match(r":type \w+: optional$", line):
            continue
        if line.startswith((":type ", ":rtype:")):
            line = re.sub(rf"\b({'|'.join(ALIASES)})\b", lambda found: ALIASES[found[0]], line)
        if (found := re.match(r":(param|ivar) (\w+):", line)) and found[2] not in typed:
            words = in_words(annotations.get(found[2], Any))
            field = "type" if found[1] == "param" else "vartype"
            new += [f":{field} {found[2]}: {words}"] * bool(words)
        new.append(line)
    lines[:] = new
