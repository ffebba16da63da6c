"""Where compiled code is kept between runs. The cache is never stale, and never required.

Numba only notices edits to a function's own file, not to the kernels that it calls. So the folder is
named after the source of every file that holds a kernel.
"""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType

from pooltest import files

PACKAGE = Path(__file__).parents[1]
LONGEST_NAME = 150  # of the files that Numba makes, counted from the cache folder


def _fingerprint() -> str:
    """Of every file that holds a kernel, or decides how kernels are compiled."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        text = path.read_bytes()
        if b"\n@compiled" in text or path.parent.name == "compiled":
            digest.update(text)
    return digest.hexdigest()[:16]


NAME = (
    f"kernels-{_fingerprint()}"  # taken now, since the files may be edited while this process runs
)


def _folders() -> list[Path]:
    """Every place where a cache may be, the most preferred first."""
    import platformdirs

    chosen = os.environ.get("NUMBA_CACHE_DIR")
    homes = [os.fspath(PACKAGE / "__pycache__"), platformdirs.user_cache_dir("pooltest")]
    if chosen:
        if _can_write(Path(chosen, NAME)):
            return [Path(chosen, NAME)]
        homes.insert(0, chosen)  # it can still be read
    return [Path(home, NAME) for home in homes]


def _can_write(folder: Path) -> bool:
    if files.WINDOWS and len(os.path.abspath(folder)) + LONGEST_NAME >= files.LONGEST_PATH:
        return False
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _files_of(folder: Path, function: FunctionType) -> list[Path]:
    """The index and the code that Numba keeps for a function, found without loading Numba."""
    module = Path(function.__code__.co_filename).stem
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    try:
        return list(folder.glob(f"*/{module}.{function.__qualname__}-*.{python}*.nb[ic]"))
    except OSError:
        return []


def holds(function: FunctionType) -> bool:
    """Whether some cache has this function, for this processor. Numba's index names each that it has."""
    paths = [path for folder in _folders() for path in _files_of(folder, function)]
    with suppress(ImportError, OSError):
        return any(_processor() in path.read_bytes() for path in paths if path.suffix == ".nbi")
    return False


def _processor() -> bytes:
    from llvmlite import binding  # which loads ten times as fast as Numba

    return str(os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()).encode()


def erase(folder: Path, functions: Iterable[FunctionType]) -> None:
    """Remove what `folder` has of these functions."""
    for function in functions:
        for path in _files_of(folder, function):
            path.unlink(missing_ok=True)


@contextmanager
def locked(folder: Path, functions: Iterable[FunctionType]) -> Iterator[None]:
    """Keep other processes from compiling these functions: Numba's cache is not safe for two writers.

    Every process takes its locks in the same order, so no two can wait for each other.
    """
    from filelock import FileLock

    with ExitStack() as held:
        for name in sorted(f"{one.__module__}.{one.__name__}.lock" for one in functions):
            with suppress(OSError, NotImplementedError):  # some network drives have no locks
                held.enter_context(FileLock(folder / name))
        yield


def lasting_folder() -> Path | None:
    """The first folder that we can write to, if there is one."""
    return next(filter(_can_write, _folders()), None)


@cache
def working_folder() -> Path | None:
    """The folder for Numba to use, or None if nothing can be written anywhere.

    Numba does not read a folder that it cannot write to. So a cache that an administrator made is
    copied to the user's folder, or to a temporary one if they have none.
    """
    folder = lasting_folder() or _temporary_folder()
    if folder is None:
        return None
    for other in _folders():
        if other == folder:
            break
        with suppress(OSError):
            _copy_missing(other, folder)
    return folder


def _temporary_folder() -> Path | None:
    try:
        folder = Path(tempfile.mkdtemp(prefix="pooltest-"))
    except OSError:
        return None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder if _can_write(folder) else None


def _copy_missing(source: Path, target: Path) -> None:
    """Copy each function's code and then its index, unless the target has that function already."""
    for index in source.glob("*/*.nbi"):
        if not (target / index.relative_to(source)).exists():
            for path in [*index.parent.glob(f"{index.stem}.*.nbc"), index]:
                files.write_atomically(target / path.relative_to(source), path.read_bytes())
