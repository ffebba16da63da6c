"""A plan: a rule that turns what is known into the next pool."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pooltest.checks import Seed
from pooltest.model import audit as auditing
from pooltest.model import welfare
from pooltest.model.assay import Assay, check_assay
from pooltest.model.history import History, Pool, State, check_pool
from pooltest.model.population import Flags, Floats, Ints, Population, check_setting

Rule = Callable[[State], Iterable[int] | None]

# A compiled rule's own walk of its tree: (utility, p_healthy, positives, healthy) to welfare.
Walk = Callable[[Floats, Floats, Ints, Flags], float]

REMEMBERED = 10_000  # decisions that a plan keeps, so that evaluating it again is cheap
LONGEST_WALK = 8  # tests; Ctrl-C cannot stop compiled code, so larger trees are walked in Python
NO_POSITIVES = np.empty(0, np.int64)
UNKNOWN = np.empty(0, np.bool_)  # in place of who is healthy, for an expectation


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """At most `budget` tests (B) of at most `max_pool` people (G).

    `rule(state)` gives the next pool, or nothing to stop early. It must depend on the state alone;
    `state.history` holds the results so far. `Plan.static` makes a plan from a list of pools.
    """

    population: Population
    budget: int
    max_pool: int
    rule: Rule
    name: str = "plan"
    pools: tuple[Pool, ...] | None = None  # all the pools, if the plan is static
    report: Mapping[str, Any] = field(default_factory=dict)  # what a solver says of its answer
    walk: Walk | None = None  # gives the same welfare as following `rule`, only faster
    batch: Callable[[State], list[Pool]] | None = None  # `rule`'s pool, and the rest of its round
    _decisions: dict[History, Pool | None] = field(default_factory=dict, init=False)

    draw: ClassVar[Callable[["Plan"], str]]  # set by the package, from `drawing`

    def __post_init__(self) -> None:
        budget, max_pool = check_setting(self.population, self.budget, self.max_pool)
        object.__setattr__(self, "budget", budget)
        object.__setattr__(self, "max_pool", max_pool)

    @classmethod
    def static(
        cls,
        population: Population,
        budget: int,
        max_pool: int,
        pools: Iterable[Iterable[int]],
        name: str = "static plan",
        report: Mapping[str, Any] | None = None,
    ) -> "Plan":
        """The plan that tests `pools` in order, whatever the results."""
        budget, max_pool = check_setting(population, budget, max_pool)
        fixed = tuple(_legal(pool, population, max_pool) for pool in pools)
        if len(fixed) > budget:
            raise ValueError(f"{len(fixed)} pools do not fit a budget of {budget}")
        return cls(
            population, budget, max_pool, partial(_in_order, fixed), name, fixed, report or {}
        )

    def next_pool(self, history: History = ()) -> Pool | None:
        """The pool to test after `history`, or None when the plan is over."""
        return self.decide(State.of(self.population, history))

    def next_round(self, history: History = ()) -> list[Pool]:
        """The pools that can be run now, without waiting for a result. The first is `next_pool`."""
        state = State.of(self.population, history)
        done, pool = len(state.history), self.decide(state)
        if pool is None or (self.pools is None and self.batch is None):
            return [pool] if pool else []
        return (self.batch(state) if self.batch else list((self.pools or ())[done:]))[
            : self.budget - done
        ]

    def decide(self, state: State) -> Pool | None:
        """`next_pool`, for a state that is already worked out."""
        if len(state.history) >= self.budget:
            return None
        if state.history in self._decisions:
            return self._decisions[state.history]
        # A rule gets its own copy of the arrays, so that writing in them harms nothing.
        history, utility, p_healthy, positives = state
        choice = self.rule(State(history, utility.copy(), p_healthy.copy(), positives.copy()))
        if isinstance(choice, tuple | Iterable):
            choice = tuple(choice) or None
        pool = None if choice is None else _legal(choice, self.population, self.max_pool)
        if len(self._decisions) < REMEMBERED:
            self._decisions[state.history] = pool
        return pool

    def play(self, healthy: ArrayLike) -> History:
        """The tests and results that follow when `healthy` says who is healthy."""
        return welfare.play(self.population, self.decide, healthy)

    def expected_welfare(self) -> float:
        """The exact expected utility cleared, under the true joint distribution."""
        if self.pools is not None:
            return welfare.of_static_pools(self.population, self.pools)
        if self.walk and 0 < self.budget <= LONGEST_WALK:
            return self.walk(*self._start(), UNKNOWN)
        return welfare.of_tree(State.of(self.population), self.decide, self.budget)

    def realized_welfare(self, healthy: ArrayLike) -> float:
        """The utility cleared when `healthy` says who is healthy."""
        truth = self.population.check_health(healthy)
        if self.pools is not None:
            history = [(pool, not all(map(truth.item, pool))) for pool in self.pools]
            return welfare.of_history(self.population, history)
        if self.walk and 0 < self.budget <= LONGEST_WALK:
            return self.walk(*self._start(), truth)
        return welfare.of_history(self.population, self.play(truth))

    def monte_carlo_welfare(
        self, samples: int = 10_000, rng: Seed = 0, *, weighted: bool = False, mass: float = 0.95
    ) -> welfare.Estimate:
        """An estimate of the expected welfare: the plain mean over draws of everyone's health.

        `weighted=True` is the paper's estimator, which is biased. It weights each distinct draw by
        its probability, and stops early once those probabilities add up to `mass`.
        """
        if weighted:
            return welfare.weighted_mean(self.population, self.realized_welfare, samples, rng, mass)
        return welfare.plain_mean(self.population, self.realized_welfare, samples, rng)

    def audit(self, assay: Assay, samples: int | None = None, rng: Seed = 0) -> auditing.Audit:
        """Under an imperfect test: `.welfare` of the healthy cleared, and the infected `.missed`.

        It is exact for a static plan, or one of up to ten tests, unless `samples` is given.
        """
        assay = check_assay(assay)
        if samples is None and self.pools is not None:
            return auditing.of_static_pools(self.population, self.pools, assay)
        if samples is None and self.budget <= auditing.EXACT_UP_TO:
            return auditing.of_tree(self.population, self.decide, assay)
        count = auditing.SAMPLES if samples is None else samples
        return auditing.sampled(self.population, self.decide, assay, count, rng)

    def _start(self) -> tuple[Floats, Floats, Ints]:
        return self.population.utility.copy(), self.population.p_healthy.copy(), NO_POSITIVES

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"walk": None}  # compiled code would be compiled again where it arrives

    def __repr__(self) -> str:
        setting = f"N={len(self.population)}, B={self.budget}, G={self.max_pool}"
        pools = "" if self.pools is None else f", pools {self.pools}"
        return f"<{self.name}: {setting}{pools}>"

    def _repr_svg_(self) -> str:
        return type(self).draw(self)


def _in_order(pools: tuple[Pool, ...], state: State) -> Pool | None:
    return pools[len(state.history)] if len(state.history) < len(pools) else None


def _legal(members: Iterable[int], population: Population, max_pool: int) -> Pool:
    pool = check_pool(members, len(population))
    if len(pool) > max_pool:
        raise ValueError(f"pool {pool} has {len(pool)} people, but max_pool is {max_pool}")
    return pool
