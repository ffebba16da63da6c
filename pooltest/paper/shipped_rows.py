"""Rows of a sweep that come from shipped plans where those cover it, checked against fresh ones."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from pooltest.checks import listed
from pooltest.paper.instances import Instances
from pooltest.paper.run import Run
from pooltest.paper.stored_plans import shipped_plans

MEASURES = "expected", "realized", "guarantee"


class Rows(NamedTuple):
    """A method's rows, as a sweep gives them, and where its plans came from."""

    results: pd.DataFrame
    source: str


def milp_baseline(run: Run, instances: Instances, max_pools: Sequence[int], fresh: int) -> Rows:
    """The MILP on the first of `instances`, with `fresh` of them solved now for each pool size.

    Where shipped plans cover them, all of those are evaluated, and the quickest are solved again.
    """
    plans, sizes = shipped_plans("milp"), listed(max_pools)
    covered = plans.instances[: len(instances)]
    if covered != instances[: len(covered)] or fresh > len(plans.instances):
        source = (
            f"No shipped plans cover these instances, so {min(fresh, len(instances))} were solved."
        )
        rows = (
            run.compare(instances[:fresh], ["milp"], 5, sizes, MEASURES)
            if fresh
            else pd.DataFrame()
        )
        return Rows(rows, source)
    results = run.compare(covered, {"milp": plans}, 5, sizes, MEASURES).assign(shipped=True)
    agree = []
    for size in sizes if fresh else ():
        sample = [plans.instances[number] for number in plans.quickest(size, fresh)]
        again = run.compare(sample, ["milp"], 5, size, MEASURES)
        for (people, *_), now in zip(sample, again.itertuples(), strict=True):
            before = plans(people, 5, size)
            allowed = max(now.guarantee, before.report["guarantee"]) + 1e-9
            agree.append(abs(now.expected - before.expected_welfare()) <= allowed)
    checked = (
        f"The quickest {len(agree)} were solved again, and {sum(agree)} agree within the guarantee."
    )
    return Rows(results, f"{plans}\n{checked}" if agree else str(plans))


def lookahead_rows(run: Run, instances: Instances, fresh: int) -> Rows:
    """`lookahead` with five tests, in pools of 5 and 3, for copies of the first release's notebook 07.

    Parameters
    ----------
    run
        The notebook's run, which says where sweeps go.
    instances
        The instances to play.
    fresh
        Has no effect, since every tree is searched for.

    Returns
    -------
    Rows
        The expected welfare on each instance, and a sentence on where the plans came from.
    """
    results = run.compare(instances, ["lookahead"], 5, [5, 3], ["expected"])
    return Rows(results, "Every tree was searched for now.")
