"""Running methods over instances, in chunks that can run anywhere and be resumed."""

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
from pooltest.paper.measures import measure_plans
from pooltest.parallel import as_finished
from pooltest.registry import Method, method_named

MEASURES = ("expected", "realized", "guarantee")  # the last is a solver's, from `plan.report`
BOUND = "upper_bound"  # may be listed among the methods; it has only an expected value
LARGEST_CHUNK = 100  # instances
Methods = Iterable[str | Method] | Mapping[str, str | Method]


@dataclass(frozen=True)
class Runner:
    """Where sweeps run. The results are the same wherever that is."""

    n_jobs: int = 1  # -1 for every core
    scheduler: str = ""  # the address of a Dask scheduler
    checkpoints: PathLike | None = None  # a folder for finished chunks
    weights: str = ""  # a folder of trained models, in place of the shipped ones

    def compare(
        self,
        instances: Sequence[Instance],
        methods: Methods,
        budget: int | Iterable[int],
        max_pool: int | Iterable[int],
        measures: Sequence[str] = ("expected", "realized"),
        assays: Mapping[str, Assay] | None = None,
    ) -> pd.DataFrame:
        """Every method on every instance and setting: one row each, with a column for each measure.

        A method is a name or a function. Sweeps that hold a function are never checkpointed, because
        we cannot tell when its code has changed. Each of `assays` adds each plan's audit, in the
        columns "<its name>: welfare" and "<its name>: missed".
        """
        named = dict(methods) if isinstance(methods, Mapping) else _named(listed(methods))
        functions = {name: self._function(method) for name, method in named.items()}
        cells = list(product(_numbers("max_pool", max_pool), _numbers("budget", budget), named))
        measures = [one_of("measure", measure, MEASURES) for measure in listed(measures)]
        if not cells or not len(instances):
            raise ValueError("a sweep needs at least one instance, method, budget and pool size")
        audited = [check_assay(assay) for assay in (assays or {}).values()]
        evaluate = partial(
            measure_plans, functions=functions, cells=cells, measures=measures, assays=audited
        )
        measures = measures + [
            f"{name}: {part}" for name in assays or {} for part in ("welfare", "missed")
        ]
        folder = None
        if self.checkpoints and all(isinstance(method, str) for method in named.values()):
            key = sweep_key(instances, (named, cells, measures, audited), self.weights)
            folder = as_path(self.checkpoints) / key
        values = np.empty((len(instances), len(cells), len(measures)))
        label = _label(len(named), len(instances))
        self._fill(values, instances, evaluate, folder, label)

        repeat = partial(np.repeat, repeats=len(instances))
        sizes, budgets, names = zip(*cells, strict=True)
        columns = {
            "n": len(instances[0].population),
            "budget": repeat(budgets),
            "max_pool": repeat(sizes),
            "method": repeat(np.array(names, dtype=object)),
            "instance": np.tile(np.arange(len(instances)), len(cells)),
        }
        columns |= dict(zip(measures, values.T.reshape(len(measures), -1), strict=True))
        return pd.DataFrame(columns)

    def _function(self, method: str | Method) -> Callable[..., Any]:
        if callable(method):
            return method
        return upper_bound if method == BOUND else method_named(method, self.weights)

    def _fill(
        self,
        values: Floats,
        instances: Sequence[Instance],
        evaluate: Any,
        folder: Path | None,
        label: str,
    ) -> None:
        size = min(LARGEST_CHUNK, -(-len(instances) // 20))
        calls = {}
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
                # Fail early, and compile once rather than in each worker.
                with repeated(len(instances)):
                    evaluate(instances[:1])
            for start, chunk in as_finished(calls, self.n_jobs, self.scheduler):
                values[start : start + size] = chunk
                if folder:
                    save_chunk(folder / f"{start}.npy", chunk)
                bar.update(len(chunk))


def _label(methods: int, instances: int) -> str:
    doing = "measuring 1 method" if methods == 1 else f"comparing {methods} methods"
    return f"{doing} on 1 instance" if instances == 1 else f"{doing} on {instances:,} instances"


def _named(methods: list[str | Method]) -> dict[str, str | Method]:
    """Each method under a name of its own. Functions that share one are numbered."""
    named: dict[str, str | Method] = {}
    for method in methods:
        name = base = method if isinstance(method, str) else getattr(method, "__name__", "custom")
        number = 1
        while named.get(name, method) != method or (callable(method) and name in methods):
            number += 1
            name = f"{base} {number}"
        named[name] = method
    return named


def _numbers(name: str, values: int | Iterable[int]) -> list[int]:
    return list(dict.fromkeys(whole_number(name, value) for value in listed(values)))
