import numpy as np
import pytest
from cases import plate

import pooltest as pt
from pooltest.inference.noisy_sampling import NoisyDraws


@pytest.mark.parametrize("rates", [(0.9, 0.99), (0.95, 1), (1, 0.95)])
@pytest.mark.parametrize("risk", [0.2, 0.01])
def test_draws_agree_with_exact_chances_even_for_the_small_risks_of_the_cleared(rates, risk):
    _, history = plate(5, 6, infected=(0, 9, 22))
    people, assay = pt.Population(np.ones(30), np.full(30, 1 - risk)), pt.Assay(*rates)
    exact, draws = (
        pt.posterior(people, history, assay),
        NoisyDraws(people.p_healthy, history, assay),
    )
    assert abs(draws.health - exact).max() < 0.04
    cleared = sorted(pt.cleared(history))
    assert 1 - draws.health[cleared] == pytest.approx(1 - exact[cleared], rel=0.5)
    negative = assay.p_negative(2, draws.all_healthy((0, 3)))
    assert negative == pytest.approx(pt.p_negative(people, history, (0, 3), assay), abs=0.04)
