"""Rows of a sweep that come from shipped plans where those cover it, checked against fresh ones."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from pooltest.batch.parameters import PAPERS_INSTANCES
from pooltest.batch.run import Run
from pooltest.checks import listed
from pooltest.experiments.instances import Instances
from pooltest.experiments.labels import MILP
from pooltest.paper.stored_plans import Solved, shipped_plans

MEASURES = "expected", "realized", "guarantee"
BUDGET = 5  # as in Table 2
FRESH = 2  # solves for each pool size, unless more or fewer are asked for
ROUNDING = 1e-9  # allowed on top of the solver's guarantee


class Rows(NamedTuple):
    """A method's rows, as a sweep gives them, and where its plans came from."""

    results: pd.DataFrame
    source: str


def milp_baseline(
    run: Run, instances: Instances, max_pools: Sequence[int], fresh: int | None
) -> Rows:
    """The MILP with five tests, on the first of `instances`.

    Where shipped plans cover the instances, all of those plans are evaluated, and the quickest are
    solved again as a check.

    Parameters
    ----------
    run
        The notebook's run, which says where sweeps go.
    instances
        Table 2's instances.
    max_pools
        The largest pools (G).
    fresh
        How many instances to solve now, for each pool size. None is two, except that a run on fewer
        instances than the paper's does not stop to check the shipped plans.

    Returns
    -------
    Rows
        The rows of a sweep, and a sentence or two on where the plans came from. On other people or
        settings than the paper's, there are no rows.
    """
    if not run.usual:
        return Rows(pd.DataFrame(), "The MILP is left out: it only mirrors the paper's own run.")
    plans = shipped_plans("milp")
    sizes = listed(max_pools)
    covered = plans.instances[: len(instances)]
    is_covered = covered == instances[: len(covered)]
    if fresh is None:
        fresh = 0 if is_covered and len(instances) < PAPERS_INSTANCES else FRESH
    if not is_covered or fresh > len(plans.instances):
        return _solved_now(run, instances, sizes, fresh)

    results = run.experiment(covered, {"milp": plans}, BUDGET, sizes, MEASURES)
    results["label"] = f"{MILP}, shipped plans"
    if not fresh:
        return Rows(results, str(plans))
    agree = []
    for max_pool in sizes:
        agree += _solve_again(run, plans, max_pool, fresh)
    checked = (
        f"The quickest {len(agree)} were solved again, and {sum(agree)} agree within the guarantee."
    )
    return Rows(results, f"{plans}\n{checked}")


def _solved_now(run: Run, instances: Instances, max_pools: list[int], count: int) -> Rows:
    """The MILP on the first `count` instances, without any shipped plan."""
    source = f"No shipped plans cover these instances, so {min(count, len(instances))} were solved."
    if not count:
        return Rows(pd.DataFrame(), source)
    return Rows(run.experiment(instances[:count], ["milp"], BUDGET, max_pools, MEASURES), source)


def _solve_again(run: Run, plans: Solved, max_pool: int, count: int) -> list[bool]:
    """For each of the quickest instances, whether a fresh plan is as good as the shipped one."""
    sample = [plans.instances[number] for number in plans.quickest(max_pool, count)]
    again = run.experiment(sample, ["milp"], BUDGET, max_pool, MEASURES)
    agree = []
    for instance, now in zip(sample, again.itertuples(), strict=True):
        before = plans(instance.population, BUDGET, max_pool)
        allowed = max(now.guarantee, before.report["guarantee"]) + ROUNDING
        agree.append(abs(now.expected - before.expected_welfare()) <= allowed)
    return agree
