"""Where the shipped files are, and how to write a file without ever leaving half of one."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PathLike = str | os.PathLike[str]
WINDOWS = os.name == "nt"
LONGEST_PATH = 260  # characters, on Windows

# Windows' own codes for errors.
FILE_IN_USE = (32, 33)
PATH_TOO_LONG = 206


def as_path(path: PathLike) -> Path:
    """A user's path, in which a leading ~ is their home folder."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"give a path, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


def explained(error: OSError) -> str:
    """Why a file could not be used, with the usual causes on Windows spelt out."""
    code = getattr(error, "winerror", None)
    name = str(error.filename2 or error.filename or "")
    if code in FILE_IN_USE or (WINDOWS and isinstance(error, PermissionError)):
        return (
            f"{error.strerror}. If it is open in Excel or another program, close it and try again"
        )
    if code == PATH_TOO_LONG or (WINDOWS and len(os.path.abspath(name)) >= LONGEST_PATH):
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
    """Replace `path` in one step, keeping its permissions, its group and its owner.

    The group and the owner are kept as far as the system allows this user to set them.

    Parameters
    ----------
    path
        The file, which need not exist. A symbolic link is followed.
    content
        What it is to hold. Text is written as UTF-8.

    Raises
    ------
    OSError
        If it cannot be written. It is then unchanged.
    """
    target = Path(os.path.realpath(as_path(path)))
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            _copy_ownership(target, draft)  # first, since a change of owner can clear mode bits
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise type(error)(f"cannot write {path}, so it is unchanged: {explained(error)}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_ownership(source: Path, draft: Path) -> None:
    if sys.platform == "win32":
        return
    status = source.stat()
    # In two steps: any member of a group may give a file to it, but only root may give one away.
    with suppress(OSError):
        os.chown(draft, -1, status.st_gid)
    with suppress(OSError):
        os.chown(draft, status.st_uid, -1)


# Seconds. Longer outlasts a slow colleague's update, and is slower to report one that is stuck.
LOCK_TIMEOUT = 120
LOCK_RETRY = 0.01  # seconds; shorter takes a freed lock sooner, and asks the system more often


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Keeps everyone else, whichever user they are, from updating `path` at the same time.

    Where the system can, it locks the folder itself, which leaves no file behind.
    """
    from filelock import FileLock

    target = Path(os.path.realpath(as_path(path)))
    target.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        if not _lock_folder(target.parent, held):
            lock_file = target.with_name(f".{target.name}.lock")
            held.enter_context(FileLock(lock_file, timeout=LOCK_TIMEOUT, mode=0o666))
        yield


def _lock_folder(folder: Path, held: ExitStack) -> bool:
    """Lock `folder` until `held` closes. False if this system or drive cannot."""
    if sys.platform == "win32":
        return False
    import fcntl

    deadline = time.monotonic() + LOCK_TIMEOUT
    try:
        handle = os.open(folder, os.O_RDONLY)
    except OSError:
        return False
    held.callback(os.close, handle)
    while time.monotonic() < deadline:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(LOCK_RETRY)
        except OSError:  # as on some network drives
            return False
        else:
            return True
    raise TimeoutError(f"another program is still updating a file in {folder}; try again")
