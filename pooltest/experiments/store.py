"""Finished results of our own methods, kept on disk under keys that cover all that they depend on.

A reader's code may read anything, so nothing that runs it is kept.
"""

import hashlib
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
import pandas as pd

from pooltest.compiled import PACKAGE
from pooltest.experiments.measures import Cell
from pooltest.files import PathLike, as_path
from pooltest.learning.weights import weights_folder
from pooltest.model.population import Floats, Ints
from pooltest.notices import notify

PACKAGES = "numpy", "scipy", "numba", "pandas", "highspy", "pulp", "cvxpy", "matplotlib"
# Seconds. Each write waits for the disk. Longer loses more work if the process is killed.
BETWEEN_WRITES = 1.0


def versions() -> dict[str, str]:
    """The versions of the packages that results depend on."""
    found = {}
    for name in "pooltest", *PACKAGES:
        with suppress(PackageNotFoundError):  # everything runs without Numba
            found[name] = version(name)
    return found


def key_of(*parts: object) -> str:
    """A fingerprint of some bytes, and of how other things are written."""
    written = (part if isinstance(part, bytes) else repr(part).encode() for part in parts)
    return hashlib.sha256(b"\0".join(written)).hexdigest()[:24]


class Store:
    """Values by cell and instance, in one SQLite file that several notebooks may share.

    A damaged file is started afresh. One that cannot be used is done without.
    """

    def __init__(self, folder: PathLike, weights: str) -> None:
        as_path(folder).mkdir(parents=True, exist_ok=True)
        self.path = as_path(folder) / "results.sqlite"
        files = [*sorted(PACKAGE.rglob("*.py")), *sorted(weights_folder(weights).glob("*.npz"))]
        self.library = key_of(
            versions(), *(path.name.encode() + path.read_bytes() for path in files)
        )
        self.waiting: list[tuple[str, bytes, bytes]] = []
        self.written_at = time.monotonic()
        self.has_failed = False

    def _key(self, cell: Cell) -> str | None:
        if cell.functions or cell.scenario or not cell.policy.ours:
            return None
        return key_of(self.library, cell.policy.ours, *cell[1:])

    def load(self, cell: Cell, fingerprints: Ints) -> tuple[Ints, Floats]:
        """The places of those instances that it has values for, and their values."""
        chunks = []
        with self._forgiving(), self._database() as database:
            query = "SELECT ids, data FROM chunks WHERE key = ?"
            chunks = database.execute(query, [self._key(cell)]).fetchall()
        ids, first = np.unique(np.frombuffer(b"".join(one[0] for one in chunks), "<i8"), True)
        values = np.frombuffer(b"".join(one[1] for one in chunks), "<f8")
        found = pd.Index(ids).get_indexer(fingerprints)
        places = np.flatnonzero(found >= 0)
        return places, values.reshape(-1, len(cell.columns))[first[found[places]]]

    def add(self, cell: Cell, fingerprints: Ints, values: Floats) -> None:
        """Hold a cell's values on some instances, for the next `commit`."""
        if key := self._key(cell):
            ids, data = fingerprints.astype("<i8"), values.astype("<f8")
            self.waiting.append((key, ids.tobytes(), data.tobytes()))

    def commit_if_due(self) -> None:
        """`commit`, unless the last one was a moment ago."""
        if time.monotonic() - self.written_at > BETWEEN_WRITES:
            self.commit()

    def commit(self) -> None:
        """Write all that is held, or none of it."""
        if not self.waiting:
            return
        chunks, self.waiting, self.written_at = self.waiting, [], time.monotonic()
        with self._forgiving(), self._database() as database:
            database.executemany("INSERT INTO chunks VALUES (?, ?, ?)", chunks)

    @contextmanager
    def _database(self) -> Iterator[Any]:
        with closing(sqlite3.connect(self.path, timeout=60)) as database, database:
            database.execute("CREATE TABLE IF NOT EXISTS chunks (key, ids, data)")
            database.execute("CREATE INDEX IF NOT EXISTS by_key ON chunks (key)")
            yield database

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            if not isinstance(error, sqlite3.OperationalError):  # so it is damaged
                self.path.unlink(missing_ok=True)
            if not self.has_failed:
                notify(f"pooltest: {self.path} could not be used ({error}), so work may be redone")
            self.has_failed = True
