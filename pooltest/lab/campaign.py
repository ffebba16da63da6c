"""A real campaign: named people, results as a lab reports them, and what to test next."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pooltest.checks import listed, whole_number
from pooltest.inference.posterior import marginals
from pooltest.inference.sampling import Draws
from pooltest.inference.single_test import exact_pool, joint_pool
from pooltest.lab.names import Directory
from pooltest.lab.records import RESULTS, LabTest
from pooltest.model.chance import TangleError, sweep_cost
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population, check_population
from pooltest.registry import Method, method_named
from pooltest.text import percent, plain_text

CERTAIN = "is certainly healthy in the roster"
PLANNING_COST = 300_000  # steps for one exact chance, past which a method's thousands take too long
SAMPLED = "Too many positive pools overlap for exact chances, so these chances are sampled."
AS_IF_INDEPENDENT = (
    "With so many overlapping positive pools, the pool was planned as if people were independent "
    "at their present chances, and then trimmed on its joint chance."
)
LIMITS = (
    "The model assumes perfect tests and independent infections. "
    "This is a planning aid, not a medical device."
)


@dataclass(frozen=True)
class Advice:
    """Where a campaign stands, and its next pool: empty when there is nothing left to do."""

    pool: list[str]
    p_negative: float | None
    cleared: list[str]
    infected: list[str]
    tests_left: int
    p_healthy: Floats  # everyone's posterior
    notes: list[str]
    sampled: bool = False  # whether the chances are estimates

    def __str__(self) -> str:
        def shown(names: list[str], between: str = "; ") -> str:
            return between.join(plain_text(name, 1000) for name in names) or "nobody"

        if self.pool:
            chance = f"Chance that it is negative: {percent(self.p_negative or 0, 1)}"
            chance += " (sampled)" * self.sampled
            lines = [f"Next pool ({len(self.pool)}):", "  " + shown(self.pool, "\n  "), chance]
        else:
            why = "no test could clear anyone more" if self.tests_left else "the budget is used up"
            lines = [f"No next pool: {why}."]
        lines.append(f"Cleared ({len(self.cleared)}): {shown(self.cleared)}")
        lines.append(f"Certainly infected ({len(self.infected)}): {shown(self.infected)}")
        return "\n".join([*lines, f"Tests left: {self.tests_left}", LIMITS])


def history_of(people: Population, tests: Sequence[LabTest], directory: Directory) -> History:
    """The conclusive tests as a history. Results that cannot all be true are refused."""
    pools = [(test, directory.pool(test)) for test in tests]
    cleared_by = {
        person: test.label for test, pool in pools if test.result == "negative" for person in pool
    }
    for test, pool in pools:
        if test.result not in RESULTS:
            raise ValueError(f"test {test.label}: the result must be one of {', '.join(RESULTS)}")
        if test.result == "negative" and (ill := [i for i in pool if people.p_healthy[i] == 0]):
            raise ValueError(
                f"test {test.label} is negative, which contradicts the roster: it gives "
                f"{people.names[ill[0]]!r} no chance of being healthy"
            )
        if test.result == "positive" and all(
            i in cleared_by or people.p_healthy[i] == 1 for i in pool
        ):
            why = {i: f"was negative in test {cleared_by[i]}" for i in pool if i in cleared_by}
            but = "; ".join(f"{people.names[i]!r} {why.get(i, CERTAIN)}" for i in pool)
            raise ValueError(f"contradictory results: test {test.label} is positive, but {but}")
    return [
        (pool, test.result == "positive") for test, pool in pools if test.result != "inconclusive"
    ]


def contradiction(tests: Sequence[LabTest]) -> str:
    """Why these results cannot all be true, whatever the roster; empty if they can."""
    named = sorted({name for test in tests for name in test.names})
    try:
        history_of(Population([1] * len(named), [0.5] * len(named), named), tests, Directory(named))
    except ValueError as error:
        return str(error)
    return ""


def advise(
    people: Population,
    tests: Sequence[LabTest],
    budget: int,
    max_pool: int,
    method: str | Method = "lookahead",
    absent: Iterable[str] = (),
) -> Advice:
    """The next pool after `tests`, which need not be the pools that were suggested.

    An inconclusive test uses up budget and tells nothing. `absent` people are left out of the pool,
    but their earlier results still count.
    """
    check_population(people)
    if check := getattr(tests, "check_against", None):
        check(people)
    directory, tests = Directory(people.names), [_as_test(test) for test in listed(tests)]
    history = history_of(people, tests, directory)
    tests_left = max(whole_number("budget", budget) - len(tests), 0)
    max_pool = min(whole_number("max_pool", max_pool, least=1), len(people))
    make_plan = method if callable(method) else method_named(method)
    utility = people.utility.copy()
    utility[[directory.find(name, "absent") for name in listed(absent)]] = 0
    present = Population(utility, people.p_healthy, people.names)
    state = State.of(present, history)
    notes, p_negative = list(directory.notes.values()), state.p_negative
    try:
        cost, health = sweep_cost(*state[2:]), marginals(*state[2:])
    except TangleError:
        draws = Draws(state)
        cost, health, p_negative = None, draws.health, draws.p_negative
        notes.append(SAMPLED)
    if len(tests) > budget:
        notes.append(f"{len(tests)} tests are recorded, which is more than the budget of {budget}.")
    pool: Pool | None = None if tests_left else ()
    if tests_left and cost is not None and cost <= PLANNING_COST:
        with suppress(TangleError):  # a result that the method imagines may be one too many
            plan = make_plan(present, len(history) + tests_left, max_pool)
            pool = _useful_pool(plan, state, health)
            if not pool and (pool := joint_pool(state, max_pool)):
                notes.append("The method has no useful pool left, so this is the best single test.")
    if pool is None:
        afresh = Population(state.utility, health, people.names)
        offer = make_plan(afresh, tests_left, max_pool).next_pool()
        pool = _trimmed(offer or exact_pool(state.utility, health, max_pool), afresh, p_negative)
        notes.append(AS_IF_INDEPENDENT)

    def names(indices: Iterable[int]) -> list[str]:
        return [people.names[person] for person in sorted(indices)]

    chance, infected = p_negative(pool) if pool else None, names(np.flatnonzero(health == 0))
    found = names(pool), chance, names(cleared(history)), infected
    return Advice(*found, tests_left, health, notes, sampled=cost is None)


def _as_test(test: LabTest) -> LabTest:
    if not isinstance(test, tuple | list) or len(test) != 3:
        raise ValueError(f"tests must be a list of LabTest(label, names, result), not of {test!r}")
    return LabTest(*test)


def _trimmed(offer: Pool, people: Population, p_negative: Callable[[Pool], float]) -> Pool:
    """`offer` without the members who cost more than they bring, by the pool's joint chance."""

    def value(pool: Pool) -> float:
        return p_negative(pool) * sum(map(people.utility.item, pool))

    pool = tuple(person for person in offer if people.pool_value([person]) > 0)
    # If the joint chance bears the method out, it had its reasons for the whole pool.
    while len(pool) > 1 and (now := value(pool)) < 0.9 * people.pool_value(pool):
        fewer = max((pool[:at] + pool[at + 1 :] for at in range(len(pool))), key=value)
        if now > 0 and value(fewer) <= now:
            break
        pool = fewer
    return pool


def _useful_pool(plan: Plan, state: State, health: Floats) -> Pool:
    """The plan's next pool without the people it cannot help. A static plan offers each in turn."""
    for offer in [plan.decide(state) or ()] if plan.pools is None else plan.pools:
        pool = tuple(person for person in offer if state.utility[person] * health[person] > 0)
        if pool and (offer, True) not in state.history and state.p_negative(pool) > 0:
            return pool
    return ()
