"""Welfare, the total utility of the people cleared: realized, exact in expectation, and sampled."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pooltest.checks import Seed, real_number, seed_of, whole_number
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.population import Flags, Population

Decide = Callable[[State], Pool | None]

MAX_DEPTH = 18  # a tree of tests has at most 2^min(B, N) leaves


class Estimate(NamedTuple):
    """A mean, its standard error, and the number of samples behind it."""

    mean: float
    se: float
    samples: int

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        """The plain mean of independent values. One value has no standard error."""
        sample = np.asarray(values, dtype=np.float64)
        se = sample.std(ddof=1) / math.sqrt(len(sample)) if len(sample) > 1 else math.nan
        return cls(float(sample.mean()), float(se), len(sample))


def play(population: Population, decide: Decide, healthy: ArrayLike) -> History:
    """Run the tests against one state of everyone's health."""
    truth = population.check_health(healthy)
    state = State.of(population)
    while pool := decide(state):
        state = state.after(pool, not all(map(truth.item, pool)))
    return list(state.history)


def of_history(population: Population, history: History) -> float:
    """The utility that `history` has cleared."""
    return math.fsum(map(population.utility.item, cleared(history)))


def of_tree(start: State, decide: Decide, budget: int, first: Pool | None = None) -> float:
    """Expected gain from `start` on: each negative result's gain times the chance of reaching it.

    `first` replaces the first decision, which shows what that choice is worth.
    """
    if min(budget - len(start.history), len(start.utility)) > MAX_DEPTH:
        raise ValueError(
            f"exact expected welfare of a dynamic plan is limited to a budget of {MAX_DEPTH}, "
            f"not {budget}; use monte_carlo_welfare instead"
        )
    total = 0.0
    branches = [(start, 1.0)]
    while branches:
        state, reach = branches.pop()
        if pool := (first if first and state is start else decide(state)):
            for positive, chance in state.outcomes(pool):
                if not positive:
                    total += reach * chance * state.gain(pool)
                if len(state.history) + 1 < budget:
                    branches.append((state.after(pool, positive), reach * chance))
    return total


def of_static_pools(population: Population, pools: Sequence[Pool]) -> float:
    """Expected welfare person by person, which needs no tree: one of their pools is the first negative."""
    if sum(map(len, pools)) == len(set().union(*pools)):  # disjoint
        return sum(map(population.pool_value, pools), 0.0)
    pools_of = defaultdict(list)
    for pool in pools:
        for person in pool:
            pools_of[person].append(pool)
    utility_in: dict[tuple[Pool, ...], float] = defaultdict(float)
    for person, theirs in pools_of.items():
        utility_in[tuple(theirs)] += population.utility.item(person)
    total, start = 0.0, State.of(population)
    for shared, utility in utility_in.items():
        state, reach = start, 1.0
        for pool in shared:
            negative = state.p_negative(pool)
            total += reach * negative * utility
            if negative == 1:
                break
            state, reach = state.after(pool, True), reach * (1 - negative)
    return total


def plain_mean(
    population: Population, realized: Callable[[Flags], float], samples: int, rng: Seed
) -> Estimate:
    """The mean welfare over independent draws of everyone's health."""
    generator = np.random.default_rng(seed_of(rng))
    draws = range(whole_number("samples", samples, least=1))
    return Estimate.of([realized(population.draw_health(generator)) for _ in draws])


def weighted_mean(
    population: Population, realized: Callable[[Flags], float], samples: int, rng: Seed, mass: float
) -> Estimate:
    """The paper's estimator. Likely states are both drawn more and weighted more, hence its bias.

    The standard error is that of a weighted mean, and says nothing of the bias.
    """
    samples, mass = whole_number("samples", samples, least=1), real_number("mass", mass, 0, 1)
    generator, p = np.random.default_rng(seed_of(rng)), population.p_healthy
    seen: dict[bytes, tuple[float, float]] = {}
    covered, drawn = 0.0, 0
    while drawn < samples and covered <= mass:
        healthy, drawn = population.draw_health(generator), drawn + 1
        if (key := np.packbits(healthy).tobytes()) not in seen:
            log_chance = np.log(np.where(healthy, p, 1 - p)).sum()
            seen[key] = log_chance, realized(healthy)
            covered += math.exp(log_chance)
    log_chances, values = np.array(list(seen.values())).T
    weights = np.exp(log_chances - log_chances.max())
    weights /= weights.sum()
    mean = float(weights @ values)
    return Estimate(mean, float(np.linalg.norm(weights * (values - mean))), drawn)
