"""The paper's claims about fifty people: Table 2, its figures, and PPO."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from pooltest.model.welfare import Estimate
from pooltest.paper.claims import (
    AUTHORS_CODE,
    LUCK_OF_TRAINING,
    OURS,
    PAPERS_TEXT,
    Claim,
    agreement,
    all_hold,
    follows,
    papers_table,
    published,
)
from pooltest.paper.reproduction import agreements
from pooltest.paper.summaries import Difference, above, difference, paired, values_of

STATIC = "optimal_disjoint"
GIBBS = "greedy_dynamic:gibbs"  # greedy as the paper runs it
GREEDY = "greedy_dynamic"
Pairs = Sequence[tuple[str, str]]


def large_instances(
    results: pd.DataFrame, table: pd.DataFrame, milp: pd.DataFrame | None = None
) -> list[Claim]:
    """The claims of notebook 03.

    Parameters
    ----------
    results
        Rows of the static plan, greedy and the PPO policies, with realized welfare. Policies are
        compared in expected welfare where they have it.
    table
        Their summary: our Table 2.
    milp
        The summary of the MILP and the static plan, on the fewer instances that both played.

    Returns
    -------
    list of Claim
        Whether the table recurs, and then what the paper says of it, at each pool size.
    """
    results = results[papers_table(results) == 2]
    results = results[(results.budget == 5) & results.max_pool.isin([5, 3])]
    if results.empty:
        return []
    claims = agreements("4.2", "Table 2", "static and greedy", table)
    if milp is not None:
        claims.append(agreement("4.2", "On the MILP's few instances, the static rows", milp))
    for size, at_size in results.groupby("max_pool", sort=False):
        greedy = values_of(at_size, GIBBS, "realized")
        static = values_of(at_size, STATIC, "realized")
        claims += _greedy_gains(greedy, static, size)
        claims += _greedy_takes_risks(greedy, static, size)
        claims += _unbeaten_by_ppo(at_size, GIBBS, "greedy", size)
        claims += _unbeaten_by_ppo(at_size, STATIC, "the static plan", size)
    return claims


def _greedy_gains(greedy: pd.Series, static: pd.Series, size: int) -> list[Claim]:
    """Whether greedy's realized welfare is higher, by how much, and how often."""
    gain = difference(greedy, static)
    stated = published(f"gain_percent_g{size}")
    margin = 2**0.5 * gain.margin  # the paper's figure is as noisy as ours
    agrees = bool(abs(gain.percent - stated) <= margin)
    # With a margin as large as the stated gain, no gain at all would agree too.
    is_open = np.isnan(margin) or (agrees and margin >= stated)
    wins = Estimate.of(greedy > static)
    return [
        Claim("4.2", f"At G={size}, greedy beats the static plan", f"by {gain}", gain.positive),
        Claim(
            "4.2",
            f"At G={size}, the gain is about {stated}%",
            f"{gain.percent:.2f}%, with {margin:.2f} points allowed for noise",
            None if is_open else agrees,
        ),
        Claim(
            "4.2" if size == 5 else "5",
            f"At G={size}, greedy wins on most instances",
            f"wins {gain.wins:.0%}, ties {gain.ties:.0%}, loses {gain.losses:.0%}",
            above(wins.mean, wins.se, 0.5, wins.samples),
        ),
    ]


def _greedy_takes_risks(greedy: pd.Series, static: pd.Series, size: int) -> list[Claim]:
    """Whether greedy's realized welfare is more spread out, and more often zero."""
    section = "4.2" if size == 5 else OURS  # the paper says these two of G=5 only
    spread = difference((greedy - greedy.mean()) ** 2, (static - static.mean()) ** 2)
    zeros = difference((greedy == 0).astype(float), (static == 0).astype(float))
    return [
        Claim(
            section,
            f"At G={size}, greedy's welfare varies more",
            f"standard deviation {greedy.std():.2f} against {static.std():.2f}",
            spread.positive,
        ),
        Claim(
            section,
            f"At G={size}, greedy clears nobody more often",
            f"{(greedy == 0).sum()} instances against {(static == 0).sum()}",
            zeros.positive if zeros.ties < 1 else None,  # a small sample may have no such instance
        ),
    ]


def _unbeaten_by_ppo(results: pd.DataFrame, method: str, name: str, size: int) -> Iterator[Claim]:
    """Whether `method`, which the claim calls `name`, leads every policy of each family."""
    for section, family, policies in _families(results.method):
        is_exact = results.expected[results.method.isin(policies)].notna().all()
        measure = "expected" if is_exact else "realized"
        leads = [paired(results, method, policy, measure) for policy in policies]
        yield Claim(
            section,
            f"At G={size}, no policy of {family} beats {name}",
            _deciding(leads, f"{name}'s", f" in {measure} welfare"),
            all_hold(lead.positive for lead in leads),
        )


def budget_sweep(results: pd.DataFrame, size: int, greedy: str = GREEDY) -> list[Claim]:
    """The claims of notebook 04, at one pool size.

    Parameters
    ----------
    results
        Rows of the static plan, greedy and the PPO policies, at budgets from 1 upwards.
    size
        The largest pool (G) to judge at.
    greedy
        Greedy's name in those rows.

    Returns
    -------
    list of Claim
        What the paper says of its Figure 2.
    """
    at_size = results[(results.max_pool == size) & (papers_table(results) == 2)]
    budgets = sorted(set(at_size.budget))
    if len(budgets) < 2:
        return []

    def welfare(method: str, budget: int, measure: str = "realized") -> pd.Series:
        return values_of(at_size, method, measure, budget=budget)

    def always_leads(method: str, rivals: list[str]) -> tuple[str, bool | None]:
        leads = []
        for rival in rivals:
            for budget in budgets[1:]:  # with one test, all agree
                leads.append(difference(welfare(method, budget), welfare(rival, budget)))
        return _deciding(leads, "its"), all_hold(lead.positive for lead in leads)

    families = _families(at_size.method)
    unequal = 0
    for method in [greedy, *(policy for _, _, policies in families for policy in policies)]:
        unequal += (welfare(method, 1) != welfare(STATIC, 1)).sum()

    gaps = [
        welfare(greedy, budget, "expected") - welfare(STATIC, budget, "expected")
        for budget in budgets
    ]
    widening = [difference(later, earlier) for earlier, later in pairwise(gaps)]
    steps = "by " + ", ".join(f"{step.mean:+.3f}" for step in widening)
    widens = all_hold(step.positive for step in widening)

    claims = [
        Claim(
            "4.2",
            "all methods agree when there is one test",
            f"{unequal} results differ",
            unequal == 0,
        ),
        Claim(
            "4.2",
            "greedy leads the static plan at every budget from 2",
            *always_leads(greedy, [STATIC]),
        ),
        Claim("4.2", "greedy's lead over the static plan widens with each test", steps, widens),
    ]
    for section, family, policies in families:
        statement = f"greedy beats {family} at every budget from 2"
        claims.append(Claim(section, statement, *always_leads(greedy, policies)))
        rises = []
        for policy in policies:
            for fewer, more in pairwise(budgets):
                rises.append(difference(welfare(policy, more), welfare(policy, fewer)))
        least = f"by at least {_smallest(rises).mean:.2f}"
        all_rise = all_hold(rise.positive for rise in rises)
        claims.append(
            Claim(section, f"the welfare of {family} rises with each test", least, all_rise)
        )
        others = [policy for policy in policies if not policy.endswith("5+")]
        if others and len(others) < len(policies):
            (longest,) = set(policies) - set(others)
            statement = f"5+ is the best variant of {family} at every budget"
            claims.append(Claim(section, statement, *always_leads(longest, others)))
    return [claim._replace(claim=f"At G={size}, {claim.claim}") for claim in claims]


def ppo_training(results: pd.DataFrame, longer: Pairs, finer: Pairs) -> list[Claim]:
    """The claims about PPO in notebook 05. A trend holds only if every pair of policies shows it.

    Parameters
    ----------
    results
        Rows of the PPO policies, with expected welfare.
    longer
        Pairs of policies, of which the first trained for more steps.
    finer
        Pairs of policies, of which the first has finer health buckets.

    Returns
    -------
    list of Claim
        One for each trend that has any pair: the paper's for the authors' variants, and ours for the
        others. Then one for each of the authors' rules that the results have alone.
    """
    results = results[papers_table(results) == 2]
    trends = {"More training steps": longer, "Finer health buckets": finer}
    sizes = results.max_pool.unique()

    def claim(section: str, statement: str, pairs: Pairs) -> Claim:
        gains = [paired(results, *pair, max_pool=size) for size in sizes for pair in pairs]
        measured = (
            "by " + ", ".join(f"{gain.mean:+.2f}" for gain in gains) + f". {LUCK_OF_TRAINING}"
        )
        return Claim(section, statement, measured, all_hold(gain.positive for gain in gains))

    claims = []
    for section, family, policies in _families(results.method):
        for trend, pairs in trends.items():
            if pairs := [pair for pair in pairs if pair[0] in policies]:
                claims.append(
                    claim(section, f"{trend} help {family} (we ask it of every pair)", pairs)
                )
    for rule in "memory", "pay":
        variant = f"{rule}-4"
        if {"ppo:4", f"ppo:{variant}"} <= set(results.method):
            statement = (
                f"With equal training, PPO 4 does better without the authors' rule of {rule}"
            )
            claims.append(claim(OURS, statement, [("ppo:4", f"ppo:{variant}")]))
    return claims


def _smallest(gains: list[Difference]) -> Difference:
    return min(gains, key=lambda gain: gain.mean)


def _deciding(leads: list[Difference], whose: str, measure: str = "") -> str:
    """The lead that decides whether all are positive. It is the smallest, unless another is clearer."""
    verdict = all_hold(lead.positive for lead in leads)
    lead = _smallest([lead for lead in leads if lead.positive is verdict])
    which = "smallest" if lead is _smallest(leads) else "deciding"
    return f"{whose} {which} lead{measure} is {lead}"


def _families(methods: pd.Series) -> list[tuple[str, str, list[str]]]:
    """The section, the name and the policies of each kind of PPO among these methods.

    The paper's claims are about the authors' code, so what holds of the other kind is our own finding.
    """
    families = []
    for section, source in ("4.2", AUTHORS_CODE), (OURS, PAPERS_TEXT):
        policies = [
            name for name in methods.unique() if name.startswith("ppo") and follows(name) == source
        ]
        if policies:
            families.append((section, f"PPO {source}", policies))
    return families
