"""What a plan that was made for perfect tests yields when they err.

Anyone in a pool that reads negative is cleared. The plan takes each reading at face value. One that a
perfect test could not have given is counted as read, but the plan goes on as if it had not erred.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pooltest.checks import Seed, seed_of, whole_number
from pooltest.model.assay import Assay
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.noisy import noisy_posterior
from pooltest.model.population import Population
from pooltest.model.welfare import Decide, Estimate

EXACT_UP_TO = 10  # tests of a dynamic plan
SAMPLES = 1000


class Audit(NamedTuple):
    """The expected utility of the healthy people cleared, and number of infected people cleared."""

    welfare: float
    missed: float
    welfare_se: float = 0.0
    missed_se: float = 0.0
    samples: int = 0  # 0 if it is exact


def of_static_pools(population: Population, pools: Sequence[Pool], assay: Assay) -> Audit:
    """Person by person: each is cleared unless all their pools read positive."""
    pools_of, groups = defaultdict(list), defaultdict(list)
    for pool in pools:
        for person in pool:
            pools_of[person].append(pool)
    for person, theirs in pools_of.items():
        groups[tuple(theirs)].append(person)
    welfare, missed, p = 0.0, 0.0, population.p_healthy
    for shared, people in groups.items():
        health, log_chance = noisy_posterior(p, [(pool, True) for pool in shared], assay)
        left_out = math.exp(log_chance)
        welfare += float(population.utility[people] @ (p[people] - left_out * health[people]))
        unseen = math.prod(assay.chances(len(pool), positive=True)[1] for pool in shared)
        missed += (1 - p[people]).sum() * (1 - unseen)
    return Audit(float(welfare), float(missed))


def of_tree(population: Population, decide: Decide, assay: Assay) -> Audit:
    """Exactly, over every run of readings."""
    welfare, missed = 0.0, 0.0
    branches: list[tuple[State, History]] = [(State.of(population), ())]
    while branches:
        state, readings = branches.pop()
        if pool := decide(state):
            branches += [
                (_after(state, pool, read), (*readings, (pool, read))) for read in (False, True)
            ]
        else:
            health, log_chance = noisy_posterior(population.p_healthy, readings, assay)
            people = sorted(cleared(readings))
            welfare += math.exp(log_chance) * float(population.utility[people] @ health[people])
            missed += math.exp(log_chance) * (1 - health[people]).sum()
    return Audit(float(welfare), float(missed))


def sampled(population: Population, decide: Decide, assay: Assay, samples: int, rng: Seed) -> Audit:
    """Over draws of everyone's health and of the test's errors."""
    generator, rows = np.random.default_rng(seed_of(rng)), []
    for _ in range(whole_number("samples", samples, least=2)):
        healthy, state = population.draw_health(generator), State.of(population)
        done = np.zeros(len(population), np.bool_)
        while pool := decide(state):
            positive = generator.random() >= assay.p_negative(len(pool), all(healthy[list(pool)]))
            done[list(pool)] |= not positive
            state = _after(state, pool, bool(positive))
        rows.append((population.utility @ (done & healthy), np.sum(done & ~healthy)))
    welfare, missed = map(Estimate.of, zip(*rows, strict=True))
    return Audit(welfare.mean, missed.mean, welfare.se, missed.se, len(rows))


def _after(state: State, pool: Pool, positive: bool) -> State:
    possible = dict(state.outcomes(pool))
    return state.after(pool, positive if positive in possible else not positive)
