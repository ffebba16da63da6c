"""The end of a batch: the reader's answer, what was written, and the verdict on the paper."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from pooltest.batch.check import read_tables
from pooltest.batch.ledger import is_about_added, papers_tables, read_manifest
from pooltest.batch.parameters import NOTEBOOKS, PARTS
from pooltest.experiments.losses import PEOPLE_LINE
from pooltest.experiments.rows import SETTING
from pooltest.report.answer import in_every_setting, verdicts
from pooltest.report.claims import MAIN_CLAIM, OURS, VERDICTS
from pooltest.report.reproduction import in_brief

THE_REST = (
    f"The other {len(NOTEBOOKS) - len(PARTS['paper'])} notebooks go beyond the paper. To run them all: "
    "`make all`, or `pooltest reproduce`."
)


def sum_up(notebooks: Sequence[str], out: Path) -> dict[str, pd.DataFrame]:
    """Print what these notebooks found and wrote to `out`. Return their tables, by file."""
    folder = out / "figures"
    entries = {
        name: one for name, one in read_manifest(out).items() if one["notebook"] in notebooks
    }
    written = sorted({name.partition("#")[0] for name in entries})
    tables = read_tables(folder, written, notebooks)
    added = {name: table for name, table in tables.items() if is_about_added(name)}
    lines = [*_answer(added, folder)] if added else []
    lines += dict.fromkeys(note for name in added for note in entries[name]["notes"])
    lines.append(f"Executed notebooks are in {out / 'build'}")
    if written:
        lines += [f"Wrote to {folder}:", *_files(written)]
    claims = tables.get("claims.csv", pd.DataFrame(columns=["section"]))
    is_ours = claims["section"] == OURS
    if is_ours.any():
        lines += ["", *_claims("Our own findings, which are not the paper's", claims[is_ours])]
    if not is_ours.all():
        theirs = papers_tables(out, entries, {})
        lines += ["", "THE VERDICT ON THE PAPER", *in_brief(theirs)]
        for main in claims[claims["claim"] == MAIN_CLAIM].itertuples():
            lines.append(f"Its main claim ({main.verdict}): {main.claim}, {main.measured}")
        lines += _claims("Its claims in these notebooks", claims[~is_ours])
        lines.append("N is the number of people, B of tests, and G the largest pool.")
        lines.append(f"{folder / 'claims.md'} has the measurements and the reasons.")
    if any(entry["quick"] for entry in entries.values()):
        lines.append("This was a quick run on fewer instances. Do not quote its numbers.")
    if sorted(notebooks) == PARTS["paper"]:
        lines += ["", THE_REST]
    print(*lines, sep="\n")
    return tables


def _answer(tables: Mapping[str, pd.DataFrame], folder: Path) -> Iterator[str]:
    """The verdicts first. The largest losses are those of the table that has the largest instances."""
    names = sorted(tables, key=lambda name: (tables[name]["n"].max(), tables[name]["budget"].min()))
    gains = pd.concat(tables[name] for name in names)  # notebooks that share a setting agree on it
    gains = gains.drop_duplicates(["population", *SETTING, "method", "baseline"], keep="last")
    yield from ["YOUR RESULTS", *verdicts(gains), *in_every_setting(gains), ""]
    if (losses := (folder / names[-1]).with_suffix(".txt")).exists():
        for line in losses.read_text(encoding="utf-8").splitlines():
            is_people = line.startswith(PEOPLE_LINE)
            yield (
                f"  Its people are in {losses}, and the notebook draws both plans."
                if is_people
                else line
            )
        yield ""


def _files(written: Sequence[str]) -> Iterator[str]:
    """Each table and figure is written in two formats, and named once."""
    for kind, suffix, other in ("tables", ".csv", ".tex"), ("figures", ".png", ".pdf"):
        if names := [name for name in written if name.endswith(suffix) and name != "claims.csv"]:
            yield f"  {kind}, also as {other}: {', '.join(names)}"
    yield "  claims.md, claims.csv, manifest.json"


def _claims(whose: str, claims: pd.DataFrame) -> Iterator[str]:
    """The count of each verdict, and then the claims that fail."""
    counts = [f"{verdict}: {(claims['verdict'] == verdict).sum()}" for verdict in VERDICTS.values()]
    yield f"{whose} ({', '.join(counts)})"
    for claim in claims.loc[claims["verdict"] == VERDICTS[False], "claim"]:
        yield f"  does not hold: {claim}"
