"""The paper's claims about fifty people: Table 2, its figures, and PPO."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product

import numpy as np
import pandas as pd

from pooltest.experiments.paired import Difference, Pairs, above, difference, paired
from pooltest.experiments.rows import EXACT_DISJOINT as STATIC
from pooltest.experiments.rows import GREEDY, values_of
from pooltest.learning.ppo_stages import AS_CODED, AS_DESCRIBED
from pooltest.model.welfare import Estimate
from pooltest.report.claims import OURS, Claim, agreement, all_hold
from pooltest.report.published import LUCK_OF_TRAINING, is_learned, papers_table, published

GIBBS = "greedy_dynamic:gibbs"  # greedy as the paper runs it

# The paper's claims are about the authors' code, so what holds of its text's policies is our own finding.
FAMILIES = [
    ("4.2", "PPO as in the authors' code", AS_CODED),
    (OURS, "PPO as in the paper's text", AS_DESCRIBED),
]


def large_instances(
    results: pd.DataFrame, table: pd.DataFrame, milp: pd.DataFrame | None = None
) -> list[Claim]:
    """The claims of notebook 03.

    Parameters
    ----------
    results
        Rows of the static plan, greedy and the PPO policies, with realized welfare.
    table
        Their summary: our Table 2.
    milp
        The summary of the MILP and the static plan, on the fewer instances that both played.

    Returns
    -------
    list of Claim
        Whether the table recurs, and then what the paper says of it, at each pool size. There are none
        for other people or settings than the paper's.
    """
    is_the_papers = (papers_table(results) == 2) & (results.budget == 5)
    results = results[is_the_papers & results.max_pool.isin([5, 3])]
    if GIBBS not in results.method.unique():
        return []
    claims = list(agreements("4.2", "Table 2", "static and greedy", table))
    if milp is not None:
        claims.append(agreement("4.2", "On the MILP's few instances, the static rows", milp))
    for size, rows in results.groupby("max_pool", sort=False):
        at_size = [*_greedy_against_static(rows, size), *_unbeaten_by_ppo(rows)]
        claims += [claim._replace(claim=f"At G={size}, {claim.claim}") for claim in at_size]
    return claims


def agreements(section: str, name: str, plain: str, table: pd.DataFrame) -> Iterator[Claim]:
    """Whether the table called `name` recurs: its `plain` rows, and its learned ones."""
    learned = is_learned(table.method)
    yield agreement(section, f"{name}'s {plain} rows", table[~learned])
    if learned.any():
        yield agreement(section, f"Trained again, {name}'s learned rows", table[learned])


def _greedy_against_static(rows: pd.DataFrame, size: int) -> Iterator[Claim]:
    """Whether greedy's realized welfare is higher, by how much and how often, and whether it is riskier."""
    gain = paired(rows, GIBBS, STATIC, "realized")
    yield Claim("4.2", "greedy beats the static plan", f"by {gain}", gain.positive)

    stated = published(f"gain_percent_g{size}")
    margin = 2**0.5 * gain.margin  # the paper's figure is as noisy as ours
    agrees = bool(abs(gain.percent - stated) <= margin)
    # With a margin as large as the stated gain, no gain at all would agree too.
    is_open = np.isnan(margin) or (agrees and margin >= stated)
    measured = f"{gain.percent:.2f}%, with {margin:.2f} points allowed for noise"
    yield Claim("4.2", f"the gain is about {stated}%", measured, None if is_open else agrees)

    greedy, static = (values_of(rows, method, "realized") for method in (GIBBS, STATIC))
    measured = f"wins {gain.wins:.0%}, ties {gain.ties:.0%}, loses {gain.losses:.0%}"
    # Agresti and Coull's two wins and two losses, without which a few like results show no error.
    wins_most = above(Estimate.of([*(greedy > static), 1, 1, 0, 0]), 0.5)
    yield Claim("4.2" if size == 5 else "5", "greedy wins on most instances", measured, wins_most)

    section = "4.2" if size == 5 else OURS  # the paper says the next two of G=5 only
    spread = difference((greedy - greedy.mean()) ** 2, (static - static.mean()) ** 2)
    measured = f"standard deviation {greedy.std():.2f} against {static.std():.2f}"
    yield Claim(section, "greedy's welfare varies more", measured, spread.positive)

    zeros = difference(greedy == 0, static == 0)
    measured = f"{(greedy == 0).sum()} instances against {(static == 0).sum()}"
    holds = zeros.positive if zeros.ties < 1 else None  # a small sample may have no such instance
    yield Claim(section, "greedy clears nobody more often", measured, holds)


def _unbeaten_by_ppo(rows: pd.DataFrame) -> Iterator[Claim]:
    for method, name in (GIBBS, "greedy"), (STATIC, "the static plan"):
        for section, family, policies in _families(rows):
            leads = [paired(rows, method, policy, "realized") for policy in policies]
            yield _all_lead(section, f"no policy of {family} beats {name}", leads)


def budget_sweep(results: pd.DataFrame, size: int = 5, greedy: str = GIBBS) -> list[Claim]:
    """The claims of notebook 04.

    Parameters
    ----------
    results
        Rows of the static plan, exact greedy and the PPO policies, at budgets from 1 to 5.
    size
        The largest pool (G) to judge at. The paper makes these claims only for 5.
    greedy
        The greedy whose realized welfare is judged.

    Returns
    -------
    list of Claim
        What the paper says of its Figure 2. There are none for other people or settings.
    """
    rows = results[(results.max_pool == size) & (papers_table(results) == 2)]
    budgets = range(1, 6)
    if size != 5 or not set(budgets) <= set(rows.budget.unique()):
        return []
    cells = dict(list(rows.groupby(["method", "budget"])))

    @cache
    def welfare(method: str, budget: int, measure: str = "realized") -> pd.Series:
        return values_of(cells[method, budget], method, measure)

    def leads(method: str, rivals: list[str]) -> list[Difference]:
        cases = product(rivals, budgets[1:])  # with one test, all agree
        return [difference(welfare(method, tests), welfare(rival, tests)) for rival, tests in cases]

    families = _families(rows)
    dynamic = [greedy, *(policy for _, _, policies in families for policy in policies)]
    unequal = sum((welfare(method, 1) != welfare(STATIC, 1)).sum() for method in dynamic)
    gaps = [
        welfare(GREEDY, tests, "expected") - welfare(STATIC, tests, "expected") for tests in budgets
    ]
    widening = [difference(later, earlier) for earlier, later in pairwise(gaps)]
    claims = [
        Claim(
            "4.2",
            "all methods agree when there is one test",
            f"{unequal} results differ",
            unequal == 0,
        ),
        _all_lead(
            "4.2", "greedy leads the static plan at every budget from 2", leads(greedy, [STATIC])
        ),
        _all_gain("4.2", "greedy's lead over the static plan widens with each test", widening),
    ]
    for section, family, policies in families:
        statement = f"greedy beats {family} at every budget from 2"
        claims.append(_all_lead(section, statement, leads(greedy, policies)))
        steps = product(policies, budgets[1:])
        rises = [
            difference(welfare(name, tests), welfare(name, tests - 1)) for name, tests in steps
        ]
        claims.append(_all_lead(section, f"the welfare of {family} rises with each test", rises))
        *others, longest = sorted(policies, key=lambda policy: policy.endswith("5+"))
        if others and longest.endswith("5+"):
            statement = f"5+ is the best variant of {family} at every budget"
            claims.append(_all_lead(section, statement, leads(longest, others)))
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
    statements = []
    for section, family, policies in _families(results):
        for trend, pairs in ("More training steps", longer), ("Finer health buckets", finer):
            own = [pair for pair in pairs if pair[0] in policies]
            statements.append((section, f"{trend} help {family} (we ask it of every pair)", own))
    for rule in "memory", "pay":
        statement = f"With equal training, PPO 4 does better without the authors' rule of {rule}"
        statements.append((OURS, statement, [("ppo:4", f"ppo:{rule}-4")]))

    claims = []
    for section, statement, pairs in statements:
        if pairs and set(np.ravel(pairs)) <= set(results.method.unique()):
            cases = product(results.max_pool.unique(), pairs)
            gains = [paired(results, *pair, max_pool=size) for size, pair in cases]
            claim = _all_gain(section, statement, gains)
            claims.append(claim._replace(measured=f"{claim.measured}. {LUCK_OF_TRAINING}"))
    return claims


def _all_gain(section: str, statement: str, gains: list[Difference]) -> Claim:
    """The claim that each of a few gains is positive."""
    measured = "by " + ", ".join(f"{gain.mean:+.3f}" for gain in gains)
    return Claim(section, statement, measured, all_hold(gain.positive for gain in gains))


def _all_lead(section: str, statement: str, leads: list[Difference]) -> Claim:
    """The same for many. It quotes the smallest of those that decide the verdict."""
    holds = all_hold(lead.positive for lead in leads)
    lead = min((lead for lead in leads if lead.positive is holds), key=lambda lead: lead.mean)
    return Claim(section, statement, f"of {len(leads)} leads, the deciding one is {lead}", holds)


def _families(rows: pd.DataFrame) -> list[tuple[str, str, list[str]]]:
    """The section, the name and the policies of each kind of PPO that has played."""
    played = set(rows.method.unique())
    families = [
        (section, name, [f"ppo:{variant}" for variant in variants if f"ppo:{variant}" in played])
        for section, name, variants in FAMILIES
    ]
    return [family for family in families if family[2]]
