"""What a plan that was made for perfect tests yields when they err.

Anyone in a pool that reads negative is cleared. The plan takes each reading at face value. One that a
perfect test could not have given is counted as read, but the plan goes on as if it had not erred.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pooltest.checks import Seed, seed_of, whole_number
from pooltest.model.assay import Assay
from pooltest.model.history import Pool, State, cleared
from pooltest.model.noisy import noisy_posterior
from pooltest.model.population import Population
from pooltest.model.tree import Decide, as_believed, walk_tree
from pooltest.model.welfare import Estimate, people_by_pools


class Audit(NamedTuple):
    """The expected utility of the healthy people cleared, and number of infected people cleared."""

    welfare: float
    missed: float
    welfare_se: float = 0.0
    missed_se: float = 0.0
    samples: int = 0  # 0 if it is exact


def of_static_pools(population: Population, pools: Sequence[Pool], assay: Assay) -> Audit:
    """Person by person: each is cleared unless all their pools read positive."""
    prior = population.p_healthy
    welfare = 0.0
    missed = 0.0
    for shared, people in people_by_pools(pools).items():
        health, log_chance = noisy_posterior(prior, [(pool, True) for pool in shared], assay)
        healthy_but_not_cleared = math.exp(log_chance) * health[people]
        welfare += float(population.utility[people] @ (prior[people] - healthy_but_not_cleared))
        always_found = 1.0  # the chance that every one of these tests finds an infected member
        for pool in shared:
            _, if_infected = assay.chances(len(pool), positive=True)
            always_found *= if_infected
        missed += (1 - prior[people]).sum() * (1 - always_found)
    return Audit(float(welfare), float(missed))


def of_tree(population: Population, decide: Decide, assay: Assay) -> Audit:
    """Exactly, over every run of readings."""
    welfare = 0.0
    missed = 0.0
    for node in walk_tree(State.of(population), decide, misreadings=True):
        if node.pool:
            continue  # everything is counted at the leaves
        pools = [pool for pool, _ in node.state.history]
        as_read = list(zip(pools, node.readings, strict=True))
        health, log_chance = noisy_posterior(population.p_healthy, as_read, assay)
        chance = math.exp(log_chance)
        people = sorted(cleared(as_read))
        welfare += chance * float(population.utility[people] @ health[people])
        missed += chance * (1 - health[people]).sum()
    return Audit(float(welfare), float(missed))


def sampled(population: Population, decide: Decide, assay: Assay, samples: int, rng: Seed) -> Audit:
    """Over draws of everyone's health and of the test's errors."""
    generator = np.random.default_rng(seed_of(rng))
    welfares = []
    misses = []
    for _ in range(whole_number("samples", samples, least=2)):
        healthy = population.draw_health(generator)
        is_cleared = np.zeros(len(population), np.bool_)
        state = State.of(population)
        while pool := decide(state):
            members = list(pool)
            positive = generator.random() >= assay.p_negative(len(pool), all(healthy[members]))
            if not positive:
                is_cleared[members] = True
            state = state.after(pool, as_believed(bool(positive), state.outcomes(pool)))
        welfares.append(population.utility @ (is_cleared & healthy))
        misses.append(np.sum(is_cleared & ~healthy))
    welfare = Estimate.of(welfares)
    missed = Estimate.of(misses)
    return Audit(welfare.mean, missed.mean, welfare.se, missed.se, welfare.samples)
