"""Where the shipped files are, and how to write a file without ever leaving half of one."""

import hashlib
import os
import shutil
import tempfile
import uuid
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

PathLike = str | os.PathLike[str]
WINDOWS = os.name == "nt"
LONGEST_PATH = 260


def as_path(path: PathLike) -> Path:
    """A user's path, in which a leading ~ is their home folder."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"give a path, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


def explained(error: OSError) -> str:
    """Why a file could not be used, with the usual causes on Windows spelt out."""
    code, name = getattr(error, "winerror", None), str(error.filename2 or error.filename or "")
    if code in (32, 33) or (WINDOWS and isinstance(error, PermissionError)):
        return (
            f"{error.strerror}. If it is open in Excel or another program, close it and try again"
        )
    if code == 206 or (WINDOWS and len(os.path.abspath(name)) >= LONGEST_PATH):
        return f"its path is past Windows' limit of {LONGEST_PATH} characters. Use a shorter folder"
    return error.strerror or str(error)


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
    target = Path(os.path.realpath(as_path(path)))
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise type(error)(f"cannot write {path}, so it is unchanged: {explained(error)}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def locked(path: PathLike) -> AbstractContextManager[Any]:
    """Keeps this user's other processes from updating `path` at the same time."""
    from filelock import FileLock

    key = os.fsencode(f"{os.path.expanduser('~')}:{os.path.realpath(as_path(path))}")
    name = f"pooltest-{hashlib.sha256(key).hexdigest()[:16]}.lock"
    return FileLock(Path(tempfile.gettempdir(), name), timeout=30)
