import numpy as np
import oracle
from cases import close, histories, pools_of
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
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
