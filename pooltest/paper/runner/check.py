"""Comparing a fresh run's tables with the shipped ones."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

# One machine repeats itself to the byte. Another may round differently and so break a rare tie the
# other way, and its solver may stop at a different plan within the MILP's gap.
TOLERANCE = 0.002
MILP_TOLERANCE = 0.02
LUCK = "mean", "se", "zero_share", "expected_se"  # these move much more with the plan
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
            tables[name] = table[table.notebook.isin(notebooks)] if "notebook" in table else table
    return tables


def differences(fresh: pd.DataFrame, shipped: pd.DataFrame) -> Iterator[str]:
    """Each cell that differs. A claim is compared by its verdict, not by the wording of its figures."""
    if list(fresh) != list(shipped) or len(fresh) != len(shipped):
        yield f"{len(fresh)} rows of {', '.join(fresh)}; shipped {len(shipped)} rows of {', '.join(shipped)}"
        return
    rows = zip(fresh.to_dict("records"), shipped.to_dict("records"), strict=True)
    for line, (new, old) in enumerate(rows, 2):
        by_solver = old.get("method") == "milp"
        for column, value in new.items():
            if column == "measured" or (by_solver and column in LUCK):
                continue
            if isinstance(value, str) or isinstance(old[column], str):
                same = value == old[column]
            else:
                relative = MILP_TOLERANCE if by_solver and column == "expected_mean" else 0
                same = bool(np.isclose(value, old[column], relative, TOLERANCE, equal_nan=True))
            if not same:
                row = old.get("method") or old.get("claim")
                yield f"row {line} ({row}), {column} is {value}, shipped {old[column]}"
