"""Where the shipped files are, and how to write files without ever leaving half of the work."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator, Mapping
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
    """Replace `path` in one step, or raise an OSError and leave it unchanged.

    Text is written as UTF-8, and a link is followed. Permissions, group and owner are kept where allowed.
    """
    target = Path(os.path.realpath(as_path(path)))
    draft = _hidden_beside(target)
    try:
        _write_draft(draft, target, content)
        draft.replace(target)
    except OSError as error:
        raise type(error)(f"cannot write {path}, so it is unchanged: {explained(error)}") from None
    finally:
        _discard(draft)


def write_together(contents: Mapping[Path, str | bytes | None]) -> None:
    """As `write_atomically`, for all of these files or none. A content of None removes its file.

    Every draft is written first. The rest is renaming, which takes no room and so can be undone.
    """
    targets = {
        path: path if content is None else Path(os.path.realpath(path))
        for path, content in contents.items()
    }
    drafts = {path: _hidden_beside(target) for path, target in targets.items()}
    earlier = {path: _hidden_beside(target) for path, target in targets.items() if target.is_file()}
    try:
        with ExitStack() as undo:  # each step's undoing is noted first, as Ctrl-C can come between
            for path, content in contents.items():
                undo.callback(_discard, drafts[path])
                if content is not None:
                    _write_draft(drafts[path], targets[path], content)
            for path, target in targets.items():
                if path in earlier:
                    undo.callback(_put_back, earlier[path], target)
                    target.replace(earlier[path])
                else:
                    undo.callback(_discard, target)
                if contents[path] is not None:
                    drafts[path].replace(target)
            undo.pop_all()
    except OSError as error:
        stranded = [f"{name} is now {old}" for name, old in earlier.items() if old.exists()]
        outcome = "and the earlier " + ", ".join(stranded) if stranded else "so no file is changed"
        raise type(error)(f"cannot write {path}, {outcome}: {explained(error)}") from None
    for old in earlier.values():
        _discard(old)


def _hidden_beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _put_back(earlier: Path, target: Path) -> None:
    if earlier.exists():
        earlier.replace(target)


def _write_draft(draft: Path, target: Path, content: str | bytes) -> None:
    """Put `content` on the disk, in a file that is fit to take the place of `target`."""
    draft.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("xb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        _copy_ownership(target, draft)  # first, since a change of owner can clear mode bits
        shutil.copymode(target, draft)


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
def locked(path: PathLike, timeout: float | None = None) -> Iterator[None]:
    """Keeps everyone else, whichever user they are, from updating `path` at the same time.

    Where the system can, it locks the folder itself, which leaves no file behind.
    """
    from filelock import FileLock

    target = Path(os.path.realpath(as_path(path)))
    target.parent.mkdir(parents=True, exist_ok=True)
    timeout = timeout or LOCK_TIMEOUT
    with ExitStack() as held:
        if not _lock_folder(target.parent, held, timeout):
            lock_file = target.with_name(f".{target.name}.lock")
            held.enter_context(FileLock(lock_file, timeout=timeout, mode=0o666))
        yield


def _lock_folder(folder: Path, held: ExitStack, timeout: float) -> bool:
    """Lock `folder` until `held` closes. False if this system or drive cannot."""
    if sys.platform == "win32":
        return False
    import fcntl

    deadline = time.monotonic() + timeout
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
