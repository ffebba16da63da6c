"""A good static plan at any size whose pools may overlap: a safe person gets several chances.

It starts from `refined_disjoint`'s pools and improves them with `seat_search`. `fixed_pools` does the
same after any results, for the dynamic methods that fall back on fixed pools.
"""

from collections.abc import Sequence

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.marginals import marginals
from pooltest.methods.static.refined_disjoint import refined_disjoint
from pooltest.methods.static.seat_search import RoundSearch
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Ints, Population, check_setting


def refined_overlapping(
    population: Population, budget: int, max_pool: int, *, max_uses: int | None = None
) -> Plan:
    """Fixed pools that may overlap, by local search. Never worse than `refined_disjoint`.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).
    max_uses
        The most pools that one person is in. Whatever it is, nobody is in more than six.

    Returns
    -------
    Plan
        A static plan, with the pool that is worth most by itself first.

    Raises
    ------
    ValueError
        If an argument is of the wrong kind or out of range.

    Examples
    --------
    Someone who is valuable and nearly sure to be healthy gets two chances.

    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2], p_healthy=[0.99, 0.7, 0.7])
    >>> pt.refined_overlapping(people, budget=2, max_pool=2).pools
    ((0, 1), (0, 2))
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    state = State.of(population)
    pools, _ = fixed_pools(state, budget, max_pool, room_left(state, max_uses, budget))
    kept = sorted(occupied(pools), key=lambda pool: (-population.pool_value(pool), pool))
    return Plan.static(population, budget, max_pool, kept, "refined_overlapping")


# Each restart is one more chance to leave a local optimum, for the time of one more climb.
RESTARTS = 20


def fixed_pools(
    state: State,
    tests: int,
    max_pool: int,
    room: Ints,
    out: Sequence[Pool] = (),
    start: Sequence[Pool] = (),
) -> tuple[list[Pool], float]:
    """Pools to run at once beside those that are `out` at the lab, and the value of them all.

    The search begins from good disjoint pools, or from `start` if that climbs at least as high.
    """
    search = RoundSearch.of(state, tests, max_pool, room, out)
    tests = min(tests, len(search.people))
    pools = _disjoint_start(state, tests, max_pool, room, out)
    if start:
        from_start, start_value = search.improve(state, padded(start, tests), room, out)
        pools, disjoint_value = search.improve(state, pools, room, out)
        if start_value >= disjoint_value:
            pools = from_start
    return search.improve(state, pools, room, out, RESTARTS)


def _disjoint_start(
    state: State, tests: int, max_pool: int, room: Ints, out: Sequence[Pool]
) -> list[Pool]:
    """Disjoint pools of those who have room and are not `out`, as if people were independent."""
    utility = np.where(room > 0, state.utility, 0.0)
    utility[[person for pool in out for person in pool]] = 0
    independent = Population(utility, marginals(state.p_healthy, state.positives))
    return padded(refined_disjoint(independent, tests, max_pool).pools or (), tests)


def room_left(state: State, max_uses: int | None, tests: int) -> Ints:
    """How many of the next `tests` pools each person may be in."""
    n_people = len(state.utility)
    if max_uses is None:
        return np.full(n_people, min(tests, n_people))
    max_uses = whole_number("max_uses", max_uses, least=1)
    room = np.full(n_people, min(max_uses, 10**9))  # so that any cap fits in an array of integers
    return room_after(room, [pool for pool, _ in state.history])


def room_after(room: Ints, pools: Sequence[Pool]) -> Ints:
    """`room` once `pools` are tested too."""
    used = np.array([person for pool in pools for person in pool], np.int64)
    return room - np.bincount(used, minlength=len(room))


def occupied(pools: Sequence[Pool]) -> list[Pool]:
    """The pools that hold someone."""
    return [pool for pool in pools if pool]


def padded(pools: Sequence[Pool], count: int) -> list[Pool]:
    """The pools that hold someone, and empty ones to make up at least `count`."""
    kept = occupied(pools)
    return kept + [()] * (count - len(kept))
