"""One run of a notebook: its checked parameters, its sweeps, and the files that it leaves."""

import io
import json
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pooltest.drawing.style import use_style
from pooltest.files import locked
from pooltest.model.assay import Assay
from pooltest.paper.added.answer import is_about_added
from pooltest.paper.checkpoints import versions
from pooltest.paper.claims import Claim, beside_paper, claims_table
from pooltest.paper.gain_tables import gain_rows, readable_gains
from pooltest.paper.instances import Instance
from pooltest.paper.runner.parameters import NOTEBOOKS, PATHS, PLUMBING, convert, parameters_of
from pooltest.paper.runner.publishing import publish, read_manifest
from pooltest.paper.summaries import SETTING, summarise
from pooltest.paper.sweep import Methods, Runner
from pooltest.paper.tables import claims_page, latex_table, readable, to_csv, to_latex, with_labels
from pooltest.text import unescaped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each format, and the metadata to leave out of it, so that the same figure gives the same bytes.
FIGURE_FORMATS = {"png": {"Software": None}, "pdf": {"CreationDate": None}}


class Run:
    """One run of a notebook: it checks the parameters, runs the sweeps, and writes the files.

    Tables and figures are held back until `finish`, so a failing cell leaves earlier files intact.

    Parameters
    ----------
    notebook
        The notebook's name, such as "03_large_instances".
    namespace
        The notebook's `globals()`. Its parameters are converted to their proper types in place.

    Raises
    ------
    ValueError
        If the notebook is unknown, or a parameter's value is not allowed.

    Examples
    --------
    >>> from pooltest import paper
    >>> run = paper.Run("01_examples", {"seed": 0, "n_jobs": 1, "out_dir": ""})
    >>> results = run.compare(paper.small_instances(3, 10), ["individual"], budget=2, max_pool=3)
    >>> run.summary(results)[["method", "instances", "mean", "paper_mean"]].round(2)
           method  instances  mean  paper_mean
    0  individual         10  0.65        0.67
    """

    def __init__(self, notebook: str, namespace: dict[str, Any]) -> None:
        self.notebook = notebook
        # A copy of an earlier release's notebook lacks the parameters that came later.
        names = [name for name in parameters_of(notebook) if name in namespace]
        self.parameters = convert({name: namespace[name] for name in names})
        namespace.update(self.parameters)
        self.out = Path(self.parameters["out_dir"]) if self.parameters["out_dir"] else None
        self.chunks = self.out / "build" / "chunks" / notebook if self.out else None
        self.weights: str = self.parameters.get("weights", "")
        self.files: dict[str, str | bytes] = {}  # by name, until `finish` writes them
        self.added: list[str] = []  # the reader's methods that ran, as the manifest names them
        self.quick = _is_quick(notebook, self.parameters)
        if self.quick:
            print("Quick run: the same code on fewer instances. Do not quote these numbers.")
        use_style()

    def compare(
        self,
        instances: Sequence[Instance],
        methods: Methods,
        budget: int | Iterable[int],
        max_pool: int | Iterable[int],
        measures: Sequence[str] = ("expected", "realized"),
        assays: Mapping[str, Assay] | None = None,
    ) -> pd.DataFrame:
        """`Runner.compare`, where the notebook's parameters say that it should run.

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
        """
        runner = Runner(
            n_jobs=self.parameters["n_jobs"],
            scheduler=self.parameters.get("scheduler", ""),
            checkpoints=self.chunks,
            weights=self.weights,
        )
        return runner.compare(instances, methods, budget, max_pool, measures, assays)

    def summary(self, results: pd.DataFrame, measure: str = "expected") -> pd.DataFrame:
        """Means and standard errors, labelled with what ran, beside the paper's.

        Parameters
        ----------
        results
            The rows of a sweep.
        measure
            The column to sum up, such as "expected" or "realized".

        Returns
        -------
        pandas.DataFrame
            A row for each setting and method, with its `label`, `instances`, `mean` and `se`, and the
            paper's `paper_mean` and `paper_se` where it has them.
        """
        table = with_labels(summarise(results, measure), self.weights)
        if "shipped" in results:
            keys = [*SETTING, "method"]
            shipped = pd.MultiIndex.from_frame(results.loc[results["shipped"].notna(), keys])
            is_shipped = pd.MultiIndex.from_frame(table[keys]).isin(shipped)
            table.loc[is_shipped, "label"] += ", shipped plans"
        return beside_paper(table)

    def table(
        self, name: str, summary: pd.DataFrame, caption: str, digits: int = 2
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
            Decimals of each mean. The CSV file always has six.

        Returns
        -------
        pandas.DataFrame
            The summary in readable form, to show in the notebook.
        """
        self.files[f"{name}.csv"] = to_csv(summary)
        self.files[f"{name}.tex"] = to_latex(summary, self._marked(caption), digits)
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
        return self._keep_gains(name, gain_rows(results, pairs, measure), caption)

    def _keep_gains(self, name: str, rows: pd.DataFrame, caption: str) -> pd.DataFrame:
        shown = readable_gains(rows)
        caption += " After ± is the half-width of the 95% interval."
        self.files[f"{name}.csv"] = to_csv(rows)
        self.files[f"{name}.tex"] = latex_table(shown, self._marked(caption))
        return shown

    def _marked(self, caption: str) -> str:
        return f"Quick run. {caption}" if self.quick else caption

    def figure(self, name: str, figure: "Figure") -> "Figure":
        """Keep a figure, for `finish` to write as PNG and PDF with no date in them.

        Parameters
        ----------
        name
            The files' name, without a suffix.
        figure
            The figure. In a quick run, it gets a title that says so.

        Returns
        -------
        matplotlib.figure.Figure
            The same figure, to show in the notebook.
        """
        if self.quick:
            figure.suptitle("Quick run")
        for kind, metadata in FIGURE_FORMATS.items():
            content = io.BytesIO()
            figure.savefig(content, format=kind, dpi=150, metadata=metadata)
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
            The claims, with what was measured and the verdicts.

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
            with locked(folder):  # another notebook may be finishing too
                publish(folder, self.files | self._shared_files(folder, ours))
        if self.chunks:
            shutil.rmtree(self.chunks, ignore_errors=True)
        return ours.set_index(["section", "claim"])

    def _shared_files(self, folder: Path, ours: pd.DataFrame) -> dict[str, str | bytes]:
        """The claims and the manifest, with this notebook's part replaced and the rest kept."""
        claims = ours.assign(notebook=self.notebook, quick="yes" if self.quick else "no")
        try:
            claims = _with_other_notebooks(claims, folder / "claims.csv", self.notebook)
            manifest = read_manifest(folder)
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(
                f"claims.csv or manifest.json in {folder} is damaged; remove it ({error})"
            ) from None
        claims = claims.sort_values("notebook", kind="stable")
        for name in list(manifest):  # an earlier run's added methods are no longer in the tables
            if is_about_added(name) and manifest[name]["notebook"] == self.notebook:
                del manifest[name]
        entry = self._manifest_entry()
        for name in [*self.files, f"claims.csv#{self.notebook}"]:
            manifest[name] = entry
        return {
            "claims.csv": to_csv(claims),
            "claims.md": claims_page(claims),
            "manifest.json": json.dumps(manifest, indent=1, sort_keys=True) + "\n",
        }

    def _manifest_entry(self) -> dict[str, Any]:
        """What made this run's files. It leaves out whatever differs from machine to machine."""
        parameters: dict[str, Any] = {}
        for name, value in self.parameters.items():
            if name in PATHS:
                parameters[name] = Path(value).name
            elif name == "extra_methods":
                parameters[name] = self.added
            elif name not in PLUMBING:
                parameters[name] = value
        return {
            "notebook": self.notebook,
            "parameters": parameters,
            "seed": parameters["seed"],
            "quick": self.quick,
            "versions": versions(),
        }


def _is_quick(notebook: str, parameters: Mapping[str, Any]) -> bool:
    """Whether any sample is as small as `--quick` would make it. A size of 0 only skips a part."""
    quick_sizes = NOTEBOOKS[notebook].quick
    return any(0 < parameters.get(name, 0) <= size for name, size in quick_sizes.items())


def _with_other_notebooks(claims: pd.DataFrame, path: Path, notebook: str) -> pd.DataFrame:
    """One notebook's claims, after those that the others have left in the file."""
    if not path.exists():
        return claims
    earlier = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8").map(unescaped)
    return pd.concat([earlier[earlier["notebook"] != notebook], claims])
