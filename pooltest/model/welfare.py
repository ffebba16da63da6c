"""Welfare, the total utility of the people cleared: realized, exact in expectation, and sampled."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pooltest.checks import Seed, real_number, seed_of, whole_number
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.population import Flags, Floats, Population
from pooltest.model.tree import Decide, walk_tree

# The most tests in a tree that is valued exactly. Each one more doubles the wait.
MAX_DEPTH = 18


class Estimate(NamedTuple):
    """A mean, its standard error, and the number of samples behind it.

    Parameters
    ----------
    mean
        The estimate itself.
    se
        Its standard error.
    samples
        The number of values that it comes from.
    """

    mean: float
    se: float
    samples: int

    @property
    def margin(self) -> float:
        """Half the width of the mean's 95% interval, by Student's t. NaN for a single sample."""
        from scipy.special import stdtrit  # which is slow to load

        return float(stdtrit(self.samples - 1, 0.975) * self.se)

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        """The plain mean of independent values.

        Parameters
        ----------
        values
            The sample.

        Returns
        -------
        Estimate
            Its standard error is NaN if there is only one value.

        Examples
        --------
        >>> import pooltest as pt
        >>> pt.Estimate.of([1, 3])
        Estimate(mean=2.0, se=1.0, samples=2)
        """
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
    tests_left = _tests_in_reach(start, budget)

    def first_then_decide(state: State) -> Pool | None:
        return first if state is start else decide(state)

    total = 0.0
    for node in walk_tree(start, first_then_decide if first else decide, levels=tests_left):
        for positive, chance in node.outcomes:
            if node.pool and not positive:
                total += node.reach * chance * node.state.gain(node.pool)
    return total


def _tests_in_reach(start: State, budget: int) -> int:
    """The tests left, if a tree of them can be walked."""
    tests_left = budget - len(start.history)
    if min(tests_left, len(start.utility)) > MAX_DEPTH:  # a tree has at most 2^min(B, N) leaves
        raise ValueError(
            f"exact expected welfare of a dynamic plan is limited to a budget of {MAX_DEPTH}, "
            f"not {budget}; use monte_carlo_welfare instead"
        )
    return tests_left


def cleared_in_tree(start: State, decide: Decide, budget: int) -> Floats:
    """Each person's chance of being cleared: a sum over the tests that could be the first to do so."""
    chances = np.zeros(len(start.utility))
    for node in walk_tree(start, decide, levels=_tests_in_reach(start, budget)):
        newly = list(set(node.pool or ()) - cleared(node.state.history))
        chances[newly] += node.reach * dict(node.outcomes).get(False, 0.0)
    return chances


def cleared_by_pools(population: Population, pools: Sequence[Pool]) -> Floats:
    """The same for fixed pools, which needs no tree."""
    chances = np.zeros(len(population))
    start = State.of(population)
    for shared, people in people_by_pools(pools).items():
        chances[people] = sum(_first_negative(start, shared))
    return chances


def cleared_in_draws(population: Population, decide: Decide, samples: int, rng: Seed) -> Floats:
    """The same, as a share of some draws of everyone's health."""
    generator = np.random.default_rng(seed_of(rng))
    counts = np.zeros(len(population))
    for _ in range(whole_number("samples", samples, least=1)):
        counts[list(cleared(play(population, decide, population.draw_health(generator))))] += 1
    return counts / samples


def _first_negative(state: State, pools: Sequence[Pool]) -> Iterator[float]:
    """For each pool in turn, the chance that it is negative and those before it are not."""
    all_positive = 1.0
    for pool in pools:
        negative = state.p_negative(pool)
        yield all_positive * negative
        if negative == 1:
            return
        state = state.after(pool, True)
        all_positive *= 1 - negative


def of_static_pools(population: Population, pools: Sequence[Pool]) -> float:
    """Expected welfare person by person, which needs no tree.

    Someone is cleared if one of their pools is the first of them to be negative. These events
    exclude one another, so their chances add up.
    """
    disjoint = sum(map(len, pools)) == len(set().union(*pools))
    if disjoint:
        return sum(map(population.pool_value, pools), 0.0)
    start = State.of(population)
    total = 0.0
    for shared, people in people_by_pools(pools).items():
        utility = 0.0
        for person in people:
            utility += population.utility.item(person)
        for chance in _first_negative(start, shared):
            total += chance * utility
    return total


def people_by_pools(pools: Sequence[Pool]) -> dict[tuple[Pool, ...], list[int]]:
    """Everyone in `pools`, grouped by which of them they are in. A group is cleared all at once."""
    pools_of = defaultdict(list)
    for pool in pools:
        for person in pool:
            pools_of[person].append(pool)
    groups = defaultdict(list)
    for person, theirs in pools_of.items():
        groups[tuple(theirs)].append(person)
    return groups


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
    samples = whole_number("samples", samples, least=1)
    mass = real_number("mass", mass, 0, 1)
    generator = np.random.default_rng(seed_of(rng))
    p_healthy = population.p_healthy
    seen: dict[bytes, tuple[float, float]] = {}  # each distinct draw's log chance and welfare
    covered = 0.0
    drawn = 0
    while drawn < samples and covered <= mass:
        healthy = population.draw_health(generator)
        drawn += 1
        key = np.packbits(healthy).tobytes()
        if key not in seen:
            log_chance = np.log(np.where(healthy, p_healthy, 1 - p_healthy)).sum()
            seen[key] = (log_chance, realized(healthy))
            covered += math.exp(log_chance)
    log_chances, values = np.array(list(seen.values())).T
    weights = np.exp(log_chances - log_chances.max())
    weights /= weights.sum()
    mean = float(weights @ values)
    return Estimate(mean, float(np.linalg.norm(weights * (values - mean))), drawn)
