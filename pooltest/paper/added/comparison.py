"""The methods that a reader adds to a notebook, and how they compare with the paper's."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from pooltest.drawing.style import label
from pooltest.notices import ipython_shell
from pooltest.paper.added.answer import GREEDY, SUFFIX, in_words, verdict_of, verdicts
from pooltest.paper.added.failures import as_code
from pooltest.paper.added.losses import against_fixed_pools, against_greedy
from pooltest.paper.added.specs import Policy, Spec
from pooltest.paper.gain_tables import COST
from pooltest.paper.instances import fingerprint
from pooltest.paper.measures import Cell, Maker
from pooltest.paper.run import Run
from pooltest.paper.summaries import (
    DISJOINT,
    EXACT_DISJOINT,
    NEARLY_EXACT_DISJOINT,
    SAME,
    SETTING,
    gain_table,
    setting_columns,
    setting_label,
)
from pooltest.registry import METHODS

RIVALS = GREEDY, EXACT_DISJOINT, NEARLY_EXACT_DISJOINT


class AddedMethods:
    """An older way to add a reader's methods, in steps: see `Run.experiment` and `show_added`.

    With no methods, each step does nothing, unless the run is on other people or in other settings than
    the usual ones. Then `gains` and `answer` say what each of ours gains there.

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
        self._run = run
        self._policies = run._add(methods)
        self._rows: dict[Any, pd.DataFrame] = {}  # by population and number of people
        self._gains: list[pd.DataFrame] = []

    @property
    def names(self) -> list[str]:
        """What the tables call these methods, in their `method` column."""
        return [policy.name for policy in self._policies]

    def measure(
        self,
        instances: Any,
        budget: int | Iterable[int],
        max_pool: int | Iterable[int],
    ) -> None:
        """Play each method, and keep its rows in place of any for the same population and size.

        Parameters
        ----------
        instances
            The same as the paper's methods play. It may be anything that `Run.experiment` takes.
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
        if self._policies:
            self._keep(
                self._run.experiment(instances, [], budget, max_pool, extra_methods=self._policies)
            )

    def _keep(self, rows: pd.DataFrame) -> None:
        if len(rows):
            rows = rows.assign(
                seconds=rows.get("seconds", math.nan), people=rows.get("people", rows["n"])
            )
            self._rows.update(list(rows.groupby(["population", "n"], sort=False)))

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
        if not self._rows:
            return results
        played = self._played()
        added = played[~played["method"].isin(results["method"].unique())]
        return pd.concat([results, added])[list(results)] if len(added) else results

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
        rivals = results[results["method"].isin(RIVALS)] if self._run.usual else results
        ours = [] if self._run.usual else results.dropna(subset="expected")["method"].unique()
        pairs = [(method, DISJOINT) for method in ours if method not in [*RIVALS[1:], *self.names]]
        played = self._played() if self._rows else rivals[:0].assign(seconds=0.0)
        for method in played["method"].unique():
            pairs += [(method, GREEDY), (method, DISJOINT)]
        if not pairs:
            return None
        rivals = rivals[~rivals["method"].isin(played["method"].unique())]
        rows = gain_table(pd.concat([played, rivals]), list(dict.fromkeys(pairs)))
        # The median leaves out the few plans that waited for the compiler.
        keys = [*setting_columns(played), "method"]
        costs = rows.join(played.groupby(keys)["seconds"].median(), on=keys)["seconds"]
        rows.insert(list(rows).index("losses") + 1, COST, costs)
        rows["verdict"] = list(map(verdict_of, rows.to_dict("records")))
        self._gains.append(rows)
        caption = "Paired gain in expected welfare. The cost is the CPU time of a whole tree, or one draw."
        return self._run._keep_gains(f"{name}{SUFFIX}", rows, caption)

    def answer(self) -> None:
        """Print what each method gains, in a sentence, from the tables that `gains` has kept."""
        if self._gains:
            print(*verdicts(pd.concat(self._gains)), sep="\n")

    def show_losses(self, name: str, results: pd.DataFrame) -> None:
        """Print, and keep as text, the instance on which each method loses most. Draw both plans.

        The loss is to greedy. For a method that never loses to greedy, it is to disjoint pools.

        Parameters
        ----------
        name, results
            As for `gains`.
        """
        played = self._played() if self._rows else pd.DataFrame({"method": []})
        reports = [
            self._largest_loss(policy, played[played["method"] == policy.name], results)
            for policy in self._policies
            if policy.name in set(played["method"])
        ]
        if reports:
            self._run.files[f"{name}{SUFFIX}.txt"] = "\n".join(reports)

    def _played(self) -> pd.DataFrame:
        return pd.concat(self._rows.values())

    def _largest_loss(self, policy: Policy, played: pd.DataFrame, results: pd.DataFrame) -> str:
        exact = played[played["draws"] == 0]  # a sampled loss may be luck
        for baseline in RIVALS:
            theirs = results[results["method"] == baseline]
            both = exact.merge(
                theirs, on=[*SETTING, "instance", "fingerprint"], suffixes=("", "_baseline")
            )
            losses = both["expected_baseline"] - both["expected"]
            if (losses > SAME * both["expected"].abs()).any():
                return self._explain(policy, baseline, both.loc[losses.idxmax()])
        where = "" if len(exact) == len(played) else " whose welfare is exact"
        report = f"{label(policy.name)} loses to neither greedy nor disjoint pools on any instance{where}.\n"
        if exact.empty:
            report = f"{label(policy.name)} has only sampled welfare, so no one loss can be singled out.\n"
        print(report)
        return report

    def _explain(self, policy: Policy, baseline: str, row: pd.Series) -> str:
        """Show one instance on which `policy` loses to `baseline`, and return the words."""
        budget, max_pool = int(row["budget"]), int(row["max_pool"])
        whose = "" if self._run.usual else f" of {row['population']}"
        lines = [
            f"{label(policy.name)} loses most to {in_words(baseline)} on instance "
            f"{row['instance']}{whose}, at {setting_label(row['people'], budget, max_pool)}: "
            f"expected welfare {row['expected']:.3f} against {row['expected_baseline']:.3f}."
        ]
        pictures = []
        if "scenario" not in row:  # the reasons are worked out in the paper's model
            every = (instance for instances in self._run._instances for instance in instances)
            instance = next(one for one in every if fingerprint(one) == row["fingerprint"])
            rival = METHODS[baseline](instance.population, budget, max_pool)
            with policy.loaded() as function:
                plan = Maker(function, Cell(max_pool, budget, policy.name))(instance)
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


def show_added(run: Run, name: str, results: pd.DataFrame) -> pd.DataFrame | None:
    """Judge a reader's methods: where each loses most, and its gains over greedy and disjoint pools.

    On other people, or in other settings than the notebook's own, it gives our methods' gains too.
    With nothing to judge, it says how to add a method.

    Parameters
    ----------
    run
        The notebook's run, whose `experiment` was given `extra_methods`.
    name
        The table that they were added to. "_added" is put after it, to name the files.
    results
        What that experiment gave. It must have `greedy_dynamic` and `optimal_disjoint` too.

    Returns
    -------
    pandas.DataFrame or None
        The gains in readable form, if there are any.
    """
    added = AddedMethods(run, run._extras)  # type: ignore[arg-type]
    added._keep(results[results["method"].isin(added.names)])
    gains = added.gains(name, results)
    added.show_losses(name, results)
    added.answer()
    if not added.names:
        print('To add a method, set extra_methods = ["lookahead"] or your own, and run all cells.')
    return gains
