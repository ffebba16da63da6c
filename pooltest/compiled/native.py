"""Handing a kernel to Numba. Only this file imports it, and it is loaded only when that pays."""

import gc
import multiprocessing
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from filelock import FileLock
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from pooltest.compiled import cache
from pooltest.notices import notify

KEPT = "pooltest: compiling, which takes under a minute and is kept for later runs"
NOT_KEPT = (
    "pooltest: compiling, which takes under a minute in each run, since every cache folder is "
    "read-only or its path is too long for Windows. Set NUMBA_CACHE_DIR to a short path, or ask an "
    "administrator to run `pooltest compile`"
)


def to_numba(function: FunctionType, options: dict[str, Any]) -> Callable[..., Any]:
    """`function`, to be compiled at its first call, or loaded if the cache has it."""
    folder = cache.working_folder()
    # Numba reads this setting while decorating. Other packages get theirs back.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.fspath(folder or "")
    try:
        decorate = numba.njit(
            cache=bool(folder), error_model="numpy", no_cfunc_wrapper=True, **options
        )
        dispatcher = decorate(function)
    finally:
        numba.config.CACHE_DIR = theirs
    if folder and hasattr(dispatcher, "compile"):
        lock = FileLock(Path(folder, f"{function.__module__}.{function.__name__}.lock"))
        dispatcher.compile = partial(_one_at_a_time, lock, dispatcher.compile)
    return dispatcher


def _one_at_a_time(lock: FileLock, compile_or_load: Callable[..., Any], signature: Any) -> Any:
    """A process that needs what another is compiling waits, and then loads it.

    Numba's cache is not safe against two writers. Locks are taken from caller to callee, so no two
    processes can wait for each other.
    """
    with global_compiler_lock, ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # some network drives have no locks
            held.enter_context(lock)
        if gc.isenabled():  # compiling makes many objects, and little garbage
            gc.disable()
            held.callback(gc.enable)
        return compile_or_load(signature)


class _Announcer(event.Listener):
    """Explains, once, the pause that compiling causes."""

    said = False

    def on_start(self, started: event.Event) -> None:
        ours = str(started.data["dispatcher"].py_func.__module__).startswith("pooltest.")
        if ours and not self.said and multiprocessing.parent_process() is None:
            self.said = True
            notify(KEPT if cache.lasting_folder() else NOT_KEPT)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
