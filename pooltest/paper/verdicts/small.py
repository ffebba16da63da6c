"""The paper's claims about its examples and its small instances."""

from collections.abc import Mapping

import pandas as pd

from pooltest.paper.claims import OURS, Claim, agreement, all_hold, published
from pooltest.paper.summaries import Difference, above, paired

GREEDY = "greedy_dynamic:gibbs"


def examples(ours: Mapping[str, float], adapting: float) -> list[Claim]:
    """Notebook 01. `adapting` is what the best tree adds to the best fixed pools in Example 2."""
    stated = [
        ("example1_static", 4, "The best static plan has the stated welfare"),
        ("example1_dynamic", 4, "The best dynamic plan has the stated welfare"),
        ("example1_gain_percent", 1, "Adapting gains the stated percentage"),
        ("example2_greedy", 2, "Greedy has the stated welfare (ties to the smaller pool)"),
        ("example2_optimal", 2, "The best plan has the stated welfare"),
    ]
    claims = [
        Claim(
            f"Example {key[7]}",
            text,
            f"{ours[key]:.{digits}f}",
            round(ours[key], digits) == published(key),
        )
        for key, digits, text in stated
    ]
    text = "The best plan wins by using what its first test reveals"
    measured = f"adapting adds {adapting:.2f} to the best static plan"
    return [*claims, Claim("Example 2", text, measured, adapting > 1e-9)]


def small_instances(results: pd.DataFrame, table: pd.DataFrame, later: pd.DataFrame) -> list[Claim]:
    """Notebook 02. "Optimal static" can mean either of two rows, so both are checked."""

    def both(method: str, baseline: str) -> list[Difference]:
        return [paired(results, method, baseline, n=n) for n in (3, 5)]

    def grows(first: Difference, second: Difference) -> bool | None:
        return above(second.mean - first.mean, (first.se**2 + second.se**2) ** 0.5)

    small, overlapping = both(GREEDY, "optimal_overlapping")
    disjoint, share = (
        both(GREEDY, "optimal_disjoint")[1],
        published("greedy_share_of_static_percent"),
    )
    adapting = both("optimal_dynamic", "optimal_overlapping")
    imitation, versus = both("supervised", "optimal_dynamic"), both(GREEDY, "supervised")
    found = [
        (
            "At N=3, greedy does not always beat the best static plan",
            f"it loses on {small.losses:.0%} of instances",
            small.losses > 0,
        ),
        (
            "At N=5, greedy matches or beats the best disjoint plan",
            f"it gains {disjoint}",
            disjoint.positive,
        ),
        (
            "At N=5, greedy matches or beats the best overlapping plan (read strictly)",
            f"it gains {overlapping}",
            overlapping.positive,
        ),
        (
            f"At N=5, greedy reaches {share}% of the best overlapping plan",
            f"{100 + overlapping.percent:.2f}%",
            above(overlapping.mean, overlapping.se, overlapping.baseline * (share / 100 - 1)),
        ),
        (
            "Adapting gains more at N=5 than at N=3",
            f"by {adapting[0]}, then {adapting[1]}",
            grows(*adapting),
        ),
        (
            "The supervised model falls further behind the optimum at N=5",
            f"by {imitation[0]}, then {imitation[1]}",
            grows(*imitation[::-1]),
        ),
    ]
    same = (later["ours"].round(6) == later["authors"]).sum()
    again = f"{same} of {len(later)} means agree", same == len(later)
    leads = f"greedy leads by {versus[0]} and {versus[1]}", all_hold(gap.positive for gap in versus)
    return [
        agreement(
            "4.1", "Table 1's static, greedy and optimal rows", table[table.method != "supervised"]
        ),
        *(Claim("4.1", *finding) for finding in found),
        Claim("3.2", "The supervised model does not beat greedy", *leads),
        Claim(OURS, "The authors' later experiment recurs to six decimals", *again),
    ]
