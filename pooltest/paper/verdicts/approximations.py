"""The paper's claims about its three approximations."""

import pandas as pd
from numpy.typing import ArrayLike

from pooltest.experiments.paired import above, below
from pooltest.model.welfare import Estimate
from pooltest.report.claims import OURS, Claim

# How we read the paper's words.
TOLERANCE = 0.05  # "accurate": the sampler's own tolerance
NEAR_OPTIMAL_SHARE = 0.99
MOST_BIAS_PERCENT = 2


def approximations(
    met: Estimate, at_pilot: ArrayLike, tangle: int, worst_conic: float, at_fifty: pd.Series
) -> list[Claim]:
    """The claims of notebook 06.

    Parameters
    ----------
    met
        The Gibbs sampler's largest error in a marginal, over histories that greedy meets on the paper's
        instances.
    at_pilot
        The same error in each trial at the pilot's prevalence.
    tangle
        The most positive pools, each overlapping every other, whose exact posterior was computed.
    worst_conic
        The conic pool's value as a share of the best pool's, on its worst instance.
    at_fifty
        Mean welfare at N=50, under "exact" and "paper's weighted".

    Returns
    -------
    list of Claim
        Four of the paper's statements, and one of ours.
    """
    pilot = Estimate.of(at_pilot)
    bias = 100 * (at_fifty["paper's weighted"] / at_fifty["exact"] - 1)
    return [
        Claim(
            "Appendix A",
            "Gibbs marginals are accurate on the paper's instances",
            f"mean largest error {met.mean:.3f}",
            below(met, TOLERANCE),
        ),
        Claim(
            OURS,
            f"At the pilot's prevalence, Gibbs marginals err by more than their tolerance of {TOLERANCE}",
            f"mean largest error {pilot.mean:.3f}",
            above(pilot, TOLERANCE),
        ),
        Claim(
            "Appendix A",
            "Exact posteriors are out of reach at the paper's scale of 5 tests",
            f"computed for a tangle of {tangle} positive pools",
            tangle < 5,
        ),
        Claim(
            "Appendix B",
            "The conic single test is near-optimal",
            f"at worst {worst_conic:.2%} of the best",
            worst_conic > NEAR_OPTIMAL_SHARE,
        ),
        Claim(
            "4",
            "The probability-weighted estimator gives expected welfare at N=50",
            f"it is off by {bias:+.0f}%",
            abs(bias) < MOST_BIAS_PERCENT,
        ),
    ]
