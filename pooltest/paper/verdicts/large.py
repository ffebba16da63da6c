"""The paper's claims about fifty people: Table 2, its figures, and PPO."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import pandas as pd

from pooltest.model.welfare import Estimate
from pooltest.paper.claims import OURS, Claim, agreement, all_hold, published
from pooltest.paper.summaries import above, difference, paired, values_of

STATIC, GIBBS, GREEDY = "optimal_disjoint", "greedy_dynamic:gibbs", "greedy_dynamic"
Pairs = Sequence[tuple[str, str]]


def large_instances(results: pd.DataFrame, table: pd.DataFrame) -> list[Claim]:
    """Notebook 03."""
    rows = table[table.method.isin([STATIC, GIBBS, GREEDY])]
    claims = [agreement("4.2", "Table 2's static and greedy rows", rows)]
    for size, here in results.groupby("max_pool", sort=False):
        claims += [
            Claim(part, f"At G={size}, {text}", seen, holds)
            for part, text, seen, holds in _table2(here, size)
        ]
    return claims


def _table2(results: pd.DataFrame, size: int) -> Iterator[tuple[str, str, str, bool | None]]:
    x, y = (values_of(results, method, "realized") for method in (GIBBS, STATIC))
    gain, stated = difference(x, y), published(f"gain_percent_g{size}")
    yield "4.2", "greedy beats the static plan", f"by {gain}", gain.positive

    margin = 2**0.5 * gain.margin  # the paper's figure is as noisy as ours
    measured = f"{gain.percent:.2f}%, with {margin:.2f} points allowed for noise"
    yield "4.2", f"the gain is about {stated}%", measured, abs(gain.percent - stated) <= margin

    wins, section = Estimate.of(x > y), "4.2" if size == 5 else "5"
    measured = f"wins {gain.wins:.0%}, ties {gain.ties:.0%}, loses {gain.losses:.0%}"
    yield section, "greedy wins on most instances", measured, above(wins.mean, wins.se, 0.5)

    section = "4.2" if size == 5 else OURS  # the paper says these two of G=5 only
    spread = difference((x - x.mean()) ** 2, (y - y.mean()) ** 2)
    measured = f"standard deviation {x.std():.2f} against {y.std():.2f}"
    yield section, "greedy's welfare varies more", measured, spread.positive

    zeros = difference(1.0 * (x == 0), 1.0 * (y == 0))
    measured = f"{(x == 0).sum()} instances against {(y == 0).sum()}"
    yield (
        section,
        "greedy clears nobody more often",
        measured,
        zeros.positive if zeros.ties < 1 else None,
    )

    for name, rival in ("greedy", GIBBS), ("the static plan", STATIC):
        leads = [paired(results, rival, policy) for policy in _policies(results)]
        text = f"no PPO policy beats {name} (asked of our policies; the paper speaks of its own)"
        measured = f"{name}'s smallest lead is {min(leads, key=lambda lead: lead.mean)}"
        yield "4.2", text, measured, all_hold(lead.positive for lead in leads)


def budget_sweep(results: pd.DataFrame, size: int, greedy: str = GREEDY) -> list[Claim]:
    """Notebook 04, at one pool size."""
    here, learned = results[results.max_pool == size], _policies(results)
    budgets = sorted(set(here.budget))

    def welfare(method: str, budget: int, measure: str = "realized") -> pd.Series:
        return values_of(here, method, measure, budget=budget)

    def lead(method: str, others: list[str]) -> tuple[str, bool | None]:
        found = [
            difference(welfare(method, b), welfare(other, b))
            for other in others
            for b in budgets[1:]
        ]
        smallest = min(found, key=lambda gain: gain.mean)
        return f"its smallest lead is {smallest}", all_hold(gain.positive for gain in found)

    unequal = sum((welfare(method, 1) != welfare(STATIC, 1)).sum() for method in [greedy, *learned])
    gaps = [welfare(greedy, b, "expected") - welfare(STATIC, b, "expected") for b in budgets]
    widening = [difference(later, earlier) for earlier, later in pairwise(gaps)]
    rises = [
        difference(welfare(p, b), welfare(p, a)) for p in learned for a, b in pairwise(budgets)
    ]
    found = [
        ("all methods agree when there is one test", f"{unequal} results differ", unequal == 0),
        (
            "greedy has the highest welfare at every budget from 2",
            *lead(greedy, [STATIC, *learned]),
        ),
        (
            "greedy's lead over the static plan widens with each test",
            "by " + ", ".join(f"{step.mean:+.3f}" for step in widening),
            all_hold(step.positive for step in widening),
        ),
        (
            "PPO's welfare rises with each test",
            f"by at least {min(rise.mean for rise in rises):.2f}",
            all_hold(rise.positive for rise in rises),
        ),
    ]
    if "ppo:5+" in learned and (others := [policy for policy in learned if policy != "ppo:5+"]):
        found.append(("PPO 5+ is the best PPO variant at every budget", *lead("ppo:5+", others)))
    return [Claim("4.2", f"At G={size}, {text}", seen, holds) for text, seen, holds in found]


def ppo_training(results: pd.DataFrame, longer: Pairs, finer: Pairs) -> list[Claim]:
    """Notebook 05. A trend holds only if every pair of policies shows it."""
    claims = []
    for what, pairs in ("More training steps", longer), ("Finer health buckets", finer):
        sizes = results.max_pool.unique()
        if gains := [paired(results, *pair, max_pool=size) for size in sizes for pair in pairs]:
            text = f"{what} help PPO (we ask it of every pair of our policies)"
            measured = "gains of " + ", ".join(f"{gain.mean:+.2f}" for gain in gains)
            claims.append(Claim("4.2", text, measured, all_hold(gain.positive for gain in gains)))
    return claims


def _policies(results: pd.DataFrame) -> list[str]:
    return [method for method in results.method.unique() if method.startswith("ppo")]
