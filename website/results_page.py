"""The results and the claims, from the CSV files of `figures/`."""

import re
from html import escape
from pathlib import Path

import pandas as pd
import scripts
import takeaways

from pooltest.paper.claims import (
    AGREEMENT,
    DISAGREES,
    LUCK_OF_TRAINING,
    OURS,
    disagrees,
    doubts_first,
)
from pooltest.paper.ledger import PAPERS_TABLES
from pooltest.paper.reproduction import summary
from pooltest.paper.summaries import plus_minus, setting_labels
from pooltest.text import unescaped

# On GitHub the page has only this link. On the site, the table takes its place.
TABLE_LINK = re.compile(r"^\[The table\]\(\.\./figures/(\w+)\.csv\)$", re.M)
MAIN_CLAIM = "At G=5, greedy beats the static plan"
MARKS = {"holds": "✓", "does not hold": "✗", "unclear": "?"}
MARK_EXPLAINED = (
    f"<p>{DISAGREES} Our mean is over {AGREEMENT} combined standard errors from the paper's. "
    f"{LUCK_OF_TRAINING}.</p>"
)
CLAIMS_PAGE = """# Claims, checked

{summary}## The claims

Of the paper's {checked} claims that we could check, {hold} hold. Each verdict is computed by the notebook
beside it. *Unclear* means that the 95% interval allows both answers, and a figure after ± is the
half-width of that interval. N is the number of people, B of tests, and G the largest pool.

{{download}}`All of them as CSV </figures/claims.csv>`.
[`pooltest reproduce`](/docs/reproducing.md) remakes them.

## The paper's main claim
{main}
## Its other claims

They are in our words. Brackets say where our reading goes beyond the paper's.
{others}
## Our own findings

The paper does not make these statements. We put them to the same test.
{ours}
"""


def with_tables(source: Path, markdown: str) -> str:
    """The results page, with each table shown."""

    def shown(link: re.Match[str]) -> str:
        table = pd.read_csv(source / "figures" / f"{link[1]}.csv")
        return scripts.raw(_as_html(table)) + takeaways.under(source, link[1], takeaways.TABLE)

    return TABLE_LINK.sub(shown, markdown)


def _as_html(table: pd.DataFrame) -> str:
    """Few enough columns for a phone: each setting is a heading, and an error stands under its mean."""
    digits = 3 if table["mean"].max() < 10 else 2

    def cell(value: float, words: str, error: str) -> str:
        return "<td></td>" if pd.isna(value) else f"<td>{words} <small>{error}</small></td>"

    titles = ["Method", "Ours", "The paper's"] + ["Gain, %"] * ("gain_percent" in table)
    lines = ["<tr>", *(f'<th scope="col">{title}</th>' for title in titles), "</tr>"]
    settings = table.assign(setting=setting_labels(table), far=disagrees(table)).groupby(
        ["setting", "instances"], sort=False
    )
    for (setting, count), rows in settings:
        lines.append(
            f'<tr class="setting"><th colspan="4">{setting}; {count:,} instances</th></tr>'
        )
        for row in rows.itertuples():
            mark = f" {DISAGREES} not reproduced" if row.far else ""
            name = f'<th scope="row">{escape(row.label)}<strong>{mark}</strong></th>'
            lines.append(f'<tr class="disagrees">{name}' if row.far else f"<tr>{name}")
            for mean, se in (row.mean, row.se), (row.paper_mean, row.paper_se):
                lines.append(cell(mean, f"{mean:.{digits}f}", f"({se:.{digits + 1}f})"))
            if "gain_percent" in table:
                gain = row.gain_percent
                lines.append(cell(gain, f"{gain:+.2f}", plus_minus(row.margin_percent)))
            lines.append("</tr>")
    note = MARK_EXPLAINED if disagrees(table).any() else ""
    return f'<div class="results-table"><table>{"".join(lines)}</table>{note}</div>'


def claims_page(source: Path) -> str:
    """What is reproduced, and then every claim: the paper's main one, its others, and ours."""
    claims = pd.read_csv(source / "figures" / "claims.csv", dtype=str, keep_default_na=False).map(
        unescaped
    )
    is_main = claims["claim"] == MAIN_CLAIM
    is_ours = claims["section"] == OURS
    assert is_main.any(), f"no claim is {MAIN_CLAIM!r}"
    theirs = claims[~is_ours]["verdict"].value_counts()
    return CLAIMS_PAGE.format(
        summary=summary([pd.read_csv(source / "figures" / name) for name in PAPERS_TABLES]),
        checked=theirs.sum(),
        hold=theirs.get("holds", 0),
        main=_listed(claims[is_main]),
        others=_listed(claims[~is_main & ~is_ours]),
        ours=_listed(claims[is_ours]),
    )


def _listed(claims: pd.DataFrame) -> str:
    items = []
    for row in doubts_first(claims).map(escape).itertuples():
        place = "" if row.section == OURS else f"In the paper: {row.section}. "
        link = f'<a href="../notebooks/{row.notebook}.html">Notebook {row.notebook[:2]}</a>'
        items.append(
            f'<li class="{row.verdict.replace(" ", "-")}"><b>{MARKS[row.verdict]} {row.verdict}</b>'
            f"<div><p>{row.claim}.</p><small>Measured: {row.measured}. {place}{link}</small></div></li>"
        )
    return scripts.raw(f'<ul class="claims mathjax_ignore">{"".join(items)}</ul>')
