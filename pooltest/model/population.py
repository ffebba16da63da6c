"""The people to be tested: person i has utility u_i and is healthy with chance p_i, independently."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pooltest.checks import whole_number

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Population:
    """Utilities (u), chances of being healthy (p) and names, which default to the indices."""

    utility: Floats
    p_healthy: Floats
    names: tuple[str, ...]

    def __init__(
        self, utility: ArrayLike, p_healthy: ArrayLike, names: Iterable[Any] | None = None
    ) -> None:
        utilities = _column("utility", utility, 1e100, "a number from 0 to 1e100")
        chances = _column("p_healthy", p_healthy, 1, "a probability from 0 to 1")
        size = len(utilities)
        labels = _index_names(size) if names is None else _distinct_names(names)
        for name, column in ("p_healthy", chances), ("names", labels):
            if len(column) != size:
                raise ValueError(f"utility has {size} entries but {name} has {len(column)}")
        object.__setattr__(self, "utility", utilities)
        object.__setattr__(self, "p_healthy", chances)
        object.__setattr__(self, "names", labels)

    def __len__(self) -> int:
        return len(self.utility)

    def __repr__(self) -> str:
        return f"Population of {len(self)}, mean p_healthy {self.p_healthy.mean():.4g}"

    def worth_testing(self) -> Ints:
        """The people whom a test could clear for a gain."""
        return np.flatnonzero(self.utility * self.p_healthy)

    def pool_value(self, pool: Sequence[int]) -> float:
        """The expected utility that `pool` clears as the only test."""
        return float(sum(map(self.utility.item, pool)) * math.prod(map(self.p_healthy.item, pool)))

    def draw_health(self, rng: np.random.Generator) -> Flags:
        """Who is healthy, in one draw from the prior."""
        return rng.random(len(self)) < self.p_healthy

    def check_health(self, healthy: ArrayLike) -> Flags:
        """`healthy` as an array of flags, if it is a possible state of these people."""
        truth = np.asarray(healthy)
        if truth.shape != (len(self),) or (
            truth.dtype != bool and not np.isin(truth, (0, 1)).all()
        ):
            raise ValueError(f"healthy must hold True or False for each of {len(self)} people")
        flags = truth.astype(bool)
        impossible = self.p_healthy == ~flags
        if np.count_nonzero(impossible):
            person = impossible.argmax()
            raise ValueError(
                f"healthy[{person}] is {flags[person]}, which is impossible when p_healthy is "
                f"{self.p_healthy[person]:g}"
            )
        return flags


def check_population(population: Any) -> None:
    """Refuse anything that is not a Population."""
    if not isinstance(population, Population):
        raise ValueError(f"population must be a Population, not {type(population).__name__}")


def check_setting(population: Population, budget: int, max_pool: int) -> tuple[int, int]:
    """The budget (B) and the largest pool (G) as ints, the latter capped at the population."""
    check_population(population)
    largest = min(whole_number("max_pool", max_pool, least=1), len(population))
    return whole_number("budget", budget), largest


def _column(name: str, values: ArrayLike, most: float, meaning: str) -> Floats:
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a list of numbers: {error}") from None
    if column.ndim != 1 or not column.size:
        raise ValueError(f"{name} must be a flat list with one number a person, and not empty")
    valid = (column >= 0) & (column <= most)
    if not valid.all():
        person = valid.argmin()
        raise ValueError(f"{name}[{person}] is {column[person]}, but must be {meaning}")
    column.flags.writeable = False
    return column


@cache
def _index_names(size: int) -> tuple[str, ...]:
    return tuple(map(str, range(size)))


def _distinct_names(names: Iterable[Any]) -> tuple[str, ...]:
    labels = tuple(map(str, names))
    repeated = [name for name, count in Counter(labels).items() if count > 1]
    if repeated:
        raise ValueError(f"names must differ, but {repeated[0]!r} appears more than once")
    return labels
