"""exp and log for kernels, with the same bits whether or not they are compiled.

Compiled code calls the C library, as `math` does. NumPy has its own versions for some processors,
which can differ in the last bit and so break a tie another way.
"""

import math

import numpy as np


def exp(x: float) -> float:
    """e to the power x, and infinity if that is too large."""
    try:
        return np.float64(math.exp(x))
    except OverflowError:
        return np.float64(math.inf)


def log(x: float) -> float:
    """The natural logarithm: minus infinity at 0, and NaN below."""
    if x > 0:
        return np.float64(math.log(x))
    return np.float64(-math.inf if x == 0 else math.nan)


WHEN_COMPILED = {exp: np.exp, log: np.log}
