"""Trained networks on disk: a NumPy `.npz` of plain arrays and one JSON text, with no pickle."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from pooltest.files import PathLike, as_path, shipped, stamp, write_atomically
from pooltest.learning.buckets import Singles
from pooltest.model.population import Floats

FORMAT_VERSION = 1
MAX_BYTES = 50_000_000
DAMAGE = OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error


@dataclass(frozen=True, eq=False)
class Weights:
    """A network's linear layers, with ReLU between them, and the record of its training."""

    layers: list[tuple[Singles, Singles]]  # (matrix [inputs, outputs], bias [outputs])
    record: dict[str, Any]

    @classmethod
    def from_torch(cls, modules: Sequence[Any], record: dict[str, Any]) -> "Weights":
        """Copy the linear layers out of a sequence of torch modules."""
        linear = [module for module in modules if hasattr(module, "weight")]
        arrays = [
            (m.weight.detach().numpy().T.copy(), m.bias.detach().numpy().copy()) for m in linear
        ]
        return cls(arrays, record)

    @cached_property
    def flat(self) -> Floats:
        """Every number in one array: each layer's bias, then its matrix."""
        blocks = [np.vstack([bias, matrix]).ravel() for matrix, bias in self.layers]
        return np.concatenate(blocks, dtype=np.float64)

    @cached_property
    def shapes(self) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
        """The shape of each layer's matrix and bias."""
        return [(matrix.shape, bias.shape) for matrix, bias in self.layers]

    @cached_property
    def fingerprint(self) -> str:
        """Identifies these exact numbers."""
        return hashlib.sha256(self.flat.astype("<f4").tobytes()).hexdigest()[:16]

    def save(self, path: PathLike) -> None:
        """Write the file atomically."""
        arrays: dict[str, Any] = {"record": json.dumps(self.record), "format": FORMAT_VERSION}
        for number, (matrix, bias) in enumerate(self.layers):
            arrays[f"matrix{number}"], arrays[f"bias{number}"] = matrix, bias
        content = io.BytesIO()
        np.savez(content, **arrays)
        write_atomically(path, content.getvalue())


def stacked(policies: Sequence[Weights]) -> Floats:
    """Networks of one shape, a row each, as compiled code takes them."""
    return np.array([policy.flat for policy in policies]) if policies else np.empty((0, 0))


_SHIPPED = shipped("data") / "weights"


def weights_folder(folder: PathLike | None) -> Path:
    """The reader's own folder of weights, or the shipped one."""
    return as_path(folder) if folder else _SHIPPED


def remembered(load: Callable[..., Any], files: Sequence[PathLike], *arguments: Any) -> Any:
    """`load(*arguments)`, kept until one of `files` changes: a sweep asks for it for every plan."""
    return _remembered(load, arguments, tuple(map(stamp, files)))


@lru_cache(maxsize=256)
def _remembered(load: Callable[..., Any], arguments: tuple[Any, ...], _stamps: object) -> Any:
    return load(*arguments)


def load_weights(path: Path, expected: dict[str, Any], widths: list[int], command: str) -> Weights:
    """Read weights whose record agrees with `expected`. Errors name the `command` that trains them."""
    try:
        weights = _read(path)
        for key, value in expected.items():
            if weights.record.get(key) != value:
                raise ValueError(f"its {key} is {weights.record.get(key)!r}, not {value!r}")
        if weights.shapes != [((inputs, units), (units,)) for inputs, units in pairwise(widths)]:
            raise ValueError(f"its layers do not have the widths {widths}")
    except FileNotFoundError:
        problem = f"there is no trained model {path.name} in {path.parent}"
    except DAMAGE as error:
        problem = f"{path} is damaged or does not match: {error}"
    else:
        return weights
    raise ValueError(f"{problem}. Train one with `{command}`")


def _read(path: Path) -> Weights:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise ValueError(f"it holds more than {MAX_BYTES:,} bytes")
    with np.load(path, allow_pickle=False) as arrays:
        if int(arrays["format"]) != FORMAT_VERSION:
            raise ValueError(
                f"it has format {arrays['format']}; this release reads {FORMAT_VERSION}"
            )
        count = sum(name.startswith("matrix") for name in arrays.files)
        layers = [
            (arrays[f"matrix{n}"].astype(np.float32), arrays[f"bias{n}"].astype(np.float32))
            for n in range(count)
        ]
        weights = Weights(layers, dict(json.loads(str(arrays["record"]))))
    if not np.isfinite(weights.flat).all():
        raise ValueError("it holds numbers that are not finite")
    return weights
