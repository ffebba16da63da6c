"""Hypothesis strategies that lean on the edges: certainties, zero utilities, ties, one person."""

import oracle
import pytest
from hypothesis import strategies as st

import pooltest as pt

WHOLE = st.integers(0, 3)
UTILITY = WHOLE | st.integers(1, 9973).map(lambda n: n / 997)
CHANCE = st.sampled_from([0, 1, 0.5, 0.9, 0.9999]) | st.integers(1, 1008).map(lambda n: n / 1009)
HOSTILE = ["=1+1", "<b>x</b>", "$a_b$", "O'Neil, José", "'=quoted", "-3", "@a", 'say "hi"', "007"]


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-12)


@st.composite
def populations(draw, most=5, utility=UTILITY):
    size = draw(st.integers(1, most) | st.just(most))
    rows = draw(st.lists(st.tuples(utility, CHANCE), min_size=size, max_size=size))
    return pt.Population(*zip(*rows, strict=True))


@st.composite
def problems(draw, most=5, budget=3, utility=UTILITY):
    """A population, a budget and a largest pool. Either number may be above the population."""
    people = draw(populations(most, utility))
    return people, draw(st.integers(0, budget)), draw(st.integers(1, len(people) + 1))


def pools_of(people):
    return st.sets(st.integers(0, len(people) - 1), min_size=1).map(lambda s: tuple(sorted(s)))


@st.composite
def histories(draw, most=6, tests=5):
    """A population, and results that are possible for it."""
    people = draw(populations(most))
    healthy = [p == 1 or (p > 0 and draw(st.booleans())) for p in people.p_healthy]
    pools = draw(st.lists(pools_of(people), max_size=tests))
    return people, [(pool, oracle.is_positive(pool, healthy)) for pool in pools]
