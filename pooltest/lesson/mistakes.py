"""The likely mistakes in exercises 1 to 6: the numbers that each leads to, and its hint.

The notebook and the site both mark from here, and the instructor's guide lists the same mistakes.
A hint points at the error, and never holds the answer.
"""

import math
from typing import NamedTuple

from pooltest.model.population import Population


class Mistake(NamedTuple):
    """One way to go wrong."""

    name: str  # as in the instructor's guide
    values: list[float]
    hint: str


def likely_mistakes(people: Population, trio: Population) -> dict[int, list[Mistake]]:
    """Each exercise's mistakes, for one student's class and trio."""
    return {
        1: _valuing_a_pool(people),
        2: _sizing_a_pool(people),
        3: _counting_dorfmans_tests(people),
        4: _updating_a_chance(people),
        5: _valuing_a_plan(people),
        6: _beating_greedy(trio),
    }


def _valuing_a_pool(people: Population) -> list[Mistake]:
    return [
        Mistake(
            "Adding up each person's utility times their own chance",
            [(people.utility * people.p_healthy)[:3].sum()],
            "That is what three separate tests would clear. In one pool, what happens to a "
            "healthy A when B is infected?",
        )
    ]


def _sizing_a_pool(people: Population) -> list[Mistake]:
    about = 1 / (1 - people.p_healthy.max())
    whole = round(about, 9)  # if it is whole, a pool of one fewer is as good
    return [
        Mistake(
            "Giving the pool's size, not the number cleared",
            [about, math.floor(whole), math.ceil(whole), math.ceil(whole) - 1],
            "That is about how many go into the pool. How often are they cleared?",
        )
    ]


def _counting_dorfmans_tests(people: Population) -> list[Mistake]:
    negative = people.p_healthy[:3].prod()
    return [
        Mistake(
            "Forgetting the pooled test itself",
            [3 * (1 - negative)],
            "That counts only the retests. How did Dorfman learn whether he needed them?",
        ),
        Mistake(
            "Retesting after a negative pool",
            [1 + 3, 1 + 3 * negative],
            "That retests people after a negative pool. Which result leaves anyone in doubt?",
        ),
    ]


def _updating_a_chance(people: Population) -> list[Mistake]:
    a, b, c = people.p_healthy[:3]
    return [
        Mistake(  # two errors, which give the same number for every class
            "Keeping A's prior, or leaving A in the chance of a positive given that A is healthy",
            [a],
            "That is A's chance before the test, and a positive pool must lower it. If you used "
            "Bayes' rule and it cancelled out: once A is healthy, who can still make the pool positive?",
        ),
        Mistake(
            "Not dividing by the chance of a positive",
            [a * (1 - b * c)],
            "That is the chance that A is healthy and the pool is positive. But we already know "
            "that it is positive. Look under the line in Bayes' rule.",
        ),
    ]


def _valuing_a_plan(people: Population) -> list[Mistake]:
    utility, healthy = people.utility, people.p_healthy
    negative = healthy[0] * healthy[1]
    from_negative = negative * (utility[0] + utility[1] + utility[2] * healthy[2])
    a_alone = utility[0] * healthy[0]
    return [
        Mistake(
            "Using A's prior after A+B is positive",
            [from_negative + (1 - negative) * a_alone],
            "Look at the branch where A+B is positive. Is A as likely to be healthy there as before?",
        ),
        Mistake(
            "Counting someone twice",
            [from_negative + a_alone],
            "Someone is counted twice. If A+B is negative, is A tested again?",
        ),
    ]


def _beating_greedy(trio: Population) -> list[Mistake]:
    shot = trio.p_healthy[0]
    return [
        Mistake(
            "Testing the sure person first",
            [1 + shot],
            "That is what greedy gets, by giving R a whole test. Does R need one from the start?",
        ),
        Mistake(
            "Fixing both pools in advance",
            [2 * shot + 1 - (1 - shot) ** 2],
            "That is what two overlapping pools get if both are fixed in advance. You may see the "
            "first result. Is the same second test best after either one?",
        ),
    ]
