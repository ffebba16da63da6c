"""Where the shipped files are, and how to write files without ever leaving half of the work."""

import errno
import os
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from boltons.fileutils import atomic_save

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
    """Replace `path` in one step, or raise an OSError and leave it unchanged.

    Text is written as UTF-8, and a link is followed. The file keeps its permissions and its group.
    """
    target = as_path(path).resolve()
    draft = _hidden_beside(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with atomic_save(str(target), part_file=draft.name) as file:
            file.write(_as_bytes(content))
            if sys.platform != "win32":  # colleagues may share a sheet through its group
                with suppress(OSError):
                    os.chown(draft, -1, target.stat().st_gid)
    except OSError as error:
        raise type(error)(f"cannot write {path}, so it is unchanged: {explained(error)}") from None
    finally:
        with suppress(OSError):
            draft.unlink()  # which boltons leaves when the disk is full


def write_together(contents: Mapping[Path, str | bytes | None]) -> None:
    """Replace all of these files, or raise an OSError and change none. None removes its file.

    Every draft is written first. The rest is renaming, which takes no room and so can be undone.
    """
    drafts = {path: _hidden_beside(path) for path in contents}
    earlier = {path: _hidden_beside(path) for path in contents if path.is_file()}
    with ExitStack() as undo:  # each step's undoing is noted first, as Ctrl-C can come between
        try:
            for path, content in contents.items():
                undo.callback(drafts[path].unlink, missing_ok=True)
                if content is not None:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    drafts[path].write_bytes(_as_bytes(content))
            for path, content in contents.items():
                undo.callback(_put_back, earlier.get(path), path)
                if path in earlier:
                    path.replace(earlier[path])
                if content is not None:
                    drafts[path].replace(path)
        except OSError as error:
            raise type(error)(f"cannot write {path}: {explained(error)}") from None
        undo.pop_all()
    for old in earlier.values():
        old.unlink()


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def _hidden_beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")


def _put_back(earlier: Path | None, path: Path) -> None:
    if earlier is None:
        path.unlink(missing_ok=True)
    elif earlier.exists():
        earlier.replace(path)


# Seconds. Longer outlasts a slow colleague's update, and is slower to report one that is stuck.
LOCK_TIMEOUT = 120


@contextmanager
def locked(path: PathLike, timeout: float = LOCK_TIMEOUT) -> Iterator[None]:
    """Keeps everyone else, whichever user they are, from updating `path` at the same time.

    The lock is an empty hidden file beside it, which stays. A long wait raises a TimeoutError.
    """
    from filelock import FileLock  # slow to import

    target = as_path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(target.with_name(f".{target.name}.lock"), timeout, 0o666).acquire()
    except OSError as error:
        if error.errno != errno.ENOLCK:
            raise
        words = (
            "has no file locks, as on some network drives. Use a folder on this machine's own disk"
        )
        raise OSError(f"{target.parent} {words}") from None
    with held:
        yield
