"""What a test can read, and what its readings say.

A person's *load* is 0 if they are healthy, and otherwise their band, from 1 up. A reading of 0 is negative.

Both kinds of reading come down to one kind of clue: how many of some people are *marked*. For counts,
to be marked is to be infected. For bands, a person's load is at most the lowest reading of their pools,
and to be marked is to reach that cap. So a pool that reads r has a marked member among those capped at r.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pooltest.checks import listed, real_number, whole_number
from pooltest.model.history import Pool, cleared
from pooltest.model.population import Ints

Readings = Sequence[tuple[Pool, int]]  # (pool, reading) pairs, oldest first


class Clue(NamedTuple):
    """From `fewest` to `most` of `members` are marked."""

    members: Pool
    fewest: int
    most: int
    share_marked: float  # the chance that an infected member's load marks them
    share_below: float  # that it is lower, so that they are infected and yet unmarked


@dataclass(frozen=True)
class Count:
    """A test that reads the number of infected people in the pool.

    Parameters
    ----------
    most
        The count stops here, so this reading means "this many or more". `Count(most=1)` is the paper's
        test. By default it does not stop.

    Raises
    ------
    ValueError
        If `most` is not a whole number of at least 1.
    """

    most: int | None = None

    @property
    def shares(self) -> tuple[float, ...]:
        """As for `Bands`. To a count, all infections are alike."""
        return (1.0,)

    def __post_init__(self) -> None:
        if self.most is not None:
            object.__setattr__(self, "most", whole_number("most", self.most, least=1))

    def _highest(self, size: int) -> int:
        """The highest reading of a pool of this size."""
        return min(size, self.most or size)

    def _read(self, loads: Ints) -> Ints:
        """The reading of a pool whose members' loads lie along the last axis."""
        return np.minimum(np.count_nonzero(loads, axis=-1), self._highest(loads.shape[-1]))

    def _clues(self, history: Readings) -> list[Clue]:
        healthy = in_negative_pools(history)
        clues = []
        for pool, reading in history:
            if reading:
                members = tuple(person for person in pool if person not in healthy)
                most = len(pool) if reading == self.most else reading
                clues.append(Clue(members, reading, most, share_marked=1.0, share_below=0.0))
        return clues

    def _word(self, reading: int) -> str:
        return f"{reading} or more" if reading == self.most else f"count {reading}"


SHARES_TOLERANCE = 1e-6  # wider accepts shares rounded further, and hides more slips


@dataclass(frozen=True, init=False)
class Bands:
    """A test that reads the highest band of viral load in the pool, roughly as PCR does.

    Parameters
    ----------
    shares
        The chances that an infected person's load is in band 1, 2, and so on. Loads are independent,
        and stay the same from test to test. One band is the paper's test.

    Raises
    ------
    ValueError
        If the shares are not chances that add up to 1.
    """

    shares: tuple[float, ...]

    def __init__(self, shares: Iterable[float]) -> None:
        given = [real_number("each of shares", share, 0, 1) for share in listed(shares)]
        total = math.fsum(given)
        if abs(total - 1) > SHARES_TOLERANCE:
            raise ValueError(f"shares must add up to 1, but {given} add up to {total:g}")
        object.__setattr__(self, "shares", tuple(share / total for share in given))

    def _highest(self, size: int) -> int:
        return len(self.shares)

    def _read(self, loads: Ints) -> Ints:
        return loads.max(axis=-1)

    def _clues(self, history: Readings) -> list[Clue]:
        caps: dict[int, int] = {}
        for pool, reading in history:
            for person in pool:
                caps[person] = min(reading, caps.get(person, reading))
        clues = []
        for pool, reading in history:
            if reading:
                members = tuple(person for person in pool if caps[person] == reading)
                below = math.fsum(self.shares[: reading - 1])
                clues.append(Clue(members, 1, len(pool), self.shares[reading - 1], below))
        return clues

    def _word(self, reading: int) -> str:
        return f"band {reading}" if reading else "negative"


Readout = Count | Bands


def in_negative_pools(history: Readings) -> set[int]:
    """Everyone in a pool that read 0."""
    return cleared([(pool, reading > 0) for pool, reading in history])
