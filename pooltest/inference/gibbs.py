"""The paper's estimate of the posterior (Appendix A), by Gibbs sampling.

Each sweep visits the *suspects*, the people in positive pools, in a random order. Someone who is the
only infection in one of their pools stays infected; anyone else is drawn again from their prior. That
is their exact chance given everyone else, so the share of sweeps in which they are healthy tends to
their posterior. The blame can only move when two people are infected at once, so the chain mixes
slowly in healthy populations.
"""

from typing import NamedTuple

import numpy as np

from pooltest.checks import Seed, real_number, seed_of, whole_number
from pooltest.compiled import compiled, compiled_inline, compiled_lean, expect
from pooltest.model.draws import uniform
from pooltest.model.history import History, State
from pooltest.model.population import Floats, Ints, Population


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
    """An estimate of `posterior`, by the Gibbs sampling behind the paper's tables.

    By default it does as the authors' code does, and keeps 949 sweeps. With `stop_early`, or any
    setting of your own, it follows the four settings below.

    Parameters
    ----------
    population
        The people.
    history
        The results so far, as (pool, positive) pairs.
    rng
        A seed or a random generator.
    burn_in
        The number of sweeps thrown away at the start.
    window
        The number of sweeps between checks for convergence.
    tolerance
        It stops when nobody's frequency of health differs this much between two windows in a row.
    max_iterations
        The most sweeps in all, the burn-in included.
    stop_early
        Whether to stop on convergence, as the paper's text describes, even with the default settings.

    Returns
    -------
    Floats
        Each person's estimated chance of being healthy.

    Raises
    ------
    ValueError
        If the history is malformed or impossible, a setting is out of range, or more than 16,383
        people are in positive pools.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population([1, 1, 1], [0.5, 0.5, 0.9])
    >>> history = [((0, 1), True)]
    >>> estimate = pt.gibbs_posterior(people, history)
    >>> bool(abs(estimate - pt.posterior(people, history)).max() < 0.05)
    True
    """
    settings = Gibbs(
        whole_number("burn_in", burn_in, 0, 10**9),
        whole_number("window", window, 1, 10**9),
        real_number("tolerance", tolerance),
        whole_number("max_iterations", max_iterations, int(burn_in) + 1, 10**9),
    )
    state = State.of(population, history)
    if settings == EARLY and not stop_early:
        settings = AUTHORS
    expect(sample_marginals, 10 * settings.max_iterations * len(state.positives))
    return sample_marginals(state.p_healthy, state.positives, settings, seed_of(rng), 0)


# Each pool's count of infections is a *lane* of 15 bits, and four lanes make a *word*. So one addition
# updates four pools, and one more tells which of them are clean.
LANES = 4
LANE_BITS = 15
TOP_BIT = LANE_BITS - 1
MOST_SUSPECTS = (1 << TOP_BIT) - 1  # so that no count reaches its lane's top bit
ALL_BUT_TOP_BITS = sum(MOST_SUSPECTS << (LANE_BITS * lane) for lane in range(LANES))

SWEEPS_AHEAD = 8  # whose draws are made at once: quicker, but some go unused at an early stop


class Chain(NamedTuple):
    """The sampler's state. Suspects are numbered from 0, in the order that `_suspects` gives."""

    prior: Floats  # each suspect's chance of being healthy
    pools: Ints  # at [suspect, word]: a 1 in the lane of each pool that they are in
    infected: Ints  # 1 or 0
    infections: Ints  # by word: the sum of `pools` over the infected
    order: Ints  # of the visits in the last sweep


class Visits(NamedTuple):
    """The randomness of the next SWEEPS_AHEAD sweeps, with one entry for each visit."""

    unvisited: Floats  # how many suspects its sweep has still to visit
    skip: Ints  # which of them is next
    luck: Floats  # they are drawn as infected if this reaches their prior


@compiled
def sample_marginals(
    p_healthy: Floats, positives: Ints, settings: Gibbs, seed: int, drawn: int
) -> Floats:
    """Estimates of everyone's chance of being healthy, from the draws of `seed` after `drawn`."""
    estimate = p_healthy.copy()
    people, pools = _suspects(p_healthy, positives)
    count = len(people)
    if count == 0:
        return estimate
    if count > MOST_SUSPECTS:
        raise ValueError("Gibbs sampling takes at most 16,383 people in positive pools")

    chain = _first_state(p_healthy, people, pools, seed, drawn)
    visits = _blank_visits(count)
    healthy = np.zeros(count, np.int64)  # the number of kept sweeps that left each suspect healthy
    last_window = np.zeros(count, np.int64)  # the same, in one window
    this_window = np.zeros(count, np.int64)
    drawn += count  # by the first state

    # The burn-in's counts go to `last_window`, which the first window does not heed.
    _run_sweeps(chain, visits, settings.burn_in, settings.burn_in, seed, drawn, last_window)
    done = settings.burn_in
    while done < settings.max_iterations:
        is_first = done == settings.burn_in  # with no window before it to compare with
        sweeps = min(settings.window, settings.max_iterations - done)
        done += sweeps
        _run_sweeps(chain, visits, sweeps, done, seed, drawn, this_window)
        largest_change = _close_window(this_window, last_window, healthy)
        if not is_first and largest_change < settings.tolerance * settings.window:
            break

    for suspect in range(count):
        estimate[people[suspect]] = healthy[suspect] / (done - settings.burn_in)
    return estimate


@compiled
def _suspects(p_healthy: Floats, positives: Ints) -> tuple[Ints, Ints]:
    """The people in positive pools who may be infected, and their pools, as `Chain` holds them."""
    n_pools = 0
    for person in positives:
        n_pools += person < 0
    people = np.empty(len(positives), np.int64)
    pools = np.zeros((len(positives), (n_pools + LANES - 1) // LANES), np.int64)
    ordinal = np.zeros(len(p_healthy), np.int64)  # 1 for the first suspect, and 0 for the unseen
    pool = 0
    count = 0
    for person in positives:
        if person < 0:
            pool += 1
        elif p_healthy[person] < 1:
            if ordinal[person] == 0:
                people[count] = person
                count += 1
                ordinal[person] = count
            pools[ordinal[person] - 1, pool // LANES] |= 1 << (LANE_BITS * (pool % LANES))
    return people[:count], pools


@compiled_inline
def _first_state(p_healthy: Floats, people: Ints, pools: Ints, seed: int, drawn: int) -> Chain:
    """Everyone drawn from their prior. If that leaves a pool clean, the first sweep mends it."""
    prior = np.empty(len(people))
    infected = np.empty(len(people), np.int64)
    infections = np.zeros(pools.shape[1], np.int64)
    order = np.empty(len(people), np.int64)
    for suspect in range(len(people)):
        order[suspect] = suspect
        prior[suspect] = p_healthy[people[suspect]]
        infected[suspect] = uniform(seed, drawn + suspect) >= prior[suspect]
        for word in range(len(infections)):
            infections[word] += pools[suspect, word] * infected[suspect]
    return Chain(prior, pools, infected, infections, order)


@compiled_inline
def _blank_visits(count: int) -> Visits:
    """Room for the visits to `count` suspects, which `_draw_visits` fills."""
    unvisited = np.empty(SWEEPS_AHEAD * count)
    for visit in range(len(unvisited)):
        unvisited[visit] = count - visit % count
    return Visits(unvisited, np.empty(len(unvisited), np.int64), np.empty(len(unvisited)))


@compiled_lean
def _run_sweeps(
    chain: Chain, visits: Visits, sweeps: int, stop: int, seed: int, drawn: int, healthy: Ints
) -> None:
    """Make the last `sweeps` of the first `stop` sweeps, and count in `healthy` who ends each so."""
    count = len(chain.order)
    for sweep in range(stop - sweeps, stop):
        if sweep % SWEEPS_AHEAD == 0:
            _draw_visits(visits, seed, drawn + count * sweep)
        _sweep(chain, visits, sweep % SWEEPS_AHEAD * count, healthy)


@compiled_inline
def _draw_visits(visits: Visits, seed: int, drawn: int) -> None:
    """One draw serves twice: its whole part shuffles, and its fraction resamples."""
    for visit in range(len(visits.unvisited)):
        draw = uniform(seed, drawn + visit) * visits.unvisited[visit]
        visits.skip[visit] = int(draw)
        visits.luck[visit] = draw - int(draw)


@compiled_inline
def _sweep(chain: Chain, visits: Visits, first_visit: int, healthy: Ints) -> None:
    """Redraw each suspect once, and add 1 to `healthy` for those who end so.

    Chance decides each outcome, so a processor cannot predict it. Hence the arithmetic on 0 and 1
    where an `if` would be plainer. Indices are unsigned, which spares a check for negatives.
    """
    prior, pools, infected, infections, order = chain
    first_word = infections[0]  # usually the only one, and as a local it stays in a register
    for place in range(len(order)):
        # One step of a Fisher-Yates shuffle.
        visit = np.uint64(first_visit + place)
        chosen = np.uint64(place + visits.skip[visit])
        suspect = np.uint64(order[chosen])
        order[chosen] = order[place]
        order[place] = suspect

        # Take them out of the counts. They are infected by luck, or if a pool of theirs needs it.
        was = infected[suspect]
        now = int(visits.luck[visit] >= prior[suspect])
        first_word -= pools[suspect, 0] * was
        now |= _any_clean(first_word, pools[suspect, 0])
        if len(infections) > 1:
            for word in range(1, len(infections)):
                others = infections[word] - pools[suspect, word] * was
                now |= _any_clean(others, pools[suspect, word])
            for word in range(1, len(infections)):
                infections[word] += pools[suspect, word] * (now - was)
        first_word += pools[suspect, 0] * now

        infected[suspect] = now
        healthy[suspect] += 1 - now
    infections[0] = first_word


@compiled_lean
def _any_clean(infections: int, pools: int) -> bool:
    """Whether any lane that has a 1 in the word `pools` has a 0 in the word `infections`."""
    # The sum carries into a lane's top bit unless its count is 0. The shift makes that its lowest bit.
    infected_pools = (infections + ALL_BUT_TOP_BITS) >> TOP_BIT
    return (pools & ~infected_pools) != 0


@compiled_lean
def _close_window(this_window: Ints, last_window: Ints, healthy: Ints) -> int:
    """Add this window to `healthy` and start a new one. Return the most that any count changed."""
    largest_change = 0
    for suspect in range(len(healthy)):
        change = abs(this_window[suspect] - last_window[suspect])
        if change > largest_change:
            largest_change = change
        healthy[suspect] += this_window[suspect]
        last_window[suspect] = this_window[suspect]
        this_window[suspect] = 0
    return largest_change
