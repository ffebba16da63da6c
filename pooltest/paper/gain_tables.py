"""Paired gains as a table: in numbers for a CSV file, and in words for a page."""

from collections.abc import Sequence

import pandas as pd

from pooltest.drawing.style import label
from pooltest.paper.summaries import SETTING, paired, setting_label
from pooltest.text import duration

COST = "cpu_seconds_a_plan"  # a column that a table of gains may have


def gain_rows(
    results: pd.DataFrame, pairs: Sequence[tuple[str, str]], measure: str = "expected"
) -> pd.DataFrame:
    """A row for each setting and pair of a method and its baseline, on the instances that both played."""
    rows = []
    for setting, played in results.groupby(SETTING, sort=False):
        for method, baseline in pairs:
            gain = paired(played, method, baseline, measure)
            rows.append({
                **dict(zip(SETTING, setting, strict=True)),
                "method": method,
                "baseline": baseline,
                "measure": measure,
                "instances": gain.instances,
                "gain": gain.mean,
                "gain_se": gain.se,
                "gain_percent": gain.percent,
                "margin_percent": gain.margin,  # half the width of the 95% interval
                "wins": gain.wins,
                "ties": gain.ties,
                "losses": gain.losses,
            })  # fmt: skip
    return pd.DataFrame(rows)


def readable_gains(rows: pd.DataFrame) -> pd.DataFrame:
    """`gain_rows` in words, indexed by the setting and the two methods."""
    shown = []
    for row in rows.to_dict("records"):
        words = {
            "setting": setting_label(row["n"], row["budget"], row["max_pool"]),
            "method": f"{label(row['method'])} over {label(row['baseline'])}",
            "instances": f"{row['instances']:,}",
            "gain, %": f"{row['gain_percent']:+.2f} ± {row['margin_percent']:.2f}",
            "wins / losses": f"{row['wins']:.0%} / {row['losses']:.0%}",
        }
        if COST in row:
            words["cost a plan"] = duration(row[COST])
        shown.append(words)
    return pd.DataFrame(shown).set_index(["setting", "method"])
