import oracle
from cases import close, histories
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
    tests = [
        pt.LabTest(str(at), tuple(map(str, pool)), "positive" if positive else "negative")
        for at, (pool, positive) in enumerate(history)
    ]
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
