"""What a test that says more than yes or no is worth. The paper leaves this open."""

import pandas as pd

from pooltest.paper.claims import OURS, Claim, all_hold
from pooltest.paper.summaries import above, gain_cell, in_points, paired, values_of
from pooltest.paper.verdicts.wording import claim_of_gain

STATIC = "optimal_disjoint"
BINARY = "greedy_joint"

# The names that notebook 12 gives its methods.
BANDS = "Three load bands"
NO_DEDUCTION = "Count, negative pools only"
UP_TO_TWO = "None, one or more"
COUNT = "Count"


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
        All are ours.
    """

    def beats(statement: str, method: str, baseline: str) -> Claim:
        """As in the figure: in percentage points of the disjoint pools' welfare."""
        sizes = [results[results.max_pool == size] for size in (5, 3)]
        at_5, at_3 = (in_points(rows, method, baseline, STATIC) for rows in sizes)
        measured = f"by {gain_cell(at_5.percent, at_5.margin)} points at G=5 and "
        measured += (
            f"{gain_cell(at_3.percent, at_3.margin)} at G=3, on {at_5.instances:,} instances"
        )
        return Claim(OURS, statement, measured, all_hold([at_5.positive, at_3.positive]))

    tiers = paired(others[others.population == "three risk tiers"], COUNT, STATIC)
    healthy = paired(others[others.population == "nearly all healthy"], COUNT, BINARY)
    return [
        beats("Greedy with counts beats disjoint pools with binary tests", COUNT, STATIC),
        beats("Three load bands add to greedy with binary tests", BANDS, BINARY),
        beats("Counts add to it even if only negative pools clear", NO_DEDUCTION, BINARY),
        beats("Deduction adds more", COUNT, NO_DEDUCTION),
        _nearly_all(results[results.max_pool == 5]),
        claim_of_gain("With three risk tiers, greedy with counts beats disjoint pools", tiers),
        claim_of_gain(
            "With nearly everyone healthy, counts add under 0.1% to greedy", healthy, under=0.1
        ),
    ]


def _nearly_all(rows: pd.DataFrame) -> Claim:
    static = values_of(rows, STATIC, "expected")
    coarse = values_of(rows, UP_TO_TWO, "expected") - static
    fine = values_of(rows, COUNT, "expected") - static
    spare = coarse - 0.9 * fine
    return Claim(
        OURS,
        "At G=5, telling none, one or more gets nine tenths of the gain of a full count",
        f"it gets {coarse.mean() / fine.mean():.0%}",
        above(spare.mean(), spare.sem(), instances=len(spare)),
    )
