"""Where the shipped files are, and how to write a file without ever leaving half of one."""

import hashlib
import os
import shutil
import tempfile
import uuid
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

PathLike = str | os.PathLike[str]


def shipped(name: str) -> Path:
    """The folder `notebooks`, `data` or `figures`: inside an installed wheel, else the checkout's."""
    package = Path(__file__).resolve().parent
    installed = package / "shipped"
    return (installed if installed.is_dir() else package.parent) / name


def stamp(path: PathLike) -> tuple[int, ...]:
    """Changes when the file does, so that a cache can tell. It is empty for a missing file."""
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_ino, status.st_mtime_ns, status.st_size


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace `path` in one step, keeping its permissions. Text is written as UTF-8."""
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def locked(path: PathLike) -> AbstractContextManager[Any]:
    """Keeps this user's other processes from updating `path` at the same time."""
    from filelock import FileLock

    key = os.fsencode(f"{os.path.expanduser('~')}:{os.path.realpath(path)}")
    name = f"pooltest-{hashlib.sha256(key).hexdigest()[:16]}.lock"
    return FileLock(Path(tempfile.gettempdir(), name), timeout=30)
