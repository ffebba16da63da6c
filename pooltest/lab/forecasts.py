"""What each method and budget would yield for one given population."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from pooltest.checks import listed, real_number, seed_of, whole_number
from pooltest.model.chance import TangleError
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population
from pooltest.model.welfare import Estimate
from pooltest.notices import progress_bar
from pooltest.registry import method_named

EXACT_UP_TO = 8  # tests; a dynamic plan with more is sampled
FEWEST = 5  # draws that make an estimate worth showing
NOTHING = Estimate(math.nan, math.nan, 0)


def forecast(
    people: Population,
    methods: Sequence[str],
    budgets: Sequence[int],
    max_pool: int,
    samples: int = 100,
    seed: int = 0,
    *,
    seconds: float = math.inf,
) -> Any:
    """A DataFrame of expected welfare by method and budget. Where `samples` is 0 it is exact.

    It aims to end within `seconds` of CPU time. A value that takes more than its share gets fewer
    draws, and one that is out of reach is left empty.
    """
    import pandas as pd

    samples, left = whole_number("samples", samples, least=1), real_number("seconds", seconds)
    cells, rows = list(product(listed(methods), listed(budgets))), []
    with progress_bar(len(cells), "forecast", "value") as bar:
        for number, (method, budget) in enumerate(cells):
            plan = method_named(method)(people, budget, max_pool)
            plan.next_pool()  # any compiling is not counted
            started = time.process_time()
            share = max(left, 0) / (len(cells) - number)
            later = sum(name == method for name, _ in cells[number:])  # it may borrow from these
            estimate = _estimate(plan, samples, seed, started + share, started + share * later)
            left -= time.process_time() - started
            rows.append((len(people), budget, max_pool, method, method, 1, "expected", *estimate))
            bar.update()
    columns = ["n", "budget", "max_pool", "method", "label", "instances", "measure"]
    return pd.DataFrame(rows, columns=[*columns, *Estimate._fields])


def _estimate(plan: Plan, samples: int, seed: int, aim: float, deadline: float) -> Estimate:
    rule = partial(_until, deadline, plan)
    timed, values = Plan(plan.population, plan.budget, plan.max_pool, rule), []
    try:
        with suppress(TimeoutError):
            if plan.pools is not None or plan.budget <= EXACT_UP_TO:
                quick = plan.pools is not None or plan.walk
                return Estimate((plan if quick else timed).expected_welfare(), 0.0, 0)
            rng = np.random.default_rng(seed_of(seed))
            for _ in range(samples):
                values.append(timed.realized_welfare(plan.population.draw_health(rng)))
                if len(values) >= FEWEST and time.process_time() > aim:
                    break
    except TangleError:  # to drop only the tangled draws would flatter the method
        return NOTHING
    return Estimate.of(values) if len(values) >= min(FEWEST, samples) else NOTHING


def _until(deadline: float, plan: Plan, state: State) -> Pool | None:
    if time.process_time() > deadline:
        raise TimeoutError
    return plan.decide(state)
