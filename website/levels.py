"""The game's levels. Each has invented people, designed so that the best score needs one idea.

The chances and values in an explanation are computed from the level's people.
"""

from dataclasses import dataclass
from itertools import combinations

import pooltest as pt
from pooltest import readouts
from pooltest.registry import Method


@dataclass(frozen=True)
class Rules:
    """What a player may do, and what a test tells them."""

    budget: int
    max_pool: int
    overlap: bool = True  # whether a person may be in several pools
    waits: bool = True  # whether each result arrives before the next pool is chosen
    counts: bool = False  # whether a test reads the number infected, and not just yes or no


@dataclass(frozen=True)
class Level:
    """A puzzle, and what the player is told before and after trying it."""

    title: str
    people: pt.Population
    rules: Rules
    task: str
    idea: str  # in a line
    explanation: list[str]  # in paragraphs
    plans: dict[str, float]  # expected welfare, of the best plan and of the best without the idea


def one_pool() -> Level:
    """How large to make one pool."""
    names = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo"]
    people = pt.Population([1] * 6, [0.9, 0.7, 0.95, 0.4, 0.85, 0.6], names)
    plans = {}
    for size in range(1, len(people) + 1):
        pools = combinations(range(len(people)), size)
        plans[f"Best pool of {size}"] = max(map(people.pool_value, pools))
    rules = Rules(budget=1, max_pool=6)
    return Level(
        title="One pool",
        people=people,
        rules=rules,
        task="You have one test, and everyone here has utility 1. Whom will you put in the pool?",
        idea="A pool can be too large",
        explanation=[
            "Each person you add raises the prize, and puts the whole prize at risk. So start with "
            "the safest, and stop when the pool's worth begins to fall. Here that leaves Ada, Cy "
            "and Ed."
        ],
        plans=plans,
    )


def two_pools() -> Level:
    """Sharing out several tests."""
    names = ["Gus", "Hal", "Ivy", "Jo", "Kit"]
    people = pt.Population([8, 2, 7, 3, 1], [0.7, 0.9, 0.7, 0.9, 0.4], names)
    rules = Rules(budget=2, max_pool=3, overlap=False, waits=False)
    return Level(
        title="Two pools",
        people=people,
        rules=rules,
        task="Now you have two tests, and some people matter more than others. Each person can be "
        "in only one pool, and both pools go to the lab together. Make the two worth most in total.",
        idea="Choose the pools together",
        explanation=[
            "The best single pool holds both Gus and Ivy, and leaves almost nothing for the second "
            "test. Part them, and give each a safe companion. Then both tests have a large prize, "
            "and one infection cannot cost you both."
        ],
        plans={
            "Best single pool, then the best of the rest": _welfare(
                pt.greedy_disjoint, people, rules
            ),
            "Best pair of pools": _welfare(pt.optimal_disjoint, people, rules),
        },
    )


def overlap() -> Level:
    """Putting a safe person in several pools."""
    people = pt.Population([7, 6, 5, 2], [0.6, 1, 0.6, 0.4], ["Lea", "Max", "Nia", "Oz"])
    lea, _, nia, _ = people.p_healthy
    rules = Rules(budget=2, max_pool=3, waits=False)
    return Level(
        title="Overlap",
        people=people,
        rules=rules,
        task="New: pools may overlap, so one person can be in both. They still go to the lab "
        "together. Even someone who is surely healthy needs a test to be cleared.",
        idea="Overlap buys a safe person a second chance",
        explanation=[
            "Max never spoils a pool, but a companion can spoil it for Max. With Lea alone, Max is "
            f"cleared {lea:.0%} of the time. Put Max with Nia as well, and one negative pool of the "
            f"two is enough: {1 - (1 - lea) * (1 - nia):.0%}.",
            "That costs Lea and Nia nothing, and it takes no extra test and no extra time.",
        ],
        plans={
            "Best without overlap": _welfare(pt.optimal_disjoint, people, rules),
            "Best with overlap": _welfare(pt.optimal_overlapping, people, rules),
        },
    )


def waiting() -> Level:
    """Choosing the second pool after the first result."""
    people = pt.Population([9, 8, 7, 4], [0.3, 0.9, 0.6, 0.5], ["Pia", "Quin", "Raj", "Sam"])
    quin_after = pt.posterior(people, [((1, 2), True)])[1]
    rules = Rules(budget=2, max_pool=3)
    return Level(
        title="Waiting",
        people=people,
        rules=rules,
        task="New: you wait for the first result before you choose the second pool. Watch what the "
        "result does to everyone's chances.",
        idea="Waiting buys a second test that goes where it is needed",
        explanation=[
            "Pool Quin with Raj. If that is negative, both are cleared, and the second test is free "
            "for a long shot at Pia. If it is positive, Raj is the likely cause and Quin is still "
            f"{quin_after:.0%} likely to be healthy, so the second test rescues Quin.",
            "Overlap can book that rescue in advance, but then the test is spent on Quin even when "
            "Quin is already cleared. With these people that does not pay.",
            "Waiting spends the test on the rescue only when it is needed. Its price is time: a "
            "second trip to the lab.",
        ],
        plans={
            "Best without waiting or overlap": _welfare(pt.optimal_disjoint, people, rules),
            "Best with overlap, but no waiting": _welfare(pt.optimal_overlapping, people, rules),
            "Best with waiting": _welfare(pt.optimal_dynamic, people, rules),
        },
    )


def greedys_trap() -> Level:
    """Giving up a little now, for more later."""
    people = pt.Population([10, 10, 9, 3], [0.45, 1, 0.4, 0.5], ["Tia", "Uma", "Vic", "Wes"])
    rules = Rules(budget=2, max_pool=3)
    return Level(
        title="Greedy's trap",
        people=people,
        rules=rules,
        task="Again you wait for the first result. A player called greedy always tests the pool that "
        "is worth most right now, so greedy starts with Uma alone. Can you do better on average?",
        idea="The best test now may not start the best plan",
        explanation=[
            f"Greedy tests Uma alone, for a sure {people.pool_value([1]):g}, and then has one test "
            f"left for a long shot. Uma with Tia is worth only {people.pool_value([0, 1]):g} now.",
            "But if that pool is negative, you have both, and a test to spare for Vic. If it is "
            "positive, the second test still clears Uma. So Uma is never lost, Tia gets the same "
            "chance as under greedy, and Vic sometimes gets one too.",
        ],
        plans={
            "Greedy": _welfare(pt.greedy_joint, people, rules),
            "Best, looking ahead": _welfare(pt.optimal_dynamic, people, rules),
        },
    )


def counting() -> Level:
    """Clearing someone by deduction."""
    people = pt.Population([6, 6, 4], [0.6, 0.6, 0.6], ["Xan", "Yas", "Zoe"])
    rules = Rules(budget=2, max_pool=3, counts=True)
    counted = readouts.optimal(people, rules.budget, rules.max_pool, readouts.Count())
    return Level(
        title="A test that counts",
        people=people,
        rules=rules,
        task="New: the test says how many in the pool are infected, though not who. If your two "
        "counts together prove that someone is healthy, that clears them too.",
        idea="A count can clear someone by deduction",
        explanation=[
            "Pool Xan with Yas. If the count is 1, test Xan alone. Either Xan is healthy and is "
            "cleared, or Xan was the one, which clears Yas. That test cannot fail.",
            "If the count is 0 or 2, you know about both, and the second test is free for Zoe. A "
            "yes-or-no test cannot tell 1 from 2, so it could clear nobody here by deduction.",
        ],
        plans={
            "Best with a yes-or-no test": _welfare(pt.optimal_dynamic, people, rules),
            "Best with a test that counts": counted.expected_welfare(),
        },
    )


def _welfare(method: Method, people: pt.Population, rules: Rules) -> float:
    return method(people, rules.budget, rules.max_pool).expected_welfare()


def levels() -> list[Level]:
    """The levels, in the order of play."""
    return [one_pool(), two_pools(), overlap(), waiting(), greedys_trap(), counting()]
