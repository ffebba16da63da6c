"""Running methods over instances, in chunks that can run anywhere and be resumed."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pooltest.checks import listed, one_of, whole_number
from pooltest.compiled import repeated
from pooltest.files import PathLike, as_path
from pooltest.methods.upper_bound import upper_bound
from pooltest.model.assay import Assay, check_assay
from pooltest.model.population import Floats
from pooltest.notices import progress_bar
from pooltest.paper.checkpoints import load_chunk, save_chunk, sweep_key
from pooltest.paper.instances import Instance
from pooltest.paper.measures import AUDIT_PARTS, Cell, measure_plans
from pooltest.parallel import as_finished
from pooltest.registry import Method, method_named

MEASURES = ("expected", "realized", "guarantee")  # the last is a solver's, from `plan.report`
BOUND = "upper_bound"  # may be listed among the methods; it has only an expected value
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
        A folder for finished chunks, so that an interrupted sweep resumes.
    weights
        A folder of trained models, in place of the shipped ones.
    """

    n_jobs: int = 1
    scheduler: str = ""
    checkpoints: PathLike | None = None
    weights: str = ""

    def compare(
        self,
        instances: Sequence[Instance],
        methods: Methods,
        budget: int | Iterable[int],
        max_pool: int | Iterable[int],
        measures: Sequence[str] = ("expected", "realized"),
        assays: Mapping[str, Assay] | None = None,
    ) -> pd.DataFrame:
        """Measure every method on every instance, in every setting.

        Parameters
        ----------
        instances
            Such as `large_instances` gives.
        methods
            Names or functions, or a dict of them by the name to show. "upper_bound" may be among them.
            A sweep that holds a function is never checkpointed, since its code might have changed.
        budget
            The number of tests (B), or several.
        max_pool
            The largest pool (G), or several.
        measures
            Any of "expected" welfare, "realized" welfare and a solver's "guarantee".
        assays
            Imperfect tests, by name. Each adds each plan's audit, in the columns "<name>: welfare" and
            "<name>: missed".

        Returns
        -------
        pandas.DataFrame
            A row for each setting, method and instance. The columns are `n`, `budget`, `max_pool`,
            `method` and `instance`, and then the measures.

        Raises
        ------
        ValueError
            If there is nothing to compare, a name is unknown, or a method does not return a `Plan`
            within the budget and pool size.

        Examples
        --------
        >>> from pooltest import paper
        >>> instances = paper.small_instances(n=3, count=2)
        >>> paper.Runner().compare(instances, ["individual"], budget=2, max_pool=3).round(2)
           n  budget  max_pool      method  instance  expected  realized
        0  3       2         3  individual         0      0.60      0.72
        1  3       2         3  individual         1      0.76      0.61
        """
        named = dict(methods) if isinstance(methods, Mapping) else _named(listed(methods))
        functions = {name: self._function(method) for name, method in named.items()}
        cells = cells_of(max_pool, budget, named)
        measures = [one_of("measure", measure, MEASURES) for measure in listed(measures)]
        if not cells or not len(instances):
            raise ValueError("a sweep needs at least one instance, method, budget and pool size")
        assays = assays or {}
        audited = [check_assay(assay) for assay in assays.values()]
        columns = measures + [f"{name}: {part}" for name, part in product(assays, AUDIT_PARTS)]

        folder = None
        if self.checkpoints and all(isinstance(method, str) for method in named.values()):
            key = sweep_key(instances, (named, cells, columns, audited), self.weights)
            folder = as_path(self.checkpoints) / key

        evaluate = partial(
            measure_plans, functions=functions, cells=cells, measures=measures, assays=audited
        )
        values = np.empty((len(instances), len(cells), len(columns)))
        self._fill(values, instances, evaluate, folder, _label(len(named), len(instances)))
        return as_rows(values, len(instances[0].population), cells, columns)

    def _function(self, method: str | Method) -> Callable[..., Any]:
        if callable(method):
            return method
        if method == BOUND:
            return upper_bound
        return method_named(method, self.weights)

    def _fill(
        self,
        values: Floats,
        instances: Sequence[Instance],
        evaluate: Callable[[Sequence[Instance]], Floats],
        folder: Path | None,
        label: str,
    ) -> None:
        """Fill `values` chunk by chunk: from `folder` where it has the chunk, and else by working."""
        size = chunk_size(len(instances))
        calls = {}  # for the missing chunks, by their first instance
        with progress_bar(len(instances), label, "instance") as bar:
            for start in range(0, len(instances), size):
                rows = values[start : start + size]
                kept = load_chunk(folder / f"{start}.npy", rows.shape) if folder else None
                if kept is None:
                    calls[start] = partial(evaluate, instances[start : start + size])
                else:
                    rows[:] = kept
                    bar.update(len(kept))

            if calls and size > 1:
                # One instance first, to fail early, and to compile once rather than in each worker.
                with repeated(len(instances)):
                    evaluate(instances[:1])

            for start, chunk in as_finished(calls, self.n_jobs, self.scheduler):
                values[start : start + size] = chunk
                if folder:
                    save_chunk(folder / f"{start}.npy", chunk)
                bar.update(len(chunk))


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
    max_pools = _numbers("max_pool", max_pool)
    budgets = _numbers("budget", budget)
    return [Cell(*choice) for choice in product(max_pools, budgets, methods)]


def as_rows(values: Floats, n: int, cells: list[Cell], columns: list[str]) -> pd.DataFrame:
    """Values by instance, cell and column, as a table in which each cell's instances stand together."""
    count = len(values)
    table = {
        "n": n,
        "budget": np.repeat([cell.budget for cell in cells], count),
        "max_pool": np.repeat([cell.max_pool for cell in cells], count),
        "method": np.repeat(np.array([cell.method for cell in cells], dtype=object), count),
        "instance": np.tile(np.arange(count), len(cells)),
    }
    for place, column in enumerate(columns):
        table[column] = values[:, :, place].T.ravel()
    return pd.DataFrame(table)


def _label(methods: int, instances: int) -> str:
    doing = "measuring 1 method" if methods == 1 else f"comparing {methods} methods"
    return f"{doing} on 1 instance" if instances == 1 else f"{doing} on {instances:,} instances"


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


def _numbers(name: str, values: int | Iterable[int]) -> list[int]:
    """One whole number or several, as a list without repeats."""
    return list(dict.fromkeys(whole_number(name, value) for value in listed(values)))
