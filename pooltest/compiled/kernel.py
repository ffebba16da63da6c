"""The `@compiled` decorator, which compiles a function only when that pays.

Compiling takes seconds, and small problems take milliseconds in plain Python. So a kernel runs as plain
Python until its calls have taken a share of the time that compiling would, and is compiled from the
next call on. A caller that may be about to make one large call says so, with `expect`.

Both ways give the same bits, so the moment of the switch shows in no result.
"""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from importlib import import_module
from time import process_time
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from pooltest.checks import one_of
from pooltest.compiled import cache as disk
from pooltest.compiled.hot_loop import HotLoop
from pooltest.compiled.interrupts import raise_any_interrupt, uninterrupted
from pooltest.notices import notify

Function = TypeVar("Function", bound=Callable[..., Any])

SWITCH = "POOLTEST_COMPILE"  # the environment variable that forces one way
CHOICES = ("auto", "always", "never")

# The seconds that a kernel may spend as plain Python. More spare more small work from compiling, and
# waste more before large work.
IF_CACHED = 0.1  # loading Numba and the cache takes about a second
IF_UNCACHED = 0.4
FOR_EACH_UNCACHED = 0.03  # more, for each of its family, which take about half a second to compile

A_STEP = 1e-6  # the seconds of one round of a short loop, in plain Python
A_SAMPLED_CALL = 1e-3  # the least that a call in a sample is taken to cost, before it has been made

NO_NUMBA = (
    "pooltest: Numba cannot be imported ({}), so this runs as plain Python. The answers are the "
    "same, but large work takes about a hundred times as long"
)

_choice = ContextVar("choice", default="")  # in place of the environment's, inside `forced`
_repeats = ContextVar("repeats", default=1)
_plain_copies: dict[HotLoop, Any] = {}


class Kernel(HotLoop):
    """A hot loop that chooses, before each call, whether to run as plain Python or compiled."""

    spent = 0.0  # seconds, in all its plain calls
    expected = 0.0  # seconds, for its next plain call
    native: Callable[..., Any] | None = None  # its compiled form, once it has switched

    def __call__(self, *arguments: Any) -> Any:
        if self.native is None and self._is_due() and (native := _native()):
            self.native = uninterrupted(native.dispatcher_of, self)
        if self.native and _choice.get() != "never":
            try:
                return self.native(*arguments)
            except SystemError as error:
                raise_any_interrupt(error)
                raise
        started = process_time()
        with np.errstate(all="ignore"):  # compiled code gives no warnings
            result = self.copy(_plain_copies)(*arguments)
        self.spent += process_time() - started
        return _unboxed(result)

    def _is_due(self) -> bool:
        """Whether it is time to switch."""
        choice = _choice.get() or one_of(SWITCH, os.environ.get(SWITCH) or "auto", CHOICES)
        if choice != "auto":
            return choice == "always"
        if self._is_cached and "pooltest.compiled.native" in sys.modules:
            return True  # the slow part of loading is done
        expected = max(cast(Kernel, member).expected for member in self.family)
        cost = _repeats.get() * (self.spent + max(expected, A_SAMPLED_CALL))
        if self._is_cached:
            return cost > IF_CACHED
        return cost > IF_UNCACHED + FOR_EACH_UNCACHED * len(self.family)

    @cached_property
    def _is_cached(self) -> bool:
        return disk.holds(self.function)


def _unboxed(value: Any) -> Any:
    """With Python's own numbers, as compiled code returns them."""
    if isinstance(value, np.generic):
        return value.item()
    if type(value) is tuple:
        return tuple(map(_unboxed, value))
    return value


@cache
def _native() -> ModuleType | None:
    """The module that hands kernels to Numba, or None if there is no Numba to be had."""
    try:
        native = uninterrupted(import_module, "pooltest.compiled.native")
    except (ImportError, OSError) as error:
        if multiprocessing.parent_process() is None:
            notify(NO_NUMBA.format(error))
        return None
    return None if native.IS_DISABLED else native


def compiled(function: Function) -> Function:
    """Mark a hot loop, which is compiled once it has done enough work. It takes no keywords."""
    return cast(Function, Kernel(function))


def compiled_lean(function: Function) -> Function:
    """`compiled`, for a function that makes no array: it skips counting references to them.

    The option is private to Numba. It is kept since `refined_overlapping` is 1.5 times as fast with it.
    """
    return cast(Function, Kernel(function, _nrt=False))


def compiled_inline(function: Function) -> Function:
    """`compiled`, for a function that is pasted into its callers.

    It suits a thin layer over large kernels, which Numba would compile again in every layer, and a
    small step of a hot loop that has one caller.
    """
    return cast(Function, Kernel(function, inline="always"))


def expect(kernel: Callable[..., Any], steps: float) -> None:
    """Say that the next call to reach `kernel` takes about `steps` rounds of a short loop.

    If that is large, the kernel and those that call it are compiled first. Being wrong costs only time,
    so an estimate need only be within a factor of ten.
    """
    cast(Kernel, kernel).expected = steps * A_STEP


def repeated(count: int) -> AbstractContextManager[None]:
    """Say that the work inside is a sample of `count` times as much, so that it can compile early."""
    return _set(_repeats, _repeats.get() * max(count, 1))


def forced(choice: str) -> AbstractContextManager[None]:
    """Run every kernel inside as POOLTEST_COMPILE would with this value."""
    return _set(_choice, one_of(SWITCH, choice, CHOICES))


@contextmanager
def _set(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    before = variable.set(value)
    try:
        yield
    finally:
        variable.reset(before)
