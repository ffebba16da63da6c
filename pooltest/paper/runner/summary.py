"""The end of a batch: what was written, and how the claims came out."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.paper.added.answer import answer, is_about_added
from pooltest.paper.claims import AGREEMENT, VERDICTS, distance_from_paper
from pooltest.paper.runner.check import read_tables
from pooltest.paper.runner.publishing import read_manifest


def sum_up(notebooks: Sequence[str], out: Path) -> dict[str, pd.DataFrame]:
    """Print what these notebooks wrote to `out`, and their claims. Return their tables, by file."""
    folder = out / "figures"
    entries = _entries(folder, notebooks)
    # The claims are listed once for each notebook, as "claims.csv#01_examples".
    written = sorted({name.partition("#")[0] for name in entries})
    tables = read_tables(folder, written, notebooks)
    lines = [f"Executed notebooks are in {out / 'build'}"]
    if written:
        lines += [f"Wrote to {folder}:", *_files(written)]
    lines += _agreement(tables)
    if len(tables.get("claims.csv", ())):
        lines += _claims(tables["claims.csv"])
    notes = [
        note for name in entries if is_about_added(name) for note in entries[name].get("notes", ())
    ]
    lines += [*dict.fromkeys(notes), *answer(tables, folder)]
    if any(entry["quick"] for entry in entries.values()):
        lines.append("This was a quick run on fewer instances. Do not quote its numbers.")
    print(*lines, sep="\n")
    return tables


def _entries(folder: Path, notebooks: Sequence[str]) -> dict[str, Any]:
    """What the manifest says of each file that these notebooks wrote."""
    manifest = read_manifest(folder)
    return {name: entry for name, entry in manifest.items() if entry["notebook"] in notebooks}


def _files(written: Sequence[str]) -> Iterator[str]:
    """Each table and figure is written in two formats, and named once."""
    tables = [name for name in written if name.endswith(".csv") and name != "claims.csv"]
    figures = [name for name in written if name.endswith(".png")]
    if tables:
        yield f"  tables, also as .tex: {', '.join(tables)}"
    if figures:
        yield f"  figures, also as .pdf: {', '.join(figures)}"
    yield "  claims.md, claims.csv, manifest.json"


def _agreement(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """A line for each table that has rows to set beside the paper's."""
    lines = []
    for name, table in tables.items():
        if "paper_mean" not in table:
            continue
        distance = distance_from_paper(table).dropna()
        above = (distance > AGREEMENT).sum()
        below = (distance < -AGREEMENT).sum()
        if len(distance):
            within = f"{len(distance) - above - below} of {len(distance)}"
            lines.append(f"  {name}: {within} ({above} above, {below} below)")
    if not lines:
        return []
    return [f"Rows within {AGREEMENT} standard errors of the paper's:", *lines]


def _claims(claims: pd.DataFrame) -> Iterator[str]:
    """The count of each verdict, and then the claims that fail."""
    counts = [f"{verdict}: {(claims['verdict'] == verdict).sum()}" for verdict in VERDICTS.values()]
    yield f"Claims ({', '.join(counts)})"
    for claim in claims.loc[claims["verdict"] == VERDICTS[False], "claim"]:
        yield f"  does not hold: {claim}"
