"""Setting a notebook's own few lines beside the library."""

import numpy as np
from numpy.typing import ArrayLike

DIFFER = "They differ, as they should only if you have changed the algorithm above, or its sizes."


def beside_library(what: str, mine: ArrayLike, library: ArrayLike, *, within: float = 1e-9) -> None:
    """Print a cell's answer and the library's, and then whether they agree. It never raises.

    nbval compares what is printed, so an unedited notebook fails if the two come apart.

    Parameters
    ----------
    what
        The quantity, in words.
    mine, library
        Each a number, or a list of them.
    within
        How far they may differ, as a share of the library's largest number.

    Examples
    --------
    >>> from pooltest import paper
    >>> paper.beside_library("Expected welfare", 0.1 + 0.2, 0.3)
    Expected welfare: 0.3 here, and 0.3 by the library. They agree.
    """
    ours, theirs = np.asarray(mine), np.asarray(library)
    allowed = within * np.abs(theirs).max(initial=0)
    agree = ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=allowed)
    # Rounding twice keeps the last bit from deciding a half, so that equal answers print alike.
    here, there = (values.round(10).round(4).tolist() for values in (ours, theirs))
    print(f"{what}: {here} here, and {there} by the library.", "They agree." if agree else DIFFER)
