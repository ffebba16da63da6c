import pytest
from cases import TRIO

import pooltest as pt


@pytest.mark.parametrize(
    ("history", "cause"),
    [
        ([((0, 1), False), ((0,), True)], "impossible history: test 2"),
        ([((0,), True), ((0, 1), False)], "impossible history: test 1"),
        ([((3,), True)], "out of range"),
        ([((-1,), True)], "out of range"),
        ([((0, 0), True)], "twice"),
        ([((), True)], "at least one"),
        ([((0.5,), True)], "indices"),
        ([((0,), "negative")], "True .positive. or False"),
        ([(0, 1, 2)], "pairs"),
    ],
)
def test_bad_histories_are_refused(history, cause):
    for use in pt.greedy_dynamic(TRIO, 3, 3).next_pool, lambda h: pt.posterior(TRIO, h):
        with pytest.raises(ValueError, match=cause):
            use(history)
