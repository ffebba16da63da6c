import re

import pytest

import pooltest as pt
from pooltest.lesson import Quiz
from pooltest.lesson.mistakes import likely_mistakes


def mistakes_of(quiz):
    table = likely_mistakes(quiz.people, quiz.trio)
    return [(exercise, mistake) for exercise in table for mistake in table[exercise]]


def slips(quiz):
    """Each mistake, worked as a student would make it, in the order of the guide."""
    u, p = quiz.people.utility, quiz.people.p_healthy
    clean, pair = p[0] * p[1] * p[2], p[0] * p[1]
    after_a_negative = u[0] + u[1] + p[2] * u[2]
    return [
        u[0] * p[0] + u[1] * p[1] + u[2] * p[2],
        max(range(1, 100), key=lambda size: size * p.max() ** size),
        3 * (1 - clean),
        1 + 3 * clean,
        p[0] * (1 - clean) / (1 - clean),
        p[0] * (1 - p[1] * p[2]),
        pair * after_a_negative + (1 - pair) * p[0] * u[0],
        pair * after_a_negative + p[0] * u[0],
        pt.greedy_dynamic(quiz.trio, 2, 3).expected_welfare(),
        pt.Plan.static(quiz.trio, 2, 3, [[0, 2], [1, 2]]).expected_welfare(),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_each_likely_mistake_gets_its_own_hint(seed):
    quiz = Quiz(seed)
    for (exercise, mistake), slip in zip(mistakes_of(quiz), slips(quiz), strict=True):
        is_too_near_to_tell = slip == pytest.approx(quiz.answers()[exercise], rel=0.005)
        assert ("Correct." if is_too_near_to_tell else mistake.hint) in quiz.check(exercise, slip)
        assert seed or not is_too_near_to_tell
        assert quiz.check(exercise, 999) == "Not yet: 999 is too high."


def test_hints_differ_and_hold_no_number():
    hints = [mistake.hint for _, mistake in mistakes_of(Quiz(0))]
    assert len(set(hints)) == len(hints) and not re.search(r"\d", "".join(hints))


def test_the_guide_lists_the_same_mistakes(root):
    guide = (root / "docs" / "teaching.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| (\d) \| ([^|]+) \|$", guide, re.M)
    assert listed == [(str(exercise), mistake.name) for exercise, mistake in mistakes_of(Quiz(0))]
