"""Draws from the posterior under an imperfect test, by turning it into a perfect one.

A false positive is a phantom member of the pool who is infected. A negative result is a mixture: it
either proves its pool healthy, or says nothing. Each draw first settles which, given who is infected,
and then runs the block sampler of `sampling` on what is left.
"""

import numpy as np

from pooltest.inference.sampling import CHUNK, MOST_STEPS, SAMPLES, as_lists, run_chain
from pooltest.model.assay import Assay
from pooltest.model.history import History, Pool
from pooltest.model.noisy import IMPOSSIBLE, without_sure_negatives
from pooltest.model.population import Floats

EFFORT = 3000  # places in pools; a sheet with fewer gets more rounds, since errors are rare events


class NoisyDraws:
    """Who is infected among the tested, in each of `SAMPLES` draws."""

    def __init__(self, p_healthy: Floats, history: History, assay: Assay, seed: int = 0) -> None:
        self.health, tests, log_chance = without_sure_negatives(p_healthy, history, assay)
        people = sorted({i for pool, _ in tests for i in pool if self.health[i] < 1})
        self.place, n = {person: at for at, person in enumerate(people)}, len(people)
        positive = np.array([result for _, result in tests])
        clean, dirty = np.array([assay.chances(len(pool), result) for pool, result in tests]).T
        member = np.zeros((len(tests), n), np.bool_)
        for row, (pool, _) in zip(member, tests, strict=True):
            row[[self.place[person] for person in pool if person in self.place]] = True
        errs = (clean > 0)[positive]
        explainers = np.hstack([member[positive], np.eye(len(errs), dtype=np.bool_)[:, errs]])
        if log_chance == -np.inf or not explainers.any(axis=1).all():
            raise ValueError(IMPOSSIBLE)
        risk = np.append(1 - self.health[people], (clean / dirty)[positive][errs])
        suspects = np.flatnonzero(explainers.any(axis=0))
        lists = *as_lists(explainers[:, suspects]), *as_lists(explainers[:, suspects].T)
        steps, (test_of, person_of) = (
            max(1, min(len(errs) // 3, MOST_STEPS // SAMPLES)),
            member.nonzero(),
        )
        with np.errstate(divide="ignore"):
            prior, evidence = np.log(risk[:n]) - np.log1p(-risk[:n]), np.log(dirty) - np.log(clean)

        rng, now, total = np.random.default_rng(seed), np.ones(len(risk), np.bool_), np.zeros(n)
        self.infected = np.empty((SAMPLES, n), np.bool_)
        between = int(np.clip(EFFORT // (len(test_of) + 1), 1, 6))  # rounds for each draw kept
        for draw in np.arange(-CHUNK, SAMPLES).repeat(between).tolist():  # below 0 is the burn-in
            count = np.bincount(test_of, now[person_of], len(tests))
            if draw >= 0:  # each person's chance given all the others, which sees even tiny risks
                alone = count[test_of] == now[person_of]
                odds = prior + np.bincount(person_of, np.where(alone, evidence[test_of], 0), n)
                total += np.exp(-np.logaddexp(0, odds))
                self.infected[draw] = now[:n]
            proves = ~positive & (count == 0) & (rng.random(len(tests)) * clean > dirty)
            allowed = risk.copy()
            allowed[person_of[proves[test_of]]] = 0
            chain, now = now[suspects], rng.random(len(risk)) < allowed
            if len(chain):
                run_chain(
                    *lists,
                    allowed[suspects],
                    chain,
                    steps,
                    rng,
                    np.empty((1, len(chain)), np.bool_),
                )
                now[suspects] = chain
        self.health[people] = total / (SAMPLES * between)

    def all_healthy(self, pool: Pool) -> float:
        """The share of draws in which all of `pool` is healthy."""
        inside = [self.place[person] for person in pool if person in self.place]
        outside = self.health[[person for person in pool if person not in self.place]].prod()
        return float(outside * (1 - self.infected[:, inside].any(axis=1).mean()))
