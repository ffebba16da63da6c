"""Ctrl-C, which Numba cannot take at every moment."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any


def uninterrupted(work: Callable[..., Any], *arguments: Any) -> Any:
    """Finish `work` before a Ctrl-C takes effect. A second one does not wait.

    Numba imports parts of itself as it goes, and one that is interrupted stays broken. Only the main
    thread hears Ctrl-C, so another does the work.
    """
    if threading.current_thread() is not threading.main_thread():
        return work(*arguments)
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(copy_context().run, work, *arguments).result()


def raise_any_interrupt(error: BaseException | None) -> None:
    """Ctrl-C during compiled code may come out as the cause of a SystemError. Raise it as itself."""
    while error:
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        error = error.__cause__
