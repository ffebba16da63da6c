"""The one experiment: from people and methods to rows. It adapts to any people, and says how."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from pooltest.checks import items_of, listed, one_of, whole_number
from pooltest.compiled import repeated
from pooltest.drawing.style import counted, label
from pooltest.experiments.assumptions import checked_scenario, in_scenario
from pooltest.experiments.instances import about_each, groups_of
from pooltest.experiments.labels import describe
from pooltest.experiments.losses import with_largest_loss
from pooltest.experiments.measures import BATCHES, Cell
from pooltest.experiments.policies import InMemory, Methods, name_of, policies_of
from pooltest.experiments.rows import EXACT_DISJOINT, NEARLY_EXACT_DISJOINT, SETTING
from pooltest.experiments.store import Store
from pooltest.experiments.sweep import Sweep
from pooltest.experiments.trial import try_out
from pooltest.files import PathLike, shipped
from pooltest.learning.weights import models_lacking, or_shipped
from pooltest.methods.static.optimal_disjoint import MAX_STEPS, optimal_within
from pooltest.methods.static.refined_disjoint import refined_disjoint
from pooltest.notices import progress_bar

MEASURES = ("expected", "realized", "guarantee", "seconds")

# By default, expected welfare is exact up to this many tests, each of which doubles the work. Past that,
# it is exact while all the instances' trees have about as many decisions as a few times `DRAWS` plays.
MOST_TESTS_EXACT = 10
MOST_DECISIONS_EXACT = 100_000
DRAWS = 2000  # for all of a population's instances together; four times as many halve the error

# Near its own limit, `optimal_disjoint` takes minutes for one instance. So many instances share that
# limit, and each may take at least this many steps, which is up to a second.
STEPS_AN_INSTANCE = 3e7
LOCAL_SEARCH = NEARLY_EXACT_DISJOINT


def compare(
    populations: Any,
    methods: Methods,
    budget: int | Iterable[int],
    max_pool: int | Iterable[int],
    measures: Any = ("expected", "realized"),
    *,
    seed: int = 0,
    n_jobs: int = 1,
    scheduler: str = "",
    cache: PathLike | None = None,
    scenario: Any = None,
    extra_methods: Any = (),
    draws: int | None = None,
    realized_only: Iterable[str] = (),
    weights: str = "",
    by_size: bool = True,
    say: Callable[[str], None] = print,
) -> pd.DataFrame:
    """Measure some methods on any people, in every setting. `summary` and `gain_table` sum up the rows.

    It says each way in which it adapts. Where `optimal_disjoint` is out of reach, `refined_disjoint`
    plays in its place. Any other of our methods that does not apply is left out.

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
        for the plan and its expected welfare. A measure of your own is a function from a `Plan` to a
        number. Its column has its name, or its key if you give a dict.
    seed
        For who is infected in a given `Population`, and for methods that take an `rng`. To pool the
        rows of several experiments on other people, give each its own seed.
    n_jobs
        How many processes; -1 uses every core.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    cache
        A folder of our methods' finished results. Only what it lacks is computed, and is added to it.
        Nothing that runs your code is kept there.
    scenario
        A function from the people to a `Scenario`, or `file.py:function`. Every plan is scored in it,
        exactly. `expected` is then net welfare, and the rows have `welfare` and `missed` in place of
        `realized`. By default, every plan is scored in the paper's model.
    extra_methods
        Methods of your own, for `show_added` to judge. Their rows are marked as `added`, and always have
        `expected` and `seconds`.
    draws
        0 makes expected welfare exact. Another number makes it a mean over that many draws of health for
        each instance, which all methods share. By default it is exact wherever that is cheap.
    realized_only
        Methods, by name, that are spared the work of an expected welfare.
    weights
        A folder of trained models. The shipped ones serve for any that it lacks.
    by_size
        Whether instances of different sizes are summed up apart. If not, the population's name gives the
        sizes, `n` is the largest, and `people` has each instance's own.
    say
        What is called with each sentence on how the experiment adapts.

    Returns
    -------
    pandas.DataFrame
        A row for each population, setting, method and instance. The columns are `n`, `budget`,
        `max_pool`, `method` and `instance`; the measures; and where the row came from, as the manual's
        page on formats lists. `draws` is 0 where `expected` is exact.

    Raises
    ------
    ValueError
        If there is nothing to compare or every method is left out, or a method or a measure of yours
        fails, or the scenario fails or is past its limits.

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
    groups = groups_of(populations, seed)
    if (weights := or_shipped(weights)) and (lacking := models_lacking(weights)):
        say(f"The folder of weights lacks these, so the shipped ones serve: {lacking}.")
    budgets, sizes = _whole_numbers("budget", budget), _whole_numbers("max_pool", max_pool)
    names, functions = _checked_measures(measures)
    if scenario:
        scenario = checked_scenario(scenario, [instances for _, instances in groups], budgets)
        if "realized" in names:
            say(
                "In a scenario, expected welfare is net of missed infections, and none is realized."
            )
        names = ["expected", "welfare", "missed", *(name for name in names if name != "realized")]
    policies, added = policies_of(methods, extra_methods, weights)
    cells = []
    for size, tests, policy in product(sizes, budgets, policies):
        own = ["realized"] if policy.name in listed(realized_only) and not scenario else names
        own = [*names, "expected", "seconds"] if policy.name in added else own
        own = [*own, "expected_se"] if "expected" in own else own
        cells.append(
            Cell(policy, tests, size, tuple(dict.fromkeys(own)), functions, scenario or None)
        )

    parts = []
    store = Store(cache, weights) if cache else None
    for name, instances in groups:
        about = about_each(instances, name, seed)
        about = in_scenario(about, scenario, instances) if scenario else about
        tell = partial(_tell, say, f"{about['population'][0]}, N={about['n'][0]}")
        sweep = Sweep(instances, about, store)
        played = _played(sweep, _fitted(cells, about, draws, tell), n_jobs, scheduler, tell)
        if played:
            rows = pd.concat(_rows(sweep, cell, about, weights) for cell in played)
            if added:
                rows = with_largest_loss(
                    rows.assign(added=rows["method"].isin(added)), played, instances
                )
            parts.append(rows if by_size else _as_one_size(rows))
    if not parts:
        raise ValueError("there is nothing to compare: no method plays in any of these settings")
    return pd.concat(parts, ignore_index=True)


def _tell(say: Callable[[str], None], whose: str, words: str) -> None:
    say(f"{whose}: {words}")


def _whole_numbers(name: str, values: int | Iterable[int]) -> list[int]:
    """One whole number or several, as a list without repeats."""
    return list(dict.fromkeys(whole_number(name, value) for value in listed(values)))


def _checked_measures(measures: Any) -> tuple[list[str], tuple[InMemory, ...]]:
    """Those that we know by name, and a reader's own."""
    given = items_of(measures)
    keys = map(str, measures) if isinstance(measures, Mapping) else map(name_of, given)
    names = [one_of("measure", one, MEASURES) for one in given if not callable(one)]
    named = zip(keys, given, strict=True)
    functions = tuple(InMemory(key, one) for key, one in named if callable(one))
    if not names and not functions:
        raise ValueError(f"give at least one measure, such as {MEASURES[0]!r}")
    return names, functions


def _fitted(
    cells: list[Cell], about: pd.DataFrame, draws: int | None, tell: Callable[[str], None]
) -> list[Cell]:
    """The cells, with as much exact work as suits this many instances."""
    count, groups = len(about), about["people_fingerprint"].nunique()
    in_time = partial(optimal_within, max(MAX_STEPS / count, STEPS_AN_INSTANCE))
    fitted = []
    for cell in cells:
        if cell.policy.ours == EXACT_DISJOINT:
            cell = cell._replace(policy=InMemory(cell.policy.name, in_time, EXACT_DISJOINT))
        decisions = groups * 2 ** min(cell.budget, int(about["n"].max()))
        is_cheap = cell.budget <= MOST_TESTS_EXACT or decisions <= MOST_DECISIONS_EXACT
        if "expected" in cell.measures and not cell.scenario:
            usual = 0 if is_cheap else math.ceil(DRAWS / count)
            cell = cell._replace(draws=usual if draws is None else whole_number("draws", draws))
        if cell.draws and count == 1:
            cell = cell._replace(measures=(*cell.measures, *BATCHES[: cell.draws]))
        fitted.append(cell)
    if sampled := [cell for cell in fitted if cell.draws]:
        tell(
            f"from {counted(min(cell.budget for cell in sampled), 'test')} on, expected welfare is "
            f"sampled, on {counted(sampled[0].draws, 'draw')} of health for each instance, which all "
            "methods share. Set `draws` for another number, or to 0 for exact values."
        )
    return fitted


def _played(
    sweep: Sweep, cells: list[Cell], n_jobs: int, scheduler: str, tell: Callable[[str], None]
) -> list[Cell]:
    """Measure the cells, and give those that played every instance."""
    count = len(sweep.instances)
    last_cells = {cell.policy.name: cell for cell in cells}  # which are usually the largest
    with repeated(count):
        for cell in last_cells.values():
            if cell.policy.is_the_readers:
                try_out(cell, sweep.instances, sweep.numbers)
    words = f"comparing {counted(len(last_cells), 'method')} on {counted(count, 'instance')}"
    total = count * sum(max(cell.draws, 1) for cell in cells)
    with progress_bar(total, words, "draw" if total > count * len(cells) else "plan") as bar:
        with repeated(count):  # one instance first, to fail early, and to compile only here
            sweep.play(cells, 1, bar, 1, "")
        cells = _with_stand_in(cells, sweep.refusals, tell)
        if sweep.store:  # the largest budget waits, since another notebook may be storing it
            largest = max((cell.budget for cell in cells), default=0)
            sweep.play(
                [one for one in cells if one.budget < largest], count, bar, n_jobs, scheduler
            )
        sweep.play(cells, count, bar, n_jobs, scheduler)
        cells = _with_stand_in(cells, sweep.refusals, tell)
        sweep.play(cells, count, bar, n_jobs, scheduler)
    for note in _left_out(cells, sweep.refusals):
        tell(note)
    return [cell for cell in cells if cell not in sweep.refusals]


# Not `refined_disjoint` itself, so that the rows can say when it was not asked for.
_in_place_of_exact = partial(refined_disjoint)


def _with_stand_in(
    cells: list[Cell], refusals: Mapping[Cell, str], tell: Callable[[str], None]
) -> list[Cell]:
    """If the exact disjoint pools refuse, they give way in every setting, so a figure has one baseline."""
    exact = [cell for cell in cells if cell.policy.ours == EXACT_DISJOINT]
    reasons = [refusals[cell].partition(";")[0] for cell in exact if cell in refusals]
    if not reasons:
        return cells
    tell(
        f"{LOCAL_SEARCH}, a local search, stands in for the best disjoint pools, since {reasons[0]}."
    )
    kept = {}
    for cell in cells:
        if cell in exact:
            name = LOCAL_SEARCH if cell.policy.name == EXACT_DISJOINT else cell.policy.name
            cell = cell._replace(policy=InMemory(name, _in_place_of_exact, LOCAL_SEARCH))
        kept[cell.policy.name, cell.budget, cell.max_pool] = cell  # it may be playing already
    return list(kept.values())


def _left_out(cells: list[Cell], refusals: Mapping[Cell, str]) -> Iterable[str]:
    """Each method with its first reason, and with the settings if it still plays in others."""
    alike = defaultdict(list)
    for name in dict.fromkeys(cell.policy.name for cell in cells if cell in refusals):
        own = [cell for cell in cells if cell.policy.name == name]
        refused = [cell for cell in own if cell in refusals]
        settings = " and ".join(f"B={cell.budget}, G={cell.max_pool}" for cell in refused)
        where = f" at {settings}" if refused != own else ""
        why = refusals[refused[0]].replace(str(shipped("data")), "data")  # for the manifest
        alike[f"left out{where}: {why.rstrip('.')}."].append(label(name))
    for words, names in alike.items():
        yield f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} {words}"


def _rows(sweep: Sweep, cell: Cell, about: pd.DataFrame, weights: str) -> pd.DataFrame:
    """One cell's values, and all that says where they came from."""
    policy = cell.policy
    values = pd.DataFrame(sweep.values[cell], columns=cell.columns)
    if batches := [name for name in BATCHES if name in values]:
        values["batches"] = " ".join(repr(values.pop(name).item()) for name in batches)
    rows = about.assign(budget=cell.budget, max_pool=cell.max_pool, method=policy.name)
    rows["label"] = describe(policy, about["n"][0], cell.budget, cell.max_pool, weights)
    rows = rows.assign(algorithm=policy.ours or policy.recorded, draws=cell.draws)
    if getattr(policy, "function", None) is _in_place_of_exact and policy.name != LOCAL_SEARCH:
        rows["caveat"] = f"{policy.name} is a local search, and may miss the best disjoint pools"
    first = [*SETTING, "method", "instance"]
    rows = pd.concat(
        [rows[first], values, rows.drop(columns=[*first, "seed"]), rows["seed"]], axis=1
    )
    for name in rows.columns[rows.columns.duplicated()]:
        raise ValueError(f"two columns would be called {name!r}, so give your measure another name")
    return rows


def _as_one_size(rows: pd.DataFrame) -> pd.DataFrame:
    """One population's rows, to be summed up together even if its instances differ in size."""
    least, most = rows["n"].min(), rows["n"].max()
    if least == most:
        return rows
    name = rows["population"] + f" ({least} to {most} people)"
    return rows.assign(people=rows["n"], n=most, population=name)
