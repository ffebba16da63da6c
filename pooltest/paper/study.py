"""`compare`: the sweep for any people, which adapts to what can be worked out for them, and says how."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.style import label
from pooltest.files import PathLike, shipped
from pooltest.methods.static.optimal_disjoint import MAX_STEPS, optimal_within
from pooltest.model.population import Population
from pooltest.paper.added.specs import InMemory, Policy, policy_of
from pooltest.paper.instances import Instance, Instances, instances_of
from pooltest.paper.measures import Cell, Refusal
from pooltest.paper.summaries import EXACT_DISJOINT, NEARLY_EXACT_DISJOINT
from pooltest.paper.sweep import Methods, Runner, cells_of, policies_named, sweep

MOST_TESTS_EXACT = 10  # each one more doubles the work of an exact expected welfare
# Near its own limit, `optimal_disjoint` takes minutes for one instance. So many instances share that
# limit, and each may take at least this many steps, which is up to a second.
STEPS_AN_INSTANCE = 3e7
DRAWS = 2000  # for all of a population's instances together; four times as many halve the error

Group = tuple[
    str, Sequence[Instance]
]  # some instances, and a name to give them in place of their own


def compare(
    populations: Any,
    methods: Methods,
    budget: int | Iterable[int],
    max_pool: int | Iterable[int],
    measures: Sequence[str] = ("expected", "realized"),
    *,
    seed: int = 0,
    n_jobs: int = 1,
    scheduler: str = "",
    cache: PathLike | None = None,
) -> pd.DataFrame:
    """Measure some methods on your own people, in every setting. `gain_table` sums up the result.

    It prints a line for each way in which it adapts. Where `optimal_disjoint` is out of reach,
    `refined_disjoint` plays in its place. Any other of our methods that does not apply is left out. Past
    ten tests, expected welfare is a mean over draws of everyone's health, which all methods share.

    Parameters
    ----------
    populations
        A `Population`, a list of them, instances such as `large_instances` gives, or a dict of any of
        these by name.
    methods
        Our names, `file.py:function` or functions; or a dict of them by the name to show.
    budget
        The number of tests (B), or several.
    max_pool
        The largest pool (G), or several.
    measures
        As for `Runner.compare`.
    seed
        For who is infected in a given `Population`, and for methods that take an `rng`.
    n_jobs
        How many processes; -1 uses every core.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    cache
        A folder of finished results. Only what it lacks is computed, and is added to it.

    Returns
    -------
    pandas.DataFrame
        A row for each population, setting, method and instance, as from `Runner.compare`. `draws` is 0
        where `expected` is exact; elsewhere `expected_se` is its standard error.

    Raises
    ------
    ValueError
        If there is nothing to compare, or a method of yours fails or cannot be scored.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest import paper
    >>> people = pt.Population(utility=[1, 3, 2], p_healthy=[0.9, 0.6, 0.8])
    >>> rows = paper.compare({"class": people}, ["optimal_disjoint", "lookahead"], budget=2, max_pool=3)
    >>> rows[["population", "n", "method", "expected"]]
      population  n            method  expected
    0      class  3  optimal_disjoint      3.96
    1      class  3         lookahead      3.96
    """
    runner = Runner(n_jobs, scheduler, cache=cache)
    policies = policies_named(methods, "")
    parts = []
    for group in groups_of(populations, seed):
        rows, notes = adapted(runner, group, policies, budget, max_pool, measures)
        parts.append(rows)
        for note in notes:
            print(note)
    return pd.concat(parts, ignore_index=True)


def groups_of(populations: Any, seed: int) -> list[Group]:
    """What `compare` takes, as instances. A list may also hold several sequences of them."""
    if isinstance(populations, Mapping):
        groups = [(str(name), _as_instances(given, seed)) for name, given in populations.items()]
    elif isinstance(populations, list) and all(
        isinstance(one, list | Instances) for one in populations
    ):
        groups = [("", _as_instances(given, seed)) for given in populations]
    else:
        groups = [("", _as_instances(populations, seed))]
    if not groups or not all(len(instances) for _, instances in groups):
        raise ValueError("there is no population to compare the methods on")
    return groups


def _as_instances(given: Any, seed: int) -> Sequence[Instance]:
    if isinstance(given, Instances):
        return given
    items: list[Any] = [given] if isinstance(given, Population | Instance) else listed(given)
    return items if all(isinstance(item, Instance) for item in items) else instances_of(items, seed)


def adapted(
    runner: Runner,
    group: Group,
    policies: Mapping[str, Policy],
    budget: int | Iterable[int],
    max_pool: int | Iterable[int],
    measures: Sequence[str],
) -> tuple[pd.DataFrame, list[str]]:
    """One population's rows, and a note on each way in which they are not what was asked for."""
    name, instances = group
    where = (
        f"{name or getattr(instances[0], 'source', 'given instances')}, N={len(instances[0][0])}"
    )
    draws = math.ceil(DRAWS / len(instances))
    cells = cells_of(max_pool, budget, policies)
    cells = [cell._replace(draws=draws * (cell.budget > MOST_TESTS_EXACT)) for cell in cells]
    if EXACT_DISJOINT in policies and policies[EXACT_DISJOINT].ours == EXACT_DISJOINT:
        in_time = partial(optimal_within, max(MAX_STEPS / len(instances), STEPS_AN_INSTANCE))
        policies = {**policies, EXACT_DISJOINT: InMemory(EXACT_DISJOINT, in_time, EXACT_DISJOINT)}
    measures = listed(measures)
    notes = []
    if "expected" in measures:
        measures = list(dict.fromkeys([*measures, "expected_se"]))
        if any(cell.draws for cell in cells):
            notes.append(
                f"{where}: past {MOST_TESTS_EXACT} tests, expected welfare is sampled, on "
                f"{draws * len(instances):,} draws of everyone's health that all methods share."
            )
    while True:
        try:
            rows = sweep(runner, instances, policies, cells, measures)
            return rows.assign(population=name) if name else rows, notes
        except Refusal as refusal:
            reasons: dict[Cell, str] = dict(refusal.args[0])
        inexact = [cell for cell in reasons if cell.method == EXACT_DISJOINT]
        if inexact:  # in every setting, so that a figure has one baseline
            notes.append(
                f"{where}: {NEARLY_EXACT_DISJOINT}, a local search, stands in for the best disjoint "
                f"pools, since {reasons[inexact[0]].partition(';')[0]}."
            )
            policies = {**policies, NEARLY_EXACT_DISJOINT: policy_of(NEARLY_EXACT_DISJOINT)}
            reasons = {cell: why for cell, why in reasons.items() if cell not in inexact}
            cells = list(dict.fromkeys(map(_with_local_search, cells)))
        cells = [cell for cell in cells if cell not in reasons]
        notes += [f"{where}: {note}" for note in _left_out(reasons, cells)]
        if not cells:
            return pd.DataFrame(), notes


def _with_local_search(cell: Cell) -> Cell:
    return cell._replace(method=NEARLY_EXACT_DISJOINT) if cell.method == EXACT_DISJOINT else cell


def _left_out(reasons: Mapping[Cell, str], kept: list[Cell]) -> Iterable[str]:
    """Each method with its first reason, and with the settings if it still plays in others."""
    by_method = defaultdict(list)
    for cell in reasons:
        by_method[cell.method].append(cell)
    alike = defaultdict(list)
    for method, cells in by_method.items():
        settings = " and ".join(f"B={cell.budget}, G={cell.max_pool}" for cell in cells)
        where = f" at {settings}" if any(cell.method == method for cell in kept) else ""
        why = (
            reasons[cells[0]].replace(str(shipped("data")), "data").rstrip(".")
        )  # for the manifest
        alike[f"left out{where}: {why}."].append(label(method))
    for words, names in alike.items():
        yield f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} {words}"


def as_one_size(rows: pd.DataFrame) -> pd.DataFrame:
    """One population's rows, to be summed up together even if its instances differ in size."""
    least, most = rows["n"].min(), rows["n"].max()
    sizes = f" ({least} to {most} people)" if least < most else ""
    return rows.assign(people=rows["n"], n=most, population=rows["population"] + sizes)
