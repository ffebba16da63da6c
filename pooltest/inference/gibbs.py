"""The paper's estimate of the posterior (Appendix A), by Gibbs sampling.

Each sweep visits the people in positive pools in a random order. Someone who is the only infection
in one of their pools stays infected; anyone else is drawn again from their prior. The blame can
only move when two people are infected at once, so the chain mixes slowly in healthy populations.
"""

from typing import NamedTuple

import numpy as np

from pooltest.checks import Seed, real_number, seed_of, whole_number
from pooltest.compiled import compiled
from pooltest.model.draws import uniform
from pooltest.model.history import History, State
from pooltest.model.population import Floats, Ints, Population

# The pools' counts of infections are packed into whole numbers, so that one sum updates several.
LANES, BITS = 4, 15
FULL = sum((1 << BITS - 1) - 1 << BITS * lane for lane in range(LANES))  # carries in lanes above 0
AHEAD = 8  # sweeps whose draws are made at once: quicker, but some go unused at an early stop
LARGEST = 1 << BITS - 1  # suspects


class Gibbs(NamedTuple):
    """The sampler's settings."""

    burn_in: int  # sweeps thrown away
    window: int  # sweeps between checks for convergence
    tolerance: float  # stop when no frequency differs this much between two windows
    max_iterations: int  # sweeps in all


# The settings in the authors' code, with a stop on convergence as the paper's text describes.
EARLY = Gibbs(burn_in=50, window=100, tolerance=0.05, max_iterations=1000)
# What their code does with them. Its check only ends the burn-in, and passes at its first try.
AUTHORS = Gibbs(burn_in=51, window=1000, tolerance=0.0, max_iterations=1000)


def gibbs_posterior(
    population: Population,
    history: History,
    rng: Seed = 0,
    *,
    burn_in: int = EARLY.burn_in,
    window: int = EARLY.window,
    tolerance: float = EARLY.tolerance,
    max_iterations: int = EARLY.max_iterations,
    stop_early: bool = False,
) -> Floats:
    """An estimate of `posterior`, by the procedure behind the paper's tables: 949 sweeps are kept.

    With `stop_early`, or any setting of your own, it follows the settings as `Gibbs` describes them.
    """
    settings = Gibbs(
        whole_number("burn_in", burn_in, 0, 10**9),
        whole_number("window", window, 1, 10**9),
        real_number("tolerance", tolerance),
        whole_number("max_iterations", max_iterations, int(burn_in) + 1, 10**9),
    )
    state = State.of(population, history)
    settings = settings if stop_early or settings != EARLY else AUTHORS
    return sample_marginals(state.p_healthy, state.positives, settings, seed_of(rng), 0)


@compiled
def _suspects(p_healthy: Floats, positives: Ints) -> tuple[Ints, Ints]:
    """The unresolved people in positive pools, and for each a 1 in the lane of each of their pools."""
    n_pools = 0
    for person in positives:
        n_pools += person < 0
    row_of = np.zeros(len(p_healthy), np.int64)  # one more than the row, and 0 for none
    people = np.empty(len(positives), np.int64)
    member = np.zeros((len(positives), (n_pools + LANES - 1) // LANES), np.int64)
    pool, rows = 0, 0
    for person in positives:
        if person < 0:
            pool += 1
        elif p_healthy[person] < 1:
            if row_of[person] == 0:
                people[rows] = person
                rows = row_of[person] = rows + 1
            member[row_of[person] - 1, pool // LANES] |= 1 << BITS * (pool % LANES)
    return people[:rows], member


@compiled
def sample_marginals(
    p_healthy: Floats, positives: Ints, settings: Gibbs, seed: int, drawn: int
) -> Floats:
    """Estimates of everyone's chance of being healthy, from the draws of `seed` after `drawn`."""
    burn_in, window, tolerance, max_iterations = settings
    people, member = _suspects(p_healthy, positives)
    n, n_words = len(people), member.shape[1]
    if n >= LARGEST:
        raise ValueError("Gibbs sampling takes at most 16,383 people in positive pools")
    infections, prior = np.zeros(n_words, np.int64), np.empty(n)
    table = np.zeros((6, n), np.int64)
    order, infected, total, recent, earlier = table[0], table[1], table[2], table[3], table[4]
    lanes = table[5]  # each suspect's first word
    for row in range(n):
        order[row], prior[row] = row, p_healthy[people[row]]
        infected[row] = uniform(seed, drawn + row) >= prior[row]
        lanes[row] = member[row, 0]
        for word in range(n_words):
            infections[word] += member[row, word] * infected[row]
    first = infections[0] if n else 0  # this word is usually all, and stays in a register
    kept, check = 0, window
    unvisited = np.empty(AHEAD * n)  # at each step of the sweeps ahead
    for at in range(len(unvisited)):
        unvisited[at] = n - at % n
    skip = np.empty(AHEAD * n, np.int64)
    luck = np.empty(AHEAD * n)
    for sweep in range(max_iterations if n else 0):
        if sweep % AHEAD == 0:
            for at in range(len(unvisited)):
                # One draw does twice: its whole part shuffles, and its fraction resamples.
                draw = uniform(seed, drawn + n * (sweep + 1) + at) * unvisited[at]
                skip[at] = int(draw)
                luck[at] = draw - int(draw)
        for place in range(n):
            step = np.uint64(sweep % AHEAD * n + place)  # unsigned, so never checked for negatives
            other = np.uint64(place + skip[step])
            who = np.uint64(order[other])
            order[other], order[place] = order[place], who
            was = infected[who]
            first -= lanes[who] * was
            now = int(luck[step] >= prior[who])
            now |= ~((first + FULL) >> BITS - 1) & lanes[who] != 0
            if n_words > 1:
                for word in range(1, n_words):
                    others = infections[word] - member[who, word] * was
                    now |= ~((others + FULL) >> BITS - 1) & member[who, word] != 0
                for word in range(1, n_words):
                    infections[word] += member[who, word] * (now - was)
            first += lanes[who] * now
            infected[who] = now
            recent[who] += (sweep >= burn_in) * (1 - now)
        kept += sweep >= burn_in
        if kept == check:
            settled, check = kept > window, check + window
            for row in range(n):
                settled &= abs(recent[row] - earlier[row]) < tolerance * window
                total[row], earlier[row], recent[row] = total[row] + recent[row], recent[row], 0
            if settled:
                break
    result = p_healthy.copy()
    for row in range(n):
        result[people[row]] = (total[row] + recent[row]) / kept
    return result
