"""The lesson's exercises for one seed. Their answers stay here, out of the student's notebook."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.best_pool import best_pool
from pooltest.inference.posterior import posterior
from pooltest.lesson.game import check, classroom, dorfman_tests
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.methods.static.greedy_disjoint import greedy_disjoint
from pooltest.model.history import State
from pooltest.model.plan import Plan
from pooltest.model.population import Population

TRIAL = 3, 4  # the budget and largest pool on which a student's method is marked


@dataclass(frozen=True)
class Quiz:
    """One student's people, and a marker for their answers."""

    seed: int = 0

    @property
    def people(self) -> Population:
        """The class of six."""
        return classroom(self.seed)

    @property
    def trio(self) -> Population:
        """Two long shots and a sure thing, on whom greedy goes wrong."""
        chance = np.random.default_rng((self.seed, 6)).integers(30, 50) / 100
        return Population([1, 1, 1], [chance, chance, 1], "PQR")

    def answers(self) -> dict[int, float]:
        """The right answer to each exercise that asks for a number."""
        people, first_three = self.people, (0, 1, 2)
        crowd = Population(np.ones(100), np.full(100, people.p_healthy.max()))
        return {
            1: people.pool_value(first_three),
            2: crowd.pool_value(best_pool(crowd, 100)),
            3: dorfman_tests(people, first_three),
            4: posterior(people, [(first_three, True)])[0],
            5: Plan(people, 2, 2, _fifth_plan).expected_welfare(),
            6: optimal_dynamic(self.trio, 2, 3).expected_welfare(),
        }

    def check(self, exercise: int, answer: Any) -> str:
        """Mark a number for exercises 1 to 6, or a method for exercise 7."""
        if whole_number("exercise", exercise, 1, 7) == 7:
            return self._check_method(answer) if callable(answer) else "Not yet: give a function."
        if answer is not None and (not isinstance(answer, Real) or answer != answer):
            return "Not yet: give a number."
        return check(None if answer is None else float(answer), self.answers()[exercise])

    def _check_method(self, method: Callable[..., Plan]) -> str:
        groups = [classroom(100 * self.seed + number, 8) for number in range(30)]
        plans = [method(people, *TRIAL) for people in groups]
        if not all(
            isinstance(p, Plan) and p.budget <= TRIAL[0] and p.max_pool <= TRIAL[1] for p in plans
        ):
            return "Not yet: return a Plan with the budget and largest pool that you are given."
        theirs = sum(greedy_disjoint(people, *TRIAL).expected_welfare() for people in groups)
        share = sum(plan.expected_welfare() for plan in plans) / theirs
        return (
            "Correct."
            if share > 1 + 1e-9
            else f"Not yet: {share:.0%} of greedy_disjoint's welfare."
        )


def _fifth_plan(state: State) -> tuple[int, ...]:
    if not state.history:
        return 0, 1
    return (0,) if state.history[0][1] else (2,)
