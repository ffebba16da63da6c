"""Making each method's plan for some instances, and measuring it."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pooltest.methods.upper_bound import upper_bound
from pooltest.model.assay import Assay
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Flags, Floats, Population
from pooltest.paper.instances import Instance
from pooltest.readouts import ReadoutPlan
from pooltest.registry import Method, accepts

AUDIT_PARTS = ("welfare", "missed")  # what each assay adds to the measures


class Cell(NamedTuple):
    """One method in one setting."""

    max_pool: int
    budget: int
    method: str


def measure_plans(
    instances: Sequence[Instance],
    functions: dict[str, Method],
    cells: list[Cell],
    measures: list[str],
    assays: list[Assay],
) -> Floats:
    """The values by instance, cell and measure. Each assay adds two measures, from its audit."""
    width = len(measures) + len(AUDIT_PARTS) * len(assays)
    values = np.empty((len(instances), len(cells), width))
    seeded = {name for name, function in functions.items() if accepts(function, "rng")}
    drawn = list(instances)  # once, and not again for each cell
    for column, cell in enumerate(cells):
        function = functions[cell.method]
        for row, (people, healthy, seed) in enumerate(drawn):
            options = {"rng": seed} if cell.method in seeded else {}
            result: Any = function(people, cell.budget, cell.max_pool, **options)
            if function is upper_bound:
                values[row, column] = _measure_bound(result, measures, width)
            elif isinstance(result, ReadoutPlan):
                values[row, column] = _measure_readouts(result, measures, assays)
            else:
                plan = fair_plan(result, people, cell)
                values[row, column] = _measure_plan(plan, healthy, measures, assays)
    return values


def fair_plan(plan: object, people: Population, cell: Cell) -> Plan:
    """What a method returned, as a plan for the real `people` within the cell's limits.

    A reader's own method may return anything, or help itself to more tests than the others. It may also
    plan for people whose utilities or chances it has adjusted. Its pools are then scored on the real ones.
    """
    if not isinstance(plan, Plan) or plan.budget > cell.budget or plan.max_pool > cell.max_pool:
        raise ValueError(
            f"{cell.method} must return a Plan of at most {cell.budget} tests and pools of "
            f"{cell.max_pool}, not {plan!r}"
        )
    if plan.population is people or _are_alike(plan.population, people):
        return plan
    if len(plan.population) != len(people):
        raise ValueError(
            f"{cell.method} must plan for all {len(people)} people, in their order, "
            f"not for {len(plan.population)}"
        )
    if plan.pools is not None:
        return Plan.static(people, plan.budget, plan.max_pool, plan.pools, plan.name, plan.report)
    return Plan(people, plan.budget, plan.max_pool, partial(_following, plan), plan.name)


def _are_alike(some: Population, others: Population) -> bool:
    same_utility = np.array_equal(some.utility, others.utility)
    return same_utility and np.array_equal(some.p_healthy, others.p_healthy)


def _following(plan: Plan, state: State) -> Pool | None:
    return plan.next_pool(state.history)


def _measure_plan(
    plan: Plan, healthy: Flags, measures: list[str], assays: list[Assay]
) -> list[float]:
    values = []
    for measure in measures:
        if measure == "expected":
            values.append(plan.expected_welfare())
        elif measure == "realized":
            values.append(plan.realized_welfare(healthy))
        else:
            values.append(plan.report.get(measure, np.nan))
    for assay in assays:
        audit = plan.audit(assay)
        values += [getattr(audit, part) for part in AUDIT_PARTS]
    return values


def _measure_readouts(plan: ReadoutPlan, measures: list[str], assays: list[Assay]) -> list[float]:
    """An instance has no viral loads to realize, and an assay reads only yes or no."""
    if measures != ["expected"] or assays:
        raise ValueError('a plan with richer readings takes measures=["expected"], and no assays')
    return [plan.expected_welfare()]


def _measure_bound(bound: float, measures: list[str], width: int) -> list[float]:
    """A bound stands for an expected welfare, and has no other measure."""
    values = [np.nan] * width
    for place, measure in enumerate(measures):
        if measure == "expected":
            values[place] = bound
    return values
