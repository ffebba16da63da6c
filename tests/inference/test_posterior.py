from fractions import Fraction

import numpy as np
import oracle
import pytest
from cases import close, histories, pools_of
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt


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
