"""The tree of a plan: a node for each run of results, and one walk that visits them all.

Welfare, audits, pictures and stored plans are each a loop over `walk_tree`. Rules that are compiled
have a faster way to their welfare, in `branches`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pooltest.model.history import Outcomes, Pool, State

Decide = Callable[[State], Pool | None]
Readings = tuple[bool, ...]  # True for a positive test, oldest first


@dataclass(slots=True)  # quicker to make than a NamedTuple
class Node:
    """A moment at which a plan chooses a pool, or stops."""

    state: State
    readings: Readings  # those that lead here from the start of the walk
    reach: float  # their chance, if tests are perfect
    pool: Pool | None  # None at a leaf
    outcomes: Outcomes  # of testing that pool


def walk_tree(
    start: State, decide: Decide, levels: float = math.inf, misreadings: bool = False
) -> Iterator[Node]:
    """Every node of the first `levels` levels: depth first, and a positive branch before its negative one.

    The last level of a full tree is half of it, so it pays to leave out leaves that are not needed.
    `misreadings` also follows readings that a perfect test could not give: see `as_believed`.
    """
    waiting: list[tuple[State, Readings, float]] = [(start, (), 1.0)]
    while waiting:
        state, readings, reach = waiting.pop()
        pool = decide(state)
        if not pool:
            yield Node(state, readings, reach, None, [])
            continue
        outcomes = state.outcomes(pool)
        yield Node(state, readings, reach, pool, outcomes)
        if len(readings) + 1 >= levels:
            continue
        if misreadings:
            for reading in False, True:
                after = state.after(pool, as_believed(reading, outcomes))
                chance = dict(outcomes).get(reading, 0.0)
                waiting.append((after, readings + (reading,), reach * chance))
        else:
            for reading, chance in outcomes:
                waiting.append((state.after(pool, reading), readings + (reading,), reach * chance))


def as_believed(reading: bool, outcomes: Outcomes) -> bool:
    """The result that a plan acts on: the reading, unless a perfect test could not have given it."""
    if reading in dict(outcomes):
        return reading
    return not reading
