"""Estimates from draws of the posterior, for results too tangled for exact chances."""

from collections import defaultdict

import numpy as np

from pooltest.checks import Seed, seed_of, whole_number
from pooltest.inference.block_sampler import Web, run_chain
from pooltest.inference.clues import Clue, settle, suspects_in
from pooltest.model.assay import PERFECT
from pooltest.model.history import History, Pool, State
from pooltest.model.population import Flags, Floats, Ints, Population

SAMPLES = 4000  # four times as many would halve the error, and take four times as long
STEPS_A_POOL = 4  # between two draws. More make the draws less alike, and take longer
MOST_STEPS = 40  # between two draws, which gives up some accuracy on huge sheets to bound the time
CHUNK = 200  # draws in one compiled call, which Ctrl-C must wait for
NEARLY_ONE = 1 - 1e-14  # as near to 1 as a chance can be without rounding to it in later sums


def sampled_posterior(
    population: Population, history: History, rng: Seed = 0, *, samples: int = SAMPLES
) -> Floats:
    """An estimate of `posterior` for any history of perfect tests.

    Parameters
    ----------
    population
        The people.
    history
        The results so far, as (pool, positive) pairs.
    rng
        A seed or a random generator.
    samples
        The number of draws.

    Returns
    -------
    Floats
        Each person's chance of being healthy. It is 0 or 1 only where the results prove it.

    Raises
    ------
    ValueError
        If the history is malformed or impossible, or `samples` is not from 1 to a million.
    """
    state = State.of(population, history)
    samples = whole_number("samples", samples, 1, 10**6)
    health, clues = settle(population.p_healthy, state.history, PERFECT)
    if clues:
        draws = Draws(health, clues, rng, samples)
        health[draws.people] = draws.health
    return health


class Draws:
    """Who is infected among the suspects of some clues, in each of many draws.

    Parameters
    ----------
    prior, clues
        As `settle` gives them. There must be at least one clue.
    rng
        A seed or a random generator.
    samples
        The number of draws.

    Attributes
    ----------
    people : list of int
        The suspects, in order.
    health : Floats
        Their estimated chances of being healthy, which are never 0 or 1.
    """

    def __init__(
        self, prior: Floats, clues: list[Clue], rng: Seed = 0, samples: int = SAMPLES
    ) -> None:
        self.people = suspects_in(clues)
        web = _web(prior, self.people, clues)
        steps = min(STEPS_A_POOL * len(web.weight), MOST_STEPS)
        generator = np.random.default_rng(seed_of(rng))
        state = np.ones(len(self.people), np.bool_)  # all infected, which fits any clues
        burn_in = np.empty((CHUNK, len(self.people)), np.bool_)
        # However large the sheet, the burn-in starts twenty blocks from each pool, on average.
        run_chain(web, state, max(steps, 20 * len(web.weight) // CHUNK), generator, burn_in)

        self._infected = np.empty((samples, len(self.people)), np.bool_)
        total = np.zeros(len(self.people))
        for start in range(0, samples, CHUNK):
            total += run_chain(web, state, steps, generator, self._infected[start : start + CHUNK])
        self._half_a_draw = 0.5 / samples  # the chance given to what was never seen
        least = np.minimum(self._half_a_draw, prior[self.people])
        self.health = np.clip(total / samples, least, NEARLY_ONE)

    def all_healthy(self, pool: Pool) -> float:
        """The estimated chance that all of `pool`, who are among `people`, are healthy.

        It is never 0 or 1, and it keeps within the bounds that the members' own chances set.
        """
        places = np.searchsorted(self.people, pool)
        share = 1 - self._infected[:, places].any(axis=1).mean()
        health = self.health[places]
        least = max(1 - (1 - health).sum(), self._half_a_draw)
        return float(min(max(share, least), health.min()))


def _web(prior: Floats, people: list[int], clues: list[Clue]) -> Web:
    """The clues in the form that the chain takes. Tests of the same suspects become one pool."""
    weights: dict[Pool, float] = defaultdict(float)
    for clue in clues:
        weights[clue.suspects] += clue.weight
    pools = sorted(weights)
    member = np.zeros((len(pools), len(people)), np.bool_)
    for row, pool in zip(member, pools, strict=True):
        row[np.searchsorted(people, pool)] = True
    log_odds = np.log1p(-prior[people]) - np.log(prior[people])
    weight = np.array([weights[pool] for pool in pools])
    return Web(*_as_lists(member), *_as_lists(member.T), log_odds, weight)


def _as_lists(table: Flags) -> tuple[Ints, Ints]:
    """The true columns of each row, one row after another, and where each row starts."""
    return np.nonzero(table)[1].copy(), np.append(0, np.cumsum(table.sum(axis=1)))
