"""The lesson's exercises for one seed. Their answers stay here, out of the student's notebook."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.best_pool import best_pool
from pooltest.inference.posterior import posterior
from pooltest.lesson.classes import classroom
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.methods.static.greedy_disjoint import greedy_disjoint
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population

METHOD_EXERCISE = 7  # the last, which asks for a method and not a number
TRIO_STREAM = 6  # keeps these draws apart from those that made the class from the same seed

# A student's method is tried on random groups. More or larger ones would judge it more surely, and
# keep the student waiting longer.
TRIAL_GROUPS = 30
TRIAL_PEOPLE = 8
TRIAL_BUDGET = 3
TRIAL_MAX_POOL = 4


@dataclass(frozen=True)
class Quiz:
    """One student's people, and a marker for their answers.

    Parameters
    ----------
    seed : int
        Each seed has its own people, and so its own answers.

    Examples
    --------
    >>> from pooltest import lesson
    >>> quiz = lesson.Quiz(seed=0)
    >>> quiz.check(1, 100)
    'Not yet: 100 is too high.'
    >>> quiz.check(1, quiz.people.pool_value([0, 1, 2]))
    'Correct.'
    """

    seed: int = 0

    @property
    def people(self) -> Population:
        """The class of six."""
        return classroom(self.seed)

    @property
    def trio(self) -> Population:
        """Two long shots and a sure thing, on whom greedy goes wrong."""
        chance = np.random.default_rng((self.seed, TRIO_STREAM)).integers(30, 50) / 100
        return Population([1, 1, 1], [chance, chance, 1], "PQR")

    def answers(self) -> dict[int, float]:
        """The right answer to each exercise that asks for a number.

        Returns
        -------
        dict of int to float
            The answers to exercises 1 to 6.
        """
        people = self.people
        first_three = (0, 1, 2)
        crowd = Population(np.ones(100), np.full(100, people.p_healthy.max()))
        return {
            1: people.pool_value(first_three),
            2: crowd.pool_value(best_pool(crowd, 100)),
            3: dorfman_tests(people, first_three),
            4: posterior(people, [(first_three, True)])[0],
            5: Plan(people, budget=2, max_pool=2, rule=_fifth_plan).expected_welfare(),
            6: optimal_dynamic(self.trio, budget=2, max_pool=3).expected_welfare(),
        }

    def check(self, exercise: int, answer: Any) -> str:
        """Mark an answer, without giving the right one away.

        Parameters
        ----------
        exercise : int
            Its number, from 1 to 7.
        answer : float, callable or None
            A number for exercises 1 to 6, or None if not attempted. For exercise 7, a function from
            `(population, budget, max_pool)` to a `Plan`, which must beat `greedy_disjoint`.

        Returns
        -------
        str
            "Correct.", or a hint.

        Raises
        ------
        ValueError
            If there is no such exercise.
        """
        if whole_number("exercise", exercise, 1, METHOD_EXERCISE) == METHOD_EXERCISE:
            return self._check_method(answer)
        if answer is None:
            return check(None, self.answers()[exercise])
        if not isinstance(answer, Real) or math.isnan(answer):
            return "Not yet: give a number."
        return check(float(answer), self.answers()[exercise])

    def _check_method(self, method: Any) -> str:
        if not callable(method):
            return "Not yet: give a function."
        seeds = [100 * self.seed + number for number in range(TRIAL_GROUPS)]
        groups = [classroom(seed, TRIAL_PEOPLE) for seed in seeds]
        plans = [method(people, TRIAL_BUDGET, TRIAL_MAX_POOL) for people in groups]
        if not all(map(_keeps_to_the_trial, plans)):
            return "Not yet: return a Plan with the budget and largest pool that you are given."
        rivals = [greedy_disjoint(people, TRIAL_BUDGET, TRIAL_MAX_POOL) for people in groups]
        share = _total_welfare(plans) / _total_welfare(rivals)
        if share > 1 + 1e-9:  # by more than rounding
            return "Correct."
        return f"Not yet: {share:.0%} of greedy_disjoint's welfare."


def _keeps_to_the_trial(plan: Any) -> bool:
    return (
        isinstance(plan, Plan) and plan.budget <= TRIAL_BUDGET and plan.max_pool <= TRIAL_MAX_POOL
    )


def _total_welfare(plans: list[Plan]) -> float:
    return sum(plan.expected_welfare() for plan in plans)


def _fifth_plan(state: State) -> Pool:
    """Test A and B together. Then test A alone if that was positive, and C if it was not."""
    if not state.history:
        return (0, 1)
    _pool, positive = state.history[0]
    return (0,) if positive else (2,)


def dorfman_tests(people: Population, pool: Pool) -> float:
    """The expected tests for one pool, when a positive result has each member tested alone.

    Parameters
    ----------
    people : Population
        The people.
    pool : tuple of int
        The indices of those in the pool.

    Returns
    -------
    float
        One, plus the pool's size times its chance of being positive.
    """
    tests_if = {False: 1, True: 1 + len(pool)}  # by whether the pool is positive
    outcomes = State.of(people).outcomes(pool)
    return sum(chance * tests_if[positive] for positive, chance in outcomes)


def check(answer: float | None, expected: float) -> str:
    """Mark a number, to three significant figures, without giving the right one away.

    Parameters
    ----------
    answer : float or None
        The student's answer, or None if there is none yet.
    expected : float
        The right one. An answer within half a percent of it passes.

    Returns
    -------
    str
        "Correct.", "Not attempted yet.", or whether the answer is too high or too low.

    Examples
    --------
    >>> from pooltest import lesson
    >>> lesson.check(0.333, 1 / 3)
    'Correct.'
    """
    if answer is None:
        return "Not attempted yet."
    if np.isclose(answer, expected, rtol=5e-3, atol=1e-9):
        return "Correct."
    direction = "high" if answer > expected else "low"
    return f"Not yet: {answer:.4g} is too {direction}."
