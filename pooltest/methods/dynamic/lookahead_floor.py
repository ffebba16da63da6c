"""The fixed pools that `lookahead` can always fall back on.

Before any test they are `refined_overlapping`'s. Once one of them is tested, the others are still a plan
for the tests left, and a search from them can only improve it. So whoever keeps to them expects at least
the welfare of `refined_overlapping`.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.methods.static.refined_overlapping import (
    occupied,
    padded,
    refined_overlapping,
    room_left,
)
from pooltest.methods.static.seat_search import SEARCH_STEPS, RoundSearch
from pooltest.methods.static.shortcuts import disjoint_shortlist
from pooltest.model.chance import TangleError
from pooltest.model.history import History, Pool, State
from pooltest.model.plan import REMEMBERED, Plan
from pooltest.model.population import Flags, Ints, Population
from pooltest.model.welfare import of_history

# For improving the pools after one result. It is a small share of a full search's, since this is done at
# every history, and the pools are good already.
STEPS_A_RESULT = SEARCH_STEPS // 100

# These trade time against the chance of misjudging whether greedy or the fixed pools are better.
EXACT_UP_TO = 10  # tests for which greedy's value is worked out; each one more doubles the work
SAMPLED_TESTS = 2000  # past that, greedy plays about this many tests, in whole runs of the budget
FEWEST_RUNS = 10  # however large the budget


class FixedPools(NamedTuple):
    """Pools for the tests left, and their exact expected gain."""

    pools: list[Pool]
    value: float


@dataclass
class Floor:
    """`refined_overlapping`'s pools, improved after each result while the tests keep to them."""

    population: Population
    budget: int
    max_pool: int
    known: dict[History, FixedPools] = field(default_factory=dict)

    @cached_property
    def people(self) -> Ints:
        """Everyone whom greedy could test within the budget."""
        worth_testing = self.population.worth_testing()
        if len(worth_testing) == 0:
            return worth_testing
        shortlist, _ = disjoint_shortlist(self.population, self.budget, self.max_pool)
        return shortlist

    @cached_property
    def start(self) -> FixedPools:
        """The pools before any test."""
        plan = refined_overlapping(self.population, self.budget, self.max_pool)
        return FixedPools(list(plan.pools or ()), plan.expected_welfare())

    def at(self, history: History) -> FixedPools:
        """The pools left after `history`; none once another pool has been tested."""
        if len(self.known) > REMEMBERED:
            self.known.clear()
        fixed = self.start
        for done, (tested, _) in enumerate(history, 1):
            if tested not in fixed.pools:
                return FixedPools([], 0.0)
            so_far = history[:done]
            if so_far not in self.known:
                rest = fixed.pools.copy()
                rest.remove(tested)
                self.known[so_far] = self._improved(rest, so_far)
            fixed = self.known[so_far]
        return fixed

    def _improved(self, pools: list[Pool], history: History) -> FixedPools:
        """Pools for the tests left after `history`, at least as good as these."""
        state = State.of(self.population, history)
        left = self.budget - len(history)
        room = room_left(state, None, left)
        search = RoundSearch.of(state, left, self.max_pool, room)
        start = padded(pools, min(left, len(search.people)))
        improved, value = search.improve(state, start, room, max_steps=STEPS_A_RESULT)
        return FixedPools(occupied(improved), value)

    @cached_property
    def beats_greedy(self) -> bool:
        """Whether the fixed pools are worth at least as much as greedy, over the whole budget."""
        greedy = greedy_dynamic(self.population, self.budget, self.max_pool)
        try:
            if self.budget <= EXACT_UP_TO:
                return self.start.value >= greedy.expected_welfare()
            return self._sampled_lead(greedy) <= 0
        except TangleError:
            return False

    def _sampled_lead(self, greedy: Plan) -> float:
        """Greedy's lead over the fixed pools, by whichever of two estimates varies less."""
        rng = np.random.default_rng(0)
        runs = max(SAMPLED_TESTS // self.budget, FEWEST_RUNS)
        healths = (self.population.draw_health(rng) for _ in range(runs))
        leads = np.array([self._leads(greedy, healthy) for healthy in healths])  # [run, estimate]
        steadier = leads.std(axis=0).argmin()
        return float(leads.mean(axis=0)[steadier])

    def _leads(self, greedy: Plan, healthy: Flags) -> tuple[float, float]:
        """Two unbiased estimates of greedy's lead, from one run.

        The first compares what the two plans clear, and is the steadier if most people are cleared. The
        second adds up what each of greedy's tests was expected to clear.
        """

        def is_positive(pool: Pool) -> bool:
            return not all(map(healthy.item, pool))

        state = State.of(self.population)
        greedy_expected = 0.0
        while pool := greedy.decide(state):
            greedy_expected += state.p_negative(pool) * state.gain(pool)
            state = state.after(pool, is_positive(pool))
        greedy_cleared = of_history(self.population, state.history)
        fixed_history = [(pool, is_positive(pool)) for pool in self.start.pools]
        fixed_cleared = of_history(self.population, fixed_history)
        return greedy_cleared - fixed_cleared, greedy_expected - self.start.value
