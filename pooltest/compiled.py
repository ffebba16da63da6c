"""The `@compiled` decorator: Numba, with a cache that is never stale and never required.

Numba only notices edits to a function's own file, not to the kernels it calls. So the cache folder
is named after the source of every file that holds a kernel.
"""

import gc
import hashlib
import multiprocessing
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from pooltest import files
from pooltest.notices import notify

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).parent
LONGEST_NAME = 150  # of the files that Numba makes, counted from the cache folder
NO_CACHE = (
    "each time: every cache folder is read-only, or its path is too long for Windows. "
    "Set NUMBA_CACHE_DIR to a short path to keep the result"
)


def _cache_folder() -> str:
    """The first folder we can write to, or "" when there is none."""
    sources = (path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"\n@compiled" in text))
    homes = numba.config.CACHE_DIR, PACKAGE / "__pycache__", platformdirs.user_cache_dir("pooltest")
    for home in filter(None, homes):
        folder = Path(home, f"kernels-{digest.hexdigest()[:16]}")
        if files.WINDOWS and len(os.path.abspath(folder)) + LONGEST_NAME >= files.LONGEST_PATH:
            continue
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return os.fspath(folder)
    return ""


CACHE = _cache_folder()


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` on its first call, and keep the result on disk where that is possible."""
    # Numba reads this setting while decorating. Other packages get theirs back.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, CACHE
    try:
        options |= {"cache": bool(CACHE), "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def compiled_lean(function: Function) -> Function:
    """`compiled`, for a function that makes no array: it skips counting references to them."""
    return compiled(function, _nrt=False)


def compiled_inline(function: Function) -> Function:
    """`compiled`, for a thin layer over large kernels. Numba compiles those again in every layer."""
    return compiled(function, inline="always")


class _Announcer(event.Listener):
    """Explains, once, the pause that compiling causes, and shortens it by collecting no garbage."""

    said = False
    # Whether it was on before each compilation under way. Numba runs one thread's at a time.
    collecting: list[bool] = []

    def on_start(self, started: event.Event) -> None:
        ours = str(started.data["dispatcher"].py_func.__module__).startswith("pooltest.")
        self.collecting.append(gc.isenabled())
        if ours:
            gc.disable()
        if ours and not self.said and multiprocessing.parent_process() is None:
            self.said = True
            when = "first use only" if CACHE else NO_CACHE
            notify(f"pooltest: compiling, under a minute ({when})")

    def on_end(self, ended: event.Event) -> None:
        if self.collecting and self.collecting.pop():
            gc.enable()


event.register("numba:compile", _Announcer())
