"""Finished results, kept on disk under keys that cover all that they depend on."""

import hashlib
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
import pandas as pd

from pooltest.compiled import PACKAGE
from pooltest.files import PathLike, as_path
from pooltest.learning.weights import weights_folder
from pooltest.model.population import Floats, Ints
from pooltest.notices import notify

BATCH = "POOLTEST_BATCH"  # `pooltest reproduce` sets this, to another value in each run
SHARED_RESULTS = "build/chunks/shared"  # where its notebooks keep theirs, until it has ended well
PACKAGES = "numpy", "scipy", "numba", "pandas", "highspy", "pulp", "cvxpy", "matplotlib"


def versions() -> dict[str, str]:
    """The versions of the packages that results depend on."""
    found = {}
    for name in "pooltest", *PACKAGES:
        with suppress(PackageNotFoundError):  # everything runs without Numba
            found[name] = version(name)
    return found


def library_key(weights: str) -> str:
    """Changes when the weights, our code or a package does."""
    files = [*sorted(PACKAGE.rglob("*.py")), *sorted(weights_folder(weights).glob("*.npz"))]
    return key_of(versions(), *(path.name.encode() + path.read_bytes() for path in files))


def key_of(*parts: object) -> str:
    """A fingerprint of some bytes, and of how other things are written."""
    written = (part if isinstance(part, bytes) else repr(part).encode() for part in parts)
    return hashlib.sha256(b"\0".join(written)).hexdigest()[:24]


class Store:
    """Values by key and instance, in one SQLite file that several notebooks may share.

    A damaged file is started afresh. One that cannot be used is done without.
    """

    def __init__(self, folder: PathLike) -> None:
        as_path(folder).mkdir(parents=True, exist_ok=True)
        self.path = as_path(folder) / "results.sqlite"
        self.has_failed = False

    def load(self, key: str) -> pd.Series:
        """The values that are kept under `key`, by their instances' fingerprints."""
        rows = []
        with self._forgiving(), self._database() as database:
            rows = database.execute("SELECT ids, data FROM chunks WHERE key = ?", [key]).fetchall()
        ids = np.frombuffer(b"".join(row[0] for row in rows), "<i8")
        values = pd.Series(np.frombuffer(b"".join(row[1] for row in rows), "<f8"), ids)
        return values[~values.index.duplicated()]

    def save(self, chunks: Iterable[tuple[str, Ints, Floats]]) -> None:
        """Keep each key's values for some instances: all of them, or none."""
        rows = [
            (key, ids.astype("<i8").tobytes(), data.astype("<f8").tobytes())
            for key, ids, data in chunks
        ]
        with self._forgiving(), self._database() as database:
            database.executemany("INSERT INTO chunks VALUES (?, ?, ?)", rows)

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
                notify(
                    f"pooltest: {self.path} could not be used ({error}), so some work may be redone"
                )
            self.has_failed = True
