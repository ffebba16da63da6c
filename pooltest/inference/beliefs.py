"""What any results imply under any assay: exactly where that is in reach, and otherwise sampled."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pooltest.inference.noisy_sampling import NoisyDraws
from pooltest.inference.posterior import marginals
from pooltest.inference.sampling import Draws
from pooltest.model.assay import Assay
from pooltest.model.chance import TangleError
from pooltest.model.history import History, Pool, State, check_history
from pooltest.model.noisy import IMPOSSIBLE, noisy_posterior
from pooltest.model.population import Floats, Population

SAMPLED = "Too many pools overlap for exact chances, so these chances are sampled."


class Beliefs(NamedTuple):
    """Each person's chance of being healthy, and any pool's chance of being all healthy."""

    health: Floats
    all_healthy: Callable[[Pool], float]
    sampled: bool


def beliefs_after(population: Population, history: History, assay: Assay) -> Beliefs:
    """The beliefs that `history` leads to. An impossible one is refused."""
    if assay.perfect:
        state = State.of(population, history)
        try:
            return Beliefs(marginals(state.p_healthy, state.positives), state.p_negative, False)
        except TangleError:
            draws = Draws(state)
            return Beliefs(draws.health, draws.p_negative, True)
    history, p = check_history(population, history), population.p_healthy
    try:
        health, log_chance = noisy_posterior(p, history, assay)
    except TangleError:
        noisy = NoisyDraws(p, history, assay)
        return Beliefs(noisy.health, noisy.all_healthy, True)
    if log_chance == -math.inf:
        raise ValueError(IMPOSSIBLE)

    def all_healthy(pool: Pool) -> float:
        healthy, prior = p.copy(), math.prod(map(p.item, pool))
        healthy[list(pool)] = 1
        given = noisy_posterior(healthy, history, assay)[1] if prior else -math.inf
        return min(1.0, math.exp(math.log(prior or 1) + given - log_chance))

    return Beliefs(health, all_healthy, False)
