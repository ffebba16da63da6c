"""Measuring cells on one population's instances, in chunks that can run anywhere and be resumed."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from functools import partial
from pickle import PicklingError
from typing import Any

import numpy as np
import pandas as pd

from pooltest.experiments.instances import Instance
from pooltest.experiments.measures import Cell, Refusal, measure_cell
from pooltest.experiments.store import Store
from pooltest.model.population import Flags, Floats
from pooltest.parallel import as_finished

# Smaller chunks share the work more evenly and lose less to an interruption, but each costs a message
# to a worker and a write to the store.
CHUNKS_WANTED = 20
LARGEST_CHUNK = 100  # instances


class Sweep:
    """Each cell's values, by instance and column, or its refusal. `about` has a row for each instance."""

    def __init__(
        self, instances: Sequence[Instance], about: pd.DataFrame, store: Store | None
    ) -> None:
        self.instances = instances
        self.numbers = about["instance"].tolist()
        self.fingerprints = about["fingerprint"].to_numpy()
        self.store = store
        self.values: dict[Cell, Floats] = {}
        self.missing: dict[Cell, Flags] = {}
        self.refusals: dict[Cell, Refusal] = {}

    def play(self, cells: list[Cell], count: int, bar: Any, n_jobs: int, scheduler: str) -> None:
        """Measure what the cells lack of the first `count` instances."""
        for cell in cells:
            self._look_up(cell)
        cells = [cell for cell in cells if cell not in self.refusals]
        size = min(LARGEST_CHUNK, math.ceil(count / CHUNKS_WANTED))
        is_here = n_jobs == 1 and not scheduler  # only then can the work move the bar itself
        calls, asked = {}, {}
        for start in range(0, count, size):
            span = slice(start, min(start + size, count))
            asked[start] = {cell: np.flatnonzero(self.missing[cell][span]) for cell in cells}
            asked[start] = {cell: at for cell, at in asked[start].items() if len(at)}
            if asked[start]:
                work = self.instances[span], self.numbers[span], list(asked[start].items())
                calls[start] = partial(_measure_chunk, *work, bar.update if is_here else tuple)
        try:
            for start, found in as_finished(calls, n_jobs, scheduler):
                for (cell, places), values in zip(asked[start].items(), found, strict=True):
                    self._keep(cell, start + places, values)
                if self.store:
                    self.store.commit_if_due()
                bar.update(max(self._work_done() - bar.n, 0))
        except (BrokenExecutor, PicklingError) as error:
            names = dict.fromkeys(cell.policy.name for cell in cells if not cell.policy.ours)
            raise ValueError(
                f"a worker process failed while measuring {', '.join(names) or 'our methods'}: {error}\n"
                "Run with one job (--jobs 1, or n_jobs = 1) to see why, or to do without workers"
            ) from None
        finally:
            if self.store:
                self.store.commit()

    def _look_up(self, cell: Cell) -> None:
        """Fill in what the store has. Another notebook may have added to it."""
        count = len(self.instances)
        values = self.values.setdefault(cell, np.empty((count, len(cell.columns))))
        missing = self.missing.setdefault(cell, np.ones(count, bool))
        if self.store and missing.any():
            places, kept = self.store.load(cell, self.fingerprints)
            values[places], missing[places] = kept, False

    def _keep(self, cell: Cell, places: Any, values: Floats | Refusal) -> None:
        if isinstance(values, Refusal):
            self.refusals.setdefault(cell, values)
            return
        self.values[cell][places], self.missing[cell][places] = values, False
        if self.store:
            self.store.add(cell, self.fingerprints[places], values)

    def _work_done(self) -> int:
        """In draws of health, where an exact value counts as one."""
        done = {cell: int(np.sum(~flags)) for cell, flags in self.missing.items()}
        return sum(count * max(cell.draws, 1) for cell, count in done.items())


def _measure_chunk(
    instances: Sequence[Instance],
    numbers: list[int],
    wanted: list[tuple[Cell, Any]],
    on_draw: Callable[[], Any],
) -> list[Floats | Refusal]:
    """Each cell's values, at the places in the chunk that it lacks."""
    numbered = list(zip(numbers, instances, strict=True))  # drawn once, and not again for each cell
    return [measure_cell(cell, [numbered[at] for at in places], on_draw) for cell, places in wanted]
