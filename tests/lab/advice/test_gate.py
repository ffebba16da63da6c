"""The rules of advice, held against enumeration for every method that `next` takes."""

from collections import Counter

import oracle
import pytest
from cases import CHANCE, RATES, WHOLE, close, pools_of
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest.registry import OPTIONS, abilities_of, method_named

RESULTS = st.sampled_from(["negative", "positive", "positive", "pending", "inconclusive"])
ASSAYS = st.just(([1], [1])) | st.just(([0.9], [1])) | RATES


@st.composite
def campaigns(draw, name):
    """People that the method accepts, (pool, result) pairs, a budget and a largest pool."""
    if name.startswith("supervised"):
        size, budget, max_pool = draw(st.sampled_from([(3, 2, 3), (5, 3, 5)]))
    elif name.startswith("ppo"):
        size, budget, max_pool = draw(st.tuples(st.integers(3, 5), st.integers(1, 5), st.just(3)))
    else:
        size, budget, max_pool = draw(
            st.tuples(st.integers(2, 4), st.integers(2, 6), st.integers(1, 4))
        )
    rows = draw(st.lists(st.tuples(st.just(1) | WHOLE, CHANCE), min_size=size, max_size=size))
    people = pt.Population(*zip(*rows, strict=True))
    sheet = draw(st.lists(st.tuples(pools_of(people), RESULTS), max_size=budget - 1))
    return people, sheet, budget, max_pool


def check_advice(method, campaign, rates, count, absent=(), cap=99):
    people, sheet, budget, max_pool = campaign
    history = [(pool, r == "positive") for pool, r in sheet if r in ("negative", "positive")]
    assume(any(chance for _, chance in oracle.noisy_worlds(people, history, *rates)))
    tests = [pt.LabTest(label, *test) for label, test in enumerate(sheet, 1)]
    assay = pt.Assay(*rates)
    advice = pt.advise(people, tests, budget, max_pool, method, absent, pools=count, assay=assay)

    everyone = range(len(people))
    infected = {i for i in everyone if oracle.all_healthy(people, history, [i], rates) == 0}
    assert set(map(int, advice.infected)) == infected
    assert set(map(int, advice.cleared)) == oracle.cleared(history) - infected

    out = [pool for pool, result in sheet if result == "pending"]
    run = [tuple(map(int, pool.names)) for pool in advice.pools]
    uses = Counter(person for pool in [*(pool for pool, _ in sheet), *run] for person in pool)
    left = {i for i in everyone if people.utility[i] > 0} - oracle.cleared(history) - infected
    assert len(run) <= min(count, budget - len(sheet))
    for at, pool in enumerate(run):
        assert set(pool) <= left - set(absent) and len(pool) <= max_pool
        assert all(uses[person] <= cap for person in pool)
        assert oracle.adds(people, history, pool, [*out, *run[:at], *run[at + 1 :]], rates)
        assert advice.p_wrong[at] == close(oracle.p_wrong(people, history, pool, rates))
        assert advice.p_wrong[at] < 0.5
    if run:
        assert advice.reason is None
        return

    waiting = {person for pool in out for person in pool}
    free = {person for person in left - set(absent) if uses[person] < cap}
    weighs_pending = isinstance(method, str) and abilities_of(method_named(method)).plans_runs
    for person in free if weighs_pending else free - waiting:
        trusted = oracle.p_wrong(people, history, (person,), rates) < 0.499
        assert not (trusted and oracle.adds(people, history, (person,), out, rates))
    is_true = {
        "nobody_left": not left,
        "wait_for_results": left & waiting,
        "nobody_available": left and not free,
        "negative_not_trusted": free and not assay.perfect,
    }
    assert is_true[advice.reason]


@pytest.mark.parametrize("name", [*pt.METHODS, *OPTIONS])
@settings(max_examples=40)
@given(data=st.data(), rates=ASSAYS, absent=st.sets(st.integers(0, 1), max_size=1))
def test_every_methods_advice_keeps_the_rules(name, data, rates, absent):
    campaign = data.draw(campaigns(name))
    people, _, budget, max_pool = campaign
    method = method_named(name)
    static = method(people, budget, max_pool).pools is not None
    several = abilities_of(method).plans_runs or (static and not name.startswith("supervised"))
    count = data.draw(st.integers(1, 3)) if several else 1
    check_advice(name, campaign, rates, count, absent, OPTIONS.get(name, {}).get("max_uses", 99))


@settings(max_examples=300)
@given(campaigns("any"), ASSAYS, st.integers(1, 4), st.data())
def test_the_rules_hold_even_for_a_method_that_offers_anything(campaign, rates, count, data):
    offers = data.draw(st.lists(pools_of(campaign[0]), max_size=6))

    def careless(people, budget, max_pool):
        pools = [pool[:max_pool] for pool in offers[:budget]]
        return pt.Plan.static(people, budget, max_pool, pools)

    check_advice(careless, campaign, rates, count)


def test_a_pool_that_later_ones_make_needless_gives_up_its_place():
    def overlapping(people, budget, max_pool):
        return pt.Plan.static(people, budget, max_pool, [[0, 1], [0], [1], [2]])

    advice = pt.advise(pt.Population([1] * 3, [0.9] * 3), [], 4, 2, overlapping, pools=3)
    assert [pool.names for pool in advice.pools] == [["0"], ["1"], ["2"]]


def test_an_offer_whose_negative_would_be_false_loses_its_riskiest_member():
    def everyone(people, budget, max_pool):
        return pt.Plan.static(people, budget, max_pool, [[0, 1, 2]])

    people = pt.Population([1] * 3, [0.9, 0.05, 0.9])
    advice = pt.advise(people, [], 1, 3, everyone, assay=pt.Assay(0.9))
    assert (advice.pool, advice.notes) == (["0", "2"], [])
