"""Checks of arguments and optional packages, with errors that name the cause."""

import difflib
import importlib.util
import math
import numbers
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

Seed = int | np.random.Generator | None

EXTRAS = {
    "learning": ("torch", "stable_baselines3", "gymnasium"),
    "dask": ("distributed",),
}


class MissingExtraError(ImportError):
    """A feature needs packages that the base install leaves out."""


def whole_number(name: str, value: Any, least: int = 0, most: float = math.inf) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`."""
    whole = type(value) is int or (
        isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0
    )
    if not whole or not least <= value <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise ValueError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)


def real_number(name: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    """`value` as a float, if it is a number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if not least <= float(value) <= most:
        span = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be {span}, not {value!r}")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """`value`, if it is among `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    close = difflib.get_close_matches(str(value), list(choices), n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"unknown {name} {value!r}.{hint} Choose from: {', '.join(choices)}")


def listed(items: Any) -> list[Any]:
    """Several things as a list. A text or a number is one thing, and None is none."""
    if isinstance(items, bytes) or hasattr(items, "columns"):  # each iterates over something else
        raise ValueError(f"give one item or a list of them, not a {type(items).__name__} object")
    if items is None:
        return []
    if isinstance(items, str) or not isinstance(items, Iterable):
        return [items]
    return list(items)


def items_of(items: Any) -> list[Any]:
    """Likewise, but of a dict its values."""
    return listed(items.values() if isinstance(items, Mapping) else items)


def seed_of(rng: Seed) -> int:
    """A fixed seed from an `rng` argument: a seed, a NumPy Generator, or None for a fresh one."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**63))
    return whole_number("rng", rng) % 2**63


def has_extra(extra: str) -> bool:
    """Whether every package of an optional extra is installed.

    Parameters
    ----------
    extra
        "learning" or "dask".

    Returns
    -------
    bool
        True if they can all be found. None is imported.

    Raises
    ------
    KeyError
        If there is no such extra.
    """
    return all(importlib.util.find_spec(module) for module in EXTRAS[extra])


def install_hint(extra: str, feature: str) -> str:
    """The sentence that tells a user how to get an extra.

    Parameters
    ----------
    extra
        "learning" or "dask".
    feature
        What needs it, as the subject of the sentence, such as "Training".

    Returns
    -------
    str
        The extra's packages, and the command that installs them.

    Raises
    ------
    KeyError
        If there is no such extra.
    """
    return (
        f"{feature} needs the '{extra}' extra ({', '.join(EXTRAS[extra])}). Install it with "
        f'`pip install ".[{extra}]"` in a clone, or add [{extra}] to the way you installed pooltest.'
    )


def require_extra(extra: str, feature: str) -> None:
    """Stop with what to install, if `feature` lacks its packages."""
    if not has_extra(extra):
        raise MissingExtraError(install_hint(extra, feature))
