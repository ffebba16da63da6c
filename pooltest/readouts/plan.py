"""A plan for a test with several readings: its next pool, who it clears, and its exact welfare."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pooltest.checks import whole_number
from pooltest.drawing.raster import as_png
from pooltest.drawing.style import counted
from pooltest.model import picture
from pooltest.model.history import Pool, check_pool
from pooltest.model.plan import REMEMBERED
from pooltest.model.population import Ints, Population
from pooltest.model.tree import walk_tree
from pooltest.readouts.kinds import Bands, Count, Readings, Readout
from pooltest.readouts.knowledge import Knowledge

MOST_LEAVES = (
    50_000  # last tests of a tree, at about half a millisecond each; more is a longer wait
)


class Choice(NamedTuple):
    """A pool, and the utility that its reading is expected to clear."""

    pool: Pool
    gain: float


@dataclass(frozen=True, eq=False, repr=False)
class ReadoutPlan:
    """A plan that chooses each pool after the readings so far. `greedy` and `optimal` make one.

    A history is a list of `(pool, reading)` pairs, oldest first. A reading of 0 is negative.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).
    readout
        What a test reads: a `Count` or `Bands`.
    deduce
        If true, anyone who was tested and whom the readings prove healthy is cleared. So someone with
        `p_healthy` 1 needs a seat in a pool, and is then cleared whatever it reads. If false, only the
        members of a pool that read 0 are cleared.
    rule
        Gives the next choice from what is known, or None to stop.
    name
        For its picture.
    start
        What is known before any test, if that is not just the people and the readout. The plans of
        `pooltest.scenarios` keep their scenario here. Their `play` has no test err.
    pools
        The pools, if they are fixed in advance.
    """

    population: Population
    budget: int
    max_pool: int
    readout: Readout
    deduce: bool
    rule: Callable[[Knowledge], Choice | None]
    name: str
    start: Any = None  # it has the methods of a `Knowledge`
    pools: tuple[Pool, ...] | None = None
    _choices: dict[Readings, Choice | None] = field(default_factory=dict, init=False)

    def next_pool(self, history: Readings = ()) -> Pool | None:
        """The pool to test next.

        Parameters
        ----------
        history
            The readings so far.

        Returns
        -------
        Pool or None
            A sorted tuple of indices, or None when the plan is over.

        Raises
        ------
        ValueError
            If the history is malformed or impossible.
        """
        return self._decide(self._checked(history))

    def cleared(self, history: Readings) -> set[int]:
        """Who is cleared, by this plan's rule of clearing.

        Parameters
        ----------
        history
            The readings so far.

        Returns
        -------
        set of int
            Their indices.

        Raises
        ------
        ValueError
            If the history is malformed or impossible.
        """
        return self._checked(history).cleared

    def chances(self, history: Readings, pool: Iterable[int]) -> dict[int, float]:
        """What a test might read next.

        Parameters
        ----------
        history
            The readings so far.
        pool
            Any people, by index.

        Returns
        -------
        dict of int to float
            Each possible reading, with its exact chance.

        Raises
        ------
        ValueError
            If the pool is malformed, or the history is malformed or impossible.
        """
        return dict(self._checked(history).outcomes(check_pool(pool, len(self.population))))

    def expected_welfare(self) -> float:
        """The exact expected utility cleared: each test's gain, times the chance of reaching it.

        Returns
        -------
        float
            Over everyone's health and load.

        Raises
        ------
        ValueError
            If the last test could be reached in more than 50,000 ways. `play` has no such limit.
        """
        self._check_tree(self.budget)

        def before_the_last(known: Knowledge) -> Pool | None:  # whose readings are not needed
            return self._decide(known) if len(known.history) + 1 < self.budget else None

        nodes = walk_tree(self._start, before_the_last)
        choices = ((node.reach, self._choice(node.state)) for node in nodes)
        return math.fsum(reach * choice.gain for reach, choice in choices if choice)

    def play(self, healthy: ArrayLike, bands: ArrayLike | None = None) -> Readings:
        """Run the tests on people whose health is known.

        Parameters
        ----------
        healthy
            True or False for each person.
        bands
            Each person's band, from 1 up, if the test has several. Those of the healthy are ignored.

        Returns
        -------
        list
            The history.

        Raises
        ------
        ValueError
            If that state of health is impossible, or the bands are missing or out of range.
        """
        loads = self._loads(healthy, bands)
        history: list[tuple[Pool, int]] = []
        while pool := self.next_pool(history):
            history.append((pool, int(self.readout._read(loads[list(pool)]))))
        return history

    def realized_welfare(self, healthy: ArrayLike, bands: ArrayLike | None = None) -> float:
        """The utility that `play` clears.

        Parameters
        ----------
        healthy, bands
            As for `play`.

        Returns
        -------
        float
            The total utility of the people cleared.
        """
        return math.fsum(map(self.population.utility.item, self.cleared(self.play(healthy, bands))))

    def draw(self, levels: int = 2) -> str:
        """The plan as a tree, with a branch for each reading. A notebook shows a plan this way.

        Parameters
        ----------
        levels
            How many tests to draw. Later ones are only counted.

        Returns
        -------
        str
            SVG text. Each leaf names anyone who was cleared by deduction, without a negative pool.
        """
        levels = min(whole_number("levels", levels), self.budget)
        self._check_tree(levels)
        title = f"{self.name}: {counted(self.budget, 'test')}, pools of at most {self.max_pool}"
        tree = self.population, self._start, self._decide, self.budget, levels
        return picture.of_tree(title, *tree, self._start.word, lambda known: known.outcome())

    def __repr__(self) -> str:
        setting = f"N={len(self.population)}, B={self.budget}, G={self.max_pool}"
        if self.start:
            return f"<{self.name}: {setting}, for a scenario>"
        return f"<{self.name}: {setting}, {self.readout}, deduce={self.deduce}>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return as_png(self.draw())

    @cached_property
    def _start(self) -> Knowledge:
        return self.start or Knowledge(
            (), 0.0, [], set(), self.population, self.readout, self.deduce
        )

    def _choice(self, known: Knowledge) -> Choice | None:
        if known.history in self._choices:
            return self._choices[known.history]
        choice = self.rule(known) if len(known.history) < self.budget else None
        if len(self._choices) < REMEMBERED:
            self._choices[known.history] = choice
        return choice

    def _decide(self, known: Knowledge) -> Pool | None:
        choice = self._choice(known)
        return choice.pool if choice else None

    def _check_tree(self, levels: int) -> None:
        readings = self.readout._highest(self.max_pool) + 1
        cases_a_person = len(self.readout.shares) + 1
        by_readings = (levels - 1) * math.log(readings)
        by_people = len(self.population) * math.log(cases_a_person)
        if min(by_readings, by_people) > math.log(MOST_LEAVES):
            raise ValueError(
                f"a whole tree of {levels} tests with {readings} readings each is too large: the "
                f"limit is {MOST_LEAVES:,} ways to reach the last test. Use fewer tests, or average "
                "realized_welfare over draws of everyone's health"
            )

    def _checked(self, history: Any) -> Knowledge:
        """What a history from the user implies. A malformed or impossible one is refused."""
        if isinstance(history, str) or not isinstance(history, Iterable):
            raise ValueError(f"a history is a list of (pool, reading) pairs, not {history!r}")
        return self._start.after_all([self._checked_test(test) for test in history])

    def _checked_test(self, test: Any) -> tuple[Pool, int]:
        try:
            members, reading = test
        except (TypeError, ValueError):
            raise ValueError(f"a history holds (pool, reading) pairs, not {test!r}") from None
        pool = check_pool(members, len(self.population))
        highest = self.readout._highest(len(pool))
        if isinstance(reading, bool | np.bool_) and (highest == 1 or not reading):
            reading = int(reading)  # otherwise "positive" would be taken for exactly 1
        return pool, whole_number(f"the reading of pool {pool}", reading, 0, highest)

    def _loads(self, healthy: ArrayLike, bands: ArrayLike | None) -> Ints:
        infected = ~self.population.check_health(healthy)
        count = len(self.readout.shares)
        if count == 1:
            return infected.astype(np.int64)
        given = np.asarray(bands)
        if given.shape != infected.shape or not np.isin(given[infected], range(1, count + 1)).all():
            raise ValueError(
                f"bands must have an entry for each person, from 1 to {count} for the infected"
            )
        return np.where(infected, given, 0).astype(np.int64)


def check_readout(readout: Any, deduce: Any) -> None:
    """Refuse anything but a readout, and a yes or no."""
    if not isinstance(readout, Count | Bands):
        raise ValueError(f"readout must be Count() or Bands(shares), not {readout!r}")
    if not isinstance(deduce, bool | np.bool_):
        raise ValueError(f"deduce must be True or False, not {deduce!r}")
