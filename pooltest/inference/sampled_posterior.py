"""Estimates from draws of the posterior, for results too tangled for exact chances."""

import numpy as np

from pooltest.checks import Seed, seed_of, whole_number
from pooltest.compiled import expect
from pooltest.inference.block_sampler import Web, run_chain, web_of
from pooltest.inference.clues import Clue, settle, suspects_in
from pooltest.model.assay import PERFECT
from pooltest.model.history import History, Pool, State
from pooltest.model.population import Flags, Floats, Population

SAMPLES = 4000  # four times as many would halve the error, and take four times as long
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

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population([1, 1, 1], [0.5, 0.5, 0.9])
    >>> pt.sampled_posterior(people, [((0, 1), True)]).round(1).tolist()
    [0.3, 0.3, 0.9]
    """
    state = State.of(population, history)
    samples = whole_number("samples", samples, 1, 10**6)
    health, clues = settle(population.p_healthy, state.history, PERFECT)
    if clues:
        draws = Draws(health, clues, rng, samples)
        health[draws.people] = draws.health
    return health


class Draws:
    """Who is infected among the suspects of one or more clues from `settle`, in each of many draws.

    `people` lists the suspects, and `health` their estimated chances, which are never 0 or 1.
    """

    def __init__(
        self, prior: Floats, clues: list[Clue], rng: Seed = 0, samples: int = SAMPLES
    ) -> None:
        self.people = suspects_in(clues)
        web = web_of(prior, self.people, clues)
        generator = np.random.default_rng(seed_of(rng))
        expect(run_chain, 100 * (DRAWS_A_CALL + samples) * _steps_a_draw(web))
        state = _burnt_in_state(web, generator)
        self._infected, health = _take_draws(web, state, samples, generator)
        self._half_a_draw = 0.5 / samples  # the chance given to what was never seen
        least = np.minimum(self._half_a_draw, prior[self.people])
        self.health = np.clip(health, least, NEARLY_ONE)

    def all_healthy(self, pool: Pool) -> float:
        """The estimated chance that all of `pool`, who are among `people`, are healthy.

        It is never 0 or 1, and it keeps within the bounds that the members' own chances set.
        """
        places = np.searchsorted(self.people, pool)
        share = 1 - self._infected[:, places].any(axis=1).mean()
        health = self.health[places]
        least = max(1 - (1 - health).sum(), self._half_a_draw)
        return float(min(max(share, least), health.min()))


STEPS_A_POOL = 4  # between two draws. More make the draws less alike, and take longer
MOST_STEPS = 40  # between two draws, which gives up some accuracy on huge sheets to bound the time
BURN_IN_A_POOL = 20  # steps at least, however large the sheet. More forget the start better, slowly
DRAWS_A_CALL = 200  # more spend less time between compiled calls, but Ctrl-C must wait for one


def _steps_a_draw(web: Web) -> int:
    """The number of blocks to redraw between two draws."""
    return min(STEPS_A_POOL * len(web.weight), MOST_STEPS)


def _burnt_in_state(web: Web, generator: np.random.Generator) -> Flags:
    """Who is infected, once the chain has run for long enough to forget where it started."""
    size = len(web.log_odds)
    state = np.ones(size, np.bool_)  # all infected, which fits any clues
    steps = max(_steps_a_draw(web), BURN_IN_A_POOL * len(web.weight) // DRAWS_A_CALL)
    thrown_away = np.empty((DRAWS_A_CALL, size), np.bool_)
    run_chain(web, state, steps, generator, thrown_away)
    return state


def _take_draws(
    web: Web, state: Flags, samples: int, generator: np.random.Generator
) -> tuple[Flags, Floats]:
    """Who is infected in each draw from `state` on, and everyone's mean chance of being healthy."""
    infected = np.empty((samples, len(state)), np.bool_)
    total_health = np.zeros(len(state))
    for start in range(0, samples, DRAWS_A_CALL):
        rows = infected[start : start + DRAWS_A_CALL]
        total_health += run_chain(web, state, _steps_a_draw(web), generator, rows)
    return infected, total_health / samples
