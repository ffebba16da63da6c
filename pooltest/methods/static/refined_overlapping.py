"""A good static plan at any size whose pools may overlap: a safe person gets several chances."""

from collections.abc import Sequence

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.marginals import marginals
from pooltest.methods.static.refined_disjoint import refined_disjoint
from pooltest.methods.static.seat_search import RoundSearch
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Ints, Population, check_setting

RESTARTS = 20


def refined_overlapping(
    population: Population, budget: int, max_pool: int, *, max_uses: int | None = None
) -> Plan:
    """Fixed pools by local search, never worse than `refined_disjoint`.

    Nobody is in more than `max_uses` pools, nor in more than six.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    state = State.of(population)
    pools, _ = fixed_pools(state, budget, max_pool, room_left(state, max_uses, budget))
    kept = sorted(filter(None, pools), key=lambda pool: (-population.pool_value(pool), pool))
    return Plan.static(population, budget, max_pool, kept, "refined_overlapping")


def room_left(state: State, max_uses: int | None, tests: int) -> Ints:
    """How many of the next `tests` pools each person may be in."""
    if max_uses is None:
        return np.full(len(state.utility), min(tests, len(state.utility)))
    room = np.full(len(state.utility), min(whole_number("max_uses", max_uses, least=1), 10**9))
    return room_after(room, [pool for pool, _ in state.history])


def room_after(room: Ints, pools: Sequence[Pool]) -> Ints:
    """`room` once `pools` are tested too."""
    used = np.array([person for pool in pools for person in pool], np.int64)
    return room - np.bincount(used, minlength=len(room))


def fixed_pools(
    state: State,
    tests: int,
    max_pool: int,
    room: Ints,
    out: Sequence[Pool] = (),
    start: Sequence[Pool] = (),
) -> tuple[list[Pool], float]:
    """Pools to run at once beside those that are `out`, and the value of them all.

    The search begins from good disjoint pools, or from `start` if that is better.
    """
    search, utility = RoundSearch.of(state, tests, max_pool, room, out), state.utility * (room > 0)
    tests = min(tests, len(search.people))
    utility[[person for pool in out for person in pool]] = 0
    afresh = Population(utility, marginals(state.p_healthy, state.positives))
    pools = padded(refined_disjoint(afresh, tests, max_pool).pools or (), tests)
    if start:
        climbs = [search.improve(state, some, room, out) for some in (padded(start, tests), pools)]
        pools = max(climbs, key=lambda climb: climb[1])[0]
    return search.improve(state, pools, room, out, RESTARTS)


def padded(pools: Sequence[Pool], count: int) -> list[Pool]:
    """The pools that hold someone, and empty ones to make up at least `count`."""
    kept = [pool for pool in pools if pool]
    return kept + [()] * (count - len(kept))
