"""One run of a notebook: its checked parameters, its sweeps, and the files that it leaves."""

import io
import json
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pooltest.drawing.style import use_style
from pooltest.files import locked, write_atomically
from pooltest.paper.checkpoints import versions
from pooltest.paper.claims import Claim, beside_paper, claims_table
from pooltest.paper.runner.parameters import NOTEBOOKS, PATHS, PLUMBING, convert, parameters_of
from pooltest.paper.summaries import SETTING, summarise
from pooltest.paper.sweep import Runner
from pooltest.paper.tables import claims_page, readable, to_csv, to_latex, with_labels
from pooltest.text import unescaped

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Run:
    """Checks the parameters in a notebook's `namespace`, and converts them in place.

    Tables and figures are held back until `finish`, so a failing cell leaves earlier files intact.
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
        self.files: dict[str, str | bytes] = {}
        quick = NOTEBOOKS[notebook].quick
        self.quick = bool(quick) and any(
            0 < self.parameters.get(k, 0) <= v for k, v in quick.items()
        )
        if self.quick:
            print("Quick run: the same code on fewer instances. Do not quote these numbers.")
        use_style()

    def compare(self, *args: Any, **options: Any) -> pd.DataFrame:
        """`Runner.compare`, where the parameters say that it should run."""
        where = self.parameters["n_jobs"], self.parameters.get("scheduler", "")
        return Runner(*where, self.chunks, self.weights).compare(*args, **options)

    def summary(self, results: pd.DataFrame, measure: str = "expected") -> pd.DataFrame:
        """Means and standard errors, labelled with what ran, beside the paper's."""
        table = with_labels(summarise(results, measure), self.weights)
        if "shipped" in results:
            stored = results.loc[results["shipped"].notna(), [*SETTING, "method"]]
            rows = table.set_index(list(stored)).index.isin(pd.MultiIndex.from_frame(stored))
            table.loc[rows, "label"] += ", shipped plans"
        return beside_paper(table)

    def table(
        self, name: str, summary: pd.DataFrame, caption: str, digits: int = 2
    ) -> pd.DataFrame:
        """Keep a summary as CSV and LaTeX, and return it in readable form."""
        self.files[f"{name}.csv"] = to_csv(summary)
        self.files[f"{name}.tex"] = to_latex(summary, "Quick run. " * self.quick + caption, digits)
        return readable(summary, digits)

    def figure(self, name: str, figure: "Figure") -> "Figure":
        """Keep a figure as PNG and PDF, with no date in them, and return it."""
        if self.quick:
            figure.suptitle("Quick run")
        for kind, metadata in ("png", {"Software": None}), ("pdf", {"CreationDate": None}):
            content = io.BytesIO()
            figure.savefig(content, format=kind, dpi=150, metadata=metadata)
            self.files[f"{name}.{kind}"] = content.getvalue()
        return figure

    def finish(self, claims: Iterable[Claim]) -> pd.DataFrame:
        """Write everything under `out_dir`, if there is one, and return the claims as a table."""
        ours = claims_table(claims)
        if self.out:
            folder = self.out / "figures"
            with locked(folder):
                files = self.files | self._shared_files(folder, ours)
                for name, content in files.items():
                    write_atomically(folder / name, content)
        if self.chunks:
            shutil.rmtree(self.chunks, ignore_errors=True)
        return ours.set_index(["section", "claim"])

    def _shared_files(self, folder: Path, ours: pd.DataFrame) -> dict[str, str | bytes]:
        """The claims and the manifest, with this notebook's part replaced and the rest kept."""
        claims = ours.assign(notebook=self.notebook, quick="yes" if self.quick else "no")
        manifest = {}
        try:
            if (folder / "claims.csv").exists():
                earlier = pd.read_csv(
                    folder / "claims.csv", dtype=str, keep_default_na=False, encoding="utf-8"
                ).map(unescaped)
                claims = pd.concat([earlier[earlier["notebook"] != self.notebook], claims])
            if (folder / "manifest.json").exists():
                manifest = dict(json.loads((folder / "manifest.json").read_bytes()))
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(
                f"claims.csv or manifest.json in {folder} is damaged; remove it ({error})"
            ) from None
        claims = claims.sort_values("notebook", kind="stable")

        # Folders are named without the way to them, so that the manifest is the same on any machine.
        parameters = {
            name: Path(value).name if name in PATHS else value
            for name, value in self.parameters.items()
            if name not in PLUMBING
        }
        entry = {
            "notebook": self.notebook,
            "parameters": parameters,
            "seed": parameters["seed"],
            "quick": self.quick,
            "versions": versions(),
        }
        manifest |= dict.fromkeys([*self.files, f"claims.csv#{self.notebook}"], entry)
        return {
            "claims.csv": to_csv(claims),
            "claims.md": claims_page(claims),
            "manifest.json": json.dumps(manifest, indent=1, sort_keys=True) + "\n",
        }
