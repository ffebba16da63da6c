"""Tables as CSV and as Markdown, in which users' text stays text."""

import math
import re

import pandas as pd

from pooltest.text import as_text


def to_csv(table: pd.DataFrame) -> str:
    """CSV with six decimals, or more if all its means are tiny, and the same on every system."""
    largest = table["mean"].abs().max() if "mean" in table else 1
    decimals = 6 - math.ceil(math.log10(largest)) if 0 < largest < 0.01 else 6
    return rows_to_csv(table, f"%.{decimals}f")


def rows_to_csv(table: pd.DataFrame, float_format: str | None = None) -> str:
    """CSV with no text that is a formula. A byte-order mark tells Excel of any letter beyond ASCII.

    It leaves out what would differ from run to run, and what is not for a cell.
    """
    safe = table.drop(columns=["seconds", "loss", "run"], errors="ignore")
    for column in safe.select_dtypes(exclude="number"):
        texts = [cell for cell in safe[column].unique() if isinstance(cell, str)]
        safe[column] = safe[column].replace(
            {one: as_text(one) for one in texts if as_text(one) != one}
        )
    text = str(safe.to_csv(index=False, float_format=float_format, lineterminator="\n"))
    return text if text.isascii() else "\ufeff" + text


def to_markdown(table: pd.DataFrame) -> str:
    """A pipe table, with a backslash before each character that Markdown would act on."""
    rows = [list(table.columns), ["---"] * len(table.columns)]
    for cells in table.values:
        rows.append([re.sub(r"[\\|<>*_`$\[&]", r"\\\g<0>", str(cell)) for cell in cells])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
