import pytest

from pooltest.lesson import Quiz
from pooltest.lesson.marking import ROUNDED, Hint, mark, rounding_hints


def check(answer, expected):
    return mark(answer, expected, rounding_hints(expected))


def test_three_significant_figures_pass():
    assert [check(answer, 2) for answer in (None, 2.001)] == ["Not attempted yet.", "Correct."]
    assert check(1.00, 1.0049) == "Correct."
    assert "too high" in check(2.1, 2) and "too low" in check(1.9, 2)


@pytest.mark.parametrize(("answer", "expected"), [(2, 2.3), (0.3, 1 / 3), (1, 0.96), (2, 2.04)])
def test_an_answer_of_one_figure_may_be_a_guess(answer, expected):
    assert check(answer, expected).endswith(("too low.", "too high."))


@pytest.mark.parametrize(("answer", "expected"), [(0.33, 1 / 3), (12, 12.4), (-2.3, -2.34)])
def test_an_answer_that_is_only_rounded_too_far_is_told_so(answer, expected):
    assert ROUNDED in check(answer, expected)
    assert ROUNDED not in check(answer * 1.2, expected)


def test_every_exercise_knows_rounding():
    quiz = Quiz(0)
    for exercise, right in quiz.answers().items():
        assert ROUNDED not in quiz.check(exercise, float(f"{right:.1g}"))
        two_figures = quiz.check(exercise, float(f"{right:.2g}"))
        assert two_figures == "Correct." or ROUNDED in two_figures
        assert quiz.check(exercise, float(f"{right:.3g}")) == "Correct."


def test_each_hint_that_fits_is_given_once():
    hints = [Hint(3, "One."), Hint(3.001, "One."), Hint(4, "No."), Hint(3, "Two.")]
    assert mark(3, 2, hints) == "Not yet. One. Or else: Two."
    assert mark(3, 3, hints) == "Correct."
