import oracle
import pytest
from cases import close, histories, lab_tests, plate
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt


@given(
    histories(),
    st.sampled_from(
        [
            "lookahead",
            "greedy_dynamic",
            "greedy_dynamic:gibbs",
            "greedy_disjoint",
            "optimal_dynamic",
        ]
    ),
    st.data(),
)
def test_advice_is_true_and_never_hopeless(case, method, data):
    people, history = case
    tests = lab_tests(history)
    absent = data.draw(st.sets(st.sampled_from(people.names), max_size=2))
    found = pt.advise(people, tests, len(tests) + 2, 3, method, absent)
    health, done = oracle.posterior(people, history), oracle.cleared(history)
    useful = {
        str(i) for i, p in enumerate(health) if p * people.utility[i] > 0 and i not in done
    } - absent
    assert found.infected == [str(i) for i, p in enumerate(health) if p == 0]
    assert set(found.pool) <= useful and bool(found.pool) == bool(useful)
    if found.pool:
        assert (
            0
            < found.p_negative
            == close(oracle.p_negative(people, history, list(map(int, found.pool))))
        )


@pytest.mark.parametrize("method", ["lookahead", "greedy_dynamic", "refined_disjoint"])
def test_a_plate_too_tangled_for_exact_chances_still_gets_advice(method):
    people, history = plate(infected=range(0, 384, 25))
    with pytest.raises(ValueError, match="too many positive pools"):
        pt.posterior(people, history)
    advice = pt.advise(people, lab_tests(history), 100, 24, method)
    assert advice.sampled and "sampled" in str(advice) and "sampled" in advice.notes[0]
    assert advice.pool and advice.p_negative > 0.2 and set(advice.pool).isdisjoint(advice.cleared)


def test_one_text_is_one_name():
    people = pt.Population([1, 1, 5], [0.9] * 3, ["1", "2", "12"])
    assert pt.advise(people, [], 1, 3, absent="12").pool == ["1", "2"]
    assert pt.advise(people, [pt.LabTest("1", "12", "negative")], 2, 3).cleared == ["12"]
    assert pt.advise(people, [], 1, 3, absent=12).pool == ["1", "2"]


def test_someone_certainly_infected_is_not_cleared_by_a_negative():
    people = pt.Population([1, 1], [0.9, 0.9], ["Ana", "Bo"])
    tests = [pt.LabTest(1, "Ana", "positive"), pt.LabTest(2, ["Ana", "Bo"], "negative")]
    advice = pt.advise(people, tests, 3, 2, assay=pt.Assay(0.9))
    assert (advice.infected, advice.cleared, list(advice.risk)) == (["Ana"], ["Bo"], ["Bo"])
    assert "'Ana' was in a negative pool" in advice.notes[0]
