"""Richer readings by enumeration of everyone's load. It shares no code with the library."""

from itertools import combinations, product
from math import prod

import numpy as np
from hypothesis import strategies as st

import pooltest as pt
from pooltest.readouts import Bands, Count

READOUTS = st.sampled_from(
    [
        Count(),
        Count(1),
        Count(2),
        Bands([1]),
        Bands([0.3, 0.7]),
        Bands([0.2, 0.5, 0.3]),
        Bands([0.5, 0, 0.5]),
    ]
)


@st.composite
def populations(draw, most, certain=True):
    size = draw(st.integers(1, most))
    utility = st.sampled_from([0, 1, 1, 2, 3]) | st.floats(0.1, 3)
    health = st.sampled_from([0, 0.5, 0.9, 1] if certain else [0, 0.5, 0.9]) | st.floats(0.05, 0.99)
    return pt.Population(
        *(draw(st.lists(x, min_size=size, max_size=size)) for x in (utility, health))
    )


def read(readout, loads, pool):
    if isinstance(readout, Bands):
        return max(loads[i] for i in pool)
    return min(sum(loads[i] > 0 for i in pool), readout.most or len(pool))


def worlds(people, readout):
    cases = [[p, *((1 - p) * share for share in readout.shares)] for p in people.p_healthy.tolist()]
    everything = product(range(len(cases[0])), repeat=len(people))
    chances = {
        loads: prod(own[load] for own, load in zip(cases, loads, strict=True))
        for loads in everything
    }
    return {loads: chance for loads, chance in chances.items() if chance > 0}


def split(fitting, readout, pool):
    parts = {}
    for loads, chance in fitting.items():
        parts.setdefault(read(readout, loads, pool), {})[loads] = chance
    return parts


def cleared(fitting, history, deduce):
    if not deduce:
        return {i for pool, reading in history if reading == 0 for i in pool}
    return {i for pool, _ in history for i in pool if not any(loads[i] for loads in fitting)}


def worth(people, fitting, history, deduce):
    return sum(fitting.values()) * sum(people.utility[i] for i in cleared(fitting, history, deduce))


def pools(people, max_pool):
    return [pool for size in range(max_pool) for pool in combinations(range(len(people)), size + 1)]


def worth_after(people, readout, deduce, fitting, history, pool):
    parts = split(fitting, readout, pool).items()
    return sum(worth(people, part, [*history, (pool, reading)], deduce) for reading, part in parts)


def nodes(plan, fitting=None, history=()):
    """Each history that the plan can meet, the worlds that fit it, and its next pool."""
    fitting = fitting or worlds(plan.population, plan.readout)
    pool = plan.next_pool(history)
    yield history, fitting, pool
    for reading, part in split(fitting, plan.readout, pool).items() if pool else ():
        yield from nodes(plan, part, (*history, (pool, reading)))


def expected(plan):
    leaves = [(history, fitting) for history, fitting, pool in nodes(plan) if not pool]
    return sum(worth(plan.population, fitting, history, plan.deduce) for history, fitting in leaves)


def best(people, budget, max_pool, readout, deduce):
    def value(fitting, history):
        if len(history) == budget:
            return worth(people, fitting, history, deduce)
        return max(
            sum(
                value(part, [*history, (pool, r)])
                for r, part in split(fitting, readout, pool).items()
            )
            for pool in pools(people, max_pool)
        )

    return value(worlds(people, readout), [])


def full_of_ties(seed, most):
    """People among whom many pools are worth the same, exactly or but for rounding."""
    rng = np.random.default_rng(seed)
    size = rng.integers(2, most + 1)
    utility = rng.choice([[1, 1, 2, 4], [0.3, 0.1 + 0.2, 0.6, 0.9]])
    health = rng.choice([[0.25, 0.5, 0.5, 1], [0.4, 0.8, 0.7 + 0.1, 0.8]])
    return pt.Population(rng.choice(utility, size), rng.choice(health, size))


def agrees_with_the_core(plan, core):
    """Assert that a plan for a binary readout takes the pools of one of the core's."""
    for history, _, pool in nodes(plan):
        assert pool == core.next_pool([(tested, bool(reading)) for tested, reading in history])
