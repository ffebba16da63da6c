"""A reader's Python files, read once and imported from memory.

So every worker runs the same code, even on another machine, and even if the files are edited during the
run. No process can hold on to an older version, and two folders may each have a `helpers.py`.
"""

import ast
import hashlib
import os
import sys
import sysconfig
import threading
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from pooltest.compiled import PACKAGE
from pooltest.files import stamp

MODULES = ".py", ".so", ".pyd"  # how their files end

_one_at_a_time = threading.RLock()  # a Dask worker's threads share `sys.modules`


class Source(NamedTuple):
    """One module's file."""

    path: str
    code: bytes


@dataclass(frozen=True, eq=False)
class Sources(MetaPathFinder, SourceLoader):  # type: ignore[misc]  # the stubs disagree
    """Some modules, by the names that they are imported by."""

    modules: dict[str, Source]
    # Each reading is imported afresh, since the code may load data that has changed.
    reading: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def digest(self) -> str:
        """A fingerprint of this code."""
        code = b"\0".join(self.modules[name].code for name in sorted(self.modules))
        return hashlib.sha256(code).hexdigest()[:12]

    @contextmanager
    def importable(self) -> Iterator[None]:
        """Inside, `import` gives these modules. Outside, no trace of them is left."""
        with _one_at_a_time:
            hidden = _take_out(self.modules)
            imported, folders = _left_by(self.reading)
            hidden |= _take_out(imported)
            usual_path = list(sys.path)
            sys.modules.update(imported)
            sys.path[:0] = folders
            sys.meta_path.insert(0, self)
            try:
                yield
            finally:
                sys.meta_path.remove(self)
                # The code may have put folders of its own on the path, and imported from them.
                folders[:] = [folder for folder in sys.path if folder not in usual_path]
                sys.path[:] = usual_path
                imported.update(_take_out([*self.modules, *_modules_in(folders)]))
                sys.modules.update(hidden)

    # The import system calls the rest.

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return spec_from_loader(name, self) if name in self.modules else None

    def get_filename(self, name: str) -> str:
        return self.modules[name].path

    def get_data(self, path: str) -> bytes:
        for source in self.modules.values():
            if source.path == path:
                return source.code
        return Path(path).read_bytes()  # a package's data file


@lru_cache(maxsize=32)  # more keep more memory in a long-lived worker, and fewer import more often
def _left_by(reading: str) -> tuple[dict[str, ModuleType], list[str]]:
    """The modules that one reading has imported here, and the folders that it added to the path."""
    return {}, []


def _modules_in(folders: Sequence[str]) -> Iterator[str]:
    """The reader's modules that were imported from these folders."""
    inside = tuple(os.path.join(os.path.abspath(folder), "") for folder in folders)
    for module in readers_modules() if folders else ():
        if (
            os.path.abspath(module.__file__ or "").startswith(inside)
            and module.__name__ != "__main__"
        ):
            yield module.__name__


def readers_modules() -> list[ModuleType]:
    """The imported modules that are the reader's own."""
    found = []
    for name, module in list(sys.modules.items()):
        about = vars(module) if isinstance(module, ModuleType) else {}
        filename = about.get("__file__") or ""
        if about.get("__name__") == name and filename.endswith(".py") and not is_library(filename):
            found.append(module)
    return found


def code_in_reach() -> dict[str, tuple[int, ...]]:
    """Every module's file that Python could import now, with its size and its time of change.

    Nothing is searched for imports, since code can choose them as it runs.
    """
    paths = {os.path.abspath(module.__file__ or "") for module in readers_modules()}
    for top in set(map(os.path.abspath, sys.path)):
        for folder, folders, names in os.walk(top):
            folders[:] = [name for name in folders if name.isidentifier() and name != "__pycache__"]
            paths.update(os.path.join(folder, name) for name in names if name.endswith(MODULES))
    return {path: stamp(path)[1:] for path in sorted(paths)}


def _take_out(names: Iterable[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in names if name in sys.modules}


def read_sources(folders: Sequence[Path], first: dict[str, Source]) -> Sources:
    """`first`, and whatever in `folders` its `import` statements reach, directly or not."""
    modules = dict(first)
    unread = list(first.values())
    while unread:
        for name in _imported_names(unread.pop()):
            for folder in folders:
                found = {} if name in modules else modules_under(folder, name)
                modules.update(found)
                unread += found.values()
    return Sources(modules)


def modules_under(folder: Path, name: str) -> dict[str, Source]:
    """The module `name` in `folder`, or all of the package `name`. Nothing if it is not there."""
    if is_reserved(name):
        return {}
    package = folder / name
    if not (package / "__init__.py").is_file():
        if (folder / f"{name}.py").is_file():
            return {name: source_of(folder / f"{name}.py")}
        if _is_installed(name):  # which comes before a mere folder, as it does for Python
            return {}
    found: dict[str, Source] = {}
    for path in sorted(package.rglob("*.py")):
        parts = path.relative_to(folder).with_suffix("").parts
        for depth in range(1, len(parts)):  # a folder needs no __init__.py
            stand_in = Source(str(folder.joinpath(*parts[:depth], "__init__.py")), b"")
            found.setdefault(".".join(parts[:depth]), stand_in)
        found[".".join(parts).removesuffix(".__init__")] = source_of(path)
    return found


def source_of(path: Path) -> Source:
    """The file as it is now."""
    return Source(str(path), path.read_bytes())


def is_reserved(name: str) -> bool:
    """Whether a reader's file of this name would take the place of a module that we need."""
    return name in sys.stdlib_module_names or name in ("pooltest", "__main__")


@cache
def is_library(filename: str) -> bool:
    """Whether this file belongs to Python, pooltest or an installed package, and not to the reader."""
    path = Path(filename)
    if filename.startswith("<frozen") or {"site-packages", "dist-packages"} & set(path.parts):
        return True
    return path.is_relative_to(PACKAGE) or path.is_relative_to(sysconfig.get_path("stdlib"))


def _is_installed(name: str) -> bool:
    spec = PathFinder.find_spec(name)
    return spec is not None and spec.origin is not None


def _imported_names(source: Source) -> Iterator[str]:
    """The top-level name in each absolute import, even inside a function."""
    try:
        tree = ast.parse(source.code)
    except (SyntaxError, ValueError):
        return  # importing it will report that, with the line
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
