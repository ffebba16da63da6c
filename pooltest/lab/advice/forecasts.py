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
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting
from pooltest.model.welfare import Estimate
from pooltest.notices import notify, progress_bar
from pooltest.registry import method_named

EXACT_UP_TO = 8  # tests; each one more doubles the work, so a dynamic plan with more is sampled
FEWEST_DRAWS = 5  # draws that make an estimate worth showing; more would leave more values empty
NOTHING = Estimate(math.nan, math.nan, 0)

# The pools that a method may choose for one value, which is some seconds of work. More would give
# smaller errors and fewer empty values, and a longer wait.
SEARCHING = 260  # for `lookahead` and any method not listed: enough for a whole tree of 8 tests
QUICK = 20_000
DECISIONS = {
    "greedy_dynamic": QUICK,
    "learned_greedy": QUICK,
    "ppo": QUICK,
    "ppo_people": QUICK,
    "supervised": QUICK,
    "in_rounds": 2000,
    "greedy_dynamic:conic": SEARCHING,
    "greedy_dynamic:algorithm1": SEARCHING,
    "lookahead:wide": SEARCHING // 4,
    "lookahead:2": SEARCHING // 16,
}


def forecast(
    people: Population,
    methods: Sequence[str],
    budgets: Sequence[int],
    max_pool: int,
    samples: int = 100,
    seed: int = 0,
    *,
    seconds: float | None = None,
) -> Any:
    """The expected welfare of each method at each budget.

    Each value may take a fixed count of decisions, so the table is the same on any machine. A value
    that would take more gets fewer draws, and one that is out of reach is left empty.

    Parameters
    ----------
    people
        The population, before any result.
    methods
        Names of methods or their variants, such as "lookahead" or "greedy_dynamic:gibbs".
    budgets
        Numbers of tests (B).
    max_pool
        The most people in one pool (G).
    samples
        The most draws of everyone's health, for a value that is not exact.
    seed
        For those draws.
    seconds
        If given, the CPU time that the whole forecast aims to end in, in place of the count. The
        table then depends on the machine. `math.inf` sets no limit at all.

    Returns
    -------
    pandas.DataFrame
        A row for each method and budget, with `mean`, `se` and `samples`. Where `samples` is 0 the
        mean is exact, or else NaN: the method refuses this population, or needs too much work.

    Raises
    ------
    ValueError
        If a method is unknown, or a number is out of range.

    Examples
    --------
    >>> from pooltest import lab
    >>> import pooltest as pt
    >>> people = pt.Population([1, 1], [0.9, 0.9])
    >>> lab.forecast(people, ["individual"], budgets=[1, 2], max_pool=2)["mean"].tolist()
    [0.9, 1.8]
    """
    import pandas as pd

    samples = whole_number("samples", samples, least=1)
    seed = seed_of(seed)
    seconds_left = None if seconds is None else real_number("seconds", seconds)
    cells = list(product(listed(methods), listed(budgets)))
    for method, budget in cells:  # so that any later ValueError is a method's own limit
        method_named(method)
        check_setting(people, budget, max_pool)

    rows = []
    with progress_bar(len(cells), "forecasting", "value") as bar:
        for number, (method, budget) in enumerate(cells):
            started = None
            try:
                plan = method_named(method)(people, budget, max_pool)
                if seconds_left is None:
                    estimate = _by_count(plan, samples, seed, _decisions_for(method))
                else:
                    plan.next_pool()  # any compiling for the first pool is not counted
                    started = time.process_time()
                    share = max(seconds_left, 0) / (len(cells) - number)
                    # A value may borrow the shares of its method's later budgets.
                    shares = sum(name == method for name, _ in cells[number:])
                    estimate = _by_clock(
                        plan, samples, seed, aim=started + share, deadline=started + share * shares
                    )
            except ValueError as error:  # even in one draw: to drop it would flatter the method
                notify(f"pooltest: no forecast for {method} with a budget of {budget}: {error}")
                estimate = NOTHING
            if seconds_left is not None and started is not None:
                seconds_left -= time.process_time() - started
            rows.append((len(people), budget, max_pool, method, method, 1, "expected", *estimate))
            bar.update()
    columns = ["n", "budget", "max_pool", "method", "label", "instances", "measure"]
    return pd.DataFrame(rows, columns=[*columns, *Estimate._fields])


def _decisions_for(method: str) -> int:
    family = method.partition(":")[0]
    return DECISIONS.get(method, DECISIONS.get(family, SEARCHING))


def _by_count(plan: Plan, samples: int, seed: int, decisions: int) -> Estimate:
    """The exact value if its tree has at most `decisions` pools, or else the draws that they allow."""
    if plan.pools is not None or (plan.budget <= EXACT_UP_TO and 2**plan.budget - 1 <= decisions):
        return Estimate(plan.expected_welfare(), 0.0, 0)
    tests = min(plan.budget, len(plan.population))  # about the most that one draw uses
    draws = min(samples, decisions // tests)
    if draws < min(FEWEST_DRAWS, samples):
        return NOTHING
    return plan.monte_carlo_welfare(draws, seed)


def _by_clock(plan: Plan, samples: int, seed: int, aim: float, deadline: float) -> Estimate:
    """The exact value or some draws, which end at CPU time `aim` if they are enough by then."""
    timed = Plan(plan.population, plan.budget, plan.max_pool, partial(_until, deadline, plan))
    values = []
    with suppress(TimeoutError):
        if plan.pools is not None or plan.budget <= EXACT_UP_TO:
            needs_no_clock = plan.pools is not None or plan.walk
            valued = plan if needs_no_clock else timed
            return Estimate(valued.expected_welfare(), 0.0, 0)
        rng = np.random.default_rng(seed)
        for _ in range(samples):
            values.append(timed.realized_welfare(plan.population.draw_health(rng)))
            if len(values) >= FEWEST_DRAWS and time.process_time() > aim:
                break
    return Estimate.of(values) if len(values) >= min(FEWEST_DRAWS, samples) else NOTHING


def _until(deadline: float, plan: Plan, state: State) -> Pool | None:
    if time.process_time() > deadline:
        raise TimeoutError
    return plan.decide(state)
