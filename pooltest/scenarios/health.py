"""Models of health. Each gives the chance that everyone in a set of people is healthy."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from pooltest.checks import real_number
from pooltest.model.population import Flags, Floats, Population, identities
from pooltest.model.series import is_series

# From everyone's chance of being healthy, and sets with people on their last axis.
Health = Callable[[Floats, Flags], Floats]


def independent(p_healthy: Floats, sets: Flags) -> Floats:
    """The paper's model: the product of the members' chances."""
    return np.asarray(_own_chances(p_healthy, sets).prod(axis=0)).T


def _own_chances(p_healthy: Floats, sets: Flags) -> Floats:
    """Each person's chance in each set, or 1 outside it. The axes are reversed, since that is faster."""
    is_outside = np.ascontiguousarray(np.logical_not(sets).T)
    return np.maximum(is_outside, np.reshape(p_healthy, (-1,) + (1,) * (is_outside.ndim - 1)))


@dataclass(frozen=True, init=False)
class Households:
    """A model of health in which people who live together tend to be infected together.

    With chance `correlation`, a household shares one uniform draw, and each member is healthy if it
    falls below their own `p_healthy`. Otherwise its members are independent. Either way, everyone keeps
    their own chance. Households are independent of each other.

    Parameters
    ----------
    labels
        A label for each person, in the population's order. Those who share one live together.
        A `Scenario` pairs a pandas Series with its people by its index. For named people, that must
        hold their names.
    correlation
        From 0 to 1. With low and equal risks, it is about the chance that a case's housemate is
        infected too.

    Examples
    --------
    >>> import numpy as np
    >>> from pooltest import scenarios
    >>> couple = scenarios.Households(["a", "a"], correlation=0.5)
    >>> float(couple(np.array([0.9, 0.8]), np.array([True, True])))  # half of 0.8, and half of 0.72
    0.76
    """

    labels: tuple[Hashable, ...]
    correlation: float
    _series: Any = field(compare=False, repr=False)  # the labels with their index, if they had one

    def __init__(self, labels: Iterable[Hashable], correlation: float) -> None:
        is_table = isinstance(labels, Mapping | Set) or hasattr(labels, "columns")
        if is_table or not isinstance(labels, Iterable):
            raise ValueError("labels must be a list, with each person's household in their order")
        given = tuple(labels)
        for person, label in enumerate(given):
            if not isinstance(label, Hashable) or str(label).strip() in ("", "None", "nan", "<NA>"):
                raise ValueError(
                    f"person {person} has the label {label!r}. Give each household a number or a "
                    "name, and someone who lives alone one of their own"
                )
        object.__setattr__(self, "labels", given)
        object.__setattr__(self, "_series", copy(labels) if is_series(labels) else None)
        object.__setattr__(self, "correlation", real_number("correlation", correlation, 0, 1))

    def _for(self, people: Population) -> "Households":
        """These households, with their labels in the order of `people`."""
        if self._series is None or not any(identities(people)):
            return self
        return Households(people._in_our_order(self._series, "labels"), self.correlation)

    @cached_property
    def _by_size(self) -> list[list[list[int]]]:
        """Each household's members. Those of one size go together, to be worked out at once."""
        members = defaultdict(list)
        for person, label in enumerate(self.labels):
            members[label].append(person)
        by_size = groupby(sorted(members.values(), key=len), key=len)
        return [list(households) for _, households in by_size]

    def __call__(self, p_healthy: Floats, sets: Flags) -> Floats:
        """The chance that everyone in each of `sets` is healthy."""
        if len(self.labels) != len(p_healthy):
            raise ValueError(f"there are {len(self.labels)} labels, for {len(p_healthy)} people")
        chances = _own_chances(p_healthy, sets)
        together = np.ones(chances.shape[1:])
        for households in self._by_size:
            own = chances[households]  # by household, member and set
            each = self.correlation * own.min(axis=1) + (1 - self.correlation) * own.prod(axis=1)
            together *= each.prod(axis=0)
        return together.T
