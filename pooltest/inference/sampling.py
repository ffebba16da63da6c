"""Draws from the posterior, for histories too tangled for exact chances.

Gibbs sampling moves one person at a time, so it can shift the blame for a pool only through a state
with a needless infection, and in a healthy population it hardly moves. Here a step redraws a whole
block of people, the members of a few neighbouring pools, exactly, given everyone else. Few pools
then lack an infection, so their patterns can be listed, and the blame jumps in one step.
"""

import numpy as np

from pooltest.checks import Seed, seed_of, whole_number
from pooltest.compiled import compiled
from pooltest.model.history import History, State
from pooltest.model.population import Flags, Floats, Ints, Population

SAMPLES = 4000
MOST_OPEN = 10  # pools without an infection, in one block
MOST_STEPS = 150_000  # in all; hundreds of positive pools get fewer steps between draws
CHUNK = 200  # draws in one compiled call, which Ctrl-C must wait for


def sampled_posterior(
    population: Population, history: History, rng: Seed = 0, *, samples: int = SAMPLES
) -> Floats:
    """An estimate of `posterior` for any history. Only what is certain comes out as 0 or 1."""
    return Draws(State.of(population, history), rng, samples).health


class Draws:
    """Who is infected among those in positive pools, in each of `samples` draws."""

    def __init__(self, state: State, rng: Seed = 0, samples: int = SAMPLES) -> None:
        samples, prior = whole_number("samples", samples, 1, 10**6), state.p_healthy
        pools = [[i for i in pool if prior[i] < 1] for pool, positive in state.history if positive]
        certain = {pool[0] for pool in pools if len(pool) == 1}
        certain.update(np.flatnonzero(prior == 0).tolist())
        self.pools = sorted({tuple(pool) for pool in pools if certain.isdisjoint(pool)})
        people = sorted({person for pool in self.pools for person in pool})
        self.place = {person: at for at, person in enumerate(people)}
        self.health = prior.copy()
        self.health[list(certain)] = 0
        self.infected = np.empty((samples, len(people)), np.bool_)
        if not people:
            return
        member = np.zeros((len(self.pools), len(people)), np.bool_)
        for row, pool in zip(member, self.pools, strict=True):
            row[[self.place[person] for person in pool]] = True
        generator, now = np.random.default_rng(seed_of(rng)), np.ones(len(people), np.bool_)
        steps = max(1, min(len(self.pools) // 3, MOST_STEPS // SAMPLES))
        chain = *as_lists(member), *as_lists(member.T), 1 - prior[people], now, steps, generator
        run_chain(*chain, np.empty((CHUNK, len(people)), np.bool_))  # burn in, from all infected
        for start in range(0, samples, CHUNK):
            run_chain(*chain, self.infected[start : start + CHUNK])
        # No result lifts anyone above their prior, and no sample proves an infection.
        estimate = np.maximum(1 - self.infected.mean(axis=0), 0.5 / samples)
        self.health[people] = np.minimum(estimate, prior[people])

    def p_negative(self, pool: tuple[int, ...]) -> float:
        """The share of draws in which all of `pool` is healthy."""
        inside = [self.place[person] for person in pool if person in self.place]
        outside = self.health[[person for person in pool if person not in self.place]].prod()
        return float(outside * (1 - self.infected[:, inside].any(axis=1).mean()))


def as_lists(table: Flags) -> tuple[Ints, Ints]:
    """The true columns of each row, one row after another, and where each row starts."""
    return np.nonzero(table)[1].copy(), np.append(0, np.cumsum(table.sum(axis=1)))


@compiled
def run_chain(
    members: Ints,
    members_at: Ints,
    pools: Ints,
    pools_at: Ints,
    risk: Floats,
    infected: Flags,
    steps: int,
    rng: np.random.Generator,
    draws: Flags,
) -> None:
    n_pools = len(members_at) - 1
    count, bit = np.zeros(n_pools, np.int64), np.zeros(n_pools, np.int64)
    for person in range(len(risk)):
        for pool in pools[pools_at[person] : pools_at[person + 1]]:
            count[pool] += infected[person]
    block, joins = np.empty(len(risk), np.int64), np.empty(len(risk), np.int64)
    inside = np.zeros(len(risk), np.bool_)
    for draw in range(len(draws)):
        for _ in range(steps):
            # The block is chosen without a look at who is infected, which keeps the step exact.
            size, pool, share = 0, int(rng.random() * n_pools), min(1.0, 3 * rng.random())
            for _ in range(1 + int(4 * rng.random())):
                theirs = members[members_at[pool] : members_at[pool + 1]]
                for person in theirs:
                    if not inside[person] and rng.random() < share:
                        block[size], inside[person], size = person, True, size + 1
                for _ in range(1 + int(2 * rng.random())):  # on to a pool one or two people away
                    person = theirs[int(rng.random() * len(theirs))]
                    choices = pools_at[person + 1] - pools_at[person]
                    pool = pools[pools_at[person] + int(rng.random() * choices)]
                    theirs = members[members_at[pool] : members_at[pool + 1]]
            for person in block[:size]:
                for pool in pools[pools_at[person] : pools_at[person + 1]]:
                    count[pool] -= infected[person]
            n_open = 0
            for at in range(size):
                joins[at] = 0
                for pool in pools[pools_at[block[at]] : pools_at[block[at] + 1]]:
                    if count[pool] == 0 and bit[pool] == 0:
                        bit[pool], n_open = 1 << min(n_open, MOST_OPEN), n_open + 1
                    joins[at] |= bit[pool]
            if n_open <= MOST_OPEN or size == 1:
                _redraw(block[:size], joins, risk, min(n_open, MOST_OPEN + 1), infected, rng)
            for person in block[:size]:
                inside[person] = False
                for pool in pools[pools_at[person] : pools_at[person + 1]]:
                    count[pool], bit[pool] = count[pool] + infected[person], 0
        for person in range(len(risk)):
            draws[draw, person] = infected[person]


@compiled
def _redraw(
    block: Ints, joins: Ints, risk: Floats, n_open: int, infected: Flags, rng: np.random.Generator
) -> None:
    """Draw the block given that its infections reach all the open pools, the bits of `joins`."""
    # reach[k, pattern]: the chance that people k and on infect every pool in the pattern.
    reach = np.zeros((len(block) + 1, 1 << n_open))
    reach[-1, 0] = 1.0
    for k in range(len(block) - 1, -1, -1):
        q, after, here, rest = risk[block[k]], reach[k + 1], reach[k], ~joins[k]
        for pattern in range(1 << n_open):
            here[pattern] = q * after[pattern & rest] + (1 - q) * after[pattern]
    pattern = (1 << n_open) - 1
    for k, person in enumerate(block):
        if_infected = risk[person] * reach[k + 1, pattern & ~joins[k]]
        infected[person] = rng.random() * reach[k, pattern] < if_infected
        pattern &= ~joins[k] if infected[person] else -1
