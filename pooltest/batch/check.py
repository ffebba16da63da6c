"""Comparing a fresh run's tables with the shipped ones."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# One machine repeats itself to the byte. Another may round differently and so break a rare tie the
# other way, and its solver may stop at a different plan within the MILP's gap. Wider tolerances
# forgive more of that, and notice fewer real changes.
TOLERANCE = 0.002
MILP_TOLERANCE = 0.02  # a share of its expected welfare
# Not compared in the MILP's rows: an equally good plan can have quite different luck.
LUCK_COLUMNS = ("mean", "se", "zero_share", "expected_se", "gain_percent", "margin_percent")
DERIVED = ("measured", "ses_apart")  # from numbers that are compared, each with its own tolerance
TOLERANCE_TEXT = (
    f"numbers within {TOLERANCE}; the MILP's expected welfare within {MILP_TOLERANCE:.0%}"
)


def read_tables(
    folder: Path, names: Sequence[str], notebooks: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """The CSV files among `names`. Of the claims, only those of `notebooks`, and they come last."""
    tables = {}
    for name in sorted(names, key=lambda name: name == "claims.csv"):
        if name.endswith(".csv"):
            table = pd.read_csv(folder / name, encoding="utf-8", dtype={"section": str})
            if "notebook" in table:
                table = table[table.notebook.isin(notebooks)]
            tables[name] = table
    return tables


def differences(fresh: pd.DataFrame, shipped: pd.DataFrame) -> Iterator[str]:
    """Each cell that differs. A claim is compared by its verdict, not by the wording of its figures."""
    if list(fresh) != list(shipped) or len(fresh) != len(shipped):
        yield f"{_shape(fresh)}; shipped {_shape(shipped)}"
        return
    rows = zip(fresh.to_dict("records"), shipped.to_dict("records"), strict=True)
    for line, (new, old) in enumerate(rows, start=2):  # line 1 of the file is its header
        by_solver = old.get("method") == "milp"
        for column, value in new.items():
            if not _matches(column, value, old[column], by_solver):
                row = old.get("method") or old.get("claim")
                yield f"row {line} ({row}), {column} is {value}, shipped {old[column]}"


def _shape(table: pd.DataFrame) -> str:
    return f"{len(table)} rows of {', '.join(table)}"


def _matches(column: str, new: Any, old: Any, by_solver: bool) -> bool:
    """Whether two cells are as alike as their column requires."""
    if column in DERIVED or (by_solver and column in LUCK_COLUMNS):
        return True
    if isinstance(new, str) or isinstance(old, str):
        return bool(new == old)
    relative = MILP_TOLERANCE if by_solver and column == "expected_mean" else 0
    points = 100 * MILP_TOLERANCE if by_solver and column.endswith("_percent") else TOLERANCE
    return bool(np.isclose(new, old, rtol=relative, atol=points, equal_nan=True))
