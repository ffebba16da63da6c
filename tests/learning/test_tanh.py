import numpy as np
import pytest

from pooltest.compiled import forced
from pooltest.learning.tanh import tanh

POINTS = np.append(np.linspace(-12, 12, 2001), [-1e30, 1e-30, 1e30])


@pytest.mark.parametrize(("precision", "error"), [(np.float64, 1e-7), (np.float32, 4e-7)])
def test_it_is_tanh_and_has_the_same_bits_when_compiled(precision, error):
    points = POINTS.astype(precision)
    with forced("never"):
        plain = [tanh(x) for x in points]
    with forced("always"):
        assert [tanh(x) for x in points] == plain
    assert plain == pytest.approx(np.tanh(points.astype(float)), abs=error)
