"""The one sweep: methods over instances, in chunks that can run anywhere, be resumed and be shared."""

import math
import os
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product
from pickle import PicklingError
from typing import Any

import numpy as np
import pandas as pd

from pooltest.checks import listed, one_of, whole_number
from pooltest.compiled import repeated
from pooltest.drawing.style import counted
from pooltest.files import PathLike
from pooltest.model.population import Floats, identities
from pooltest.notices import logger, progress_bar
from pooltest.paper.added.sources import code_in_reach
from pooltest.paper.added.specs import InModule, Policy, policy_of
from pooltest.paper.added.trial import try_out
from pooltest.paper.assumptions import described
from pooltest.paper.checkpoints import BATCH, Store, key_of, library_key
from pooltest.paper.instances import Instance, fingerprint
from pooltest.paper.measures import Cell, measure_plans
from pooltest.parallel import as_finished
from pooltest.registry import Method

# The third is a solver's, from `plan.report`. The last is the error of a sampled expected welfare.
MEASURES = ("expected", "realized", "guarantee", "seconds", "expected_se")
UNWATCHED = (
    "pooltest: some results of your own code come from {}. It watches every module on Python's path, "
    "but no data files or other inputs: delete that folder if you have changed one"
)
Methods = Iterable[str | Method] | Mapping[str, str | Method]


@dataclass(frozen=True)
class Runner:
    """Where sweeps run. The results are the same wherever that is.

    Parameters
    ----------
    n_jobs
        How many processes; -1 uses every core.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    checkpoints
        A folder for the finished results of our methods, so that an interrupted sweep resumes.
    weights
        A folder of trained models, in place of the shipped ones.
    cache
        A folder for all finished results, those of your own methods too, in place of `checkpoints`.
        A result is reused only for the same instance, setting, measure and code.
    """

    n_jobs: int = 1
    scheduler: str = ""
    checkpoints: PathLike | None = None
    weights: str = ""
    cache: PathLike | None = None


def checked_measures(measures: Sequence[str]) -> list[str]:
    """One measure or several, as a list."""
    return [one_of("measure", measure, MEASURES) for measure in listed(measures)]


def policies_named(methods: Any, weights: str) -> dict[str, Policy]:
    """Each of some `Methods` as a policy, under the name that its rows get."""
    named = methods if isinstance(methods, Mapping) else _named(listed(methods))
    return {name: policy_of(method, weights) for name, method in named.items()}


def sweep(
    runner: Runner,
    instances: Sequence[Instance],
    policies: Mapping[str, Policy],
    cells: list[Cell],
    measures: Sequence[str],
    scenario: Policy | None = None,
) -> pd.DataFrame:
    """A row for each cell and instance. One of our methods that cannot play raises a `Refusal`."""
    if not cells or not len(instances):
        raise ValueError("a sweep needs at least one instance, method, budget and pool size")
    work = _Work(runner, instances, policies, cells, measures, scenario)
    count = len(instances)
    label = f"comparing {counted(len(policies), 'method')} on {counted(count, 'instance')}"

    work.look_up(cells)
    reused = [cell.method for cell in cells if not work.missing[cell].all()]
    if runner.cache and any(scenario or not policies[name].ours for name in reused):
        logger.warning(UNWATCHED.format(runner.cache))
    with repeated(count):
        # Each method's last setting that has work left, which is usually its largest.
        for name, cell in {cell.method: cell for cell in cells if work.missing[cell].any()}.items():
            if policies[name].is_the_readers:
                try_out(policies[name], instances, work.numbers, cell)
    with progress_bar(work.left(), label, "plan") as bar:
        # One instance first, to fail early, and to compile once rather than in each worker.
        with repeated(count):
            work.keep(range(1), work.call(range(1), cells)())
        # The largest budget comes last, since another notebook may meanwhile store what it needs.
        largest = max(cell.budget for cell in cells) if work.store else 0
        for is_last in False, True:
            for _ in work.run([cell for cell in cells if (cell.budget == largest) == is_last]):
                bar.update(bar.total - work.left() - bar.n)
    return work.rows()


class _Work:
    """The values of one sweep, by cell, instance and column, and which of them are still missing."""

    def __init__(
        self,
        runner: Runner,
        instances: Sequence[Instance],
        policies: Mapping[str, Policy],
        cells: list[Cell],
        measures: Sequence[str],
        scenario: Policy | None,
    ) -> None:
        self.runner = runner
        self.instances = instances
        self.policies = policies
        self.about = _about(instances, scenario)
        self.numbers = self.about["instance"].tolist()
        self.ids = self.about["key"].to_numpy()
        self.measure = partial(measure_plans, policies, measures, scenario)
        self.columns = list(measures)
        self.values = {cell: np.empty((len(instances), len(self.columns))) for cell in cells}
        self.missing = {cell: np.ones(len(instances), bool) for cell in cells}

        folder = runner.cache or runner.checkpoints
        self.store = Store(folder) if folder else None
        self.keys: dict[Cell, list[str]] = {}  # for each column
        if self.store:
            library = library_key(runner.weights)
            library += _code_key(scenario, bool(runner.cache)) if scenario else ""
            codes = {
                name: _code_key(policy, bool(runner.cache)) for name, policy in policies.items()
            }
            for cell in cells:
                setting = library, codes[cell.method], cell.budget, cell.max_pool, cell.draws
                self.keys[cell] = [key_of(setting, measure) for measure in measures]

    def left(self) -> int:
        """How many plans are still to be measured."""
        return sum(map(np.count_nonzero, self.missing.values()))

    def look_up(self, cells: list[Cell]) -> None:
        """Fill in what the store has."""
        if not self.store:
            return
        for cell in cells:
            kept = [self.store.load(key) for key in self.keys[cell]]
            found = np.all([values.index.get_indexer(self.ids) >= 0 for values in kept], axis=0)
            for column, values in enumerate(kept):
                self.values[cell][found, column] = values.loc[self.ids[found]]
            self.missing[cell] &= ~found

    def run(self, cells: list[Cell]) -> Iterable[None]:
        """Measure what is missing of these cells, and pause after each chunk."""
        self.look_up(cells)
        count = len(self.instances)
        size = chunk_size(count)
        chunks = [range(start, min(start + size, count)) for start in range(0, count, size)]
        calls = {
            chunk: self.call(chunk, cells)
            for chunk in chunks
            if any(self.missing[cell][chunk].any() for cell in cells)
        }
        try:
            for chunk, found in as_finished(calls, self.runner.n_jobs, self.runner.scheduler):
                self.keep(chunk, found)
                yield
        except (BrokenExecutor, PicklingError) as error:
            theirs = [name for name, policy in self.policies.items() if not policy.ours]
            raise ValueError(
                f"a worker process failed while measuring {', '.join(theirs or self.policies)}: {error}\n"
                "Run with one job (--jobs 1, or n_jobs = 1) to see why, or to do without workers"
            ) from None

    def call(self, chunk: range, cells: list[Cell]) -> Callable[[], dict[Cell, Floats]]:
        """The work on one chunk, in a form that can be sent away."""
        span = slice(chunk.start, chunk.stop)
        wanted = {cell: self.missing[cell][span].copy() for cell in cells}
        wanted = {cell: flags for cell, flags in wanted.items() if flags.any()}
        return partial(self.measure, self.instances[span], self.numbers[span], wanted)

    def keep(self, chunk: range, found: dict[Cell, Floats]) -> None:
        """Take in what that work gave."""
        finished = []
        for cell, values in found.items():
            places = chunk.start + np.flatnonzero(self.missing[cell][chunk])
            self.values[cell][places] = values
            self.missing[cell][places] = False
            for key, column in zip(self.keys.get(cell, ()), values.T, strict=False):
                finished.append((key, self.ids[places], column))
        if self.store:
            self.store.save(finished)

    def rows(self) -> pd.DataFrame:
        """The values as a table, in which each cell's instances stand together."""
        cells = pd.DataFrame(list(self.values))
        values = pd.DataFrame(np.concatenate(list(self.values.values())), columns=self.columns)
        table = cells.merge(self.about, how="cross").join(values)
        last = ["population", "fingerprint"] + ["draws"] * ("expected_se" in self.columns)
        last += ["scenario"] * ("scenario" in table)
        return table[["n", "budget", "max_pool", "method", "instance", *self.columns, *last]]


def _about(instances: Sequence[Instance], scenario: Policy | None) -> pd.DataFrame:
    """Each instance's size, number, population and fingerprint. Without numbers, they go by place.

    In a scenario, the fingerprint covers the model too. The `key` of its results also covers the
    people's names, which a reader's code may read.
    """
    words, models = described(scenario, instances) if scenario else ("", [])
    numbers = np.empty((len(instances), 4), np.int64)
    names = []
    for place, instance in enumerate(instances):
        people = instance[0]
        mark = fingerprint(instance) ^ (int(models[place][:15], 16) if models else 0)
        key = mark ^ int(key_of(identities(people))[:15], 16)
        numbers[place] = len(people), getattr(instance, "number", place), mark, key
        names.append(getattr(instance, "source", "given instances"))
    about = pd.DataFrame(numbers, columns=["n", "instance", "fingerprint", "key"])
    about["population"] = names
    if scenario:
        about["scenario"] = words
    if about.duplicated(["population", "n", "instance"]).any():
        about["instance"] = about.index
    return about


_code_at_first: dict[str, str] = {}


def _code_key(policy: Policy, is_asked_for: bool) -> str:
    """What a policy's results are kept under. A reader's outlive their run only if that is asked for."""
    if policy.ours:
        return policy.ours
    if is_asked_for:
        with policy.loaded():
            now = key_of(code_in_reach())
        # A module that was edited after this process imported it still runs as it was.
        return policy.digest + now + _code_at_first.setdefault("key", now)
    if os.environ.get(BATCH) and isinstance(policy, InModule):
        return os.environ[BATCH] + policy.digest
    return uuid.uuid4().hex


# Smaller chunks share the work more evenly and lose less to an interruption, but each costs a message
# to a worker and a file.
CHUNKS_WANTED = 20
LARGEST_CHUNK = 100  # instances


def chunk_size(instances: int) -> int:
    """How many of a sweep's instances go to a worker at once."""
    return min(LARGEST_CHUNK, math.ceil(instances / CHUNKS_WANTED))


def cells_of(
    max_pool: int | Iterable[int], budget: int | Iterable[int], methods: Iterable[str]
) -> list[Cell]:
    """Every method in every setting, in the order of the rows."""
    max_pools = whole_numbers("max_pool", max_pool)
    budgets = whole_numbers("budget", budget)
    return [
        Cell(size, tests, method) for size, tests, method in product(max_pools, budgets, methods)
    ]


def _named(methods: list[str | Method]) -> dict[str, str | Method]:
    """Each method under a name of its own. Functions that share one are numbered."""
    named: dict[str, str | Method] = {}

    def is_taken(name: str, method: str | Method) -> bool:
        if name in named and named[name] != method:
            return True
        return callable(method) and name in methods  # kept for the method that was given by name

    for method in methods:
        base = method if isinstance(method, str) else getattr(method, "__name__", "custom")
        name = base
        number = 1
        while is_taken(name, method):
            number += 1
            name = f"{base} {number}"
        named[name] = method
    return named


def whole_numbers(name: str, values: int | Iterable[int]) -> list[int]:
    """One whole number or several, as a list without repeats."""
    return list(dict.fromkeys(whole_number(name, value) for value in listed(values)))
