"""Random draws for compiled code, as a pure function of a seed and a counter.

A randomised plan must give the same pool for the same history, however it got there. A NumPy
Generator for each decision would do that too, but making one costs more than the decision.
"""

import numpy as np

from pooltest.compiled import compiled

STRIDE = 2**40  # counters set aside for each test of a plan: more than any test draws


@compiled
def uniform(seed: int, counter: int) -> float:
    """Draw number `counter` from [0, 1), by the SplitMix64 generator of Steele, Lea and Flood."""
    bits = np.uint64(seed) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)  # the top 53 bits fill a float
