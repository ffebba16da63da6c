"""The fixed pools that `lookahead` can always fall back on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.methods.static.refined_overlapping import padded, refined_overlapping, room_left
from pooltest.methods.static.seat_search import WORK, RoundSearch
from pooltest.methods.static.shortcuts import disjoint_shortlist
from pooltest.model.chance import TangleError
from pooltest.model.history import History, Pool, State
from pooltest.model.plan import REMEMBERED, Plan
from pooltest.model.population import Flags, Ints, Population
from pooltest.model.welfare import of_history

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
    def people(self) -> Ints:
        """Everyone whom greedy could test within the budget."""
        if not len(self.population.worth_testing()):
            return self.population.worth_testing()
        return disjoint_shortlist(self.population, self.budget, self.max_pool)[0]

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
        try:
            if self.budget <= EXACT_UP_TO:
                return self.start[1] >= greedy.expected_welfare()
            rng, draws = np.random.default_rng(0), SAMPLED_TESTS // min(self.budget, 200)
            leads = np.array(
                [self._leads(greedy, self.population.draw_health(rng)) for _ in range(draws)]
            )
        except TangleError:
            return False
        return bool(leads.mean(axis=0)[leads.std(axis=0).argmin()] <= 0)

    def _leads(self, greedy: Plan, healthy: Flags) -> tuple[float, float]:
        """Two unbiased estimates of greedy's lead. The first is the steadier if most are cleared."""
        state, expected = State.of(self.population), 0.0
        while pool := greedy.decide(state):
            expected += state.p_negative(pool) * state.gain(pool)
            state = state.after(pool, not all(map(healthy.item, pool)))
        fixed = [(pool, not all(map(healthy.item, pool))) for pool in self.start[0]]
        realized = of_history(self.population, state.history) - of_history(self.population, fixed)
        return realized, expected - self.start[1]
