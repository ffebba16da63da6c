"""The one experiment, behind `compare` and `Run.experiment`. It adapts to any people, and says how."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.style import label
from pooltest.files import PathLike, shipped
from pooltest.methods.static.optimal_disjoint import MAX_STEPS, optimal_within
from pooltest.model.population import Population
from pooltest.paper.added.specs import InMemory, Policy, policies_of, policy_of
from pooltest.paper.assumptions import checked_scenario
from pooltest.paper.instances import Instance, Instances, instances_of
from pooltest.paper.measures import BATCH_MEANS, Cell, Refusal
from pooltest.paper.summaries import EXACT_DISJOINT, NEARLY_EXACT_DISJOINT, SETTING
from pooltest.paper.sweep import (
    Methods,
    Runner,
    cells_of,
    checked_measures,
    policies_named,
    sweep,
    whole_numbers,
)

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
    scenario: Any = None,
    extra_methods: Any = (),
) -> pd.DataFrame:
    """Measure some methods on any people, in every setting. `gain_table` sums up the result.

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
        "scenario:disjoint", "scenario:greedy" and "scenario:replan" are told the scenario.
    budget
        The number of tests (B), or several.
    max_pool
        The largest pool (G), or several.
    measures
        Any of "expected" welfare, "realized" welfare, a solver's "guarantee", and the CPU "seconds"
        for the plan and its expected welfare.
    seed
        For who is infected in a given `Population`, and for methods that take an `rng`.
    n_jobs
        How many processes; -1 uses every core.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    cache
        A folder of finished results. Only what it lacks is computed, and is added to it.
    scenario
        A function from the people to a `Scenario`, or `file.py:function`. Every plan is scored in it,
        exactly. `expected` is then net welfare, and the rows have `welfare` and `missed` in place of
        `realized`. By default, every plan is scored in the paper's model.
    extra_methods
        Your own methods. They play first, so that a fault shows early, and their rows come last, with
        their `seconds`.

    Returns
    -------
    pandas.DataFrame
        A row for each population, setting, method and instance. The columns are `n`, `budget`,
        `max_pool`, `method` and `instance`; the measures; the `population`; and a `fingerprint`, which is
        the same only for the same people, health, seed and model. Any `scenario` is there in words.
        `draws` is 0 where `expected` is exact. Elsewhere `expected_se` is its standard error, and a lone
        instance has the means of `batches` of its draws, from which a gain gets its margin.

    Raises
    ------
    ValueError
        If there is nothing to compare, or a method of yours fails or cannot be scored, or the
        scenario fails or is past its limits.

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
    groups = groups_of(populations, seed)
    extras = policies_of(listed(extra_methods))
    parts = experiment(runner, groups, methods, extras, budget, max_pool, measures, scenario, print)
    return pd.concat(parts or [pd.DataFrame()], ignore_index=True)


def experiment(
    runner: Runner,
    groups: list[Group],
    methods: Methods,
    extras: list[Policy],
    budget: int | Iterable[int],
    max_pool: int | Iterable[int],
    measures: Sequence[str],
    scenario: Any,
    say: Callable[[str], None],
) -> list[pd.DataFrame]:
    """The rows of each group that has any. It will `say` each way in which it adapts."""
    policies = policies_named(methods, runner.weights)
    added = {policy.name: policy for policy in extras if policy.name not in policies}
    budgets, sizes = whole_numbers("budget", budget), whole_numbers("max_pool", max_pool)
    measures = checked_measures(measures)
    if scenario:
        scenario = checked_scenario(scenario, [instances for _, instances in groups], budgets)
        if "realized" in measures:
            say(
                "In a scenario, expected welfare is net of missed infections, and none is realized."
            )
        measures = [name for name in measures if name != "realized"]
        measures = ["expected", "welfare", "missed", *measures]
    parts = []
    for group in groups:
        play = partial(adapted, runner, group, budgets, sizes, scenario or None, say)
        theirs = play(added, [*measures, "expected", "seconds"]) if added else []
        ours = play(policies, measures) if policies or not added else []
        if ours or theirs:
            rows = pd.concat(ours + theirs, ignore_index=True)
            # A reader's method may be one that has stood in for another.
            same = [*SETTING, "method", "instance", "fingerprint"]
            parts.append(rows.drop_duplicates(same) if added else rows)
    return parts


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
    budget: list[int],
    max_pool: list[int],
    scenario: Policy | None,
    say: Callable[[str], None],
    policies: Mapping[str, Policy],
    measures: list[str],
) -> list[pd.DataFrame]:
    """One population's rows, unless every method was left out."""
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
    if "expected" in measures:
        measures = list(dict.fromkeys([*measures, "expected_se"]))
        if any(cell.draws for cell in cells):
            measures += BATCH_MEANS * (len(instances) == 1)
            say(
                f"{where}: past {MOST_TESTS_EXACT} tests, expected welfare is sampled, on "
                f"{draws * len(instances):,} draws of everyone's health that all methods share."
            )
    while True:
        try:
            rows = sweep(runner, instances, policies, cells, measures, scenario=scenario)
            if BATCH_MEANS[0] in rows:
                rows["batches"] = list(zip(*map(rows.pop, BATCH_MEANS), strict=True))
            return [rows.assign(population=name) if name else rows]
        except Refusal as refusal:
            reasons: dict[Cell, str] = dict(refusal.args[0])
        inexact = [cell for cell in reasons if cell.method == EXACT_DISJOINT]
        if inexact:  # in every setting, so that a figure has one baseline
            say(
                f"{where}: {NEARLY_EXACT_DISJOINT}, a local search, stands in for the best disjoint "
                f"pools, since {reasons[inexact[0]].partition(';')[0]}."
            )
            policies = {**policies, NEARLY_EXACT_DISJOINT: policy_of(NEARLY_EXACT_DISJOINT)}
            reasons = {cell: why for cell, why in reasons.items() if cell not in inexact}
            cells = list(dict.fromkeys(map(_with_local_search, cells)))
        cells = [cell for cell in cells if cell not in reasons]
        for note in _left_out(reasons, cells):
            say(f"{where}: {note}")
        if not cells:
            return []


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
    if least == most:
        return rows
    name = rows["population"] + f" ({least} to {most} people)"
    return rows.assign(people=rows["n"], n=most, population=name)
