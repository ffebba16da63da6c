"""Running a kernel as plain Python, with a count of its work and a way to undo it.

The count comes from a copy of the function in which every loop, on each round, takes the size of its
body from an allowance. So no method needs to estimate its own cost, and no clock is read.
"""

import ast
import copy
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from pooltest.compiled.cache import SOURCES

CHARGE = "METER.left -= {}\nif METER.left < 0: raise METER.Spent"

# Higher charges make a kernel that is called often compile sooner, and so more small work compile.
BYTES_A_STEP = 50  # copying this many, to be able to undo a call, takes about as long as one step
STEPS_A_CALL = 1000  # what starting a metered call costs, beside its own work


class METER:
    """The steps that the running call may still take. A step is one node of the syntax tree."""

    left = 0.0

    class Spent(Exception):
        """The call has used up its allowance."""


@cache
def _definitions(path: Path) -> dict[str, ast.FunctionDef]:
    tree = ast.parse(SOURCES.get(path, b""))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


@cache
def metered_code(function: FunctionType) -> CodeType:
    """The function's code with a charge at the top of it and of each loop, on the same line numbers."""
    path = function.__code__.co_filename
    definition = _definitions(Path(path)).get(function.__name__)
    if definition is None:  # without its source, its work cannot be counted
        raise METER.Spent
    for node in list(_statements(definition)):
        if isinstance(node, ast.FunctionDef | ast.For | ast.While):
            node.body = _charge_for(node) + node.body
    module = compile(ast.Module([definition], []), path, "exec")
    return next(c for c in module.co_consts if getattr(c, "co_name", "") == function.__name__)


def _charge_for(node: ast.stmt) -> list[ast.stmt]:
    """Statements that pay for one round of a loop or one call of a function, placed on its line."""
    return ast.parse("\n" * (node.lineno - 1) + CHARGE.format(_size(node))).body


def _statements(node: ast.stmt) -> Iterator[ast.stmt]:
    """`node` and every statement inside it."""
    yield node
    for part in ast.iter_child_nodes(node):
        if isinstance(part, ast.stmt):
            yield from _statements(part)


def _size(node: ast.AST) -> int:
    """The nodes in a piece of code, without the loops inside it, which pay for themselves."""
    inner = ast.For | ast.While | ast.FunctionDef | ast.arguments
    return 1 + sum(
        _size(part) for part in ast.iter_child_nodes(node) if not isinstance(part, inner)
    )


def _changeable(values: tuple[Any, ...]) -> Iterator[Any]:
    """Those of `values`, and of the tuples among them, that a kernel could change."""
    for value in values:
        if isinstance(value, tuple):
            yield from _changeable(value)
        elif isinstance(value, np.ndarray):
            if value.flags.writeable:
                yield value
        elif isinstance(value, np.random.Generator):
            yield value


class Snapshot:
    """The arrays and generators among some arguments, as they are before a kernel changes them."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.values = list(_changeable(arguments))
        self.copies = [copy.deepcopy(value) for value in self.values]
        copied = sum(getattr(value, "nbytes", 0) for value in self.values)
        self.steps = STEPS_A_CALL + copied / BYTES_A_STEP

    def restore(self) -> None:
        """Put every one back as it was."""
        for value, before in zip(self.values, self.copies, strict=True):
            if isinstance(value, np.ndarray):
                value[...] = before
            else:
                value.bit_generator.state = before.bit_generator.state


def like_compiled(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call plain code as Numba would run it: with no warnings, and Python's own numbers returned."""
    with np.errstate(all="ignore"):
        return _unboxed(function(*arguments))


def _unboxed(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if type(value) is tuple:
        return tuple(map(_unboxed, value))
    return value
