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
    papers_table,
    printed,
)
from pooltest.paper.summaries import SETTING, setting_labels
from pooltest.paper.tables import to_markdown

HOW = {
    AUTHORS_CODE: "as the authors' code does it",
    PAPERS_TEXT: "as the paper's text describes it",
}

VERDICT = """## What is reproduced

**{agreeing} of the {rows} rows** of the paper's {tables} are reproduced: our mean is within
{agreement} combined standard errors of the paper's. That includes {plain_agreeing} of the {plain} static,
greedy and optimal rows, on which the paper's main result rests.{small}

"""
SMALL = " This run's sample is much smaller than the paper's, so its agreement shows little."
LEARNED = """The authors' code for the learned rows differs from their text, so we trained our own
networks in both ways. The count above takes each of the paper's rows once, as their code runs it.
{mark} marks a mean that is not reproduced. Standard errors leave out the luck of training, and each network
was trained once.

{table}
- **PPO.** After a negative test, their code forgets who was cleared before it, and it gives no reward for a
  first pool of the largest size (`PPO_bucket_gymnasium_B5_use.py` at commit 4d5de40, lines 487 and 238 to
  254). Notebook 05 shows that its rules explain most of the gap. We cannot explain the rest: their weights
  were not published, and our network and training settings differ from theirs.
- **Supervised.** This network predicts a whole plan. Their code plays it as it stands, even if a pool is
  empty, and notebook 02 measures what that costs. The gap that is left is probably due to how their
  training labels break ties.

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
                agreement(
                    whose, f"Trained again {how}, {name}'s learned rows", table[sources == source]
                )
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
    numbers = papers_table(rows).astype(int).unique()
    text = VERDICT.format(
        agreeing=judged["agrees"].sum(),
        rows=len(judged),
        tables="Tables 1 and 2" if len(numbers) > 1 else f"Table {numbers[0]}",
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
    titles = {source: f"ours, {how}" for source, how in HOW.items()}
    lines: dict[str, dict[str, str]] = {}
    settings = setting_labels(learned[SETTING])
    for setting, row in zip(settings, learned.itertuples(), strict=True):
        name = f"{row.paper_row}, {setting}"
        blank = {"row": name, "the paper": printed(row.paper_mean)} | dict.fromkeys(
            titles.values(), ""
        )
        words = f"{printed(row.mean)} ({row.mean / row.paper_mean - 1:+.1%})"
        lines.setdefault(name, blank)[titles[row.source]] = words + f" {DISAGREES}" * (
            not row.agrees
        )
    return to_markdown(pd.DataFrame(lines.values()))
