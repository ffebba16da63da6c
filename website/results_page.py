"""The results and the claims, from the CSV files of `figures/`."""

import re
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
import scripts
import takeaways

from pooltest.batch.ledger import PAPERS_TABLES
from pooltest.experiments.paired import plus_minus
from pooltest.experiments.rows import SETTING
from pooltest.report.claims import MAIN_CLAIM, OURS, doubts_first
from pooltest.report.published import AGREEMENT, DISAGREES, LUCK_OF_TRAINING, disagrees
from pooltest.report.reproduction import what_is_reproduced
from pooltest.report.tables import setting_labels
from pooltest.text import unescaped

# On GitHub the page has only these links. On the site, what they lead to takes their place.
TABLE_LINK = re.compile(r"^\[The table\]\(\.\./figures/(\w+)\.csv\)$", re.M)
VERDICT_LINK = re.compile(r"^## What is reproduced\n\n\[The verdict\].*\n", re.M)
MARKS = {"holds": "✓", "does not hold": "✗", "unclear": "?"}
MARK_EXPLAINED = (
    f"<p>{DISAGREES} Our mean is over {AGREEMENT} combined standard errors from the paper's. "
    f"{LUCK_OF_TRAINING}.</p>"
)
CLAIMS_PAGE = """# Claims, checked

We checked {checked} of the paper's claims: **{tally}**. Its main claim, that greedy beats fixed pools,
{main}. Those that fail or are unclear are [listed first](#the-papers-claims-that-fail-or-are-unclear).

{summary}## The paper's claims that fail or are unclear

Each claim is in our words, and brackets say where our reading goes beyond the paper's. Its verdict is
computed by the notebook beside it. *Unclear* means that the 95% interval allows both answers, and a figure
after ± is the half-width of that interval. N is the number of people, B of tests, and G the largest pool.
{doubted}
## The paper's claims that hold

{upheld}
## Our own findings

The paper does not make these statements. We put them to the same test: {our_tally}.
{ours}
{{download}}`All the claims as CSV </figures/claims.csv>` · [`pooltest reproduce`](/docs/reproducing.md)
"""


def with_tables(source: Path, markdown: str) -> str:
    """The results page, with the verdict on the reproduction and each table shown."""
    published = pd.read_csv(
        source / "data" / "published_tables.csv", dtype={"mean": str, "se": str}
    ).set_index([*SETTING, "row"])

    def shown(link: re.Match[str]) -> str:
        table = pd.read_csv(source / "figures" / f"{link[1]}.csv")
        html = scripts.raw(_as_html(table, published))
        return html + takeaways.under(source, link[1], takeaways.TABLE)

    assert VERDICT_LINK.search(markdown), "the results page has no place for the verdict"
    verdict = re.sub(r"^\|.*\n", "", _summary(source), flags=re.M)  # its table's rows are below
    return TABLE_LINK.sub(shown, VERDICT_LINK.sub(lambda _: verdict, markdown))


def _summary(source: Path) -> str:
    return what_is_reproduced([pd.read_csv(source / "figures" / name) for name in PAPERS_TABLES])


def _as_html(table: pd.DataFrame, published: pd.DataFrame) -> str:
    """Few enough columns for a phone: each setting is a heading, and an error stands under its mean."""
    digits = 3 if table["mean"].max() < 10 else 2
    (measure,) = table["measure"].unique()
    has_gains = "gain_percent" in table
    titles = ["The paper's row <small>and what we ran</small>"]
    titles += [f"{whose} <small>{measure} welfare</small>" for whose in ("Ours", "The paper's")]
    titles += ["Our gain <small>over disjoint pools</small>"] * has_gains
    lines = ["<tr>", *(f'<th scope="col">{title}</th>' for title in titles), "</tr>"]
    settings = table.assign(setting=setting_labels(table), far=disagrees(table)).groupby(
        ["setting", "instances"], sort=False
    )
    for (setting, count), rows in settings:
        lines.append(
            f'<tr class="setting"><th colspan="4">{setting}; {count:,} instances</th></tr>'
        )
        for row in rows.itertuples():
            theirs = published.loc[row.n, row.budget, row.max_pool, row.paper_row]
            printed = f"{theirs['mean']} <small>({theirs['se']})</small>"
            mark = f"<strong>{DISAGREES} not reproduced</strong>" if row.far else ""
            lines += [
                '<tr class="disagrees">' if row.far else "<tr>",
                f'<th scope="row">{row.paper_row} <small>{escape(row.label)}</small>{mark}</th>',
                f"<td>{row.mean:.{digits}f} <small>({row.se:.{digits + 1}f})</small></td>",
                f"<td>{printed if pd.notna(row.ses_apart) else ''}</td>",
                f"<td>{_gain(row)}</td>" if has_gains else "",
                "</tr>",
            ]
    note = MARK_EXPLAINED if disagrees(table).any() else ""
    return f'<div class="results-table"><table>{"".join(lines)}</table>{note}</div>'


def _gain(row: Any) -> str:
    """The gain in the means that stand beside it, and under that any gain in expected welfare."""

    def words(percent: float, margin: float) -> str:
        return f"{percent:+.1f}% " + plus_minus(margin, 1).strip().replace(" ", "&nbsp;")

    if pd.isna(row.gain_percent):
        return ""
    realized = words(row.gain_percent, row.margin_percent)  # on a phone, the line may break in it
    if pd.isna(row.expected_gain_percent):
        return realized
    expected = f"{row.expected_gain_percent:+.2f}% {plus_minus(row.expected_margin_percent)}"
    return (
        f'{realized} <small class="expected">expected: {expected.replace("± ", "±&nbsp;")}</small>'
    )


def claims_page(source: Path) -> str:
    """What is reproduced, and then every claim: the paper's main one, its others, and ours."""
    claims = pd.read_csv(source / "figures" / "claims.csv", dtype=str, keep_default_na=False).map(
        unescaped
    )
    is_main = claims["claim"] == MAIN_CLAIM
    is_ours = claims["section"] == OURS
    assert is_main.any(), f"no claim is {MAIN_CLAIM!r}"
    theirs = pd.concat([claims[is_main], claims[~is_main & ~is_ours]])
    holds = theirs["verdict"] == "holds"
    return CLAIMS_PAGE.format(
        summary=_summary(source),
        checked=len(theirs),
        tally=_tally(theirs),
        main=theirs["verdict"].iloc[0].replace("unclear", "is unclear"),
        doubted=_listed(theirs[~holds]),
        upheld=_listed(theirs[holds]),
        our_tally=_tally(claims[is_ours]),
        ours=_listed(claims[is_ours]),
    )


def _tally(claims: pd.DataFrame) -> str:
    fail, unclear, hold = (
        (claims["verdict"] == verdict).sum() for verdict in ("does not hold", "unclear", "holds")
    )
    return f"{fail} do not hold, {unclear} are unclear, and {hold} hold"


def _listed(claims: pd.DataFrame) -> str:
    items = []
    for row in doubts_first(claims).map(escape).itertuples():
        part = f"Section {row.section}" if row.section[0].isdigit() else row.section
        place = "" if part == OURS else f"In the paper: {part}. "
        link = f'<a href="../notebooks/{row.notebook}.html">Notebook {row.notebook[:2]}</a>'
        items.append(
            f'<li class="{row.verdict.replace(" ", "-")}"><b>{MARKS[row.verdict]} {row.verdict}</b>'
            f"<div><p>{row.claim}.</p><small>Measured: {row.measured}. {place}{link}</small></div></li>"
        )
    return scripts.raw(f'<ul class="claims mathjax_ignore">{"".join(items)}</ul>')
