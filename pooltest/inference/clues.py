"""What results prove by logic alone, and the groups of people that they leave in doubt.

A negative that cannot miss proves its pool healthy. A positive that cannot be false proves an
infection in its pool, and so proves a person infected if all the others are proved healthy. Nothing
else is certain. People in doubt who are not linked by any chain of pools are independent.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from pooltest.model.assay import Assay
from pooltest.model.history import History, Pool
from pooltest.model.noisy import IMPOSSIBLE, without_sure_negatives
from pooltest.model.population import Floats


class Clue(NamedTuple):
    """A result that bears on `suspects`, the members of its pool who are in doubt.

    `weight` is the log of how much likelier the result is if the pool holds an infection than if not:
    below 0 for a negative, and infinite for a positive that cannot be false.
    """

    pool: Pool
    positive: bool
    suspects: Pool
    weight: float


def settle(p_healthy: Floats, history: History, assay: Assay) -> tuple[Floats, list[Clue]]:
    """`p_healthy` with 1 or 0 wherever the results prove it, and the clues about everyone else.

    Results that no state of health gives are refused.
    """
    prior, tests, log_chance = without_sure_negatives(p_healthy, history, assay)
    if log_chance == -math.inf:
        raise ValueError(IMPOSSIBLE)
    clues = []
    for pool, positive in tests:
        suspects = tuple(person for person in pool if prior[person] < 1)
        if_clean, if_infected = assay.chances(len(pool), positive)
        weight = math.log(if_infected / if_clean) if if_clean else math.inf
        if weight == math.inf and not suspects:
            raise ValueError(IMPOSSIBLE)
        if weight == math.inf and len(suspects) == 1:
            prior[suspects[0]] = 0
        if suspects:
            clues.append(Clue(pool, positive, suspects, weight))
    # A pool that holds a certain infection reads the same whoever else is in it.
    return prior, [clue for clue in clues if prior[list(clue.suspects)].all()]


def suspects_in(clues: list[Clue]) -> list[int]:
    """Everyone whom `clues` bear on, in order."""
    return sorted({person for clue in clues for person in clue.suspects})


def rule_out(clues: list[Clue], pool: Pool) -> bool:
    """Whether `clues` prove that `pool` holds an infection."""
    members = set(pool)
    return any(clue.weight == math.inf and members.issuperset(clue.suspects) for clue in clues)


def independent_groups(clues: list[Clue]) -> list[list[Clue]]:
    """Split clues into as many groups as can be, with no suspect in two. Each keeps their order."""
    places_of = defaultdict(list)
    for place, clue in enumerate(clues):
        for person in clue.suspects:
            places_of[person].append(place)
    groups = []
    for first in clues:
        places = set()
        to_visit = list(first.suspects)
        while to_visit:
            # Popping a person's places means that no later group finds them.
            for place in places_of.pop(to_visit.pop(), []):
                if place not in places:
                    places.add(place)
                    to_visit.extend(clues[place].suspects)
        if places:
            groups.append([clues[place] for place in sorted(places)])
    return groups
