"""Measuring one policy on some instances: its welfare, its cost, and where it fails."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pooltest.model.history import History, State
from pooltest.model.plan import Plan, Rule
from pooltest.model.population import Floats, Population
from pooltest.paper.added.failures import FAILURES, describe_error, describe_history
from pooltest.paper.added.specs import Policy
from pooltest.paper.instances import Instance
from pooltest.paper.measures import Cell, fair_plan
from pooltest.paper.summaries import setting_label
from pooltest.registry import Method, accepts

COLUMNS = [
    "expected",
    "realized",
    "seconds",
]  # the last is CPU time, for the plan and its whole tree


def measure_policy(
    policy: Policy, instances: Sequence[Instance], first: int, cells: list[Cell]
) -> Floats:
    """The values by instance, cell and column. The instances are numbered from `first`."""
    values = np.empty((len(instances), len(cells), len(COLUMNS)))
    with policy.loaded() as function:
        for row, instance in enumerate(instances):
            for column, cell in enumerate(cells):
                attempt = Attempt(function, instance, cell)
                try:
                    values[row, column] = attempt.measure()
                except FAILURES as error:
                    raise ValueError(attempt.report(error, first + row)) from None
    return values


class Attempt:
    """One plan of a policy. It remembers the last thing that it asked of the policy."""

    def __init__(self, function: Method, instance: Instance, cell: Cell) -> None:
        self.instance = instance
        self.cell = cell
        options = {"rng": instance.seed} if accepts(function, "rng") else {}
        self.make = partial(function, instance.population, cell.budget, cell.max_pool, **options)
        self.history: History | None = None  # until the plan is made
        self.last_step: Callable[[], object] = self.make

    def plan(self) -> Plan:
        """The policy's plan, held to the real people, budget and pool size."""
        plan = fair_plan(self.make(), self.instance.population, self.cell)
        return replace(plan, rule=partial(self._ask, plan.rule))

    def measure(self) -> tuple[float, float, float]:
        """The values of `COLUMNS`."""
        started = time.process_time()
        plan = self.plan()
        expected = plan.expected_welfare()
        seconds = time.process_time() - started
        return expected, plan.realized_welfare(self.instance.healthy), seconds

    def report(self, error: BaseException, number: int) -> str:
        """The message for a failure on instance `number`."""
        people = self.instance.population
        setting = setting_label(len(people), self.cell.budget, self.cell.max_pool)
        lines = [f"{self.cell.method} failed on instance {number}, at {setting}"]
        if self.history is None:
            lines[0] += ", while making its plan, before any test."
        else:
            lines[0] += f", {describe_history(self.history)}."
        lines.append(describe_error(error, self.last_step))
        lines.append(f"  history = {list(self.history or ())}")
        lines.append(f"  people = {as_code(people)}")
        return "\n".join(lines)

    def _ask(self, rule: Rule, state: State) -> Any:
        self.history = state.history
        self.last_step = lambda: rule(State.of(self.instance.population, state.history))
        return rule(state)


def as_code(people: Population) -> str:
    """An expression that makes these very people."""
    return f"pt.Population({people.utility.tolist()}, {people.p_healthy.tolist()})"
