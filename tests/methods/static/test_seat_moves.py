import numpy as np
import oracle
from cases import problems
from hypothesis import given

import pooltest as pt
from pooltest.methods.static.seat_search import RoundSearch


@given(problems(6))
def test_where_the_estimates_are_exact_no_good_replacement_is_missed(problem):
    """They are exact for one pool with no history, since its members are independent."""
    people, _, max_pool = problem
    everyone = np.arange(len(people))
    search = RoundSearch(max_pool, everyone)
    [pool], value = search.improve(pt.State.of(people), [()], np.ones_like(everyone))
    for goes in (*pool, None):
        for comes in (*everyone.tolist(), None):
            changed = tuple({*pool, comes} - {goes, None})
            if 0 < len(changed) <= max_pool:
                assert oracle.static_value(people, [changed]) <= value + 1e-8
