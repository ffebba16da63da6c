"""The paper's claims about its three approximations."""

import pandas as pd
from numpy.typing import ArrayLike

from pooltest.model.welfare import Estimate
from pooltest.paper.claims import OURS, Claim
from pooltest.paper.summaries import above

TOLERANCE = 0.05  # the sampler's own, which is how we read "accurate"


def approximations(
    met: Estimate, at_pilot: ArrayLike, tangle: int, worst_conic: float, at_fifty: pd.Series
) -> list[Claim]:
    """Notebook 06: Gibbs errors on the paper's instances and at the pilot's prevalence, and the rest."""

    def accurate(error: Estimate) -> tuple[str, bool | None]:
        return f"mean largest error {error.mean:.3f}", above(-error.mean, error.se, -TOLERANCE)

    bias = 100 * (at_fifty["paper's weighted"] / at_fifty["exact"] - 1)
    return [
        Claim(
            "Appendix A", "Gibbs marginals are accurate on the paper's instances", *accurate(met)
        ),
        Claim(
            OURS,
            "Gibbs marginals stay accurate at the pilot's prevalence",
            *accurate(Estimate.of(at_pilot)),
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
            worst_conic > 0.99,
        ),
        Claim(
            "4",
            "The probability-weighted estimator gives expected welfare at N=50",
            f"it is off by {bias:+.0f}%",
            abs(bias) < 2,
        ),
    ]
