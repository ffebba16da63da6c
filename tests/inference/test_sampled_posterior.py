import numpy as np
import oracle
import pytest
from cases import RATES, histories, plate
from hypothesis import assume, given, settings

import pooltest as pt
from pooltest.inference.clues import settle
from pooltest.inference.sampled_posterior import Draws


@settings(max_examples=60)
@given(histories())
def test_sampled_chances_are_near_the_exact_ones_and_certain_only_when_those_are(case):
    people, history = case
    exact, estimate = np.array(oracle.posterior(people, history)), pt.sampled_posterior(*case)
    assert estimate == pytest.approx(exact, abs=0.05)
    assert ((estimate == 0) == (exact == 0)).all()
    always_healthy = np.all([healthy for healthy, _ in oracle.worlds(people, history)], axis=0)
    assert ((estimate == 1) == always_healthy).all()


@pytest.mark.parametrize("risk", [0.05, 0.005, 0.0001])
def test_it_mixes_in_healthy_populations_where_gibbs_does_not(risk):
    _, history = plate(6, 8, infected=(0, 11, 21, 38, 39))
    rng = np.random.default_rng(0)
    people = pt.Population(np.ones(48), 1 - risk * rng.uniform(0.3, 1.7, 48))
    exact = pt.posterior(people, history)
    draws = Draws(*settle(people.p_healthy, history, pt.Assay()))
    assert abs(draws.health - exact[draws.people]).max() < 0.04
    for pool in (0, 11), (3, 8, 21), (0, 3, 5):
        assert draws.all_healthy(pool) == pytest.approx(
            pt.p_negative(people, history, pool), abs=0.04
        )
    if risk < 0.01:
        assert abs(pt.gibbs_posterior(people, history) - exact).max() > 0.2


@pytest.mark.parametrize("rates", [(0.9, 0.99), (0.95, 1), (1, 0.95)])
@pytest.mark.parametrize("risk", [0.2, 0.01])
def test_draws_agree_with_exact_chances_even_for_the_small_risks_of_the_cleared(rates, risk):
    _, history = plate(5, 6, infected=(0, 9, 22))
    people = pt.Population(np.ones(30), np.full(30, 1 - risk))
    assay = pt.Assay(*rates)
    exact = pt.posterior(people, history, assay)
    draws = Draws(*settle(people.p_healthy, history, assay))
    assert abs(draws.health - exact[draws.people]).max() < 0.04
    # A risk of one in a thousand rests on a handful of draws, so only its size can be checked.
    ratio = (1 - draws.health) / (1 - exact[draws.people])
    assert ratio.min() > 1 / 3 and ratio.max() < 3
    negative = assay.p_negative(2, draws.all_healthy((0, 3)))
    assert negative == pytest.approx(pt.p_negative(people, history, (0, 3), assay), abs=0.04)


@settings(max_examples=60)
@given(histories(), RATES)
def test_draws_match_enumeration_under_any_assay(case, rates):
    people, history = case
    prior, clues = settle(people.p_healthy, history, pt.Assay(*rates))
    assume(clues)
    draws = Draws(prior, clues)
    exact = [oracle.all_healthy(people, history, [person], rates) for person in draws.people]
    assert draws.health == pytest.approx(exact, abs=0.05)
    together = draws.all_healthy(tuple(draws.people))
    assert together == pytest.approx(
        oracle.all_healthy(people, history, draws.people, rates), abs=0.05
    )
    assert 0 < together <= draws.health.min() and draws.health.max() < 1


def test_a_negative_pool_is_charged_once_however_many_infections_it_missed():
    people = pt.Population(np.ones(4), np.full(4, 0.3))
    history = [((0, 1, 2, 3), False)]
    assay = pt.Assay(0.9)
    draws = Draws(*settle(people.p_healthy, history, assay), samples=20_000)
    assert draws.health == pytest.approx(pt.posterior(people, history, assay), abs=0.02)
