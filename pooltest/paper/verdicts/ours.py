"""What the methods beyond the paper show. Our own findings get the same test as its claims."""

import pandas as pd

from pooltest.paper.claims import OURS, Claim, all_hold
from pooltest.paper.summaries import above, paired

STATIC, FIXED, GREEDY = "optimal_disjoint", "refined_overlapping", "greedy_dynamic"


def beyond_greedy(results: pd.DataFrame, known: pd.DataFrame) -> list[Claim]:
    """The claims of notebook 07.

    Parameters
    ----------
    results
        Rows with five tests, in pools of 5 and 3. Only the instances that `lookahead` played count.
    known
        Rows of the settings where the optimum is known.

    Returns
    -------
    list of Claim
        The paper's statements that these rows test, and one of ours.
    """
    played = results.instance[results.method == "lookahead"]
    results = results[results.instance.isin(played)]
    gains = [paired(results, "lookahead", GREEDY, max_pool=size) for size in (5, 3)]
    shares = [
        paired(results, GREEDY, STATIC, max_pool=size).mean
        / paired(results, "lookahead", STATIC, max_pool=size).mean
        for size in (5, 3)
    ]
    fifty = [rows for _, rows in known[known.n == 50].groupby(["budget", "max_pool"], sort=False)]
    near = [paired(rows, "lookahead", "optimal_dynamic") for rows in fifty]
    solved = known[known.method == "optimal_dynamic"]
    return [
        Claim(
            "Appendix B",
            "Greedy is not optimal, at N=50 either",
            f"lookahead gains {gains[0]} at G=5 and {gains[1]} at G=3, "
            f"on {gains[0].instances:,} instances",
            all_hold(gain.positive for gain in gains),
        ),
        Claim(
            "4.1",
            "Optimal dynamic plans are out of reach past N=5, B=3",
            f"solved up to N={solved.n.max()}, and up to B={solved.budget.max()}",
            solved.n.max() <= 5,
        ),
        Claim(
            "Abstract",
            "Greedy captures much of the gain from adapting (we ask for a third of the best known)",
            f"{shares[0]:.0%} of lookahead's gain over static at G=5, {shares[1]:.0%} at G=3",
            min(shares) > 1 / 3,
        ),
        Claim(
            OURS,
            "At N=50 with two or three tests, lookahead reaches 99.8% of the optimum",
            ", ".join(f"{100 + gap.percent:.2f}%" for gap in near),
            all_hold(above(gap.mean, gap.se, -0.002 * gap.baseline) for gap in near),
        ),
    ]


def learned_greedy(seeds: pd.DataFrame, unseen: pd.DataFrame) -> list[Claim]:
    """Notebook 05: each training seed on the paper's instances, and the chosen one on others."""
    each = [
        paired(seeds, name, GREEDY, max_pool=5) for name in seeds.method.unique() if name != GREEDY
    ]
    others = {
        name: paired(rows, "learned_greedy", GREEDY)
        for name, rows in unseen.groupby("case", sort=False)
    }
    worst = min(others, key=lambda name: others[name].percent)
    found = [
        (
            "A learned policy beats greedy at B=5, G=5, from every training seed",
            ", ".join(f"{gain.percent:+.2f}%" for gain in each),
            all_hold(gain.positive for gain in each),
        ),
        (
            "The learned policy beats greedy in every setting that it never saw",
            f"its worst is {others[worst]}, with {worst}",
            all_hold(gain.positive for gain in others.values()),
        ),
    ]
    return [Claim(OURS, *finding) for finding in found]


def overlap_or_waiting(
    ladder: pd.DataFrame, many: pd.DataFrame, others: pd.DataFrame
) -> list[Claim]:
    """Notebook 10: `ladder` has every step, `many` more instances, and `others` other populations."""
    large, small = (paired(many, FIXED, GREEDY, budget=5, max_pool=size) for size in (5, 3))
    early = paired(many, GREEDY, FIXED, budget=2, max_pool=5)
    waits = [paired(ladder, "in_rounds", FIXED, max_pool=size) for size in (5, 3)]
    tiers = others[others.population == "three risk tiers"]
    loss, static_loss = (paired(tiers, STATIC, greedy) for greedy in (GREEDY, "greedy_disjoint"))
    wide = others.pivot(index=["population", "instance"], columns="method", values="expected")
    below = (wide.lookahead < wide[[FIXED, GREEDY]].max(axis=1) - 1e-9).sum()
    found = [
        ("At B=5, G=5, fixed overlapping pools beat greedy", f"by {large}", large.positive),
        ("At B=5, G=3, fixed overlapping pools beat greedy", f"by {small}", small.positive),
        ("At B=2, G=5, greedy beats fixed overlapping pools", f"by {early}", early.positive),
        (
            "A second round adds to overlap",
            f"{waits[0]} at G=5 and {waits[1]} at G=3",
            all_hold(gain.positive for gain in waits),
        ),
        ("With three risk tiers, disjoint pools beat greedy", f"by {loss}", loss.positive),
        (
            "Greed explains that loss: without waiting, greedy pools lose at least half as much",
            f"disjoint pools lead them by {static_loss}",
            static_loss.mean >= loss.mean / 2 if static_loss.positive else static_loss.positive,
        ),
        (
            "Lookahead never falls below greedy or fixed pools, in other populations either",
            f"below on {below} of {len(wide)} instances",
            below == 0,
        ),
    ]
    return [Claim(OURS, *finding) for finding in found]


def imperfect_tests(results: pd.DataFrame, assay: str) -> list[Claim]:
    """Notebook 11, on the paper's instances under one assay."""
    capped = f"{FIXED}:max_uses=2"
    questions = [
        ("greedy still clears more healthy utility than disjoint pools", GREEDY, STATIC, "welfare"),
        (
            "fixed overlapping pools still clear more of it than disjoint ones",
            FIXED,
            STATIC,
            "welfare",
        ),
        ("fixed overlapping pools still clear more of it than greedy", FIXED, GREEDY, "welfare"),
        ("a second round still adds to overlap", "in_rounds", FIXED, "welfare"),
        ("greedy clears more infected people than disjoint pools do", GREEDY, STATIC, "missed"),
        ("overlap clears more infected people than disjoint pools do", FIXED, STATIC, "missed"),
        ("a cap of two pools a person clears fewer infected people", FIXED, capped, "missed"),
    ]
    claims = []
    for text, method, baseline, part in questions:
        gain = paired(results, method, baseline, f"{assay}: {part}")
        measured = f"by {gain.percent:+.2f}% ± {gain.margin:.2f}"
        claims.append(Claim(OURS, f"With an imperfect test, {text}", measured, gain.positive))
    return claims
