"""The pool that an agent is building: whom it is offered, what it sees, and what an action does.

`PooledTesting-v0` trains on a `Draft`, and a trained agent's plan plays on one, so both see the same.
A draft knows the results so far, and never who is really healthy.
"""

import math
from typing import Any

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.marginals import marginals
from pooltest.learning.buckets import Singles
from pooltest.model.history import Pool, State
from pooltest.model.population import Flags, Population

# People queue in three tiers, which end at these shares of the largest utility. They part 1, 2 and 3.
LOW, MIDDLE = 0.5, 0.8
PER_TIER = 3  # more give the agent a wider choice, and more to learn
OFFERED = 3 * PER_TIER
TEST = OFFERED  # the last action. Each of the others takes the person in that place of the offer
SCALE = 5  # counts and totals are divided by this, since a network learns best from numbers near 1
STRETCH = 5  # and the small numbers, a risk and what someone adds, are multiplied by this
ENTRIES = 3 * OFFERED + 6  # of an observation

Candidate = tuple[int, float, float]  # a person, their utility and their chance of being healthy


class Draft:
    """The next pool after `state`, from empty until it is `complete`.

    Utility is measured against the largest among the `people`, so its unit does not matter. With
    `bands`, the agent knows a person's chance only by its band, as the paper's policies do.
    """

    def __init__(
        self, people: Population, state: State, budget: int, max_pool: int, bands: int = 0
    ) -> None:
        self.tests_left = budget - len(state.history)
        self.max_pool = max_pool
        self.bands = bands
        self.utility = state.utility / (people.utility.max() or 1)
        self.p_healthy = state.p_healthy.copy()
        self.positives = state.positives
        self.pool: Pool = ()
        self.chance = 1.0  # that the pool is negative
        self.total = 0.0  # its utility
        self._line_up()
        self.complete = not any(self.queues)

    def _line_up(self) -> None:
        """Queue everyone who is worth testing, by what a full pool of people like them would clear."""
        self.health = health = marginals(self.p_healthy, self.positives)
        if self.bands:
            health = np.maximum(np.ceil(health * self.bands) - 0.5, 0) / self.bands  # the middle
        ranking = (-self.utility * health**self.max_pool).argsort(kind="stable")
        utilities, chances = self.utility.tolist(), health.tolist()
        self.queues: list[list[Candidate]] = [[], [], []]
        for person in ranking.tolist():
            utility, chance = utilities[person], chances[person]
            if utility and chance:
                tier = (utility > LOW) + (utility > MIDDLE)
                self.queues[tier].append((person, utility, chance))

    def observation(self) -> Singles:
        """Three numbers for each place of the offer, and six about the pool and the game."""
        seen: list[float] = []
        for queue in self.queues:
            for _, utility, chance in queue[:PER_TIER]:
                adds = self.chance * ((self.total + utility) * chance - self.total)
                seen += utility, STRETCH * (1 - chance), STRETCH * adds
            seen += (0, 0, 0) * (PER_TIER - len(queue))
        size = len(self.pool)
        totals = self.total, self.chance * self.total, size, self.max_pool - size, self.tests_left
        return np.array([*seen, self.chance, *[total / SCALE for total in totals]], np.float32)

    def legal(self) -> Flags:
        """For each action, whether it does what it says: takes someone, or tests a pool."""
        filled = [place < len(queue) for queue in self.queues for place in range(PER_TIER)]
        return np.array([*filled, bool(self.pool) or self.complete])

    def act(self, action: Any) -> None:
        """Take someone into the pool, or finish it. Any action from 0 to `TEST` is a legal move.

        An empty place means "test". An empty pool first gets whoever on offer would add most.
        """
        action = plain_action(action)
        tier, place = divmod(action, PER_TIER)
        if action != TEST and place < len(self.queues[tier]):
            self._take(tier, place)
            self.complete = len(self.pool) == self.max_pool or not any(self.queues)
            return
        if not self.pool:
            adds = np.where(self.legal()[:TEST], self.observation()[2 : 3 * OFFERED : 3], -1)
            self._take(*divmod(int(adds.argmax()), PER_TIER))
        self.complete = True

    def _take(self, tier: int, place: int) -> None:
        """From here on, chances are given that this person is healthy. So their product is exact."""
        person, utility, _ = self.queues[tier].pop(place)
        self.pool = tuple(sorted((*self.pool, person)))
        self.chance *= self.health.item(person)
        self.total += utility
        self.utility[person] = 0
        self.p_healthy[person] = 1
        if person in self.positives.tolist():  # then the others of that pool look worse
            self._line_up()


def plain_action(action: Any) -> int:
    """An action as an int. It may come as a number, or alone in an array or a tensor."""
    if hasattr(action, "shape") and math.prod(action.shape) == 1:
        action = action.item()
    return whole_number("an action", action, 0, TEST)


def bounds(budget: int, max_pool: int, bands: int = 0) -> tuple[Singles, Singles]:
    """The least and the most of each entry of an observation. A saved model keeps these."""
    least_chance = 0.5 / bands if bands else 0
    least = [0, 0, -STRETCH * max_pool] * OFFERED + [0] * 6
    most = [1, STRETCH * (1 - least_chance), STRETCH] * OFFERED
    most += [1] + [max_pool / SCALE] * 4 + [budget / SCALE]
    return np.array(least, np.float32), np.array(most, np.float32)


# A scaling that was saved a little after its model is this near. A wrong one is out by whole units.
ADDS_UP_WITHIN = 0.1


def adds_up(seen: Singles) -> bool:
    """Whether some numbers could be an observation: those that follow from the others do. NaN passes."""
    utility, risk, adds = seen[: 3 * OFFERED].reshape(OFFERED, 3).T
    chance = seen[3 * OFFERED]
    total, worth, *counts = seen[3 * OFFERED + 1 :] * SCALE
    right_adds = STRETCH * chance * ((total + utility) * (1 - risk / STRETCH) - total)
    errors = [*(adds - right_adds), worth - chance * total, *(counts - np.round(counts))]
    return not (np.abs(errors) > ADDS_UP_WITHIN).any()
