"""What a test that says more than yes or no is worth. The paper leaves this open."""

import pandas as pd

from pooltest.experiments.paired import above, in_points, paired
from pooltest.experiments.rows import EXACT_DISJOINT as STATIC
from pooltest.experiments.rows import values_of
from pooltest.model.welfare import Estimate
from pooltest.report.claims import OURS, Claim, claim_of_gain

BINARY = "greedy_joint"

# The names that notebook 12 gives its methods.
BANDS = "Three load bands"
NO_DEDUCTION = "Count, negative pools only"
UP_TO_TWO = "None, one or more"
COUNT = "Count"

STEPS = {
    "Greedy with counts beats disjoint pools with binary tests": (COUNT, STATIC),
    "Three load bands add to greedy with binary tests": (BANDS, BINARY),
    "Counts add to it even if only negative pools clear": (NO_DEDUCTION, BINARY),
    "Deduction adds more": (COUNT, NO_DEDUCTION),
}


def richer_outcomes(results: pd.DataFrame, others: pd.DataFrame) -> list[Claim]:
    """The claims of notebook 12.

    Parameters
    ----------
    results
        Rows of the paper's instances with five tests, in pools of 5 and 3.
    others
        Rows of other populations, named in the column `population`.

    Returns
    -------
    list of Claim
        All are ours. As in the figure, each step is a percentage of the disjoint pools' welfare.
    """
    sizes = {f"at G={size}": results[results.max_pool == size] for size in (5, 3)}
    claims = [
        claim_of_gain(words, {at: in_points(rows, *pair, STATIC) for at, rows in sizes.items()})
        for words, pair in STEPS.items()
    ]
    share = "of the disjoint pools' welfare, "
    claims = [claim._replace(measured=share + claim.measured) for claim in claims]
    static, coarse, fine = (
        values_of(sizes["at G=5"], name, "expected") for name in (STATIC, UP_TO_TWO, COUNT)
    )
    coarse, fine = coarse - static, fine - static
    tiers = paired(others, COUNT, STATIC, population="three risk tiers")
    healthy = paired(others, COUNT, BINARY, population="nearly all healthy")
    return [
        *claims,
        Claim(
            OURS,
            "At G=5, telling none, one or more gets nine tenths of the gain of a full count",
            f"it gets {coarse.mean() / fine.mean():.0%}",
            above(Estimate.of(coarse - 0.9 * fine)),
        ),
        claim_of_gain("With three risk tiers, greedy with counts beats disjoint pools", tiers),
        claim_of_gain(
            "With nearly everyone healthy, counts add under 0.1% to greedy", healthy, under=0.1
        ),
    ]
