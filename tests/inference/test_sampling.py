import numpy as np
import oracle
import pytest
from cases import histories, plate
from hypothesis import given, settings

import pooltest as pt
from pooltest.inference.sampling import Draws


@settings(max_examples=60)
@given(histories())
def test_sampled_chances_are_near_the_exact_ones_and_certain_only_when_those_are(case):
    people, history = case
    exact, estimate = np.array(oracle.posterior(people, history)), pt.sampled_posterior(*case)
    assert estimate == pytest.approx(exact, abs=0.05)
    assert ((estimate == 0) == (exact == 0)).all()


@pytest.mark.parametrize("risk", [0.05, 0.005, 0.0001])
def test_it_mixes_in_healthy_populations_where_gibbs_does_not(risk):
    _, history = plate(6, 8, infected=(0, 11, 21, 38, 39))
    rng = np.random.default_rng(0)
    people = pt.Population(np.ones(48), 1 - risk * rng.uniform(0.3, 1.7, 48))
    exact, draws = pt.posterior(people, history), Draws(pt.State.of(people, history))
    assert abs(draws.health - exact).max() < 0.04
    for pool in (0, 11), (3, 8, 21), (0, 3, 5):
        assert draws.p_negative(pool) == pytest.approx(
            pt.p_negative(people, history, pool), abs=0.04
        )
    if risk < 0.01:
        assert abs(pt.gibbs_posterior(people, history) - exact).max() > 0.2
