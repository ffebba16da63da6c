import json
from collections import Counter
from functools import partial
from pathlib import Path

import oracle
import pytest
from cases import RATES, close, histories, lab_tests, plate, pools_of
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt

FAILING = Path(__file__).parents[1] / "failing"
THREE = pt.Population([1] * 3, [0.9] * 3, ["Ana", "Bo", "Cy"])


@pytest.fixture
def ask(cli):
    def ask(sheet, *options):
        setting = FAILING / "roster_three.csv", "--max-pool", 3, "--results", FAILING / sheet
        return json.loads(cli("next", *setting, "--json", *options).out)

    return ask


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


def test_someone_certainly_infected_is_not_tested_again(ask):
    advice = ask("only_infected_left.csv", "--budget", 5, "--sensitivity", 0.9)
    assert (advice["pools"], advice["infected"], advice["reason"]) == ([], ["Cy"], "nobody_left")


@pytest.mark.parametrize("specificity", [1, 0.99])
def test_after_a_positive_the_next_negative_would_probably_be_true(ask, specificity):
    assay = "--sensitivity", 0.9, "--specificity", specificity
    advice = ask("all_positive.csv", "--budget", 2, *assay, "--method", "greedy_disjoint")
    (offer,) = advice["pools"]
    pool = [THREE.names.index(name) for name in offer["names"]]
    truth = oracle.p_wrong(THREE, [((0, 1, 2), True)], pool, ([0.9], [specificity]))
    assert offer["p_wrong"] == close(truth) and truth < 0.5


@pytest.mark.parametrize("method", ["in_rounds:max_uses=2", "refined_overlapping:max_uses=2"])
def test_a_methods_cap_holds_over_the_whole_sheet(ask, method):
    advice = ask("twice_pooled.csv", "--budget", 5, "--pools", 3, "--method", method)
    assert sorted(name for pool in advice["pools"] for name in pool["names"]) == ["Bo", "Cy"]


def test_the_lower_of_two_caps_holds():
    tests = [pt.LabTest(1, ["Ana", "Bo"], "positive")]
    for ours, methods in (1, 3), (3, 1):
        method = partial(pt.in_rounds, max_uses=methods)
        advice = pt.advise(THREE, tests, 5, 3, method, pools=3, max_uses=ours)
        assert [pool.names for pool in advice.pools] == [["Cy"]]
    with pytest.raises(ValueError, match="max_uses"):
        pt.advise(THREE, tests, 5, 3, partial(pt.in_rounds, max_uses=0))


def test_a_methods_rounds_set_the_size_of_a_run():
    people = pt.Population([1] * 30, [0.9] * 30)
    three = pt.advise(people, [], 6, 3, "in_rounds:3", pools=4)
    assert len(three.pools) == 2 and "present round has no more" in three.notes[0]
    assert len(pt.advise(people, [], 6, 3, "in_rounds", pools=4).pools) == 4
    one = pt.advise(people, [], 6, 3, "in_rounds:3")
    assert one.pools == three.pools[:1] and "--pools 2" in one.notes[0]
    uneven = partial(pt.in_rounds, rounds=(1, 3, 2))
    tests = [pt.LabTest(1, ["0"], "negative")]
    assert len(pt.advise(people, tests, 6, 3, uneven, pools=5).pools) == 3
    with pytest.raises(ValueError, match="must add up"):
        pt.advise(people, [], 7, 3, uneven)


def test_an_option_that_a_run_cannot_use_is_named():
    assert "effort" in pt.advise(THREE, [], 3, 2, "lookahead:2", pools=2).notes[0]
    assert pt.advise(THREE, [], 3, 2, "lookahead:2").notes == []


def test_a_users_own_lookahead_is_not_ours():
    def lookahead(people, budget, max_pool):
        return pt.Plan.static(people, budget, max_pool, [[2], [0]])

    advice = pt.advise(THREE, [], 2, 3, lookahead, pools=2)
    assert [pool.names for pool in advice.pools] == [["Cy"], ["Ana"]]


@pytest.mark.parametrize("method", ["greedy_disjoint", "refined_overlapping", "greedy_dynamic"])
def test_when_everyone_left_is_pending_the_advice_is_to_wait(method):
    advice = pt.advise(THREE, [pt.LabTest(1, THREE.names, "pending")], 5, 3, method)
    assert advice.reason == "wait_for_results" and "No next pool: wait for results" in str(advice)


@pytest.mark.parametrize("budget", [3, 4, 6])
@pytest.mark.parametrize("assay", [None, pt.Assay(0.9, 0.95)])
def test_two_people_who_are_each_pending_alone_are_not_pooled(budget, assay):
    tests = [pt.LabTest(1, "Ana", "pending"), pt.LabTest(2, "Bo", "pending")]
    assert pt.advise(THREE, tests, budget, 3, assay=assay).pool == ["Cy"]
    without_cy = pt.advise(THREE, tests, budget, 3, absent="Cy", assay=assay)
    assert (without_cy.pools, without_cy.reason) == ([], "wait_for_results")


def test_the_other_reasons_for_no_pool():
    assert pt.advise(THREE, [], 1, 3).reason is None
    assert pt.advise(THREE, [], 0, 3).reason == "budget_used"
    assert pt.advise(THREE, [], 1, 3, present=[]).reason == "nobody_available"
    sickly = pt.Population([1], [0.05])
    assert pt.advise(sickly, [], 1, 1, assay=pt.Assay(0.9)).reason == "negative_not_trusted"


def test_a_pool_may_be_trusted_where_nobody_alone_is():
    people = pt.Population([1, 1], [0.25, 0.25])
    assert pt.advise(people, [], 1, 2, assay=pt.Assay([0.55, 0.99])).pool == ["0", "1"]
