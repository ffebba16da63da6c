"""Why a plan falls short of greedy on one instance.

Score each of its decisions by letting greedy play on, once after the plan's pool and once after greedy's
own. These differences, each weighted by the chance of getting there, add up to exactly the gap between
the two plans. The largest is the decision to look at.
"""

from typing import NamedTuple

from pooltest.inference.posterior import posterior
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.tree import walk_tree
from pooltest.model.welfare import of_tree
from pooltest.paper.added.failures import describe_history, describe_pool
from pooltest.text import percent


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
