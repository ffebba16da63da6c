import oracle
import pytest
from cases import RATES, close, histories, pools_of, populations
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt


@settings(max_examples=400)
@given(populations(6), RATES, st.data())
def test_any_readings_match_enumeration_or_are_impossible(people, rates, data):
    history = data.draw(st.lists(st.tuples(pools_of(people), st.booleans()), max_size=6))
    pool, assay = data.draw(pools_of(people)), pt.Assay(*rates)
    worlds = oracle.noisy_worlds(people, history, *rates)
    if not (total := sum(chance for _, chance in worlds)):
        with pytest.raises(ValueError, match="impossible history"):
            pt.posterior(people, history, assay=assay)
        return
    health = [sum(c for healthy, c in worlds if healthy[i]) / total for i in range(len(people))]
    assert pt.posterior(people, history, assay=assay) == close(health)
    negative = sum(c * oracle.reading_chance(pool, False, healthy, *rates) for healthy, c in worlds)
    assert pt.p_negative(people, history, pool, assay=assay) == close(negative / total)


@given(histories())
def test_a_perfect_assay_changes_nothing(case):
    assert pt.posterior(*case, assay=pt.Assay()).tolist() == pt.posterior(*case).tolist()
    assert pt.p_negative(*case, [0], assay=pt.Assay([1, 1])) == pt.p_negative(*case, [0])


def test_bingroup2s_published_posteriors():
    """From its page operatingCharacteristics1, by Hitt, Bilder, Schaarschmidt and others."""
    risks = [0.010, 0.011, 0.012, 0.012, 0.014, 0.015]
    people, found = pt.Population([1] * 6, [1 - risk for risk in risks]), []
    for person in range(6):
        pools = range(6), range(3) if person < 3 else range(3, 6), [person]
        health = pt.posterior(people, [(pool, True) for pool in pools], assay=pt.Assay(0.99, 0.99))
        found.append(round(1 - health[person], 4))
    assert found == [0.9772, 0.9801, 0.9825, 0.9763, 0.9810, 0.9829]


def test_a_thousand_readings_do_not_underflow():
    people = pt.Population([1, 1], [0.9, 0.9])
    history = [((0, 1), at % 2 == 0) for at in range(1000)]
    with pytest.warns(UserWarning, match="sampled"):
        tangled = pt.posterior(people, history, assay=pt.Assay(0.9, 0.9))
    assert tangled == pytest.approx([0.9, 0.9], abs=0.02)
    alone = [((0,), positive) for _, positive in history[:12]]
    assert pt.posterior(people, alone, assay=pt.Assay(0.9, 0.9)) == close([0.9, 0.9])
