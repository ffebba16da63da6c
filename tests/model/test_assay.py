import pytest

import pooltest as pt


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ((95,), "percentage, write 0.95"),
        ((0.9, -0.1), "specificity must be from 0 to 1"),
        ((float("nan"),), "from 0 to 1"),
        (("0.9",), "must be a number"),
        (([],), "must be a number"),
        ((0.5, 0.5), "no better than chance"),
        (([0.9, 0.8, 0.1], 0.9), "no better than chance for pools of 3"),
    ],
)
def test_what_is_no_assay_is_refused(rates, message):
    with pytest.raises(ValueError, match=message):
        pt.Assay(*rates)


def test_the_last_rate_serves_larger_pools():
    assay = pt.Assay([1, 0.75], 0.5)
    assert [assay.chances(size, True) for size in (1, 2, 9)] == [(0.5, 1), (0.5, 0.75), (0.5, 0.75)]
