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
from pooltest.lesson.marking import REPLIES, Hint, mark, rounding_hints
from pooltest.lesson.mistakes import likely_mistakes
from pooltest.lesson.trial import try_method
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population

METHOD_EXERCISE = 7  # the last, which asks for a method and not a number
TRIO_STREAM = 6  # keeps these draws apart from those that made the class from the same seed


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
            `(population, budget, max_pool)` to a `Plan`, which must beat `greedy_disjoint` without
            calling any of the library's methods.

        Returns
        -------
        str
            "Correct.", or a hint. A likely mistake has its own, and so has rounding too far.

        Raises
        ------
        ValueError
            If there is no such exercise.
        """
        if whole_number("exercise", exercise, 1, METHOD_EXERCISE) == METHOD_EXERCISE:
            return try_method(answer, self.seed)
        if answer is None:
            return REPLIES["blank"]
        if not isinstance(answer, Real) or math.isnan(answer):
            return REPLIES["not_a_number"]
        right = self.answers()[exercise]
        return mark(float(answer), right, hints_for(self, exercise, right))


def hints_for(quiz: Quiz, exercise: int, right: float) -> list[Hint]:
    """The wrong answers that have a reply of their own, for an exercise whose answer is `right`."""
    mistakes = likely_mistakes(quiz.people, quiz.trio)[exercise]
    hints = [Hint(float(value), mistake.hint) for mistake in mistakes for value in mistake.values]
    return [*rounding_hints(right), *hints]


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
