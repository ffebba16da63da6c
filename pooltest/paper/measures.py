"""Making each method's plan for some instances, and measuring it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pooltest.methods.upper_bound import upper_bound
from pooltest.model.assay import Assay
from pooltest.model.plan import Plan
from pooltest.model.population import Floats
from pooltest.paper.instances import Instance
from pooltest.registry import Method, accepts

Cell = tuple[int, int, str]  # largest pool, budget and method


def measure_plans(
    instances: Sequence[Instance],
    functions: dict[str, Method],
    cells: list[Cell],
    measures: list[str],
    assays: list[Assay],
) -> Floats:
    """The values by instance, cell and measure. Each assay adds two measures, from its audit."""
    values = np.full((len(instances), len(cells), len(measures) + 2 * len(assays)), np.nan)
    seeded = {name for name, function in functions.items() if accepts(function, "rng")}
    drawn = list(instances)
    for column, (max_pool, budget, name) in enumerate(cells):
        for row, (people, healthy, seed) in enumerate(drawn):
            options = {"rng": seed} if name in seeded else {}
            plan: Any = functions[name](people, budget, max_pool, **options)
            if functions[name] is upper_bound:
                values[row, column, : len(measures)] = [
                    plan if m == "expected" else np.nan for m in measures
                ]
                continue
            if not isinstance(plan, Plan) or plan.budget > budget or plan.max_pool > max_pool:
                raise ValueError(
                    f"{name} must return a Plan of at most {budget} tests and pools of {max_pool}, "
                    f"not {plan!r}"
                )
            for place, measure in enumerate(measures):
                if measure == "expected":
                    values[row, column, place] = plan.expected_welfare()
                elif measure == "realized":
                    values[row, column, place] = plan.realized_welfare(healthy)
                else:
                    values[row, column, place] = plan.report.get(measure, np.nan)
            if assays:
                values[row, column, len(measures) :] = [
                    x for a in assays for x in plan.audit(a)[:2]
                ]
    return values
