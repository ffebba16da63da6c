"""The lesson's game, apart from its widget: pick pools against a hidden truth."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.model.history import Pool, State, check_pool
from pooltest.model.population import Flags, Population
from pooltest.model.welfare import of_history, of_tree

TRUTH_STREAM = 1  # keeps these draws apart from those that made a class from the same seed


@dataclass
class Game:
    """Pick pools against a hidden truth, and be scored against greedy and the optimum.

    Parameters
    ----------
    people : Population
        The people, who must be few enough for `optimal_dynamic`.
    budget : int
        The number of tests in a round (B).
    max_pool : int
        The most people in one pool (G).
    seed : int
        With `round`, decides who is healthy.
    round : int
        The number of this round. `restart` moves on to the next.
    history : list of (pool, bool)
        This round's tests so far, with True for a positive result.

    Examples
    --------
    >>> from pooltest import lesson
    >>> game = lesson.Game(lesson.designed_class(), budget=2, max_pool=3)
    >>> game.test([2])  # Y is certainly healthy, so the result is not positive
    False
    >>> game.tests_left
    1
    """

    people: Population
    budget: int
    max_pool: int
    seed: int = 0
    round: int = 0
    history: list[tuple[Pool, bool]] = field(default_factory=list)

    @property
    def truth(self) -> Flags:
        """Who is really healthy in this round."""
        return self.people.draw_health(np.random.default_rng((self.seed, self.round, TRUTH_STREAM)))

    @property
    def tests_left(self) -> int:
        """The tests that remain in this round."""
        return self.budget - len(self.history)

    def test(self, members: Iterable[int]) -> bool:
        """Test a pool, and add it to the history.

        Parameters
        ----------
        members : iterable of int
            The indices of the people in the pool.

        Returns
        -------
        bool
            Whether it is positive.

        Raises
        ------
        ValueError
            If no tests are left, or the pool is empty, too large or not of distinct people.
        """
        pool = check_pool(members, len(self.people))
        if not self.tests_left:
            raise ValueError("no tests are left; start a new round")
        if len(pool) > self.max_pool:
            raise ValueError(f"a pool holds at most {self.max_pool} people")
        positive = not self.truth[list(pool)].all()
        self.history.append((pool, positive))
        return positive

    def restart(self) -> None:
        """Begin the next round: the same people, and a new hidden truth."""
        self.round += 1
        self.history = []

    def regret(self) -> float:
        """The expected welfare that the choices so far gave up. Luck plays no part in it.

        Returns
        -------
        float
            Summed over the tests: what optimal play was worth before the choice, less what the
            chosen pool was worth with optimal play after it.
        """
        best = optimal_dynamic(self.people, self.budget, self.max_pool)
        state = State.of(self.people)
        total = 0.0
        for pool, positive in self.history:
            total += of_tree(state, best.decide, self.budget)
            total -= of_tree(state, best.decide, self.budget, first=pool)
            state = state.after(pool, positive)
        return max(total, 0.0)  # rounding can leave it just below

    def scores(self) -> pd.DataFrame:
        """The welfare of the player, greedy and the optimal plan.

        Returns
        -------
        pandas.DataFrame
            A row for each. "this round" is on this round's truth, and "on average" is the expected
            welfare, which is NaN for the player.
        """
        rows = {"you": (of_history(self.people, self.history), np.nan)}
        for name, method in ("greedy", greedy_dynamic), ("optimal", optimal_dynamic):
            plan = method(self.people, self.budget, self.max_pool)
            rows[name] = (plan.realized_welfare(self.truth), plan.expected_welfare())
        return pd.DataFrame(rows, index=["this round", "on average"]).T.round(2)
