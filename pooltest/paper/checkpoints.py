"""Finished chunks of a sweep, kept on disk under a name that covers all they depend on."""

import hashlib
import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np

from pooltest.compiled import PACKAGE
from pooltest.files import write_atomically
from pooltest.learning.weights import weights_folder
from pooltest.model.population import Floats
from pooltest.paper.instances import Instance, Instances

PACKAGES = "numpy", "scipy", "numba", "pandas", "highspy", "pulp", "cvxpy", "matplotlib"


def versions() -> dict[str, str]:
    """The versions of the packages that results depend on."""
    found = {}
    for name in "pooltest", *PACKAGES:
        with suppress(PackageNotFoundError):  # everything runs without Numba
            found[name] = version(name)
    return found


def sweep_key(instances: Sequence[Instance], settings: object, weights: str) -> str:
    """Changes when the instances, the settings, the weights, our code or a package does."""
    files = [*sorted(PACKAGE.rglob("*.py")), *sorted(weights_folder(weights).glob("*.npz"))]
    parts: list[bytes] = [repr((settings, versions())).encode()]
    parts += [path.name.encode() + path.read_bytes() for path in files]
    if isinstance(instances, Instances):
        parts.append(repr(instances).encode())  # the recipe, which spares drawing them
    else:
        parts += _contents(instances)
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:24]


def _contents(instances: Sequence[Instance]) -> Iterable[bytes]:
    for people, healthy, seed in instances:
        yield people.utility.tobytes()
        yield people.p_healthy.tobytes()
        yield repr((np.asarray(healthy).tolist(), seed)).encode()


def load_chunk(path: Path, shape: tuple[int, ...]) -> Floats | None:
    """The chunk's values, or None if it is missing or damaged."""
    try:
        values = np.load(path, allow_pickle=False)
    except (OSError, ValueError, EOFError):
        return None
    return values if getattr(values, "shape", None) == shape else None


def save_chunk(path: Path, values: Floats) -> None:
    """Keep a finished chunk."""
    content = io.BytesIO()
    np.save(content, values)
    write_atomically(path, content.getvalue())
