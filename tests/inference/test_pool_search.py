from fractions import Fraction

import numpy as np
import oracle
import pytest
from cases import close, histories, pools_of, populations
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest.inference.pool_search import search_near_pool


@given(histories(), st.data())
def test_posteriors_are_exact(case, data):
    people, history = case
    pool = data.draw(pools_of(people))
    assert pt.posterior(people, history).tolist() == close(oracle.posterior(people, history))
    assert pt.p_negative(people, history, pool) == close(oracle.p_negative(people, history, pool))


def test_posteriors_hold_up_when_infection_is_rare():
    """Six pools of two in a row at p = 0.9999, against exact fractions."""
    p, history = Fraction(0.9999), [((i, i + 1), True) for i in range(6)]
    people = pt.Population([1] * 7, [0.9999] * 7)
    weights = {w: p ** sum(w) * (1 - p) ** (7 - sum(w)) for w, _ in oracle.worlds(people, history)}
    exact = [sum(c for w, c in weights.items() if w[i]) / sum(weights.values()) for i in range(7)]
    assert pt.posterior(people, history) == pytest.approx(list(map(float, exact)), rel=1e-12)


def test_long_chains_are_cheap_and_tangles_are_refused():
    crowd = pt.Population(np.ones(900), np.full(900, 0.9999))
    chain = pt.posterior(crowd, [(range(4 * k, 4 * k + 5), True) for k in range(200)])
    assert chain[:801] == pytest.approx(chain[800::-1]) and chain[4] < 0.1
    tangle = [([30 * min(a, b) + max(a, b) for b in range(30)], True) for a in range(30)]
    with pytest.raises(ValueError, match="gibbs_posterior"):
        pt.posterior(crowd, tangle)


@given(histories())
def test_gibbs_respects_what_is_certain(case):
    people, history = case
    exact, estimate = pt.posterior(people, history), pt.gibbs_posterior(people, history)
    certain = (exact == 0) | (exact == 1)
    assert estimate[certain].tolist() == exact[certain].tolist()


@pytest.mark.parametrize("seed", range(5))
def test_gibbs_converges_to_the_posterior(seed):
    rng = np.random.default_rng(seed)
    people = pt.Population(np.ones(7), rng.uniform(0.2, 0.8, 7))
    history = [(rng.choice(7, 3, replace=False), True) for _ in range(3)] + [((0,), False)]
    estimate = pt.gibbs_posterior(people, history, seed, max_iterations=60_000, tolerance=0)
    assert estimate == pytest.approx(oracle.posterior(people, history), abs=0.02)


def test_gibbs_settings_decide_how_many_sweeps_count():
    people, history = pt.Population([1] * 3, [0.5] * 3), [((0, 1, 2), True)]
    for sweeps, settings_ in [
        (7, {"burn_in": 4, "max_iterations": 11}),
        (26, {"window": 13, "tolerance": 2}),
    ]:
        counts = pt.gibbs_posterior(people, history, 1, **settings_) * sweeps
        assert counts == pytest.approx(counts.round()) and 0 < counts.sum() < 3 * sweeps
    with pytest.raises(ValueError, match="max_iterations"):
        pt.gibbs_posterior(people, history, burn_in=10, max_iterations=10)


@given(populations(8), st.integers(1, 9))
def test_the_best_pool_is_exact_and_breaks_ties_as_promised(people, max_pool):
    candidates = oracle.pools(len(people), max_pool)
    assert pt.best_pool(people, max_pool) == oracle.first_best(candidates, people.pool_value)


@pytest.mark.parametrize("lowest", [0, 0.7, 0.99])
@pytest.mark.parametrize("seed", range(6))
def test_the_pruning_for_larger_populations_is_exact(seed, lowest):
    rng = np.random.default_rng(seed)
    utility = rng.integers(1, 4, 22) * 1.0 if seed % 2 else rng.random(22)
    p = rng.uniform(lowest, 1, 22).round(3)
    people = pt.Population(utility, p)
    best = oracle.first_best(oracle.pools(22, 4), people.pool_value)
    assert pt.best_pool(people, 4) == best
    near, slack = search_near_pool(utility, p, 4, 0.05)
    assert people.pool_value(near) * np.exp(slack) >= people.pool_value(best)


def test_countless_ties_do_not_stall_the_search():
    assert pt.best_pool(pt.Population([1] * 300, [0.99] * 300), 10) == tuple(range(10))
    utility = np.random.default_rng(0).uniform(1, 2, 200)
    people = pt.Population(utility, np.exp(-utility / 12))  # subset sum: the best total is 12
    assert people.pool_value(pt.best_pool(people, 10)) == pytest.approx(12 / np.e, rel=1e-6)


@settings(max_examples=40)
@given(populations(7), st.integers(1, 8))
def test_the_conic_programme_finds_the_same_value(people, max_pool):
    pool = pt.best_pool(people, max_pool, single_test="conic")
    best = max(map(people.pool_value, oracle.pools(len(people), max_pool)))
    assert len(pool) <= max_pool and people.pool_value(pool) == pytest.approx(best, rel=1e-5)
