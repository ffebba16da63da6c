"""Trained networks on disk: a NumPy `.npz` of plain arrays and one JSON text, with no pickle."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pooltest.files import PathLike, as_path, shipped, stamp, write_atomically
from pooltest.learning.buckets import Singles
from pooltest.model.population import Floats

FORMAT_VERSION = 2  # format 1 lacks the activation, which was always ReLU
ACTIVATIONS: dict[str, Any] = {"relu": lambda values: np.maximum(values, 0.0), "tanh": np.tanh}


class Layer(NamedTuple):
    """A linear layer, which gives `inputs @ matrix + bias`."""

    matrix: Singles  # [input, output]
    bias: Singles  # [output]


@dataclass(frozen=True, eq=False)
class Weights:
    """A trained network: linear `layers` in float32, with the `activation` between each and the next.

    `record` says what it is for and how it was trained, as plain data that JSON can hold.
    """

    layers: list[Layer]
    record: dict[str, Any]
    activation: str = "relu"

    @classmethod
    def from_torch(cls, modules: Sequence[Any], record: dict[str, Any]) -> "Weights":
        """A copy of a network that needs no torch. Of its `modules`, those without weights are skipped."""
        layers = []
        for module in modules:
            if hasattr(module, "weight"):
                matrix = module.weight.detach().numpy().T.copy()
                bias = module.bias.detach().numpy().copy()
                layers.append(Layer(matrix, bias))
        return cls(layers, record)

    @cached_property
    def flat(self) -> Floats:
        """Every number in one array: each layer's bias, then its matrix."""
        blocks = [np.vstack([bias, matrix]).ravel() for matrix, bias in self.layers]
        return np.concatenate(blocks, dtype=np.float64)

    def outputs(self, inputs: Singles | Floats) -> Floats:
        """The last layer's values, in double precision, so that a near tie is alike on any machine."""
        (matrix, bias), *later = self._doubles
        values = inputs.astype(np.float64).dot(matrix) + bias
        for matrix, bias in later:
            values = ACTIVATIONS[self.activation](values).dot(matrix) + bias
        return values

    @cached_property
    def _doubles(self) -> list[tuple[Floats, Floats]]:
        return [(matrix.astype(float), bias.astype(float)) for matrix, bias in self.layers]

    @cached_property
    def fingerprint(self) -> str:
        """Identifies these exact numbers."""
        return hashlib.sha256(self.flat.astype("<f4").tobytes()).hexdigest()[:16]

    def save(self, path: PathLike) -> None:
        """Write the `.npz` file atomically, replacing any that is there."""
        arrays: dict[str, Any] = {
            "format": FORMAT_VERSION,
            "record": json.dumps(self.record),
            "activation": self.activation,
        }
        for number, (matrix, bias) in enumerate(self.layers):
            arrays[f"matrix{number}"] = matrix
            arrays[f"bias{number}"] = bias
        content = io.BytesIO()
        np.savez(content, **arrays)
        write_atomically(path, content.getvalue())


_SHIPPED = shipped("data") / "weights"


class OrShipped(str):
    """A folder of weights, for which the shipped ones stand in where it lacks a model."""


def or_shipped(folder: PathLike) -> str:
    """A folder as an experiment takes it, or "" for the shipped one."""
    return OrShipped(folder) if folder else ""


def weights_folder(folder: PathLike | None) -> Path:
    """The reader's own folder of weights, or the shipped one."""
    return as_path(folder) if folder else _SHIPPED


def folder_holding(folder: PathLike | None, filename: str) -> PathLike | None:
    """`folder`, or None for the shipped one if that is to stand in for this model."""
    is_lacking = isinstance(folder, OrShipped) and not (weights_folder(folder) / filename).exists()
    return None if is_lacking and (_SHIPPED / filename).exists() else folder


def weights_file(weights: PathLike | None, filename: str) -> Path:
    """The `.npz` file that `weights` is, or else the one of this name in that folder."""
    path = weights_folder(folder_holding(weights, filename))
    return path if path.suffix == ".npz" else path / filename


def models_lacking(folder: PathLike) -> str:
    """The shipped models that a folder lacks. A PPO policy's budgets, and seeds, count as one."""
    theirs, ours = (
        {re.sub(r"_(b|seed)\d+$", "", path.stem) for path in place.glob("*.npz")}
        for place in (weights_folder(folder), _SHIPPED)
    )
    return ", ".join(sorted(ours - theirs))


def refuse_to_replace(paths: Iterable[Path], force: bool) -> None:
    """Stop before training if it would lose finished weights. A file that was cut short is not such."""
    for path in paths:
        if not force and zipfile.is_zipfile(path):
            raise ValueError(
                f"{path} holds finished weights from another run. Choose another folder, or replace "
                "them with --force (force=True in Python)"
            )


# What reading a file raises when it is cut short, altered, or something else altogether.
DAMAGE = OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error


def record_of(path: Path) -> dict[str, Any]:
    """What a file says of its training, or nothing if it is missing or damaged."""
    try:
        return _read(path, stamp(path)).record
    except DAMAGE:
        return {}


def load_weights(
    path: Path, expected: dict[str, Any], widths: list[int], command: str, activation: str = "relu"
) -> Weights:
    """Read weights whose record agrees with `expected`. Errors name the `command` that trains them."""
    try:
        weights = _read(path, stamp(path))
        _check_match(weights, expected, widths, activation)
    except FileNotFoundError:
        problem = f"there is no trained model {path.name} in {path.parent}"
    except DAMAGE as error:
        problem = f"{path} is damaged or does not match: {error}"
    else:
        return weights
    raise ValueError(f"{problem}. Train one with `{command}`")


def _check_match(
    weights: Weights, expected: dict[str, Any], widths: list[int], activation: str
) -> None:
    for key, value in expected.items():
        if weights.record.get(key) != value:
            raise ValueError(f"its {key} is {weights.record.get(key)!r}, not {value!r}")
    shapes = [((inputs, outputs), (outputs,)) for inputs, outputs in pairwise(widths)]
    if [(matrix.shape, bias.shape) for matrix, bias in weights.layers] != shapes:
        raise ValueError(f"its layers do not have the widths {widths}")
    if weights.activation != activation:
        raise ValueError(f"its activation is {weights.activation!r}, not {activation!r}")


# Unpacked. A higher limit would admit larger networks, and let a small archive fill the memory.
MAX_BYTES = 50_000_000


@lru_cache(maxsize=256)  # several times the shipped grid; more would only hold more memory
def _read(path: Path, _stamp: object) -> Weights:
    """What the file holds, kept until its stamp changes: a sweep asks for it for every plan."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise ValueError(f"it holds more than {MAX_BYTES:,} bytes")
    with np.load(path, allow_pickle=False) as arrays:
        version = int(arrays["format"])
        if not 1 <= version <= FORMAT_VERSION:
            raise ValueError(f"it has format {version}; this release reads 1 to {FORMAT_VERSION}")
        activation = "relu" if version == 1 else str(arrays["activation"])
        n_layers = sum(name.startswith("matrix") for name in arrays.files)
        layers = []
        for number in range(n_layers):
            matrix = arrays[f"matrix{number}"].astype(np.float32)
            bias = arrays[f"bias{number}"].astype(np.float32)
            layers.append(Layer(matrix, bias))
        weights = Weights(layers, dict(json.loads(str(arrays["record"]))), activation)
    if not np.isfinite(weights.flat).all():
        raise ValueError("it holds numbers that are not finite")
    return weights
