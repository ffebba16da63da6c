from itertools import pairwise

import pytest

import pooltest as pt
from pooltest.lesson import Quiz, designed_class


def test_each_step_of_the_demonstration_gains_a_twentieth():
    steps = pt.individual, pt.optimal_disjoint, pt.optimal_overlapping, pt.optimal_dynamic
    values = [method(designed_class(), 2, 3).expected_welfare() for method in steps]
    assert values == pytest.approx([11, 11.96, 12.824, 13.76])
    assert all(later >= 1.05 * earlier for earlier, later in pairwise(values))


def test_odd_answers_are_marked():
    quiz = Quiz(4)
    assert quiz.check(1, "3") == quiz.check(1, float("nan")) == "Not yet: give a number."
