"""The invented people of the lesson."""

from string import ascii_uppercase

import numpy as np

from pooltest.checks import whole_number
from pooltest.model.population import Population


def classroom(seed: int, n: int = 6) -> Population:
    """An invented group, named A, B, C and so on, that differs for each seed.

    Parameters
    ----------
    seed : int
        Decides the utilities and chances.
    n : int
        The number of people (N), from 1 to 26.

    Returns
    -------
    Population
        Whole utilities from 1 to 5, and chances of being healthy from 0.55 to 0.97.

    Raises
    ------
    ValueError
        If `seed` is negative, or `n` is out of range.

    Examples
    --------
    >>> list(classroom(seed=0, n=3).names)
    ['A', 'B', 'C']
    """
    rng = np.random.default_rng(whole_number("seed", seed))
    n = whole_number("n", n, 1, len(ascii_uppercase))
    utility = rng.integers(1, 6, n)
    percent_healthy = rng.integers(55, 98, n)
    return Population(utility, percent_healthy / 100, ascii_uppercase[:n])


def designed_class() -> Population:
    """Four invented people, chosen so that pooling, overlap and waiting each gain with two tests.

    Returns
    -------
    Population
        W, X, Y and Z. The gains are for pools of up to three.
    """
    return Population(utility=[3, 10, 8, 3], p_healthy=[0.8, 0.3, 1, 0.8], names="WXYZ")
