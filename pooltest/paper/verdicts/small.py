"""The paper's claims about its examples and its small instances."""

from collections.abc import Mapping

import pandas as pd

from pooltest.experiments.paired import SAME, Difference, above, paired
from pooltest.model.welfare import Estimate
from pooltest.paper.verdicts.large import GIBBS, agreements
from pooltest.report.claims import OURS, Claim, all_hold, gains_over
from pooltest.report.published import papers_table, published


def examples(ours: Mapping[str, float], adapting: float) -> list[Claim]:
    """The claims of notebook 01.

    Parameters
    ----------
    ours
        Our value for each number in the two examples, under its key for `published`.
    adapting
        What the best tree adds to the best fixed pools in Example 2.

    Returns
    -------
    list of Claim
        Whether each number recurs to the paper's digits, and why Example 2's best plan wins.
    """

    def recurs(section: str, key: str, digits: int, statement: str) -> Claim:
        holds = round(ours[key], digits) == published(key)
        return Claim(section, statement.format(published(key)), f"{ours[key]:.{digits}f}", holds)

    return [
        recurs("Example 1", "example1_static", 4, "The best static plan has welfare {}"),
        recurs("Example 1", "example1_dynamic", 4, "The best dynamic plan has welfare {}"),
        recurs("Example 1", "example1_gain_percent", 1, "Adapting gains {}%"),
        recurs(
            "Example 2",
            "example2_greedy",
            2,
            "Greedy has welfare {} (ties to the smaller pool)",
        ),
        recurs("Example 2", "example2_optimal", 2, "The best plan has welfare {}"),
        Claim(
            "Example 2",
            "The best plan wins by using what its first test reveals",
            f"adapting adds {adapting:.2f} to the best static plan",
            adapting > SAME,
        ),
    ]


def small_instances(results: pd.DataFrame, table: pd.DataFrame, later: pd.DataFrame) -> list[Claim]:
    """The claims of notebook 02.

    Parameters
    ----------
    results
        Rows of Table 1's methods, at N=3 and N=5.
    table
        Their summary: our Table 1.
    later
        From `later_experiment`.

    Returns
    -------
    list of Claim
        Whether the table recurs, what the paper says of it, and whether the later experiment recurs.
        There are none for other people or settings than the paper's.
    """
    results = results[papers_table(results) == 1]
    if not {(3, 2), (5, 3)} <= set(zip(results.n, results.budget, strict=True)):
        return []
    results = results[results.max_pool == results.n]  # and not everyone tested alone
    same = (later["ours"].round(6) == later["authors"]).sum()
    return [
        *agreements("4.1", "Table 1", "static, greedy and optimal", table),
        *_greedy_against_static(results),
        _adapting_gains_more(results),
        *_supervised_trails(results, "supervised:authors"),
        *_supervised_trails(results, "supervised"),
        Claim(
            OURS,
            "The authors' later experiment recurs to six decimals",
            f"{same} of {len(later)} means agree",
            same == len(later),
        ),
    ]


def _greedy_against_static(results: pd.DataFrame) -> list[Claim]:
    """The paper's "optimal static" can mean disjoint or overlapping pools, so both are checked."""
    at_3 = paired(results, GIBBS, "optimal_overlapping", n=3)
    overlapping = paired(results, GIBBS, "optimal_overlapping", n=5)
    disjoint = paired(results, GIBBS, "optimal_disjoint", n=5)
    share = published("greedy_share_of_static_percent")
    return [
        Claim(
            "4.1",
            "At N=3, greedy does not always beat the best static plan",
            f"it loses on {at_3.losses:.0%} of instances",
            at_3.losses > 0,
        ),
        Claim(
            "4.1",
            "At N=5, greedy matches or beats the best disjoint plan",
            f"it gains {disjoint}",
            disjoint.positive,
        ),
        Claim(
            "4.1",
            "At N=5, greedy matches or beats the best overlapping plan (read strictly)",
            f"it gains {overlapping}",
            overlapping.positive,
        ),
        Claim(
            "4.1",
            f"At N=5, greedy reaches {share}% of the best overlapping plan",
            f"{100 + overlapping.percent:.2f}%",
            gains_over(overlapping, share - 100),
        ),
    ]


def _adapting_gains_more(results: pd.DataFrame) -> Claim:
    at_3 = paired(results, "optimal_dynamic", "optimal_overlapping", n=3)
    at_5 = paired(results, "optimal_dynamic", "optimal_overlapping", n=5)
    return Claim(
        "4.1",
        "Adapting gains more at N=5 than at N=3",
        f"by {at_3}, then {at_5}",
        _exceeds(at_5, at_3),
    )


def _supervised_trails(results: pd.DataFrame, model: str) -> list[Claim]:
    """A supervised model against the optimum and greedy. The paper's claims are about the authors'."""
    if set(results.n[results.method == model]) != {3, 5}:
        return []
    gap_at_3 = paired(results, model, "optimal_dynamic", n=3)
    gap_at_5 = paired(results, model, "optimal_dynamic", n=5)
    lead_at_3 = paired(results, GIBBS, model, n=3)
    lead_at_5 = paired(results, GIBBS, model, n=5)
    is_theirs = model == "supervised:authors"
    name = "The supervised model" if is_theirs else "Our supervised model"
    return [
        Claim(
            "4.1" if is_theirs else OURS,
            f"{name} falls further behind the optimum at N=5",
            f"by {gap_at_3}, then {gap_at_5}",
            _exceeds(gap_at_3, gap_at_5),  # both are negative
        ),
        Claim(
            "3.2" if is_theirs else OURS,
            f"{name} does not beat greedy",
            f"greedy leads by {lead_at_3} and {lead_at_5}",
            all_hold([lead_at_3.positive, lead_at_5.positive]),
        ),
    ]


def _exceeds(gain: Difference, other: Difference) -> bool | None:
    """Whether one gain is above another from other instances, so that their errors are independent."""
    se = (other.se**2 + gain.se**2) ** 0.5
    return above(Estimate(gain.mean - other.mean, se, min(gain.instances, other.instances)))
