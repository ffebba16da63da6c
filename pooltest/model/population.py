"""The people to be tested: person i has utility u_i and is healthy with chance p_i, independently."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from functools import cache, cached_property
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
    _rows: tuple[str, ...]  # the index of the pandas Series that it was made from, if any

    def __init__(
        self, utility: ArrayLike, p_healthy: ArrayLike, names: Iterable[Any] | None = None
    ) -> None:
        if isinstance(names, Set):
            raise ValueError("names must be in the order of the people, which a set does not keep")
        names = names if names is None or hasattr(names, "iloc") else list(names)
        rows = _shared_rows(utility, p_healthy, names)
        if rows:
            given = {"utility": utility, "p_healthy": p_healthy, "names": names}
            utility, p_healthy, names = (_in_order(*item, rows) for item in given.items())
        object.__setattr__(self, "_rows", rows)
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_rows": ()} | state)
        self.utility.flags.writeable = self.p_healthy.flags.writeable = False

    def __len__(self) -> int:
        return len(self.utility)

    def __repr__(self) -> str:
        return f"Population of {len(self)}, mean p_healthy {self.p_healthy.mean():.4g}"

    @cached_property
    def _ruled_out(self) -> bool:
        """Whether anyone's health is certain, so that some states are impossible."""
        return bool(((self.p_healthy == 0) | (self.p_healthy == 1)).any())

    @cached_property
    def utility_levels(self) -> frozenset[float]:
        """The different utilities that these people have."""
        return frozenset(self.utility.tolist())

    def worth_testing(self) -> Ints:
        """The people whom a test could clear for a gain."""
        return (self.utility * self.p_healthy).nonzero()[0]

    def pool_value(self, pool: Sequence[int]) -> float:
        """The expected utility that `pool` clears as the only test."""
        return float(sum(map(self.utility.item, pool)) * math.prod(map(self.p_healthy.item, pool)))

    def draw_health(self, rng: np.random.Generator) -> Flags:
        """Who is healthy, in one draw from the prior."""
        return rng.random(len(self)) < self.p_healthy

    def check_health(self, healthy: ArrayLike) -> Flags:
        """`healthy` as an array of flags, if it is a possible state of these people."""
        if (rows := _rows_of(healthy)) and rows != self._rows:
            if set(rows) == set(self._rows) and self._rows != _index_names(len(self)):
                healthy = _in_order("healthy", healthy, self._rows)
            elif rows != _index_names(len(self)):  # an index that only counts says nothing
                healthy = _in_order("healthy", healthy, self.names)
        truth = np.asarray(healthy)
        if truth.shape != self.utility.shape or (
            truth.dtype != bool and not np.isin(truth, (0, 1)).all()
        ):
            raise ValueError(f"healthy must hold True or False for each of {len(self)} people")
        flags = truth.astype(bool)
        if self._ruled_out and (impossible := self.p_healthy == ~flags).any():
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
    """Check the three arguments that every method takes.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).

    Returns
    -------
    tuple of int
        The budget, and the largest pool capped at the population.

    Raises
    ------
    ValueError
        If `population` is not a Population, or a number is not whole or is too small.
    """
    check_population(population)
    size = len(population.utility)
    if type(budget) is int and type(max_pool) is int and budget >= 0 and 1 <= max_pool <= size:
        return budget, max_pool  # the usual case, which a method and its plan each meet
    largest = min(whole_number("max_pool", max_pool, least=1), size)
    return whole_number("budget", budget), largest


def _rows_of(values: Any) -> tuple[str, ...]:
    """The index of a pandas Series as text, and nothing for anything else."""
    return tuple(map(str, values.index)) if hasattr(values, "iloc") else ()


def _shared_rows(utility: Any, p_healthy: Any, names: Any) -> tuple[str, ...]:
    """The order for the arguments that are Series: that of the names if they index them."""
    rows = _rows_of(utility) or _rows_of(p_healthy) or _rows_of(names)
    if rows and isinstance(names, list) and rows != _index_names(len(rows)):
        labels = tuple(map(str, names))
        if sorted(labels) == sorted(rows) and labels != rows:
            if not (_rows_of(utility) and _rows_of(p_healthy)):
                raise ValueError("names and the Series' index hold the same people in two orders")
            return labels
    return rows


def _in_order(name: str, values: Any, rows: tuple[str, ...]) -> Any:
    """A Series in the order of `rows`. Anything else is taken to be in that order."""
    own = _rows_of(values)
    if not own or own == rows:
        return values
    if sorted(own) != sorted(rows) or len(set(own)) < len(own):
        raise ValueError(
            f"the index of {name} does not match the others', so its rows cannot be paired with "
            "theirs. Give them one index, or pass .to_numpy() to pair them by position"
        )
    place = {row: at for at, row in enumerate(own)}
    return values.iloc[[place[row] for row in rows]]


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
