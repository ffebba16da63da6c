from collections import Counter

import oracle
import pytest
from cases import RATES, close, histories, lab_tests, plate, pools_of
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt


@given(histories(tests=3), st.just(([1], [1])) | RATES, st.integers(1, 3), st.data())
def test_a_run_is_legal_and_its_chances_are_true(case, rates, count, data):
    people, history = case
    out = data.draw(st.lists(pools_of(people), max_size=2))
    present, cap = data.draw(pools_of(people)), data.draw(st.sampled_from([None, 1, 3]))
    tests = lab_tests(history) + [
        pt.LabTest(f"out {at}", pool, "pending") for at, pool in enumerate(out)
    ]
    options = {"present": present, "max_uses": cap, "assay": pt.Assay(*rates)}
    advice = pt.advise(people, tests, len(tests) + 4, 3, pools=count, **options)
    worlds = oracle.noisy_worlds(people, history, *rates)
    total, uses = sum(c for _, c in worlds), Counter(name for test in tests for name in test.names)
    assert len(advice.pools) <= count and advice.tests_left == 4
    for _, names, chance in advice.pools:
        pool = list(map(int, names))
        uses.update(names)
        assert set(pool) <= set(present) - oracle.cleared(history) and len(pool) <= 3
        assert all(uses[name] <= (cap or 99) for name in names)
        assert (
            0
            < chance
            == close(
                sum(c * oracle.reading_chance(pool, False, h, *rates) for h, c in worlds) / total
            )
        )
    for name, risk in advice.risk.items():
        assert risk == pytest.approx(
            sum(c for h, c in worlds if not h[int(name)]) / total, abs=1e-9
        )


def test_a_run_is_chosen_together_and_with_the_rest_in_mind():
    people = pt.Population([3, 10, 8, 3], [0.8, 0.3, 1, 0.8], "ABCD")
    both = [pool.names for pool in pt.advise(people, [], 2, 3, pools=2).pools]
    assert both == [["A", "C", "D"], ["B", "C"]]
    assert pt.advise(people, [pt.LabTest(1, both[0], "pending")], 2, 3).pool == ["B", "C"]
    six = pt.Population([1] * 6, [0.75] * 6)
    assert [len(pool.names) for pool in pt.advise(six, [], 3, 5, pools=2).pools] == [2, 2]


@pytest.mark.parametrize("assay", [None, pt.Assay(0.9, 0.99)])
def test_a_tangled_plate_gets_a_whole_run(assay):
    people, history = plate(infected=range(0, 384, 35))
    advice = pt.advise(people, lab_tests(history), 100, 24, pools=5, assay=assay)
    assert (
        advice.sampled and len(advice.pools) == 5 and min(p.p_negative for p in advice.pools) > 0.2
    )
