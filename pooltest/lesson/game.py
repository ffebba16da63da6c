"""The lesson's logic, apart from its widgets: a class of students, a game, and a marker."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from string import ascii_uppercase

import numpy as np
import pandas as pd

from pooltest.checks import whole_number
from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.model.history import Pool, State, check_pool
from pooltest.model.population import Flags, Population
from pooltest.model.welfare import of_history, of_tree


def classroom(seed: int, n: int = 6) -> Population:
    """An invented group, named A, B, C and so on, that differs for each seed."""
    rng = np.random.default_rng(whole_number("seed", seed))
    n = whole_number("n", n, 1, len(ascii_uppercase))
    return Population(rng.integers(1, 6, n), rng.integers(55, 98, n) / 100, ascii_uppercase[:n])


def designed_class() -> Population:
    """Four invented people, chosen so that pooling, overlap and waiting each gain with two tests."""
    return Population([3, 10, 8, 3], [0.8, 0.3, 1, 0.8], "WXYZ")


def dorfman_tests(people: Population, pool: Pool) -> float:
    """The expected tests for one pool, when a positive result has each member tested alone."""
    outcomes = State.of(people).outcomes(pool)
    return sum(chance * (1 + positive * len(pool)) for positive, chance in outcomes)


def check(answer: float | None, expected: float) -> str:
    """Mark an answer, to three significant figures, without giving the right one away."""
    if answer is None:
        return "Not attempted yet."
    if np.isclose(answer, expected, rtol=5e-3, atol=1e-9):
        return "Correct."
    return f"Not yet: {answer:.4g} is too {'high' if answer > expected else 'low'}."


@dataclass
class Game:
    """Pick pools against a hidden truth, and be scored against greedy and the optimum."""

    people: Population
    budget: int
    max_pool: int
    seed: int = 0
    round: int = 0
    history: list[tuple[Pool, bool]] = field(default_factory=list)

    @property
    def truth(self) -> Flags:
        """Who is really healthy in this round."""
        return self.people.draw_health(np.random.default_rng((self.seed, self.round, 1)))

    @property
    def tests_left(self) -> int:
        return self.budget - len(self.history)

    def test(self, members: Iterable[int]) -> bool:
        """Test a pool, and return whether it is positive."""
        pool = check_pool(members, len(self.people))
        if not self.tests_left:
            raise ValueError("no tests are left; start a new round")
        if len(pool) > self.max_pool:
            raise ValueError(f"a pool holds at most {self.max_pool} people")
        self.history.append((pool, not self.truth[list(pool)].all()))
        return self.history[-1][1]

    def restart(self) -> None:
        """The same people, and a new hidden truth."""
        self.round, self.history = self.round + 1, []

    def regret(self) -> float:
        """The expected welfare that the choices so far gave up. Luck plays no part in it."""
        best = optimal_dynamic(self.people, self.budget, self.max_pool)
        state, total = State.of(self.people), 0.0
        for pool, positive in self.history:
            total += of_tree(state, best.decide, self.budget)
            total -= of_tree(state, best.decide, self.budget, first=pool)
            state = state.after(pool, positive)
        return max(total, 0.0)

    def scores(self) -> pd.DataFrame:
        """The player, greedy and the optimal plan, all on this round's truth."""
        rows = {"you": (of_history(self.people, self.history), np.nan)}
        for name, method in ("greedy", greedy_dynamic), ("optimal", optimal_dynamic):
            plan = method(self.people, self.budget, self.max_pool)
            rows[name] = plan.realized_welfare(self.truth), plan.expected_welfare()
        return pd.DataFrame(rows, index=["this round", "on average"]).T.round(2)
