"""Running independent calls side by side: on this machine through joblib, or on a Dask cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from pooltest.checks import require_extra, whole_number
from pooltest.notices import notify

Key = TypeVar("Key")
Result = TypeVar("Result")

BUSY = "POOLTEST_BUSY"  # a batch sets this to a path that exists while no core is free
PARENT_CHECK = 0.5  # seconds; shorter ends an orphaned worker sooner, and interrupts its work more


def as_finished(
    calls: Mapping[Key, Callable[[], Result]], n_jobs: int = 1, scheduler: str = ""
) -> Iterator[tuple[Key, Result]]:
    """Each call's key and result, as soon as it is ready.

    The calls run on a Dask `scheduler`'s workers, or else in `n_jobs` processes, which end if this one
    does. 0 or -1 uses every core.
    """
    jobs = whole_number("n_jobs", n_jobs, least=-1) or -1  # joblib's number for every core
    if scheduler and calls:
        yield from _on_cluster(calls, scheduler)
        return
    waiting = deque(calls.items())
    # Workers take seconds to start, and gain nothing until there is a core for them.
    while waiting and os.path.exists(os.environ.get(BUSY, "")):
        yield _keyed(*waiting.popleft())
    if waiting:
        from joblib import Parallel, delayed

        tied_to_us = {"initializer": _end_with, "initargs": (os.getpid(),)}
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1, **tied_to_us)
        yield from parallel(delayed(_keyed)(key, call) for key, call in waiting)


def _end_with(parent: int) -> None:
    """Make this worker end when `parent` does. A process that is killed cannot tell its workers."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(PARENT_CHECK)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _keyed(key: Key, call: Callable[[], Result]) -> tuple[Key, Result]:
    return key, call()


# Seconds. Longer suits a slow network, and is slower to report a wrong address.
CONNECT_TIMEOUT = 10


def _on_cluster(
    calls: Mapping[Key, Callable[[], Any]], scheduler: str
) -> Iterator[tuple[Key, Any]]:
    """Through Dask's own client. joblib's backend never returns from a call that kills workers."""
    require_extra("dask", "Running on a Dask cluster")
    import distributed

    try:
        client = distributed.Client(scheduler, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            notify(f"pooltest: the Dask scheduler at {scheduler} has no workers. Waiting for one")
        futures = [client.submit(_keyed, key, call, pure=False) for key, call in calls.items()]
        for future in distributed.as_completed(futures, loop=client.loop):
            if isinstance(future.exception(), distributed.KilledWorker):
                raise ValueError(
                    f"the Dask workers at {scheduler} died in this work, as when memory runs out or "
                    "a method crashes. See their logs, or run with one job and no scheduler"
                )
            yield future.result()
            future.release()
