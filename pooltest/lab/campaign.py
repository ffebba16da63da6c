"""A real campaign: named people, results as a lab reports them, and what to test next."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.posterior import marginals
from pooltest.inference.single_test import joint_pool
from pooltest.model.history import History, Pool, State, cleared
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Population
from pooltest.registry import Method, method_named
from pooltest.text import percent, plain_text, tidy

RESULTS = ("negative", "positive", "inconclusive")
CERTAIN = "is certainly healthy in the roster"
LIMITS = (
    "The model assumes perfect tests and independent infections. "
    "This is a planning aid, not a medical device."
)


class LabTest(NamedTuple):
    """One pooled test: its label, the names in it, and one of `RESULTS`."""

    label: str
    names: tuple[str, ...]
    result: str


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

    def __str__(self) -> str:
        def listed(names: list[str], between: str = "; ") -> str:
            return between.join(plain_text(name, 1000) for name in names) or "nobody"

        if self.pool:
            chance = f"Chance that it is negative: {percent(self.p_negative or 0, 1)}"
            lines = [f"Next pool ({len(self.pool)}):", "  " + listed(self.pool, "\n  "), chance]
        else:
            why = "no test could clear anyone more" if self.tests_left else "the budget is used up"
            lines = [f"No next pool: {why}."]
        lines.append(f"Cleared ({len(self.cleared)}): {listed(self.cleared)}")
        lines.append(f"Certainly infected ({len(self.infected)}): {listed(self.infected)}")
        return "\n".join([*lines, f"Tests left: {self.tests_left}", LIMITS])


class Directory:
    """Finds people by name. Case, spacing and lost leading zeros are forgiven if only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.exact = {tidy(name): person for person, name in enumerate(names)}
        self.loose = defaultdict(list)
        for name in self.exact:
            self.loose[self._loosely(name)].append(name)
        self.notes: dict[str, str] = {}

    @staticmethod
    def _loosely(name: str) -> str:
        plain = " ".join(name.casefold().split()).replace("’", "'")
        return name.lstrip("0") if name.isdigit() else plain

    def find(self, name: str, where: str) -> int:
        """The index of the person called `name`."""
        if (name := tidy(name)) in self.exact:
            return self.exact[name]
        fits = self.loose.get(self._loosely(name), [])
        if len(fits) == 1:
            self.notes[name] = f"Took {name!r} to mean {fits[0]!r}."
            return self.exact[fits[0]]
        close = fits or difflib.get_close_matches(name, list(self.exact), n=1)
        hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
        raise ValueError(f"{where}: {name!r} is not in the roster.{hint}")

    def pool(self, test: LabTest) -> Pool:
        """The people in one test."""
        pool = sorted(self.find(name, f"test {test.label}") for name in test.names)
        if len(set(pool)) < len(pool):
            raise ValueError(f"test {test.label} names someone twice: {', '.join(test.names)}")
        return tuple(pool)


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


def as_in_roster(people: Population, names: Sequence[str]) -> list[str]:
    """`names` as the roster spells and orders them. One that is not there is refused."""
    pool = Directory(people.names).pool(LabTest("to record", tuple(names), ""))
    return [people.names[person] for person in pool]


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
    directory = Directory(people.names)
    history = history_of(people, tests, directory)
    tests_left = max(whole_number("budget", budget) - len(tests), 0)
    max_pool = min(whole_number("max_pool", max_pool, least=1), len(people))
    make_plan = method if callable(method) else method_named(method)
    utility = people.utility.copy()
    utility[[directory.find(name, "absent") for name in absent]] = 0
    present = Population(utility, people.p_healthy, people.names)
    state = State.of(present, history)
    health = marginals(state.p_healthy, state.positives)

    notes = list(directory.notes.values())
    if len(tests) > budget:
        notes.append(f"{len(tests)} tests are recorded, which is more than the budget of {budget}.")
    pool: Pool = ()
    if tests_left:
        pool = _useful_pool(make_plan(present, len(history) + tests_left, max_pool), state, health)
        if not pool and (pool := joint_pool(state, max_pool)):
            notes.append("The method has no useful pool left, so this is the best single test.")

    def names(indices: Iterable[int]) -> list[str]:
        return [people.names[person] for person in sorted(indices)]

    chance = state.p_negative(pool) if pool else None
    infected = names(np.flatnonzero(health == 0).tolist())
    return Advice(names(pool), chance, names(cleared(history)), infected, tests_left, health, notes)


def _useful_pool(plan: Plan, state: State, health: Floats) -> Pool:
    """The plan's next pool without the people it cannot help. A static plan offers each in turn."""
    for offer in [plan.decide(state) or ()] if plan.pools is None else plan.pools:
        pool = tuple(person for person in offer if state.utility[person] * health[person] > 0)
        if pool and (offer, True) not in state.history and state.p_negative(pool) > 0:
            return pool
    return ()
