"""Marking a number: right, a known mistake, rounded too far, or just too high or too low."""

from collections.abc import Iterable
from typing import NamedTuple

TOLERANCE = 5e-3  # as a share of the answer: the most that three significant figures can be out by

# The site shows the same words.
REPLIES = {
    "correct": "Correct.",
    "blank": "Not attempted yet.",
    "not_a_number": "Not yet: give a number.",
    "too_high": "Not yet: {} is too high.",
    "too_low": "Not yet: {} is too low.",
    "hinted": "Not yet. {}",
    "between_hints": " Or else: ",
}
ROUNDED = "That is rounded too far. Give three significant figures."


class Hint(NamedTuple):
    """A wrong answer, and what to say to someone who gives it."""

    value: float
    words: str


def rounding_hints(expected: float) -> list[Hint]:
    """A hint for the right answer, given to two significant figures. With one, it may be a guess."""
    rough, rounded = (float(f"{expected:.{figures}g}") for figures in (1, 2))
    return [] if rough == rounded else [Hint(rounded, ROUNDED)]


def mark(answer: float | None, expected: float, hints: Iterable[Hint]) -> str:
    """The reply to an answer. If several hints fit it, the student gets them all."""
    if answer is None:
        return REPLIES["blank"]

    def fits(value: float) -> bool:
        return abs(answer - value) <= TOLERANCE * abs(value) + 1e-9

    if fits(expected):
        return REPLIES["correct"]
    if fitting := dict.fromkeys(hint.words for hint in hints if fits(hint.value)):
        return REPLIES["hinted"].format(REPLIES["between_hints"].join(fitting))
    return REPLIES["too_high" if answer > expected else "too_low"].format(f"{answer:.4g}")
