"""The methods that a reader adds to a notebook, and how they compare with the paper's."""

import math
import time
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from pooltest.compiled import repeated
from pooltest.drawing.style import label
from pooltest.model.population import Floats
from pooltest.notices import ipython_shell, notify, progress_bar
from pooltest.paper.added.answer import BASELINES, GREEDY, SUFFIX
from pooltest.paper.added.losses import against_fixed_pools, against_greedy
from pooltest.paper.added.specs import InModule, Policy, Spec, policies_of
from pooltest.paper.added.trial import COLUMNS, Attempt, as_code, measure_policy
from pooltest.paper.gain_tables import COST, gain_rows
from pooltest.paper.instances import Instance
from pooltest.paper.measures import Cell
from pooltest.paper.run import Run
from pooltest.paper.runner.parameters import convert
from pooltest.paper.summaries import SAME, SETTING, setting_label
from pooltest.paper.sweep import as_rows, cells_of, chunk_size
from pooltest.parallel import as_finished
from pooltest.registry import METHODS
from pooltest.text import duration

# In seconds. They decide how the work is cut up and what is said of it, and no result.
CHUNK_TIME = 1.0  # shorter moves the progress bar sooner, and sends more messages to workers
WORTH_A_WARNING = 30.0  # a shorter run ends before a warning could be acted on


class AddedMethods:
    """A reader's own methods in one notebook: their rows, their gains, and where they lose.

    With no methods, each step does nothing.

    Parameters
    ----------
    run
        The notebook's run.
    methods
        Each is one of our names, `"file.py:function"`, `"module:function"`, or a function. Files are read
        now, so make a new `AddedMethods` after an edit.

    Raises
    ------
    ValueError
        If a method cannot be found or loaded, or does not take `(population, budget, max_pool)`.

    Examples
    --------
    >>> from pooltest import paper
    >>> run = paper.Run("01_examples", {"seed": 0, "n_jobs": 1, "out_dir": ""})
    >>> instances = paper.small_instances(3, 10)
    >>> added = paper.AddedMethods(run, ["optimal_dynamic"])
    >>> added.measure(instances, budget=2, max_pool=3)
    >>> results = run.compare(instances, ["greedy_dynamic", "optimal_disjoint"], 2, 3)
    >>> list(added.beside(results).method.unique())
    ['greedy_dynamic', 'optimal_disjoint', 'optimal_dynamic']
    """

    def __init__(self, run: Run, methods: Spec | Iterable[Spec]) -> None:
        specs = convert({"extra_methods": methods})["extra_methods"]
        self._run = run
        self._policies = policies_of(specs, run.weights)
        self._rows: dict[tuple[str, int], pd.DataFrame] = {}  # by method and number of people
        self._instances: dict[int, Sequence[Instance]] = {}  # by number of people
        run.added = [_as_recorded(policy) for policy in self._policies]

    @property
    def names(self) -> list[str]:
        """What the tables call these methods, in their `method` column."""
        return [policy.name for policy in self._policies]

    def measure(
        self,
        instances: Sequence[Instance],
        budget: int | Iterable[int],
        max_pool: int | Iterable[int],
    ) -> None:
        """Play each method, and keep its rows in place of any for as many people.

        Parameters
        ----------
        instances
            The same as the paper's methods play.
        budget
            The number of tests (B), or several.
        max_pool
            The largest pool (G), or several.

        Raises
        ------
        ValueError
            If a method raises, or gives a pool that is not allowed. The message has the instance, the
            results so far and the line of its code.
        """
        n = len(instances[0].population)
        self._instances[n] = instances
        cells = {
            policy.name: cells_of(max_pool, budget, [policy.name]) for policy in self._policies
        }
        # Each is tried before any runs in full, so that a mistake or a long wait shows at once.
        paces = [_pace(policy, instances, cells[policy.name]) for policy in self._policies]
        for policy, pace in zip(self._policies, paces, strict=True):
            values = self._sweep(policy, instances, cells[policy.name], pace)
            self._rows[policy.name, n] = as_rows(values, n, cells[policy.name], COLUMNS)

    def beside(self, results: pd.DataFrame) -> pd.DataFrame:
        """Some results, followed by these methods' rows.

        Parameters
        ----------
        results
            The rows of a sweep. A method that is among them already is not repeated.

        Returns
        -------
        pandas.DataFrame
            With the columns of `results`.
        """
        present = set(results["method"].unique())
        added = [rows for (name, _), rows in self._rows.items() if name not in present]
        if not added:
            return results
        return pd.concat([results, *added])[list(results)]

    def gains(self, name: str, results: pd.DataFrame) -> pd.DataFrame | None:
        """Keep each method's paired gain over greedy and over disjoint pools, as CSV and LaTeX.

        Parameters
        ----------
        name
            The table that the methods were added to. "_added" is put after it, to name the files.
        results
            Rows with the expected welfare of `greedy_dynamic` and `optimal_disjoint`.

        Returns
        -------
        pandas.DataFrame or None
            The gains in readable form, or None if there are no methods.
        """
        if not self._rows:
            return None
        played = pd.concat(self._rows.values())
        baselines = results[results["method"].isin(BASELINES)]
        baselines = baselines[~baselines["method"].isin(played["method"].unique())]
        pairs = [(policy.name, baseline) for policy in self._policies for baseline in BASELINES]
        rows = gain_rows(pd.concat([played, baselines]), pairs)
        # The median leaves out the few plans that waited for the compiler.
        costs = played.groupby([*SETTING, "method"])["seconds"].median().rename(COST)
        rows = rows.join(costs, on=[*SETTING, "method"])
        caption = "Paired gain in exact expected welfare. The cost is the CPU time of a whole tree."
        return self._run._keep_gains(f"{name}{SUFFIX}", rows, caption)

    def show_losses(self, name: str, results: pd.DataFrame) -> None:
        """Print, and keep as text, the instance on which each method loses most. Draw both plans.

        The loss is to greedy. For a method that never loses to greedy, it is to disjoint pools.

        Parameters
        ----------
        name, results
            As for `gains`.
        """
        reports = [self._largest_loss(policy, results) for policy in self._policies]
        if reports:
            self._run.files[f"{name}{SUFFIX}.txt"] = "\n".join(reports)

    def _sweep(
        self, policy: Policy, instances: Sequence[Instance], cells: list[Cell], pace: float
    ) -> Floats:
        """The values of every instance. They are never checkpointed, so none can be stale."""
        count = len(instances)
        size = min(chunk_size(count), math.ceil(CHUNK_TIME / max(pace, 1e-6)))
        calls = {
            first: partial(measure_policy, policy, instances[first : first + size], first, cells)
            for first in range(0, count, size)
        }
        values = np.empty((count, len(cells), len(COLUMNS)))
        where = self._run.parameters["n_jobs"], self._run.parameters.get("scheduler", "")
        with progress_bar(count, label(policy.name), "instance") as bar:
            for first, chunk in as_finished(calls, *where):
                values[first : first + size] = chunk
                bar.update(len(chunk))
                left = (time.monotonic() - bar.started) * (count - bar.n) / bar.n
                bar.label = f"about {duration(max(left, 1))} left of {label(policy.name)}"
        return values

    def _largest_loss(self, policy: Policy, results: pd.DataFrame) -> str:
        played = pd.concat(rows for (name, _), rows in self._rows.items() if name == policy.name)
        for baseline in BASELINES:
            theirs = results[results["method"] == baseline]
            both = played.merge(theirs, on=[*SETTING, "instance"], suffixes=("", "_baseline"))
            losses = both["expected_baseline"] - both["expected"]
            if losses.max() > SAME:
                return self._explain(policy, baseline, both.loc[losses.idxmax()])
        report = (
            f"{label(policy.name)} loses to neither greedy nor disjoint pools on any instance.\n"
        )
        print(report)
        return report

    def _explain(self, policy: Policy, baseline: str, row: pd.Series) -> str:
        """Show one instance on which `policy` loses to `baseline`, and return the words."""
        n, budget, max_pool, number = (int(row[column]) for column in [*SETTING, "instance"])
        instance = self._instances[n][number]
        rival = METHODS[baseline](instance.population, budget, max_pool)
        lines = [
            f"{label(policy.name)} loses most to {BASELINES[baseline]} on instance {number}, at "
            f"{setting_label(n, budget, max_pool)}: expected welfare {row['expected']:.3f} against "
            f"{row['expected_baseline']:.3f}."
        ]
        with policy.loaded() as function:
            plan = Attempt(function, instance, Cell(max_pool, budget, policy.name)).plan()
            why = against_greedy if baseline == GREEDY else against_fixed_pools
            lines += [f"  {line}" for line in why(plan, rival)]
            pictures = [plan.draw(), rival.draw()]
        lines.append(f"  people = {as_code(instance.population)}")
        report = "\n".join(lines) + "\n"
        print(report)
        if ipython_shell():
            from IPython.display import SVG, display

            display(*map(SVG, pictures))
        return report


def _pace(policy: Policy, instances: Sequence[Instance], cells: list[Cell]) -> float:
    """The seconds that an instance takes, from a few. If the whole run will be long, it says so."""
    seconds = math.inf
    with repeated(len(instances)):
        measure_policy(policy, instances[:1], 0, cells[-1:])  # which may wait for the compiler
        for number in range(min(len(instances), 2)):
            started = time.perf_counter()
            measure_policy(policy, instances[number : number + 1], number, cells)
            seconds = min(seconds, time.perf_counter() - started)
    if seconds * len(instances) > WORTH_A_WARNING:
        notify(
            f"{label(policy.name)} has about {duration(seconds * len(instances))} left on one core, "
            f"for {len(instances):,} instances at {duration(seconds)} each. A smaller n_instances, "
            "or --quick, answers sooner"
        )
    return seconds


def _as_recorded(policy: Policy) -> str:
    """For the manifest: its name, and which version of its code ran."""
    if isinstance(policy, InModule) and policy.sources.modules:
        return f"{policy.name} (code {policy.sources.digest})"
    return policy.name
