import numpy as np
import oracle
import pytest
from cases import histories
from hypothesis import given

import pooltest as pt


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


def test_by_default_it_keeps_the_authors_949_sweeps_and_errs_less_for_it():
    people, history = pt.Population([1] * 5, [0.9] * 5), [(range(5), True)]
    counts = pt.gibbs_posterior(people, history) * 949
    assert counts == pytest.approx(counts.round())
    exact = pt.posterior(people, history)
    full, early = (
        np.mean(
            [
                abs(pt.gibbs_posterior(people, history, seed, stop_early=stop) - exact).max()
                for seed in range(200)
            ]
        )
        for stop in (False, True)
    )
    assert full < early


def test_gibbs_converges_with_more_pools_than_one_word_counts():
    people = pt.Population(np.ones(7), np.linspace(0.3, 0.7, 7))
    history = [((person, person + 1), True) for person in range(6)]
    estimate = pt.gibbs_posterior(people, history, max_iterations=60_000, tolerance=0)
    assert estimate == pytest.approx(oracle.posterior(people, history), abs=0.02)
