"""One run of a notebook: it supplies the parameters, and writes the files."""

import io
import json
import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.batch import ledger
from pooltest.batch.parameters import NOTEBOOKS, PAPERS_INSTANCES, is_usual
from pooltest.batch.watch import Parameters
from pooltest.checks import items_of, listed
from pooltest.drawing.panels import add_to_title
from pooltest.drawing.style import missing_letters_noticed, use_style
from pooltest.experiments.compare import compare
from pooltest.experiments.instances import Instance
from pooltest.experiments.paired import Pairs, gain_table
from pooltest.experiments.policies import Methods
from pooltest.experiments.populations import named_by
from pooltest.experiments.rows import origin_of
from pooltest.experiments.store import key_of, versions
from pooltest.report.claims import Claim, doubts_first
from pooltest.report.exports import rows_to_csv, to_csv
from pooltest.report.latex import latex
from pooltest.report.summary import summary
from pooltest.report.tables import readable

# Each format, and the metadata to leave out of it, so that the same figure gives the same bytes.
FIGURE_FORMATS = {"png": {"Software": None}, "pdf": {"CreationDate": None}}
NO_CLAIMS = "This notebook's claims are about other people or settings, so none is judged."


class Run:
    """One run of a notebook: it checks the parameters, passes them to experiments, and writes the files.

    Tables and figures are held back until `finish`, so a failing cell leaves earlier files intact.
    Whenever it is called, it compares the parameters with those that it began with, and raises an
    error if one has changed. Only `out_dir`, `n_jobs`, `scheduler`, `cache` and `extra_methods` may.
    It also refuses rows of a function of yours whose cell has been edited since.

    Parameters
    ----------
    notebook
        The notebook's name, such as "03_large_instances", or any name for one of your own.
    namespace
        The notebook's `globals()`. Its parameters are converted to their proper types in place. In a
        notebook of your own, that is only `seed`, `n_jobs`, `out_dir`, `scheduler`, `cache` and `weights`,
        any of which may be absent. Its other numbers, texts and lists go into the manifest as they are.

    Attributes
    ----------
    quick : bool
        Whether a sample is as small as `--quick` would make it.
    usual : bool
        Whether the people and the settings are the notebook's defaults.
    weights : str
        The folder of your trained models, or "". The shipped ones serve for any that it lacks.

    Raises
    ------
    ValueError
        If a parameter's value is not allowed, or `out_dir` holds a run on a larger sample.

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
        self._parameters = Parameters(notebook, namespace)
        given = self._parameters.now()
        self.usual = is_usual(notebook, given)
        self.weights = given["weights"]
        quick_sizes = NOTEBOOKS.get(notebook, {}).items()
        self.quick = any(0 < (given.get(name) or 0) <= size for name, size in quick_sizes)
        self._notes: list[str] = []
        self._files: dict[str, tuple[str | bytes, Mapping[str, Any]]] = {}  # each with its origin
        self._rows: dict[str, pd.DataFrame] = {}
        self._spare_fuller_run()
        if self.quick:
            print("Quick run: the same code on fewer instances. Do not quote these numbers.")
        use_style()

    @property
    def out(self) -> Path | None:
        """The folder that gets `figures/` and `build/`, if the parameters name one."""
        folder = self._parameters.now()["out_dir"]
        return Path(folder) if folder else None

    def _spare_fuller_run(self) -> None:
        if self.out and ledger.BATCH not in os.environ:  # `pooltest reproduce` has seen to it
            ledger.spare_fuller_run(self.out, self.notebook, self._parameters.now(), "out_dir")

    def _chunks(self) -> Path | None:
        """Where results are kept until the run ends, so that it can resume. A batch shares them."""
        own = "shared" if ledger.BATCH in os.environ else key_of(self.notebook)
        return self.out and self.out / ledger.CHUNKS / own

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
        drawn = named_by(self._parameters.now(), usual_count)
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
            if note not in self._notes:
                self._notes.append(note)
                print(note)

    def experiment(
        self,
        populations: Any,
        methods: Methods,
        budget: int | Iterable[int],
        max_pool: int | Iterable[int],
        measures: Any = ("expected", "realized"),
        **options: Any,
    ) -> pd.DataFrame:
        """`paper.compare`, with the notebook's seed and weights, and run where its parameters say.

        Parameters
        ----------
        populations, methods, budget, max_pool, measures, **options
            As for `paper.compare`. Here `by_size` is false unless you set it.

        Returns
        -------
        pandas.DataFrame
            As `paper.compare` gives, with two more columns: `quick`, and the parameters in `run`.

        Raises
        ------
        ValueError
            As `paper.compare` does, or if a parameter has changed since the run began.
        """
        given = self._parameters.now()
        usual = {name: given[name] for name in ("seed", "n_jobs", "scheduler")}
        usual |= {"cache": given["cache"] or self._chunks(), "weights": self.weights}
        notes = []

        def say(note: str) -> None:
            notes.append(note)
            print(note)

        usual |= {"by_size": False, "say": say}
        rows = compare(populations, methods, budget, max_pool, measures, **usual | options)
        parameters = self._parameters.recorded()
        if "added" in rows:
            parameters["extra_methods"] = rows["algorithm"][rows["added"]].unique().tolist()
        code = [methods, measures, options.get("extra_methods"), options.get("scenario")]
        cells = self._parameters.cells_of(one for some in code for one in items_of(some))
        stamp = json.dumps({"parameters": parameters, "notes": notes, "cells": cells})
        return rows.assign(quick="yes" if self.quick else "no", run=stamp)

    def summary(
        self, results: pd.DataFrame, measure: str = "expected", baseline: str = ""
    ) -> pd.DataFrame:
        """`paper.summary`, once it is sure that the rows were made with the present parameters.

        Parameters
        ----------
        results, measure, baseline
            As for `paper.summary`.

        Returns
        -------
        pandas.DataFrame
            A row for each population, setting and method.
        """
        self._parameters.check_rows(origin_of(results))
        return summary(results, measure, baseline)

    def table(
        self,
        name: str,
        summary: pd.DataFrame,
        caption: str,
        digits: int = 2,
        *,
        rows: Any = None,
        by_budget: bool = False,
    ) -> pd.DataFrame:
        """Keep a summary or a `gain_table`, for `finish` to write as CSV and LaTeX.

        Parameters
        ----------
        name
            The files' name, without a suffix.
        summary
            What `summary` or `paper.gain_table` gave.
        caption
            For the LaTeX table, as plain text.
        digits
            Decimals of each mean. The CSV file has at least six.
        rows
            The results that it sums up, to be written to `build/<name>_rows.csv`.
        by_budget
            Whether to show only the means, with a column for each budget. The CSV file has everything.

        Returns
        -------
        pandas.DataFrame
            The table as its LaTeX has it, to show in the notebook. A dagger marks each of the paper's
            values that we do not reproduce.
        """
        origin = origin_of(summary)
        if rows is not None:
            self._parameters.check_rows(origin_of(rows))
            self._rows[f"build/{name}_rows.csv"] = rows
        self._keep(f"figures/{name}.csv", to_csv(summary), origin)
        text = latex(summary, caption, digits, name=name, by_budget=by_budget)
        self._keep(f"figures/{name}.tex", text, origin)
        return readable(summary, digits, by_budget)

    def gains(
        self,
        name: str,
        results: pd.DataFrame,
        pairs: Pairs,
        caption: str,
        measure: str = "expected",
    ) -> pd.DataFrame:
        """Keep paired gains, for `finish` to write as CSV and LaTeX.

        Parameters
        ----------
        name, caption
            As for `table`.
        results, pairs, measure
            As for `paper.gain_table`.

        Returns
        -------
        pandas.DataFrame
            The gains in readable form, to show in the notebook.
        """
        self._parameters.check_rows(origin_of(results))
        return self.table(name, gain_table(results, pairs, measure), caption)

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
        self.table(
            name, table, "Paired gain in expected welfare over disjoint pools.", rows=results
        )
        return table

    def figure(self, name: str, figure: Any) -> Any:
        """Keep a figure, for `finish` to write as PNG and PDF with no date in them.

        Parameters
        ----------
        name
            The files' name, without a suffix.
        figure
            A Matplotlib figure. In a quick run, its title gains a line that says so.

        Returns
        -------
        matplotlib.figure.Figure
            The same figure, to show in the notebook.
        """
        if self.quick:
            add_to_title(figure, "Quick run")
        with missing_letters_noticed():
            for kind, metadata in FIGURE_FORMATS.items():
                content = io.BytesIO()
                figure.savefig(content, format=kind, dpi=200, metadata=metadata)
                self._keep(
                    f"figures/{name}.{kind}", content.getvalue(), getattr(figure, "origin", {})
                )
        return figure

    def _keep(self, path: str, content: str | bytes, origin: Mapping[str, Any]) -> None:
        self._parameters.check_rows(origin)
        self._files[path] = content, origin

    def finish(self, claims: Iterable[Claim], results: Any = ()) -> pd.DataFrame | None:
        """Write the tables, figures, rows and claims under `out_dir`, if there is one: all, or none.

        Parameters
        ----------
        claims
            This notebook's. They replace its earlier ones, and other notebooks' are kept.
        results
            The rows that they rest on, or a list of several experiments' rows. They must have been made
            with the present parameters.

        Returns
        -------
        pandas.DataFrame or None
            The claims, if there are any, with what was measured and the verdicts. Those that fail come
            first.

        Raises
        ------
        ValueError
            If a parameter has changed, or `out_dir` holds a damaged manifest or a run on a larger sample.
        OSError
            If a file cannot be written. None has then changed.
        """
        for rows in [results] if isinstance(results, pd.DataFrame) else results:
            self._parameters.check_rows(origin_of(rows))
        for _, origin in self._files.values():
            self._parameters.check_rows(origin)
        lines = [(*claim[:3], claim.verdict) for claim in claims]
        table = doubts_first(
            pd.DataFrame(lines, columns=["section", "claim", "measured", "verdict"])
        )
        if out := self.out:
            self._spare_fuller_run()
            entries = {path: self._entry(origin) for path, (_, origin) in self._files.items()}
            files = {path: content for path, (content, _) in self._files.items()}
            files |= {path: rows_to_csv(rows) for path, rows in self._rows.items()}
            ledger.record(out, files, entries, table, self._entry({}))
            if ledger.BATCH not in os.environ:
                shutil.rmtree(str(self._chunks()), ignore_errors=True)
        if table.empty and self.notebook in NOTEBOOKS:
            print(NO_CLAIMS)
        return table.set_index(["section", "claim"]) if lines else None

    def _entry(self, origin: Mapping[str, Any]) -> dict[str, Any]:
        """What the manifest says of a file. It leaves out whatever differs from machine to machine."""
        parameters, notes = self._parameters.recorded(), list(self._notes)
        for stamp in map(json.loads, origin.get("run", ())):
            parameters, notes = parameters | stamp["parameters"], notes + stamp["notes"]
        seeds = origin.get("seed") or [parameters["seed"]]
        return {
            "notebook": self.notebook,
            "parameters": parameters,
            "populations": origin.get("population", []),
            "scenarios": origin.get("scenario", []),
            "notes": list(dict.fromkeys(notes)),
            "seed": seeds[0] if len(seeds) == 1 else seeds,
            "quick": self.quick,
            "versions": versions(),
        }
