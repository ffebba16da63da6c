"""tanh as a ratio of two polynomials, which a processor can work out for many numbers at once.

With the C library's tanh, training spends most of its time there. Lambert's continued fraction is

    tanh x = x / (1 + x² / (3 + x² / (5 + ...)))

Cut off and multiplied out, it is as close to tanh as single precision can tell.
"""

import numpy as np
from numpy.typing import NDArray

from pooltest.compiled import compiled_inline

TERMS = 13  # more would cost time, and gain nothing in single precision
FLAT_FROM = 9.0  # from here on, tanh is 1 to within 4e-8


def _multiplied_out() -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The polynomials in x², highest power first, for which tanh x is x * above / below."""
    above, below = np.array([1.0]), np.array([2.0 * TERMS - 1])
    for odd in range(2 * TERMS - 3, 0, -2):
        above, below = below, np.polyadd(odd * below, np.append(above, 0))
    return (above / below[-1]).astype(np.float32), (below / below[-1]).astype(np.float32)


ABOVE, BELOW = _multiplied_out()


@compiled_inline
def tanh(x: float) -> float:
    """The hyperbolic tangent, worked out in the precision of `x`, which must be a NumPy number."""
    square = x * x
    above = ABOVE[0]
    below = BELOW[0]
    for power in range(1, (TERMS + 1) // 2):
        above = above * square + ABOVE[power]
        below = below * square + BELOW[power]
    return x * above / below if abs(x) < FLAT_FROM else np.sign(x)
