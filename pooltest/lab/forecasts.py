"""What each method and budget would yield for one given population."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from pooltest.model.population import Population
from pooltest.model.welfare import Estimate
from pooltest.registry import method_named

EXACT_UP_TO = 8  # tests; a dynamic plan with more is sampled


def forecast(
    people: Population,
    methods: Sequence[str],
    budgets: Sequence[int],
    max_pool: int,
    samples: int = 100,
    seed: int = 0,
) -> Any:
    """A DataFrame of expected welfare by method and budget. Where `samples` is 0 it is exact."""
    import pandas as pd

    rows = []
    for method, budget in product(methods, budgets):
        plan = method_named(method)(people, budget, max_pool)
        if plan.pools is not None or budget <= EXACT_UP_TO:
            estimate = Estimate(plan.expected_welfare(), 0.0, 0)
        else:
            estimate = plan.monte_carlo_welfare(samples, seed)
        rows.append((len(people), budget, max_pool, method, method, 1, "expected", *estimate))
    columns = ["n", "budget", "max_pool", "method", "label", "instances", "measure"]
    return pd.DataFrame(rows, columns=[*columns, *Estimate._fields])
