"""Numbers as people write them: decimal commas, thousands marks and percent signs."""

import re
import unicodedata
from decimal import Decimal

from pooltest.sheets.workbooks import Number

PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
# With marks between the thousands, as in 1,234.5 and 1 234,5.
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
DECIMAL_MARK = re.compile(r"(?:^0?|\d{4}|\d(?=[.,](?!\d{3}$)))([.,])\d+$")  # surely no other mark
PERCENT = re.compile("[%％]")
LARGEST = 1e100  # far enough below the largest float that no sum or square overflows


def decimal_marks(cells: list[str]) -> set[str]:
    """The marks that stand before the decimals of those cells that leave no doubt of it."""
    typed = (cell.rstrip("% ") for cell in cells if not isinstance(cell, Number))
    return {found[1] for cell in typed if (found := DECIMAL_MARK.search(cell))}


def parse_number(text: str, marks: set[str]) -> Decimal:
    """The number of 0 or more in a cell, in which 5% is 0.05. `marks` are the file's decimal marks."""
    bare = unicodedata.normalize("NFKC", text).replace("−", "-").strip("% ")
    if (grouped := GROUPED.fullmatch(bare)) and not isinstance(text, Number):
        if PLAIN.fullmatch(bare) and len(marks) != 1:
            raise ValueError(f"{text!r} may be a decimal or in thousands; add a 0 or drop the mark")
        if not (PLAIN.fullmatch(bare) and grouped[1] in marks):
            bare = bare.replace(grouped[1], "")
    if not PLAIN.fullmatch(bare) or not 0 <= (value := Decimal(bare.replace(",", "."))) <= LARGEST:
        formula = " (a formula needs its value saved)" if text.startswith("=") else ""
        raise ValueError(f"{text[:40]!r} is not a number from 0 to {LARGEST}{formula}")
    return value / 100 if PERCENT.search(text) else value
