"""Which rows of the paper's tables are reproduced: as claims, and as the summary that opens `claims.md`."""

from collections.abc import Sequence

import pandas as pd

from pooltest.paper.claims import (
    AGREEMENT,
    AUTHORS_CODE,
    DISAGREES,
    OURS,
    PAPERS_TEXT,
    Claim,
    agreement,
    disagrees,
    follows,
    is_too_small,
    printed,
)
from pooltest.paper.summaries import SETTING, setting_labels
from pooltest.paper.tables import to_markdown

HOW = {
    AUTHORS_CODE: "as the authors' code does it",
    PAPERS_TEXT: "as the paper's text describes it",
}

VERDICT = """## What is reproduced

**{agreeing} of the {rows} rows** that we ran of the paper's Tables 1 and 2 are reproduced: our mean is within
{agreement} combined standard errors of the paper's. That includes {plain_agreeing} of the {plain} static,
greedy and optimal rows, on which the paper's main result rests.{small}

"""
SMALL = " This run's sample is much smaller than the paper's, so its agreement shows little."
LEARNED = """The authors' code for the learned rows does not do what their text describes, so we run both.
{mark} marks a mean that is further from the paper's than that. The standard errors leave out the luck of
training, since each network was trained once.

{table}
- **PPO.** Their code forgets who was cleared before the last negative test, and pays nothing for a full
  pool. Those two rules account for most of the gap between the columns. We train our own networks by their
  rules, with other settings, and cannot account for what remains. Their weights were not published.
- **Supervised.** Their code plays the predicted tree as it stands, and an empty pool wastes its test.
  Their training labels also break ties between equally good plans in another way than ours.

Notebooks 05 and 02 measure these causes.

"""


def agreements(section: str, name: str, plain: str, table: pd.DataFrame) -> list[Claim]:
    """A claim for each kind of row in the table called `name`. `plain` names the rows that are not learned.

    The paper's learned rows came from the authors' code, so how those of its text compare is our finding.
    """
    sources = table["method"].map(follows)
    claims = [agreement(section, f"{name}'s {plain} rows", table[sources == ""])]
    for source, how in HOW.items():
        if (sources == source).any():
            whose = section if source == AUTHORS_CODE else OURS
            claims.append(
                agreement(whose, f"{name}'s learned rows, {how},", table[sources == source])
            )
    return claims


def summary(tables: Sequence[pd.DataFrame]) -> str:
    """Markdown on the rows of Tables 1 and 2. It is empty if none stands beside one of the paper's."""
    beside = [table[table["paper_mean"].notna()] for table in tables]
    if not sum(map(len, beside)):
        return ""
    rows = pd.concat(beside, ignore_index=True)
    rows = rows.assign(source=rows["method"].map(follows), agrees=~disagrees(rows))
    # Each of the paper's rows is judged once: by the authors' code, where that was run.
    by_text_last = rows.sort_values(
        "source", key=lambda source: source == PAPERS_TEXT, kind="stable"
    )
    judged = by_text_last.drop_duplicates([*SETTING, "paper_row"])
    plain = judged[judged["source"] == ""]
    text = VERDICT.format(
        agreeing=judged["agrees"].sum(),
        rows=len(judged),
        agreement=AGREEMENT,
        plain_agreeing=plain["agrees"].sum(),
        plain=len(plain),
        small=SMALL * is_too_small(rows),
    )
    learned = rows[rows["source"] != ""]
    return (
        text + LEARNED.format(mark=DISAGREES, table=_side_by_side(learned))
        if len(learned)
        else text
    )


def _side_by_side(learned: pd.DataFrame) -> str:
    """A line for each of the paper's learned rows, with both of ours."""
    lines: dict[str, dict[str, str]] = {}
    settings = setting_labels(learned[SETTING])
    for setting, row in zip(settings, learned.itertuples(), strict=True):
        name = f"{row.paper_row}, {setting}"
        blank = {"row": name, "the paper": printed(row.paper_mean)} | dict.fromkeys(
            HOW.values(), ""
        )
        words = f"{printed(row.mean)} ({row.mean / row.paper_mean - 1:+.1%})"
        lines.setdefault(name, blank)[HOW[row.source]] = words + f" {DISAGREES}" * (not row.agrees)
    return to_markdown(pd.DataFrame(lines.values()))
