"""What the methods beyond the paper show. Our own findings get the same test as its claims."""

import pandas as pd

from pooltest.drawing.style import label
from pooltest.experiments.paired import SAME, paired
from pooltest.experiments.rows import EXACT_DISJOINT as STATIC
from pooltest.experiments.rows import GREEDY
from pooltest.report.claims import (
    OURS,
    Claim,
    all_hold,
    as_percent,
    claim_of_gain,
    gains_over,
    gains_under,
)

FIXED = "refined_overlapping"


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
    ahead = _at_both_sizes("Greedy is not optimal, at N=50 either", results, "lookahead", GREEDY)
    share_at_5, share_at_3 = (_greedy_share(results, max_pool) for max_pool in (5, 3))
    at_fifty = known[known.n == 50].groupby(["budget", "max_pool"], sort=False)
    gaps = {setting: paired(rows, "lookahead", "optimal_dynamic") for setting, rows in at_fifty}
    reached = [
        f"{100 + gap.percent:.2f}% at B={budget}, G={max_pool}, on {gap.instances:,} instances"
        for (budget, max_pool), gap in gaps.items()
    ]
    solved = known[known.method == "optimal_dynamic"]
    return [
        ahead._replace(section="Appendix B", measured=f"lookahead gains {ahead.measured}"),
        Claim(
            "4.1",
            "Optimal dynamic plans are out of reach past N=5, B=3",
            f"solved up to N={solved.n.max()}, and up to B={solved.budget.max()}",
            solved.n.max() <= 5,
        ),
        Claim(
            "Abstract",
            "Greedy captures much of the gain from adapting (we ask for a third of the best known)",
            f"{share_at_5:.0%} of lookahead's gain over static at G=5, {share_at_3:.0%} at G=3",
            min(share_at_5, share_at_3) > 1 / 3,
        ),
        Claim(
            OURS,
            "At N=50 with two or three tests, lookahead reaches 99.8% of the optimum",
            "; ".join(reached),
            all_hold(gains_over(gap, -0.2) for gap in gaps.values()),
        ),
    ]


def _greedy_share(results: pd.DataFrame, max_pool: int) -> float:
    """Greedy's gain over the static plan, as a share of lookahead's."""
    greedy = paired(results, GREEDY, STATIC, max_pool=max_pool)
    lookahead = paired(results, "lookahead", STATIC, max_pool=max_pool)
    return greedy.mean / lookahead.mean


def learned_greedy(seeds: pd.DataFrame, unseen: pd.DataFrame) -> list[Claim]:
    """Our own claims in notebook 15.

    Parameters
    ----------
    seeds
        Rows of greedy and of each training seed's policy, on the paper's instances.
    unseen
        Rows of greedy and our learned policies in other settings, which the column `case` names.

    Returns
    -------
    list of Claim
        Whether `learned_greedy` beats greedy from every seed, and whether each loses in such a setting.
    """
    policies = [name for name in seeds.method.unique() if name != GREEDY]
    by_seed = [paired(seeds, policy, GREEDY, max_pool=5) for policy in policies]
    tried = "learned_greedy", "ppo_people"
    return [
        Claim(
            OURS,
            "Learned greedy beats greedy at B=5, G=5, from every training seed",
            ", ".join(f"{gain.percent:+.2f}%" for gain in by_seed),
            all_hold(gain.positive for gain in by_seed),
        ),
        *(_can_lose(unseen, policy) for policy in tried if policy in set(unseen.method)),
    ]


def _can_lose(unseen: pd.DataFrame, policy: str) -> Claim:
    played = unseen.case[unseen.method == policy].unique()
    gains = {case: paired(unseen, policy, GREEDY, case=case) for case in played}
    worst = min(gains, key=lambda case: gains[case].percent)
    loses = [gains_under(gain, 0) for gain in gains.values()]
    holds: bool | None = any(loses)
    if not holds and None in loses:
        holds = None
    return Claim(
        OURS,
        f"{label(policy)} loses to greedy in some settings that it never saw",
        f"in {loses.count(True)} of {len(loses)}; its worst is {as_percent(gains[worst])}, with {worst}",
        holds,
    )


def overlap_or_waiting(
    ladder: pd.DataFrame, many: pd.DataFrame, others: pd.DataFrame
) -> list[Claim]:
    """The claims of notebook 10.

    Parameters
    ----------
    ladder
        Rows of every step from fixed pools to lookahead, with five tests, in pools of 5 and 3.
        Two methods are compared on the instances that both played.
    many
        Rows of greedy and fixed overlapping pools, with two tests and with five.
    others
        Rows on `other_populations`, whose kind is in the column `population`.

    Returns
    -------
    list of Claim
        Our findings on what overlap gains, what waiting adds, and where greedy loses.
    """
    claims = [
        _at_both_sizes(
            "At B=5, fixed overlapping pools beat disjoint ones, in one lab run",
            ladder,
            FIXED,
            STATIC,
        ),
        _at_both_sizes("At B=5, two rounds beat disjoint pools", ladder, "in_rounds", STATIC),
        _at_both_sizes("A second round adds to overlap", ladder, "in_rounds", FIXED),
    ]
    for budget, size, under in (5, 5, None), (5, 3, 0), (2, 5, 0):
        verb = "beat" if under is None else "fall short of"
        statement = f"At B={budget}, G={size}, fixed overlapping pools {verb} greedy"
        gain = paired(many, FIXED, GREEDY, budget=budget, max_pool=size)
        claims.append(claim_of_gain(statement, gain, under=under))
    return [*claims, *_greedy_loses(others), _lookahead_is_never_below(others)]


def _at_both_sizes(statement: str, rows: pd.DataFrame, method: str, baseline: str) -> Claim:
    gains = {f"at G={size}": paired(rows, method, baseline, max_pool=size) for size in (5, 3)}
    return claim_of_gain(statement, gains)


def _greedy_loses(others: pd.DataFrame) -> list[Claim]:
    """Whether greedy loses to disjoint pools, and whether choosing greedily is the cause."""
    tiers = others[others.population == "three risk tiers"]
    waiting, not_waiting = (paired(tiers, method, STATIC) for method in (GREEDY, "greedy_disjoint"))
    statement = "Greed explains that loss: without waiting, greedy pools lose at least half as much"
    greed = claim_of_gain(statement, not_waiting, under=0)
    return [
        claim_of_gain("With three risk tiers, greedy loses to disjoint pools", waiting, under=0),
        greed._replace(holds=greed.holds and not_waiting.mean <= waiting.mean / 2),
    ]


def _lookahead_is_never_below(others: pd.DataFrame) -> Claim:
    welfare = others.pivot(index=["population", "instance"], columns="method", values="expected")
    best_rival = welfare[[FIXED, GREEDY]].max(axis=1)
    below = (welfare.lookahead < best_rival - SAME).sum()
    return Claim(
        OURS,
        "Lookahead never falls below greedy or fixed pools, in other populations either",
        f"below on {below} of {len(welfare)} instances",
        below == 0,
    )
