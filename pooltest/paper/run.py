"""One run of a notebook: its checked parameters, its sweeps, and the files that it leaves."""

import io
import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.panels import wrapped
from pooltest.drawing.style import missing_letters_noticed, use_style
from pooltest.files import write_atomically
from pooltest.learning.weights import OrShipped, models_lacking
from pooltest.paper.added.specs import Policy, as_recorded, policies_of
from pooltest.paper.checkpoints import BATCH, SHARED_RESULTS, key_of, versions
from pooltest.paper.claims import Claim, beside_paper, claims_table
from pooltest.paper.edits import watch
from pooltest.paper.gain_tables import readable_gains
from pooltest.paper.instances import Instance
from pooltest.paper.ledger import shared_files
from pooltest.paper.populations import named_by
from pooltest.paper.runner.parameters import (
    CONVERTERS,
    NOTEBOOKS,
    PATHS,
    PLUMBING,
    READERS,
    convert,
    is_usual,
    not_taken,
    parameters_of,
    plain_values,
    without_folders,
)
from pooltest.paper.runner.publishing import figures_locked, publish
from pooltest.paper.study import as_one_size, experiment, groups_of
from pooltest.paper.summaries import ABOUT, gain_table, setting_columns, summarise
from pooltest.paper.sweep import Methods, Runner
from pooltest.paper.tables import latex_table, readable, rows_to_csv, to_csv, to_latex, with_labels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPERS_INSTANCES = 10_000  # in Table 2 and Figure 2
# Each format, and the metadata to leave out of it, so that the same figure gives the same bytes.
FIGURE_FORMATS = {"png": {"Software": None}, "pdf": {"CreationDate": None}}


class Run:
    """One run of a notebook: it checks the parameters, runs the sweeps, and writes the files.

    Tables and figures are held back until `finish`, so a failing cell leaves earlier files intact.
    If a cell of a running notebook changes a parameter, the variables made so far are forgotten, apart
    from functions and names that start with an underscore. A cell that needs one says which to rerun.

    Parameters
    ----------
    notebook
        The notebook's name, such as "03_large_instances", or any name for one of your own.
    namespace
        The notebook's `globals()`. Its parameters are converted to their proper types in place. In a
        notebook of your own, that is only `seed`, `n_jobs`, `out_dir`, `scheduler`, `cache` and `weights`,
        any of which may be absent. Its other numbers, texts and lists go into the manifest as they are.

    Raises
    ------
    ValueError
        If a parameter's value is not allowed.

    Examples
    --------
    >>> from pooltest import paper
    >>> run = paper.Run("01_examples", {"seed": 0, "n_jobs": 1, "out_dir": ""})
    >>> results = run.experiment(paper.small_instances(3, 10), ["individual"], budget=2, max_pool=3)
    >>> run.summary(results)[["method", "instances", "mean", "paper_mean"]].round(2)
           method  instances  mean  paper_mean
    0  individual         10  0.65        0.67
    """

    def __init__(self, notebook: str, namespace: dict[str, Any]) -> None:
        self.notebook = notebook
        names = [name for name in parameters_of(notebook) if name in namespace]
        given = convert({name: namespace[name] for name in names}, notebook)
        namespace.update(given)
        theirs = {} if notebook in NOTEBOOKS else plain_values(namespace)
        self.parameters: dict[str, Any] = {"seed": 0, "n_jobs": 1, "out_dir": "", **theirs, **given}
        self.usual = is_usual(notebook, self.parameters)  # whether its claims are about this run
        self.out = Path(self.parameters["out_dir"]) if self.parameters["out_dir"] else None
        self.chunks = self.out / "build" / "chunks" / key_of(notebook) if self.out else None
        self.weights = self.parameters.get("weights", "")
        self.notes: list[str] = []  # on what was read, and how the run adapted
        self._measured: dict[str, list[str]] = {column: [] for column in ABOUT}  # their names
        self._extras: list[Policy] = []  # the reader's methods
        self._instances: list[Sequence[Instance]] = []  # that those played
        self._rows: dict[str, pd.DataFrame] = {}  # for build/
        self.files: dict[str, str | bytes] = {}  # by name, until `finish` writes them
        self.added: list[str] = []  # the reader's methods that ran, as the manifest names them
        self.quick = _is_quick(notebook, self.parameters)
        if self.quick:
            print("Quick run: the same code on fewer instances. Do not quote these numbers.")
        _say_what_is_ignored(notebook, namespace, names)
        self._on_screen = {name: repr(value) for name, value in self.parameters.items()}
        watch(namespace, set(self.parameters), self._changed)
        use_style()

    def _changed(self, just_set: Mapping[str, Any]) -> list[str]:
        """Which of the names that a cell has set are parameters with a new value."""
        if self.notebook not in NOTEBOOKS and "out_dir" not in just_set:
            return []  # a reader's own notebook may reuse a name, outside its parameters cell
        changed = []
        for name in just_set.keys() & self.parameters.keys():
            value = just_set[name]
            with suppress(ValueError):  # which the next run will report
                if name in parameters_of(self.notebook):
                    value = convert({name: value}, self.notebook)[name]
            is_in_time = name == "extra_methods" and not self._measured["population"]
            if repr(value) != self._on_screen[name] and not is_in_time:
                changed.append(name)
            self._on_screen[name] = repr(value)
        return sorted(changed)

    @property
    def weights(self) -> str:
        """The folder of the reader's trained models, or "". The shipped ones serve for any that it lacks."""
        return self._weights

    @weights.setter
    def weights(self, folder: str) -> None:
        self._weights = OrShipped(folder) if folder else ""

    def experiment(
        self,
        populations: Any,
        methods: Methods,
        budget: int | Iterable[int],
        max_pool: int | Iterable[int],
        measures: Sequence[str] = ("expected", "realized"),
        *,
        scenario: Any = None,
        extra_methods: Any = None,
    ) -> pd.DataFrame:
        """`paper.compare`, run where the notebook's parameters say, with its notes kept.

        Parameters
        ----------
        populations
            Instances, what `Run.populations` gave, or anything else that `paper.compare` takes.
        methods
            Our names, `file.py:function` or functions; or a dict of them by the name to show.
        budget
            The number of tests (B), or several.
        max_pool
            The largest pool (G), or several.
        measures
            Any of "expected", "realized", "guarantee" and "seconds".
        scenario
            A function from the people to the `Scenario` in which every plan is scored, or
            `file.py:function`. By default, the paper's model.
        extra_methods
            Your own methods, which `paper.show_added` then judges. Their files are read now.

        Returns
        -------
        pandas.DataFrame
            As `paper.compare` gives. But a population whose instances differ in size is to be summed up
            as one: its name gives the sizes, `n` is the largest, and `people` has each instance's own.

        Raises
        ------
        ValueError
            As `paper.compare` does.
        """
        groups = groups_of(populations, self.parameters["seed"])
        extras = [] if extra_methods is None else self._add(extra_methods)
        self._instances += [instances for _, instances in groups if extras]
        setting = budget, max_pool, measures, scenario
        parts = experiment(self._runner(), groups, methods, extras, *setting, self.note)
        rows = pd.concat(map(as_one_size, parts), ignore_index=True) if parts else pd.DataFrame()
        for column, names in self._measured.items():
            names += list(rows[column].unique()) if column in rows else []
        return rows

    def _add(self, methods: Any) -> list[Policy]:
        """Take these as the reader's methods."""
        if isinstance(methods, str):  # which may list several
            methods = convert({"extra_methods": methods})["extra_methods"]
        self._extras = policies_of(listed(methods), self.weights)
        self.added = list(map(as_recorded, self._extras))
        return self._extras

    def _runner(self) -> Runner:
        if self.weights and (lacking := models_lacking(self.weights)):
            self.note(f"The folder of weights lacks these, so the shipped ones serve: {lacking}.")
        shared = self.out / SHARED_RESULTS if self.out and os.environ.get(BATCH) else None
        where = self.parameters["n_jobs"], self.parameters.get("scheduler", "")
        return Runner(
            *where, shared or self.chunks, self.weights, self.parameters.get("cache") or None
        )

    def instances(self) -> Sequence[Instance]:
        """The instances of the one population that the parameters name.

        Returns
        -------
        sequence of Instance
            `n_instances` of them. If that is 0, the paper's experiment has its 10,000. Any other has
            300, or all that a file holds.
        """
        (instances,) = self.populations(PAPERS_INSTANCES if self.usual else 0)
        return instances

    def populations(self, usual_count: int = 0) -> list[Sequence[Instance]]:
        """The instances of each population that the parameters name, at each size and prevalence.

        Parameters
        ----------
        usual_count
            How many to draw if `n_instances` is 0. By default 300, or all that a file holds.

        Returns
        -------
        list of sequences of Instance
            What `experiment` takes. What was read from a file is printed.

        Raises
        ------
        ValueError
            If a file or a function is at fault. It names the row or the line.
        """
        drawn = named_by(self.parameters, usual_count)
        self.note(note for _, notes in drawn for note in notes)
        return [instances for instances, _ in drawn]

    def note(self, notes: str | Iterable[str]) -> None:
        """Say how this run departs from the usual one: here, in the manifest and at the end of a batch.

        Parameters
        ----------
        notes
            A sentence, or several. One that has been said already is passed over.
        """
        for note in listed(notes):
            if note not in self.notes:
                self.notes.append(note)
                print(note)

    def study(self, name: str, results: pd.DataFrame) -> pd.DataFrame:
        """Keep every method's gain over disjoint pools as CSV and LaTeX, and every row in `build/`.

        Parameters
        ----------
        name
            The files' name, without a suffix. The rows go to `build/<name>_rows.csv`.
        results
            What `experiment` gave.

        Returns
        -------
        pandas.DataFrame
            The `gain_table` that is kept.
        """
        table = gain_table(results)
        self._keep_gains(name, table, "Paired gain in expected welfare over disjoint pools.")
        self._rows[name] = results
        return table

    def summary(
        self, results: pd.DataFrame, measure: str = "expected", baseline: str = ""
    ) -> pd.DataFrame:
        """Means and standard errors, labelled with what ran, beside the paper's.

        Parameters
        ----------
        results
            The rows of a sweep.
        measure
            The column to sum up, such as "expected" or "realized".
        baseline
            A method over which to give each other's paired gain in expected welfare too, in the
            columns `gain_percent` and `margin_percent`.

        Returns
        -------
        pandas.DataFrame
            A row for each population, setting and method, with its `label`, `instances`, `mean` and
            `se`, and on the paper's own instances its `paper_mean` and `paper_se`. `ses_apart` is our mean
            minus the paper's, in combined standard errors.
        """
        last = [policy.name for policy in self._extras]
        table = with_labels(summarise(results, measure, last), self.weights)
        if "shipped" in results:
            keys = [*setting_columns(results), "method"]
            shipped = pd.MultiIndex.from_frame(results.loc[results["shipped"].notna(), keys])
            is_shipped = pd.MultiIndex.from_frame(table[keys]).isin(shipped)
            table.loc[is_shipped, "label"] += ", shipped plans"
        table = beside_paper(table)
        table = table[sorted(table, key=lambda column: column in ("draws", *ABOUT))]
        if baseline:
            keys = [*setting_columns(results), "method"]
            measured = results.dropna(subset="expected")
            pairs = [(method, baseline) for method in measured["method"].unique()]
            gains = gain_table(measured, pairs).query("method != baseline")
            table = table.merge(gains[[*keys, "gain_percent", "margin_percent"]], "left", keys)
        return table

    def table(
        self, name: str, summary: pd.DataFrame, caption: str, digits: int = 2, *, rows: Any = None
    ) -> pd.DataFrame:
        """Keep a summary, for `finish` to write as CSV and LaTeX.

        Parameters
        ----------
        name
            The files' name, without a suffix.
        summary
            What `summary` gave.
        caption
            For the LaTeX table, as plain text.
        digits
            Decimals of each mean. The CSV file has at least six.
        rows
            The results that it sums up, to be written to `build/<name>_rows.csv`.

        Returns
        -------
        pandas.DataFrame
            The summary in readable form, to show in the notebook. A dagger marks each of the paper's
            values that we do not reproduce.
        """
        if rows is not None:
            self._rows[name] = rows
        self.files[f"{name}.csv"] = to_csv(self._stamped(summary))
        self.files[f"{name}.tex"] = to_latex(summary, self._marked(caption, summary), digits, name)
        return readable(summary, digits)

    def gains(
        self,
        name: str,
        results: pd.DataFrame,
        pairs: Sequence[tuple[str, str]],
        caption: str,
        measure: str = "expected",
    ) -> pd.DataFrame:
        """Keep paired gains, for `finish` to write as CSV and LaTeX.

        Parameters
        ----------
        name
            The files' name, without a suffix.
        results
            The rows of a sweep.
        pairs
            Each a method and its baseline. They are compared in every setting, on the instances that
            both played.
        caption
            For the LaTeX table, as plain text.
        measure
            The column to compare.

        Returns
        -------
        pandas.DataFrame
            The gains in readable form, to show in the notebook.
        """
        return self._keep_gains(name, gain_table(results, pairs, measure), caption)

    def _keep_gains(self, name: str, rows: pd.DataFrame, caption: str) -> pd.DataFrame:
        shown = readable_gains(rows)
        caption += " After ± is the half-width of the 95% interval."
        self.files[f"{name}.csv"] = to_csv(self._stamped(rows))
        self.files[f"{name}.tex"] = latex_table(shown, self._marked(caption, rows), name)
        return shown

    def _stamped(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(seed=self.parameters["seed"], quick="yes" if self.quick else "no")

    def _marked(self, caption: str, table: pd.DataFrame) -> str:
        sentences = ["Quick run"] * self.quick + [caption.removesuffix("."), *_in_words(table)]
        return ". ".join([*sentences, f"Seed {self.parameters['seed']}."])

    def figure(self, name: str, figure: "Figure") -> "Figure":
        """Keep a figure, for `finish` to write as PNG and PDF with no date in them.

        Parameters
        ----------
        name
            The files' name, without a suffix.
        figure
            The figure. In a quick run, or on other people, its title gains a line that says so.

        Returns
        -------
        matplotlib.figure.Figure
            The same figure, to show in the notebook.
        """
        marks = ["Quick run"] * self.quick + _in_words(self._measured) * (not self.usual)
        if marks:
            lines = wrapped([". ".join(marks)], 0.8 * figure.get_figwidth())
            own = [line for line in figure.get_suptitle().splitlines() if line not in lines]
            figure.suptitle("\n".join([*own, *lines]), parse_math=False)
        with missing_letters_noticed():
            for kind, metadata in FIGURE_FORMATS.items():
                content = io.BytesIO()
                figure.savefig(content, format=kind, dpi=200, metadata=metadata)
                self.files[f"{name}.{kind}"] = content.getvalue()
        return figure

    def finish(self, claims: Iterable[Claim]) -> pd.DataFrame:
        """Write the tables, figures and claims to `figures/` under `out_dir`, if there is one.

        Parameters
        ----------
        claims
            This notebook's. They replace its earlier ones, and other notebooks' are kept.

        Returns
        -------
        pandas.DataFrame
            The claims, with what was measured and the verdicts. Those that fail come first.

        Raises
        ------
        ValueError
            If the `claims.csv` or `manifest.json` that is there already is damaged.
        OSError
            If a file cannot be written. None has then changed.
        """
        ours = claims_table(claims)
        if self.out:
            folder = self.out / "figures"
            with figures_locked(self.out):  # another notebook may be finishing too
                shared = shared_files(folder, self._manifest_entry(), ours, self.files)
                publish(folder, self.files | shared)
            for name, rows in self._rows.items():
                # A timing would differ from run to run, and batches are no cell of a table.
                plain = rows.drop(columns=["people", "seconds", "batches"], errors="ignore")
                text = rows_to_csv(self._stamped(plain.assign(n=_own_sizes(rows))))
                write_atomically(self.out / "build" / f"{name}_rows.csv", text)
        if self.chunks:
            shutil.rmtree(self.chunks, ignore_errors=True)
        return ours.set_index(["section", "claim"])

    def _manifest_entry(self) -> dict[str, Any]:
        """What made this run's files. It leaves out whatever differs from machine to machine."""
        parameters: dict[str, Any] = {}
        for name, value in self.parameters.items():
            if name == "extra_methods" and self.notebook in NOTEBOOKS:
                parameters[name] = self.added
            elif name in (*PATHS, "population", "populations", "methods", "scenario"):
                parameters[name] = without_folders(value)
            elif name not in PLUMBING:
                parameters[name] = value
        return {
            "notebook": self.notebook,
            "parameters": parameters,
            **{
                f"{column}s": list(dict.fromkeys(names)) for column, names in self._measured.items()
            },
            "notes": self.notes,
            "seed": parameters["seed"],
            "quick": self.quick,
            "versions": versions(),
        }


def _in_words(about: Any) -> list[str]:
    """Whose results these are, and in which scenarios, from a table or its columns."""
    starts = {"population": "People", "scenario": "Expected welfare is net welfare, with"}
    names = {column: pd.Series(about.get(column)).dropna().unique() for column in starts}
    return [f"{starts[key]}: {'; '.join(names[key])}" for key in starts if len(names[key])]


def _own_sizes(rows: pd.DataFrame) -> pd.Series:
    return rows.get("people", rows["n"]).fillna(rows["n"]).astype(int)


def _say_what_is_ignored(notebook: str, namespace: Mapping[str, Any], used: list[str]) -> None:
    """papermill sets any name that it is given. Before the first run, no cell of ours has set one."""
    if notebook in NOTEBOOKS and "run" not in namespace:
        for name in sorted(CONVERTERS.keys() & namespace.keys() - {*used, *PLUMBING}):
            if not callable(namespace[name]):
                print(not_taken(name, [notebook]))


def _is_quick(notebook: str, parameters: Mapping[str, Any]) -> bool:
    """Whether any sample is as small as `--quick` would make it. A size of 0 only skips a part."""
    quick_sizes = NOTEBOOKS.get(notebook, READERS).quick
    return any(0 < parameters.get(name, 0) <= size for name, size in quick_sizes.items())
