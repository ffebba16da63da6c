"""The people to be tested: person i has utility u_i and is healthy with chance p_i, independently."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pooltest.checks import whole_number
from pooltest.model.series import Rows, counting_rows, in_order, is_series, rows_of, shared_rows

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Population:
    """The people to be tested. Pools name them by their indices, from 0.

    Arguments that are pandas Series are paired by their index, and any others by position. The
    population keeps read-only copies, under the same three names.

    Parameters
    ----------
    utility
        What it is worth to clear each person (u), at least 0.
    p_healthy
        Each person's chance of being healthy (p), independently of the others.
    names
        A different name for each person. By default, their indices.

    Raises
    ------
    ValueError
        If a number is out of range, a name is repeated, or the arguments cannot be paired.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[1, 3], p_healthy=[0.9, 0.5], names=["Ana", "Ben"])
    >>> people
    Population of 2, mean p_healthy 0.7
    >>> people.pool_value([0, 1])
    1.8
    """

    utility: Floats
    p_healthy: Floats
    names: tuple[str, ...]
    _rows: Rows  # the index of the pandas Series that it was made from, if any

    def __init__(
        self, utility: ArrayLike, p_healthy: ArrayLike, names: Iterable[Any] | None = None
    ) -> None:
        if isinstance(names, Set):
            raise ValueError("names must be in the order of the people, which a set does not keep")
        if names is not None and not is_series(names):
            names = list(names)
        rows = shared_rows(utility, p_healthy, names)
        if rows:
            utility = in_order("utility", utility, rows)
            p_healthy = in_order("p_healthy", p_healthy, rows)
            names = in_order("names", names, rows)
        object.__setattr__(self, "_rows", rows)
        utilities = _column("utility", utility, 1e100, "a number from 0 to 1e100")
        chances = _column("p_healthy", p_healthy, 1, "a probability from 0 to 1")
        size = len(utilities)
        labels = counting_rows(size) if names is None else _distinct_names(names)
        for name, column in ("p_healthy", chances), ("names", labels):
            if len(column) != size:
                raise ValueError(f"utility has {size} entries but {name} has {len(column)}")
        object.__setattr__(self, "utility", utilities)
        object.__setattr__(self, "p_healthy", chances)
        object.__setattr__(self, "names", labels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_rows": ()} | state)
        self.utility.flags.writeable = False  # pickling does not keep this
        self.p_healthy.flags.writeable = False

    def __len__(self) -> int:
        return len(self.utility)

    def __repr__(self) -> str:
        return f"Population of {len(self)}, mean p_healthy {self.p_healthy.mean():.4g}"

    @cached_property
    def _anyone_is_certain(self) -> bool:
        """Whether anyone's health is certain, so that some states are impossible."""
        return bool(((self.p_healthy == 0) | (self.p_healthy == 1)).any())

    @cached_property
    def utility_levels(self) -> frozenset[float]:
        """The different utilities that these people have."""
        return frozenset(self.utility.tolist())

    def to_frame(self) -> Any:
        """These people as a table, which `read_population` reads back.

        Returns
        -------
        pandas.DataFrame
            A row for each person, with the columns `name`, `utility` and `p_healthy`.

        Examples
        --------
        >>> import pooltest as pt
        >>> pt.Population([1, 3], [0.9, 0.5], names=["Ana", "Ben"]).to_frame()
          name  utility  p_healthy
        0  Ana      1.0        0.9
        1  Ben      3.0        0.5
        """
        import pandas as pd

        columns = {"name": self.names, "utility": self.utility, "p_healthy": self.p_healthy}
        return pd.DataFrame(columns)

    def worth_testing(self) -> Ints:
        """The people whom a test could clear for a gain.

        Returns
        -------
        numpy.ndarray
            The indices of those with some utility and some chance of being healthy.
        """
        return (self.utility * self.p_healthy).nonzero()[0]

    def pool_value(self, pool: Sequence[int]) -> float:
        """The expected utility that `pool` clears as the only test.

        Parameters
        ----------
        pool
            The indices of its members.

        Returns
        -------
        float
            Their total utility, times the chance that they are all healthy.
        """
        utility = sum(map(self.utility.item, pool))
        all_healthy = math.prod(map(self.p_healthy.item, pool))
        return float(utility * all_healthy)

    def draw_health(self, rng: np.random.Generator) -> Flags:
        """Who is healthy, in one draw from the prior.

        Parameters
        ----------
        rng
            The NumPy Generator to draw from.

        Returns
        -------
        numpy.ndarray
            True or False for each person.
        """
        return rng.random(len(self)) < self.p_healthy

    def check_health(self, healthy: ArrayLike) -> Flags:
        """`healthy` as an array of flags, if it is a possible state of these people.

        Parameters
        ----------
        healthy
            True or False, or 1 or 0, for each person. A pandas Series is paired with them by its
            index, which may hold their names.

        Returns
        -------
        numpy.ndarray
            True or False for each person, in the population's order.

        Raises
        ------
        ValueError
            If it holds anything else, or contradicts a `p_healthy` of 0 or 1.
        """
        if is_series(healthy):
            healthy = self._in_our_order(healthy)
        truth = np.asarray(healthy)
        if truth.shape != self.utility.shape or not _are_flags(truth):
            raise ValueError(f"healthy must hold True or False for each of {len(self)} people")
        flags = truth.astype(bool)
        if self._anyone_is_certain:
            impossible = (
                self.p_healthy == ~flags
            )  # healthy with chance 0, or infected with chance 0
            if impossible.any():
                person = impossible.argmax()
                raise ValueError(
                    f"healthy[{person}] is {flags[person]}, which is impossible when p_healthy is "
                    f"{self.p_healthy[person]:g}"
                )
        return flags

    def _in_our_order(self, values: Any, name: str = "healthy") -> Any:
        """A Series, paired with these people by the index that they came with, or else by their names.

        An index of row numbers does not say who is who, so it cannot be paired with named people.
        """
        names, rows = identities(self)
        is_numbered = set(rows) == set(counting_rows(len(self)))
        if rows and set(rows_of(values)) == set(rows) and not (names and is_numbered):
            return in_order(name, values, rows)
        if names and sorted(rows_of(values)) != sorted(names):
            raise ValueError(
                f"the index of {name} does not hold the people's names, so its rows cannot be paired "
                'with them. Index it by name, as with read_csv(..., index_col="name"), or pass '
                ".to_numpy() to pair them by position"
            )
        return in_order(name, values, names or rows or self.names)


def identities(people: Population) -> list[Rows]:
    """What says who is who: the names, and the index that they came with. Each is empty if it only counts."""
    counting = counting_rows(len(people))
    return [() if rows == counting else rows for rows in (people.names, people._rows)]


def are_alike(some: Population, others: Population) -> bool:
    """Whether two populations have the same utilities and chances, in the same order."""
    same_utility = np.array_equal(some.utility, others.utility)
    return same_utility and np.array_equal(some.p_healthy, others.p_healthy)


def check_same_people(planned: Population, people: Population, who: str) -> None:
    """Refuse a plan whose pools, which are indices, would stand for other people than it meant."""
    if len(planned) != len(people):
        raise ValueError(
            f"{who} must plan for all {len(people)} people, in their order, not for {len(planned)}"
        )
    for theirs, ours in zip(identities(planned), identities(people), strict=True):
        if theirs and ours and theirs != ours:
            one, other = next(pair for pair in zip(theirs, ours, strict=True) if pair[0] != pair[1])
            raise ValueError(f"{who} must keep the people's order, and has {one!r} for {other!r}")


def check_population(population: Any) -> None:
    """Refuse anything that is not a Population."""
    if not isinstance(population, Population):
        raise ValueError(f"population must be a Population, not {type(population).__name__}")


def check_setting(population: Population, budget: int, max_pool: int) -> tuple[int, int]:
    """Check the three arguments that every method takes. `max_pool` comes back capped at the population."""
    check_population(population)
    size = len(population.utility)
    if type(budget) is int and type(max_pool) is int and budget >= 0 and 1 <= max_pool <= size:
        return budget, max_pool  # the usual case, which a method and its plan each meet
    largest = min(whole_number("max_pool", max_pool, least=1), size)
    return whole_number("budget", budget), largest


def _are_flags(values: NDArray[Any]) -> bool:
    return values.dtype == bool or bool(np.isin(values, (0, 1)).all())


def _column(name: str, values: ArrayLike, most: float, meaning: str) -> Floats:
    """A read-only copy of `values`, if each is from 0 to `most`."""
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


def _distinct_names(names: Iterable[Any]) -> tuple[str, ...]:
    labels = tuple(map(str, names))
    repeated = [name for name, count in Counter(labels).items() if count > 1]
    if repeated:
        raise ValueError(f"names must differ, but {repeated[0]!r} appears more than once")
    return labels
