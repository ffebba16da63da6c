import pytest
import readout_oracle as oracle
from hypothesis import given
from hypothesis import strategies as st
from readout_oracle import READOUTS, populations

import pooltest as pt
from pooltest import paper, readouts
from pooltest.readouts import Bands, Count


def optimum(people, budget, max_pool, readout, deduce=True):
    return readouts.optimal(people, budget, max_pool, readout, deduce=deduce).expected_welfare()


@given(populations(4), st.integers(0, 3), st.integers(1, 3), READOUTS, st.booleans())
def test_it_matches_enumeration(people, budget, max_pool, readout, deduce):
    plan = readouts.optimal(people, budget, max_pool, readout, deduce=deduce)
    right = oracle.best(people, budget, max_pool, readout, deduce)
    assert plan.expected_welfare() == pytest.approx(right, abs=1e-9)
    assert oracle.expected(plan) == pytest.approx(right, abs=1e-9)


@given(populations(5, certain=False), st.integers(1, 3), st.integers(1, 5), st.booleans())
def test_a_binary_readout_gives_optimal_dynamic(people, budget, max_pool, deduce):
    binary = pt.optimal_dynamic(people, budget, max_pool).expected_welfare()
    for readout in Count(1), Bands([1]):
        assert optimum(people, budget, max_pool, readout, deduce) == pytest.approx(binary, abs=1e-9)


@given(populations(4), st.integers(2, 3), st.integers(2, 4), st.booleans())
def test_a_finer_readout_never_lowers_it(people, budget, max_pool, deduce):
    for chain in (
        [Count(1), Count(2), Count()],
        [Bands([1]), Bands([0.7, 0.3]), Bands([0.2, 0.5, 0.3])],
    ):
        coarse, middle, fine = (
            optimum(people, budget, max_pool, readout, deduce) for readout in chain
        )
        assert coarse <= middle + 1e-9 and middle <= fine + 1e-9


@pytest.mark.parametrize(
    ("health", "values"), [([0.95, 0.8, 0.8], [2.432, 2.44, 2.448]), ([0.3] * 6, [0.6, 0.6, 0.774])]
)
def test_the_outside_values(health, values):
    """The deduced ones are from the public repository hectorrbv/pooled-testing-dynamic."""
    people = pt.Population([1] * len(health), health)
    found = [optimum(people, 2, 2, *how) for how in ([Count(1)], [Count(), False], [Count()])]
    assert found == pytest.approx(values, abs=1e-9)


@pytest.mark.parametrize(
    ("n", "budget", "readout"),
    [
        (6, 3, Count()),
        (8, 2, Count()),
        (5, 3, Bands([0.2, 0.5, 0.3])),
        (6, 2, Bands([0.2, 0.5, 0.3])),
    ],
)
def test_it_reaches_the_stated_sizes_and_refuses_the_next(n, budget, readout):
    people = paper.small_instances(n, 1)[0].population
    best = optimum(people, budget, n, readout)
    assert best >= readouts.greedy(people, budget, n, readout).expected_welfare() - 1e-9
    for more in n + 2, 5000:
        with pytest.raises(ValueError, match="past the limit"):
            readouts.optimal(paper.small_instances(more, 1)[0].population, budget, more, readout)


def test_a_binary_readout_breaks_ties_as_optimal_dynamic_does():
    for seed in range(60):
        people, max_pool = oracle.full_of_ties(seed, 5), 1 + seed % 3
        plan = readouts.optimal(people, 3, max_pool, Count(1), deduce=False)
        oracle.agrees_with_the_core(plan, pt.optimal_dynamic(people, 3, max_pool))
