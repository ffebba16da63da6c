"""Handing a kernel to Numba. Only this file imports it, and it is loaded only when that pays.

Numba would compile in the middle of any call that brings new types. We stop it there, and compile in
`Native._prepare`, which keeps other processes out of the cache and gets past a cache that fails.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

import filelock  # noqa: F401 - now, so that it holds up its locks for a fork only after our wait below
import numba
from numba.core import event

from pooltest.compiled import cache
from pooltest.compiled.arithmetic import WHEN_COMPILED
from pooltest.compiled.hot_loop import HotLoop
from pooltest.compiled.interrupts import interrupts_held, raise_any_interrupt
from pooltest.notices import notify

IS_DISABLED = bool(numba.config.DISABLE_JIT)  # by NUMBA_DISABLE_JIT, which asks for plain Python
KEPT = "pooltest: compiling, which takes under a minute and is kept for later runs"
NOT_KEPT = (
    "pooltest: compiling, which takes under a minute in each run, since every cache folder is "
    "read-only or full, or its path is too long for Windows. Set NUMBA_CACHE_DIR to a short path, or "
    "ask an administrator to run `pooltest compile`"
)

_dispatchers: dict[Path | None, dict[HotLoop, Any]] = {}  # by the cache that they use, if any
_may_compile = ContextVar("may_compile", default=False)
_said: set[str] = set()

# One thread prepares at a time. A fork waits for it, or the child would inherit its locks, held for ever.
_preparing = threading.RLock()
if sys.platform != "win32":
    os.register_at_fork(
        before=_preparing.acquire,
        after_in_parent=_preparing.release,
        after_in_child=_preparing.release,
    )


class Native:
    """The compiled form of one kernel."""

    def __init__(self, kernel: HotLoop) -> None:
        self.kernel = kernel
        self.dispatcher: Any = None

    def call(self, *arguments: Any) -> Any:
        """Run it, after loading or compiling its code for these types if need be."""
        if self.dispatcher is not None:
            try:
                return self.dispatcher(*arguments)
            except Exception as error:
                raise_any_interrupt(error)
                if _types_of(arguments) in self.dispatcher.signatures:
                    raise  # it ran, so the error is the kernel's own
        with _preparing:
            dispatcher = self.dispatcher = self._prepare(_types_of(arguments))
        try:
            return dispatcher(*arguments)
        except SystemError as error:
            raise_any_interrupt(error)
            raise

    def _prepare(self, types: tuple[Any, ...]) -> Any:
        """A dispatcher that has code for `types`, by the first way that works.

        A damaged cache can raise anything. A fault in the kernel itself comes out of the last way.
        """
        folder = cache.working_folder()
        if folder:
            with suppress(Exception):  # load it
                return self._with_code(types, folder)
            functions = [member.function for member in self.kernel.family]
            with suppress(Exception), cache.locked(folder, functions):
                with suppress(Exception), _compiling(KEPT if cache.lasting_folder() else NOT_KEPT):
                    return self._with_code(types, folder)
                cache.erase(folder, functions)
                del _dispatchers[folder]
                with _compiling(KEPT):
                    return self._with_code(types, folder)
        with _compiling(NOT_KEPT):
            return self._with_code(types, None)

    def _with_code(self, types: tuple[Any, ...], folder: Path | None) -> Any:
        with interrupts_held():
            made = _dispatchers.setdefault(folder, {})
            dispatcher = self.kernel.copy(made, partial(_dispatcher_of, folder))
            dispatcher.compile(types)
        return dispatcher


def _types_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    with interrupts_held():
        return tuple(map(numba.typeof, arguments))


def _dispatcher_of(
    folder: Path | None, function: FunctionType, options: dict[str, Any]
) -> Callable[..., Any]:
    """`function` as Numba wraps it, with its cache in `folder`."""
    for name, value in function.__globals__.items():
        if isinstance(value, FunctionType):
            function.__globals__[name] = WHEN_COMPILED.get(value, value)
    # Numba reads this setting while decorating. Other packages get theirs back.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.fspath(folder or "")
    try:
        return numba.njit(cache=bool(folder), error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = theirs


@contextmanager
def _compiling(notice: str) -> Iterator[None]:
    """Let Numba compile our kernels, and explain the pause once."""
    if notice not in _said and multiprocessing.parent_process() is None:
        _said.add(notice)
        notify(notice)
    before = _may_compile.set(True)
    try:
        yield
    finally:
        _may_compile.reset(before)


class _Gate(event.Listener):
    """Numba tells this when it has not found some code in the cache, and is about to compile it."""

    def on_start(self, started: event.Event) -> None:
        function = started.data["dispatcher"].py_func
        if str(function.__module__).startswith("pooltest.") and not _may_compile.get():
            raise LookupError(f"{function.__name__} is not compiled for these types yet")

    def on_end(self, ended: event.Event) -> None:
        pass


class _HoldForks(event.Listener):
    """Numba also takes a lock of its own outside `_prepare`, to look for code. A fork waits for that too."""

    def on_start(self, started: event.Event) -> None:
        _preparing.acquire()

    def on_end(self, ended: event.Event) -> None:
        with suppress(RuntimeError):  # another thread was compiling before we listened
            _preparing.release()


event.register("numba:compile", _Gate())
event.register("numba:compiler_lock", _HoldForks())
