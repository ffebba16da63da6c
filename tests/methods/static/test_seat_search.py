import numpy as np
import oracle
import pytest
from cases import close, histories, pools_of
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.methods.static import seat_search
from pooltest.methods.static.seat_search import RoundSearch


def gain(people, history, pools):
    done = oracle.cleared(history)
    return sum(
        chance
        * oracle.worth(
            people, oracle.cleared([(p, oracle.is_positive(p, w)) for p in pools]) - done
        )
        for w, chance in oracle.worlds(people, history)
    )


@given(histories(), st.data())
def test_after_any_results_the_value_is_exact_and_no_less_than_the_start(case, data):
    people, history = case
    out, start = (data.draw(st.lists(pools_of(people), max_size=3)) for _ in range(2))
    state, room = pt.State.of(people, history), np.full(len(people), 3)
    search = RoundSearch.of(state, 3, len(people), room, out)
    pools, value = search.improve(state, start, room, out, data.draw(st.integers(0, 3)))
    assert len(pools) == len(start) and value == close(gain(people, history, out + pools))
    assert value >= gain(people, history, out + start) - 1e-9


@pytest.mark.parametrize("utility", [[0.7, 1, 1], [3, 0.7, 2.5], [3e-100, 1e-100, 2e-100]])
@pytest.mark.parametrize("p_healthy", [[5e-324, 0.3, 0.3], [0.6, 5e-324, 0.6], [1e-162, 0.9, 0.6]])
def test_chances_too_small_to_divide_by_send_no_climb_round_in_a_circle(
    utility, p_healthy, monkeypatch
):
    """A climb in a circle ends only when its steps run out, which took `in_rounds` nine seconds."""
    steps = []

    def counted(search, *rest):
        value = climbs(search, *rest)
        steps.append(search.valuer.steps[0])
        return value

    search = seat_search._search.copy({})
    climbs = search.__globals__["_best_of_climbs"]
    search.__globals__["_best_of_climbs"] = counted
    monkeypatch.setattr(seat_search, "_search", lambda *given: search(*given[:-1], 50_000))
    people = pt.Population(utility, p_healthy)
    with np.errstate(all="ignore"):
        for budget, max_pool in (3, 2), (4, 2), (4, 3):
            welfare = pt.in_rounds(people, budget, max_pool).expected_welfare()
            assert welfare == pytest.approx(people.utility @ people.p_healthy, rel=1e-9, abs=0)
    assert max(steps) < 50_000
