"""Numbers as people write them: decimal commas, thousands marks and percent signs."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from pooltest.sheets.workbooks import Number

PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
# With marks between the thousands, as in 1,234.5 and 1 234,5.
GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[., '’])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?"
)


def _bare(text: str) -> str:
    """A cell in plain characters, without its percent sign."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    return plain.removesuffix("%").removeprefix("%").strip()


def is_percentage(text: str) -> bool:
    """Whether a cell carries a percent sign."""
    return "%" in text or "％" in text


def decimal_mark(cells: Iterable[str], usual: str) -> str:
    """The mark that the file's unambiguous numbers use: `usual` if there are none, "" if both."""
    marks = set()
    for text in cells:
        bare = _bare(text)
        if isinstance(text, Number):  # its point is the workbook's, and says nothing of the writer
            continue
        if _ambiguous(bare) and not is_percentage(text):
            continue
        found = set(bare) & set(".,")
        grouped = GROUPED.fullmatch(bare)
        if grouped and not _ambiguous(bare):
            found.discard(grouped["mark"])
        marks |= found
    if not marks:
        return usual
    return marks.pop() if len(marks) == 1 else ""


def _ambiguous(bare: str) -> bool:
    """1,234 and 1.234 may each be a decimal or a whole number."""
    return bool(PLAIN.fullmatch(bare) and GROUPED.fullmatch(bare))


def parse_number(text: str, mark: str) -> Decimal:
    """The number in a cell, without its percent sign. `mark` is the file's decimal mark, if known."""
    bare = _bare(text)
    grouped = GROUPED.fullmatch(bare)
    if _ambiguous(bare):
        if isinstance(text, Number) or is_percentage(text) or (mark and mark in bare):
            grouped = None
        elif not mark:
            raise ValueError(
                f"{text!r} could be a decimal or hold a thousands mark; add a digit or drop the mark"
            )
    if grouped:
        bare = bare.replace(grouped["mark"], "")
    if not PLAIN.fullmatch(bare):
        formula = " (a formula needs its value saved)" if text.startswith("=") else ""
        raise ValueError(f"{text[:40]!r} is not a number{formula}")
    return Decimal(bare.replace(",", "."))
