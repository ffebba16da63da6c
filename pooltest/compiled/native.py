"""Handing a kernel to Numba, which keeps the result in its own cache.

Only this file imports Numba, and it is loaded only when that pays.
"""

import multiprocessing
import tempfile
from functools import cache, partial
from pickle import UnpicklingError
from types import FunctionType
from typing import Any

import numba
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock

from pooltest.compiled.arithmetic import WHEN_COMPILED
from pooltest.compiled.cache import FOLDER, holds
from pooltest.compiled.hot_loop import HotLoop
from pooltest.compiled.interrupts import uninterrupted
from pooltest.notices import notify

IS_DISABLED = bool(numba.config.DISABLE_JIT)  # by NUMBA_DISABLE_JIT, which asks for plain Python
COMPILING = "pooltest: compiling, which takes under a minute and is kept for later runs"
NOT_KEPT = (
    f"pooltest: {FOLDER} cannot be written to, so compiling takes up to a minute in each run. Set "
    "NUMBA_CACHE_DIR to a folder that can"
)

_dispatchers: dict[HotLoop, Any] = {}


def dispatcher_of(kernel: HotLoop) -> Any:
    """Numba's form of `kernel`, which loads or compiles its code for the types that it is called with."""
    with global_compiler_lock:
        return kernel.copy(_dispatchers, _jitted)


@cache
def can_keep() -> bool:
    """Whether the cache's folder can be written to. If not, Numba would choose one that can go stale."""
    try:
        FOLDER.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=FOLDER).close()
    except OSError:
        _say_once(NOT_KEPT)
        return False
    return True


def _jitted(function: FunctionType, options: dict[str, Any]) -> Any:
    for name, value in function.__globals__.items():
        if isinstance(value, FunctionType):
            function.__globals__[name] = WHEN_COMPILED.get(value, value)
    # Numba reads this setting while decorating. Other packages get theirs back.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(FOLDER)
    try:
        dispatcher = numba.njit(cache=can_keep(), error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    # Numba calls this for each new list of types, also from inside a caller that it is compiling.
    dispatcher.compile = partial(uninterrupted, _load_or_compile, dispatcher, dispatcher.compile)
    return dispatcher


def _load_or_compile(dispatcher: Any, numbas_compile: Any, types: Any) -> Any:
    """Numba's own step, under a lock: two processes that save one function can mix up its files.

    A caller takes its lock before its callees do, so no two processes can wait for each other.
    """
    function = dispatcher.py_func
    lock = FOLDER / f"{function.__module__}.{function.__name__}.lock"
    if can_keep() and not holds(function):
        _say_once(COMPILING)
    try:
        with global_compiler_lock, FileLock(lock, is_singleton=True):
            try:
                return numbas_compile(types)
            except (EOFError, UnpicklingError):  # the cache is damaged
                _say_once(COMPILING)
                dispatcher._cache.flush()
                return numbas_compile(types)
    except OSError:  # as on a full disk
        _say_once(NOT_KEPT)
        dispatcher._cache.disable()
        return numbas_compile(types)


@cache
def _say_once(notice: str) -> None:
    if multiprocessing.parent_process() is None:
        notify(notice)
