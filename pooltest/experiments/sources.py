"""A reader's Python files. Python's own import finds them, and a copy of each goes to the workers.

Their modules are in `sys.modules` only while their code runs. So no process can hold on to an older
version, and two folders may each have a `helpers.py`. A worker runs the copies, and is not sent what
they made, since much of that cannot be pickled, such as an open file.
"""

import hashlib
import os
import sys
import sysconfig
import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any

from pooltest.compiled import PACKAGE

_one_at_a_time = threading.RLock()  # a Dask worker's threads share `sys.modules`


class Copy(SourceFileLoader):
    """Imports a module from its file's text as it was first read. A mere folder has no text."""

    def __init__(self, name: str, path: str) -> None:
        is_folder = os.path.isdir(path)
        super().__init__(name, os.path.join(path, "__init__.py") if is_folder else path)
        self.text = b"" if is_folder else Path(path).read_bytes()

    def get_code(self, fullname: str | None) -> Any:
        return self.source_to_code(self.text, self.path)  # and never from `__pycache__`


@dataclass(frozen=True, eq=False)
class Sources(MetaPathFinder):
    """The folders that some code imports from, and a copy of each module that it has found there."""

    folders: list[str]
    copies: dict[str, Copy] = field(default_factory=dict)
    # Each reading is imported afresh, since the code may load data that has changed.
    reading: str = field(default_factory=lambda: uuid.uuid4().hex)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the code, without what it may import later, inside a function."""
        code = b"\0".join(self.copies[name].text for name in sorted(self.copies))
        return hashlib.sha256(code).hexdigest()[:12]

    @contextmanager
    def importable(self) -> Iterator[None]:
        """Inside, `import` gives these modules. Outside, no trace of them is left."""
        with _one_at_a_time:
            hidden, usual_path = _take_out([*self.copies, *self._namesakes()]), list(sys.path)
            sys.modules.update(_imported_by(self.reading))
            sys.path[:0] = self.folders
            sys.meta_path.insert(0, self)
            try:
                yield
            finally:
                sys.meta_path.remove(self)
                # The code may have put folders of its own on the path.
                self.folders[:0] = [one for one in sys.path if one not in usual_path + self.folders]
                _imported_by(self.reading).update(_take_out(self.copies))
                sys.path[:] = usual_path
                sys.modules.update(hidden)

    def _namesakes(self) -> list[str]:
        """The reader's modules that are imported already, and that these folders may have too."""
        names = [one.__name__ for one in readers_modules() if one.__name__ != "__main__"]
        return [one for one in names if PathFinder.find_spec(one.partition(".")[0], self.folders)]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Python asks this for each module that it imports. One of the reader's is copied first."""
        parent = name.rpartition(".")[0]
        is_new = name not in self.copies and (not parent or parent in self.copies)
        if is_new and (spec := PathFinder.find_spec(name, path)):
            place = spec.origin or next(iter(spec.submodule_search_locations or ()))
            if (place.endswith(".py") or not spec.origin) and not is_library(place):
                self.copies[name] = Copy(name, place)
        return spec_from_loader(name, self.copies[name]) if name in self.copies else None


@lru_cache(maxsize=32)  # more keep more memory in a long-lived worker, and fewer import more often
def _imported_by(reading: str) -> dict[str, ModuleType]:
    """The modules that one reading has imported in this process."""
    return {}


def readers_modules() -> list[ModuleType]:
    """The imported modules that are the reader's own."""
    found = []
    for name, module in list(sys.modules.items()):
        about = vars(module) if isinstance(module, ModuleType) else {}
        filename = about.get("__file__") or ""
        if about.get("__name__") == name and filename.endswith(".py") and not is_library(filename):
            found.append(module)
    return found


def _take_out(names: Iterable[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in names if name in sys.modules}


@cache
def is_library(filename: str) -> bool:
    """Whether this file belongs to Python, pooltest or an installed package, and not to the reader."""
    path = Path(filename)
    if filename.startswith("<frozen") or {"site-packages", "dist-packages"} & set(path.parts):
        return True
    return path.is_relative_to(PACKAGE) or path.is_relative_to(sysconfig.get_path("stdlib"))
