"""The fixed pools that `lookahead` can always fall back on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pooltest.methods.fixed_overlap import padded, refined_overlapping, room_left
from pooltest.methods.greedy import greedy_dynamic
from pooltest.methods.round_search import WORK, RoundSearch
from pooltest.model.chance import TangleError
from pooltest.model.history import History, Pool, State
from pooltest.model.plan import REMEMBERED
from pooltest.model.population import Population

EXACT_UP_TO = 10  # tests for which greedy's value is worked out; past that it is sampled
SAMPLED_TESTS = 2000


@dataclass
class Floor:
    """`refined_overlapping`'s pools, improved after each result while the tests keep to them."""

    population: Population
    budget: int
    max_pool: int
    known: dict[History, tuple[list[Pool], float]] = field(default_factory=dict)

    @cached_property
    def start(self) -> tuple[list[Pool], float]:
        """The pools before any test, and their expected welfare."""
        plan = refined_overlapping(self.population, self.budget, self.max_pool)
        return list(plan.pools or ()), plan.expected_welfare()

    def at(self, history: History) -> tuple[list[Pool], float]:
        """The pools left and their exact expected gain; none once another pool has been tested."""
        if len(self.known) > REMEMBERED:
            self.known.clear()
        pools, value = self.start
        for done, (tested, _) in enumerate(history, 1):
            if tested not in pools:
                return [], 0.0
            if (key := history[:done]) not in self.known:
                state, left = State.of(self.population, key), self.budget - done
                room, at = room_left(state, None, left), pools.index(tested)
                search = RoundSearch.of(state, left, self.max_pool, room)
                rest = padded(pools[:at] + pools[at + 1 :], min(left, len(search.people)))
                pools, value = search.improve(state, rest, room, work=WORK // 100)
                self.known[key] = padded(pools, 0), value
            pools, value = self.known[key]
        return pools, value

    @cached_property
    def beats_greedy(self) -> bool:
        """Whether the fixed pools are worth at least as much as greedy, over the whole budget."""
        greedy = greedy_dynamic(self.population, self.budget, self.max_pool)
        rng, gains = np.random.default_rng(0), 0.0
        draws = max(5, SAMPLED_TESTS // min(self.budget, 2 * len(self.population)))
        try:
            if self.budget <= EXACT_UP_TO:
                return self.start[1] >= greedy.expected_welfare()
            for _ in range(draws):  # each test counts by its expected gain, which is less noisy
                state = State.of(self.population)
                while pool := greedy.decide(state):
                    negative = state.p_negative(pool)
                    gains += negative * state.gain(pool)
                    state = state.after(pool, bool(rng.random() >= negative))
        except TangleError:
            return False
        return self.start[1] >= gains / draws
