"""Tables of results, labelled with what really ran: for a notebook, as CSV, as LaTeX and as Markdown."""

import inspect
import math
import re
import unicodedata
from collections.abc import Callable, Iterable

import pandas as pd
from anyascii import anyascii

from pooltest.drawing.style import LABELS, counted, label
from pooltest.learning.ppo_people import load_policy
from pooltest.learning.ppo_stages import VARIANTS, Stage
from pooltest.learning.supervised import load_model
from pooltest.methods.static.milp import milp
from pooltest.paper.claims import (
    AGREEMENT,
    DISAGREES,
    LUCK_OF_TRAINING,
    OURS,
    PAPERS_TEXT,
    disagrees,
    distance_from_paper,
    doubts_first,
    follows,
    printed,
)
from pooltest.paper.summaries import ABOUT, SETTING, gain_cell, setting_labels
from pooltest.text import as_text

CLAIMS_PAGE = """# Claims, checked

{summary}## How to read the claims

Those that fail or are unclear come first. Each verdict is computed by the notebook named. "unclear"
means that the 95% interval allows both answers. A figure after ± is the half-width of that interval.
`manifest.json` has the parameters, and `quick` marks a run on fewer instances.

## The paper's claims

They are in our words. Brackets say where our reading goes beyond the paper's.

{theirs}
## Our own findings

The paper does not make these statements. We put them to the same test.

{ours}"""


def describe(n: int, budget: int, max_pool: int, method: str, weights: str = "") -> str:
    """A row's label. Training figures come from the weights' own records."""
    if method == "milp":
        options = inspect.signature(milp).parameters
        return f"MILP (HiGHS, {options['segments'].default} segments, {options['gap'].default:.0%} gap)"
    name = f"{label(method)}, {PAPERS_TEXT}" if follows(method) == PAPERS_TEXT else label(method)
    family, _, variant = method.partition(":")
    if family == "supervised" and follows(method):
        record = load_model(n, budget, min(max_pool, n), weights, variant or "ours").record
        additions = "" if variant else "; we add sorting and legal pools"
        return f"{name} ({record['instances']:,} labelled instances{additions})"
    if family == "ppo" and variant in VARIANTS:
        policies = Stage(variant, max_pool, budget, weights).load()
        if not policies:
            return f"{name} (best single test only)"
        steps = sorted({f"{policy.record['steps'] / 1e6:.3g}M" for policy in policies})
        return f"{name} ({' and '.join(steps)} steps a budget)"
    if family == "ppo_people" and method in LABELS:
        return f"{name} ({load_policy(variant, weights).record['steps'] / 1e6:.3g}M steps)"
    return label(method)


def with_labels(table: pd.DataFrame, weights: str = "") -> pd.DataFrame:
    """`table` with a `label` column after `method`."""
    labelled = table.copy()
    rows = table[[*SETTING, "method"]].itertuples(index=False)
    labels = [describe(n, budget, size, method, weights) for n, budget, size, method in rows]
    labelled.insert(list(table).index("method") + 1, "label", labels)
    return labelled


def readable(table: pd.DataFrame, digits: int = 2) -> pd.DataFrame:
    """A summary with each mean and its standard error in one cell, and the paper's beside ours."""

    def ours(mean: float, se: float) -> str:
        return f"{mean:.{digits}f}" + ("" if pd.isna(se) else f" ({se:.{digits + 1}f})")

    def theirs(mean: float, se: float) -> str:
        return f"{printed(mean)} ({se:.{digits + 2}f})"

    def cells(write: Callable[[float, float], str], means: str, errors: str) -> list[str]:
        pairs = zip(table[means], table[errors], strict=True)
        return ["" if pd.isna(mean) else write(mean, se) for mean, se in pairs]

    shown = {
        "setting": setting_labels(table),
        "method": list(table["label"]),
        f"{table['measure'].iloc[0]} (SE)": cells(ours, "mean", "se"),
    }
    has_theirs = table["paper_mean"].notna().any()
    if has_theirs:  # next to ours, so that a narrow screen shows both
        marked = zip(disagrees(table), cells(theirs, "paper_mean", "paper_se"), strict=True)
        shown["paper (SE)"] = [f"{DISAGREES} {cell}" if far else cell for far, cell in marked]
    if "gain_percent" in table:
        shown["expected gain, %"] = cells(gain_cell, "gain_percent", "margin_percent")
    if "expected_mean" in table:
        shown["expected (SE)"] = cells(ours, "expected_mean", "expected_se")
    if "draws" in table:
        shown["expected is"] = cells(
            lambda _, draws: "sampled" if draws else "exact", "draws", "draws"
        )
    shown["instances"] = [f"{count:,}" for count in table["instances"]]
    if has_theirs:
        shown["paper's row"] = list(table["paper_row"])
        distances = distance_from_paper(table)
        shown["SEs apart"] = ["" if pd.isna(apart) else f"{apart:+.1f}" for apart in distances]
    return pd.DataFrame(shown).set_index(["setting", "method"])


def to_csv(table: pd.DataFrame) -> str:
    """CSV with six decimals, or more if all its means are tiny, and the same on every system."""
    largest = table["mean"].abs().max() if "mean" in table else 1
    decimals = 6 - math.ceil(math.log10(largest)) if 0 < largest < 0.01 else 6
    return rows_to_csv(table, f"%.{decimals}f")


def rows_to_csv(table: pd.DataFrame, float_format: str | None = None) -> str:
    """CSV with no text that is a formula. A byte-order mark tells Excel of any letter beyond ASCII."""
    safe = table.copy()
    for column in table.select_dtypes(exclude="number"):
        texts = [cell for cell in table[column].unique() if isinstance(cell, str)]
        safe[column] = table[column].replace(
            {text: as_text(text) for text in texts if as_text(text) != text}
        )
    text = str(safe.to_csv(index=False, float_format=float_format, lineterminator="\n"))
    return text if text.isascii() else "\ufeff" + text


def to_latex(table: pd.DataFrame, caption: str, digits: int, name: str = "") -> str:
    """A summary as a `latex_table`. A sweep of budgets gets a column for each."""
    is_one_population = all(table[key].nunique(dropna=False) == 1 for key in ABOUT if key in table)
    if (
        is_one_population
        and table.groupby(["n", "max_pool", "method"])["budget"].nunique().max() > 2
    ):
        shown = _by_budget(table, digits)
        caption += f" The largest standard error is {table['se'].max():.{digits}f}."
    else:
        shown = readable(table, digits)
        shown = shown.drop(columns=["paper's row", "SEs apart"], errors="ignore")
        if "gain_percent" in table:  # which takes that column's room
            shown = shown.drop(columns="expected (SE)", errors="ignore")
            caption += " After ± is the half-width of the gain's 95% interval."
        if disagrees(table).any():
            caption += f" {DISAGREES} Ours is over {AGREEMENT} combined standard errors away."
        if table["instances"].nunique() == 1:  # which leaves more room for the names
            shown = shown.drop(columns="instances")
            caption += f" Each row has {counted(table['instances'].iloc[0], 'instance')}."
    if table["method"].map(follows).any():
        caption += f" {LUCK_OF_TRAINING}."
    return latex_table(shown, caption, name)


PAGE_LINES = 36  # of a table, that fit under its caption on a page of a 12-point article
NAME_LETTERS = 60  # a longer name of a method takes two lines


def latex_table(shown: pd.DataFrame, caption: str, name: str = "") -> str:
    """A booktabs table of text, indexed by setting and method, whose label is `tab:<name>`.

    It takes the page's width, in an article of one column or of two. A long one goes on in further tables.
    """
    pages: list[list[pd.DataFrame]] = []
    room = 0
    for _, rows in shown.groupby("setting", sort=False):
        lines = 1 + sum(1 + (len(method) > NAME_LETTERS) for _, method in rows.index)
        if lines > room:
            pages.append([])
            room = PAGE_LINES
        pages[-1].append(rows)
        room -= lines
    first, *others = [pd.concat(page) for page in pages] or [shown]
    later = [_latex_page(page, "Continued.", "") for page in others]
    return "".join([_latex_page(first, caption, name), *later])


def _latex_page(shown: pd.DataFrame, caption: str, name: str) -> str:
    """One table, with a heading for each setting."""
    key = re.sub(r"[^\w-]", "-", name, flags=re.ASCII)
    lines = [
        r"\begin{table*}",
        r"\centering\fontsize{8}{10}\selectfont\setlength{\tabcolsep}{3pt}",  # in any article
        r"\caption{" + _latex_text(caption) + "}" + (r"\label{tab:" + key + "}" if name else ""),
        r"\begin{tabular}{" + _latex_columns(shown) + "}",
        r"\toprule",
        _latex_row(["method", *shown.columns]),
    ]
    for setting, rows in shown.groupby("setting", sort=False):
        lines.append(r"\midrule")
        lines.append(_latex_heading(setting, columns=1 + len(shown.columns)))
        for (_, method), cells in rows.iterrows():
            lines.append(_latex_row([method, *cells]))
    lines += [r"\bottomrule", r"\end{tabular}", r"\end{table*}"]
    return "\n".join(lines) + "\n"


def _by_budget(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    """The means, with a row for each method and a column for each budget."""
    shown: dict[tuple[str, str], dict[str, str]] = {}
    for (n, max_pool, _), rows in table.groupby(["n", "max_pool", "method"], sort=False):
        last = rows.iloc[-1]
        setting = f"N={n}, G={max_pool}, {last['instances']:,} instances"
        means = {f"B={row.budget}": f"{row.mean:.{digits}f}" for row in rows.itertuples()}
        shown[setting, last["label"]] = means
    return pd.DataFrame(shown).T.fillna("").rename_axis(["setting", "method"])


# The methods' names get what the numbers leave of the line. More for the numbers wraps more names, and
# less lets the table run into the margin.
LETTER_WIDTH = 0.47  # in ems
COLUMN_GAP = 0.8


def _latex_columns(shown: pd.DataFrame) -> str:
    """The layout: a paragraph for the method's name, and then the numbers, set to the right."""
    numbers = COLUMN_GAP
    for title in shown.columns:
        letters = max(len(str(cell)) for cell in [title, *shown[title]])
        numbers += COLUMN_GAP + LETTER_WIDTH * letters
    return r"@{}p{\dimexpr\linewidth-" + f"{numbers:.1f}em}}" + "r" * len(shown.columns) + "@{}"


def _latex_heading(text: str, columns: int) -> str:
    return r"\multicolumn{" + str(columns) + r"}{@{}l}{\textit{" + _latex_text(text) + r"}} \\"


def _latex_row(cells: Iterable[object]) -> str:
    return r"\raggedright " + " & ".join(_latex_text(str(cell)) for cell in cells) + r" \\"


LATEX_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    DISAGREES: r"$\dagger$",
    **{mark: "\\" + mark for mark in "&%$#_{}"},
}


# What pdfLaTeX can set with no further package: some letters, and Latin-1's and the next with some accents.
IN_PDFLATEX = re.compile("[ -~ßæÆøØłŁœŒ]|[a-zA-Z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")


def _latex_text(text: str) -> str:
    return "".join(map(_latex_letter, unicodedata.normalize("NFC", text)))


def _latex_letter(letter: str) -> str:
    """A letter that pdfLaTeX lacks is spelt in ASCII for it. XeLaTeX and LuaLaTeX get the letter."""
    is_known = letter < "\u0180" and IN_PDFLATEX.fullmatch(unicodedata.normalize("NFD", letter))
    if letter in LATEX_ESCAPES or is_known or letter in "–—‘’“”":
        return LATEX_ESCAPES.get(letter, letter)
    if not letter.isprintable():
        return " "
    return rf"\ifdefined\Umathcode {letter}\else {_latex_text(anyascii(letter) or '?')}\fi{{}}"


def to_markdown(table: pd.DataFrame) -> str:
    """A pipe table whose cells stay plain text."""
    rows = [list(table.columns), ["---"] * len(table.columns)]
    for cells in table.values:
        rows.append([_markdown_text(str(cell)) for cell in cells])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _markdown_text(text: str) -> str:
    """With a backslash before each character that Markdown would act on."""
    return re.sub(r"[\\|<>*_`$\[&]", r"\\\g<0>", text)


def claims_page(claims: pd.DataFrame, summary: str = "") -> str:
    """`claims.md`: a summary, the paper's claims with their sections, and then ours."""
    claims = doubts_first(claims)
    ours = claims["section"] == OURS
    return CLAIMS_PAGE.format(
        summary=summary,
        theirs=to_markdown(claims[~ours]),
        ours=to_markdown(claims[ours].drop(columns="section")),
    )
