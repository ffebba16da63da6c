import numpy as np
import oracle
import pytest
from cases import RATES, close, histories, lab_tests, plate, pools_of
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.inference.beliefs import beliefs_after

PEOPLE = pt.Population(np.ones(389), np.full(389, 0.97))
_, PLATE = plate(infected=range(0, 384, 35))
FIVE = tuple(range(384, 389))
RETESTED = [(FIVE, True), *[((person,), False) for person in FIVE * 2]]


@pytest.mark.parametrize("sensitivity", [0.95, 0.99, 0.999])
def test_a_tangled_plate_does_not_blur_five_people_apart_from_it(sensitivity):
    assay = pt.Assay(sensitivity, 1)
    advice = pt.advise(PEOPLE, lab_tests(PLATE + RETESTED), 51, 5, assay=assay)
    risks = [advice.risk[str(person)] for person in FIVE]
    assert advice.sampled and advice.infected == []
    assert risks == pytest.approx([0.2] * 5, abs=0.02)
    assert risks == close(1 - pt.posterior(PEOPLE, RETESTED, assay)[384:])


@pytest.mark.parametrize("sensitivity", [0.95, 0.99, 0.999])
def test_five_people_linked_to_the_plate_are_sampled_without_certainty(sensitivity):
    link = ((0, 1, *FIVE), True)  # it holds a positive pool, so it changes no true chance
    beliefs = beliefs_after(PEOPLE, [*PLATE, *RETESTED, link], pt.Assay(sensitivity, 1))
    assert 1 - beliefs.health[384:] == pytest.approx([0.2] * 5, abs=0.03)
    assert beliefs.health.min() > 0 and beliefs.health.max() < 1
    assert beliefs.all_healthy(FIVE) == 0 < beliefs.all_healthy(FIVE[1:])


def test_groups_are_solved_apart_under_a_perfect_test_too():
    _, history = plate(infected=range(0, 384, 25))
    beliefs = beliefs_after(PEOPLE, [*history, (FIVE, True)], pt.Assay())
    assert beliefs.sampled
    assert beliefs.health[384:] == close(pt.posterior(PEOPLE, [(FIVE, True)])[384:])


def test_rounding_proves_nothing():
    people = pt.Population([1, 1], [0.9, 0.9])
    history = [((0,), False)] * 12 + [((0, 1), True)]
    beliefs = beliefs_after(people, history, pt.Assay(0.999))
    assert beliefs.health[0] < 1 and beliefs.all_healthy((0,)) < 1 and beliefs.health[1] > 0


@given(histories(), st.just(([1], [1])) | RATES, st.data())
def test_chances_match_enumeration_and_are_certain_only_where_it_is(case, rates, data):
    people, history = case
    pool = data.draw(pools_of(people))
    beliefs = beliefs_after(people, history, pt.Assay(*rates))
    possible = [h for h, chance in oracle.noisy_worlds(people, history, *rates) if chance > 0]
    chances = [((person,), health) for person, health in enumerate(beliefs.health)]
    for members, chance in [*chances, (pool, beliefs.all_healthy(pool))]:
        infected = [oracle.is_positive(members, healthy) for healthy in possible]
        assert chance == close(oracle.all_healthy(people, history, members, rates))
        assert (chance == 0, chance == 1) == (all(infected), not any(infected))
