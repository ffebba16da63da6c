"""The instance on which a reader's policy loses most, and why it falls short of greedy there.

Score each of its decisions by letting greedy play on, once after the plan's pool and once after greedy's
own. These differences, each weighted by the chance of getting there, add up to exactly the gap between
the two plans. The largest is the decision to look at.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from pooltest.drawing.style import label
from pooltest.experiments.failures import as_code, describe_history, describe_pool
from pooltest.experiments.instances import PAPERS_TABLE, Instance
from pooltest.experiments.measures import Cell, Maker
from pooltest.experiments.paired import SAME
from pooltest.experiments.rows import EXACT_DISJOINT, GREEDY, NEARLY_EXACT_DISJOINT, setting_label
from pooltest.inference.posterior import posterior
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.tree import walk_tree
from pooltest.model.welfare import of_tree
from pooltest.registry import METHODS
from pooltest.text import percent

# A loss to greedy is shown if there is one, and otherwise a loss to disjoint pools.
RIVALS = {
    GREEDY: "greedy",
    EXACT_DISJOINT: "disjoint pools",
    NEARLY_EXACT_DISJOINT: "disjoint pools",
}
PEOPLE_LINE = "  people = "


@dataclass(frozen=True)
class Loss:
    """A policy's largest loss in one population, or the word that it has none."""

    words: str
    pictures: tuple[str, ...] = ()  # of its plan and its rival's, as SVG
    rank: tuple[bool, float] = (False, 0.0)  # whether it is to greedy, and its size


def with_largest_loss(
    rows: pd.DataFrame, cells: list[Cell], instances: Sequence[Instance]
) -> pd.DataFrame:
    """One population's rows, indexed by the instances' places, with a `loss` for each added method."""
    rows = rows.reset_index(names="place")
    rivals = rows[rows["method"].isin(RIVALS)].dropna(subset="expected")
    added = rows[rows["added"] & (len(rivals) > 0)].groupby("method", sort=False)
    losses = {own.index[0]: _largest(own, rivals, cells, instances) for _, own in added}
    return rows.drop(columns="place").assign(loss=pd.Series(losses, dtype=object))


def _largest(
    own: pd.DataFrame, rivals: pd.DataFrame, cells: list[Cell], instances: Sequence[Instance]
) -> Loss:
    name = label(own["method"].iloc[0])
    exact = own[own["draws"] == 0]  # a sampled loss may be luck
    if exact.empty:
        return Loss(f"{name} has only sampled welfare, so no one loss can be singled out.\n")
    both = exact.merge(rivals, on=["budget", "max_pool", "place"], suffixes=("", "_rival"))
    both = both.assign(
        to_greedy=both["method_rival"] == GREEDY, lost=both["expected_rival"] - both["expected"]
    )
    both = both[both["lost"] > SAME * both["expected"].abs()]
    if both.empty:
        where = "" if len(exact) == len(own) else " whose welfare is exact"
        return Loss(f"{name} loses to neither greedy nor disjoint pools on any instance{where}.\n")
    row = both.nlargest(1, ["to_greedy", "lost"]).iloc[0]
    setting = int(row["budget"]), int(row["max_pool"])
    whose = "" if row["population"] in PAPERS_TABLE else f" of {row['population']}"
    lines = [
        f"{name} loses most to {RIVALS[row['method_rival']]} on instance {row['instance']}{whose}, at "
        f"{setting_label(row['n'], *setting)}: expected welfare {row['expected']:.3f} against "
        f"{row['expected_rival']:.3f}."
    ]
    pictures: tuple[str, ...] = ()
    if "scenario" not in row:  # the reasons are worked out in the paper's model
        instance = instances[row["place"]]
        (cell,) = (
            one for one in cells if (one.policy.name, *one[1:3]) == (row["method"], *setting)
        )
        rival = METHODS[row["method_rival"]](instance.population, *setting)
        with cell.policy.loaded() as function:
            if isinstance(plan := Maker(function, cell)(instance), Plan):
                why = against_greedy if row["to_greedy"] else against_fixed_pools
                lines += [f"  {line}" for line in why(plan, rival)]
                lines.append(PEOPLE_LINE + as_code(instance.population))
                pictures = plan.draw(), rival.draw()
    return Loss("\n".join(lines) + "\n", pictures, (row["to_greedy"], row["lost"]))


class Decision(NamedTuple):
    """A pool that a plan chose, and what that cost beside greedy's choice."""

    state: State
    pool: Pool | None
    cost: float  # in the expected welfare of the whole plan; below 0 if it was the better choice


def decisions_against(plan: Plan, greedy: Plan) -> list[Decision]:
    """Every decision of `plan`. Their costs add up to greedy's expected welfare less its own."""
    decisions = []
    for node in walk_tree(State.of(plan.population), plan.decide, levels=greedy.budget):
        cost = of_tree(node.state, greedy.decide, greedy.budget)
        if node.pool:
            cost -= of_tree(node.state, greedy.decide, greedy.budget, first=node.pool)
        decisions.append(Decision(node.state, node.pool, node.reach * cost))
    return decisions


def against_greedy(plan: Plan, greedy: Plan) -> list[str]:
    """Lines that set the plan's costliest decision beside greedy's."""
    state, pool, cost = max(decisions_against(plan, greedy), key=lambda decision: decision.cost)
    pools = {"it": pool, "greedy": greedy.decide(state)}
    lines = [
        f"Its costliest choice comes {describe_history(state.history)}, and lowers its welfare by {cost:.3f}:"
    ]
    lines += [f"  {who} tests {_with_worth(state, chosen)}" for who, chosen in pools.items()]
    if pool and not state.gain(pool):
        lines.append("  That pool can clear nothing. In `state.utility`, the cleared count 0")
    return lines + _people(plan, state, set(pool or ()) | set(pools["greedy"] or ()))


def against_fixed_pools(plan: Plan, fixed: Plan) -> list[str]:
    """Lines that set the plan's first pool beside all the pools of a static plan."""
    state = State.of(plan.population)
    first = plan.decide(state)
    lines = [f"It starts with {_with_worth(state, first)}. The fixed pools are:"]
    lines += [f"  {_with_worth(state, pool)}" for pool in fixed.pools or ()]
    return lines + _people(plan, state, set(first or ()))


def _with_worth(state: State, pool: Pool | None) -> str:
    if not pool:
        return "nobody"
    worth = (
        f"utility {state.gain(pool):.3g}, negative with chance {percent(state.p_negative(pool))}"
    )
    return f"{describe_pool(pool)} ({worth})"


def _people(plan: Plan, state: State, people: set[int]) -> list[str]:
    health = posterior(plan.population, state.history)
    return [
        f"  person {person}: utility {state.utility[person]:.3g} to gain, "
        f"healthy with chance {percent(health[person])}"
        for person in sorted(people)
    ]
