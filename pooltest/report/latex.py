"""A table as LaTeX, ready to `\\input`."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

import pandas as pd
from anyascii import anyascii

from pooltest.drawing.style import counted, label
from pooltest.experiments.rows import origin_of
from pooltest.report.captions import sentences
from pooltest.report.published import AGREEMENT, DISAGREES, LUCK_OF_TRAINING, disagrees, is_learned
from pooltest.report.tables import readable


def latex(
    table: pd.DataFrame,
    caption: str = "",
    digits: int = 2,
    *,
    name: str = "",
    by_budget: bool = False,
) -> str:
    """A summary or a table of gains as a LaTeX table, which needs only `booktabs`.

    Parameters
    ----------
    table
        What `summary` or `gain_table` gave.
    caption
        As plain text. Sentences are added on how to read the table, and on its people and seeds.
    digits
        Decimals of each mean.
    name
        If given, the table's label is `tab:<name>`.
    by_budget
        Whether to give only a summary's means, with a column for each budget.

    Returns
    -------
    str
        A `table*`, or several if one page cannot hold it.

    Examples
    --------
    >>> from pooltest import paper
    >>> rows = paper.compare(paper.large_instances(20), {"Mine": "greedy_dynamic"}, 5, 5)
    >>> "Mine & 21.77" in paper.latex(paper.summary(rows), caption="Expected welfare.")
    True
    """
    shown = readable(table, digits, by_budget).drop(columns="paper's row", errors="ignore")
    origin = origin_of(table)
    notes = ["Quick run"] * ("yes" in origin.get("quick", ())) + [caption.removesuffix(".")]
    own_measures = sorted(set(table["measure"]) - {"expected", "realized"})
    if own_measures and (by_budget or "gain_se" in table):  # where no column is headed by it
        notes.append(f"Measure: {', '.join(own_measures)}")
    notes += sentences(origin)
    if by_budget:
        notes.append(f"The largest standard error is {table['se'].max():.{digits}f}")
    elif "gain_percent" in table:
        if "gain_se" not in table:
            notes.append(f"Gains are over {label(table['baseline'].dropna().iloc[0])}")
        notes.append("After ± is the half-width of a gain's 95% interval")
    if "ses_apart" in table and disagrees(table).any():
        notes.append(f"{DISAGREES} Ours is over {AGREEMENT} combined standard errors away")
    if table["instances"].nunique() == 1:  # which leaves more room for the names
        shown = shown.drop(columns="instances")
        notes.append(f"Each row has {counted(table['instances'].iloc[0], 'instance')}")
    if is_learned(table["method"]).any():
        notes.append(LUCK_OF_TRAINING)
    return latex_table(shown, " ".join(f"{note}." for note in notes if note), name)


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
        _latex_row(["method", *map(_latex_title, shown.columns)]),
    ]
    for setting, rows in shown.groupby("setting", sort=False):
        lines.append(r"\midrule")
        lines.append(_latex_heading(setting, columns=1 + len(shown.columns)))
        for (_, method), cells in rows.iterrows():
            lines.append(_latex_row(map(_latex_text, [method, *cells])))
    lines += [r"\bottomrule", r"\end{tabular}", r"\end{table*}"]
    return "\n".join(lines) + "\n"


# The methods' names get what the numbers leave of the line. More for the numbers wraps more names, and
# less lets the table run into the margin.
LETTER_WIDTH = 0.47  # in ems
COLUMN_GAP = 0.8
TITLE_LETTERS = 8


def _latex_columns(shown: pd.DataFrame) -> str:
    """The layout: a paragraph for the method's name, and then the numbers, set to the right."""
    numbers = COLUMN_GAP
    for title in shown.columns:
        letters = max(len(str(cell)) for cell in [*_in_lines(title), *shown[title]])
        numbers += COLUMN_GAP + LETTER_WIDTH * letters
    return r"@{}p{\dimexpr\linewidth-" + f"{numbers:.1f}em}}" + "r" * len(shown.columns) + "@{}"


def _latex_heading(text: str, columns: int) -> str:
    return r"\multicolumn{" + str(columns) + r"}{@{}l}{\textit{" + _latex_text(text) + r"}} \\"


def _in_lines(title: str) -> list[str]:
    """A column's title, broken so that it is no wider than the numbers under it."""
    return textwrap.wrap(title, TITLE_LETTERS, break_long_words=False)


def _latex_title(title: str) -> str:
    return r"\shortstack[r]{" + r"\\".join(map(_latex_text, _in_lines(title))) + "}"


def _latex_row(cells: Iterable[str]) -> str:
    return r"\raggedright " + " & ".join(cells) + r" \\"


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
