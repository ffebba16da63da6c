"""A table of paired gains in words, for a page."""

from collections.abc import Sequence

import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.style import column_label, label
from pooltest.paper.summaries import comparisons, gain_cell, setting_labels
from pooltest.text import duration

COST = "cpu_seconds_a_plan"  # a column that a table of gains may have


def readable_gains(rows: pd.DataFrame) -> pd.DataFrame:
    """A `gain_table` in words, indexed by the setting and the two methods."""
    shown = []
    for setting, pair, row in zip(
        setting_labels(rows), comparisons(rows), rows.to_dict("records"), strict=True
    ):
        words = {
            "setting": setting + (", sampled" if row["draws"] else ""),
            "method": pair,
            "instances": f"{row['instances']:,}",
            "gain, %": gain_cell(row["gain_percent"], row["margin_percent"]),
            "wins / losses": f"{row['wins']:.0%} / {row['losses']:.0%}",
        }
        if COST in row:
            words["cost a plan"] = "" if pd.isna(row[COST]) else duration(row[COST])
        shown.append(words)
    return pd.DataFrame(shown).set_index(["setting", "method"])


def gain_grid(
    gains: pd.DataFrame, columns: str, rows: str | Sequence[str] = "method"
) -> pd.DataFrame:
    """Gains in percent, each with the half-width of its 95% interval, laid out to be read.

    Parameters
    ----------
    gains
        What `gain_table` gives.
    columns
        Which of its columns goes across, such as "budget" or "population".
    rows
        Which goes down, or several. Methods go by their `label`.

    Returns
    -------
    pandas.DataFrame
        Text, in the order of `gains`.

    Raises
    ------
    ValueError
        If two gains would share a cell.

    Examples
    --------
    >>> from pooltest import paper
    >>> rows = paper.compare(paper.large_instances(20), ["optimal_disjoint", "greedy_dynamic"], 5, 5)
    >>> paper.gain_grid(paper.gain_table(rows), columns="budget").iloc[1, 0]
    '+2.67 ± 0.65'
    """
    if gains.duplicated([*listed(rows), columns]).any():
        raise ValueError(f"several gains have the same {rows} and {columns}; add to `rows`")
    cells = list(map(gain_cell, gains["gain_percent"], gains["margin_percent"]))
    named = gains.assign(gain=cells, method=gains["method"].map(label))
    grid = named.pivot_table("gain", listed(rows), columns, "first", "", sort=False)
    return grid.rename_axis(index=column_label, columns=column_label)
