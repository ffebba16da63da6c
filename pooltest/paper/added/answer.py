"""What a run with `--method` ends by printing: whether each added method wins."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.drawing.style import label
from pooltest.paper.gain_tables import COST
from pooltest.paper.summaries import SAME, SETTING, Z, setting_label
from pooltest.text import duration, unescaped

GREEDY = "greedy_dynamic"
BASELINES = {GREEDY: "greedy", "optimal_disjoint": "disjoint pools"}
SUFFIX = "_added"  # on the name of each file that is about added methods


def is_about_added(filename: str) -> bool:
    """Whether this file of `figures/` is one that only added methods bring about."""
    return Path(filename).stem.endswith(SUFFIX)


def answer(tables: Mapping[str, pd.DataFrame], folder: Path) -> Iterator[str]:
    """Lines on each added method, from the tables that a run wrote to `folder`.

    Notebooks that share a setting agree on it, so each setting is given once. The largest losses are
    those of the last table, which has the largest instances. A verdict on each method comes last.
    """
    names = sorted(filter(is_about_added, tables), key=lambda name: _size(tables[name]))
    if not names:
        return
    rows = pd.concat(tables[name] for name in names)
    rows = rows.drop_duplicates([*SETTING, "method", "baseline"], keep="last")
    rows = rows.sort_values(["n", "max_pool", "budget"], kind="stable")
    methods = {label(unescaped(str(name))): own for name, own in rows.groupby("method", sort=False)}

    yield ""
    yield "YOUR METHODS (the rows and claims above are the paper's, and leave them out)"
    losses = (folder / names[-1]).with_suffix(".txt")
    if losses.exists():
        yield ""
        lines = losses.read_text(encoding="utf-8").splitlines()
        yield from (line for line in lines if not line.startswith("  people = "))
        yield f"The people of each such instance are in {losses}, and the plans are drawn in the notebook."
    for name, own in methods.items():
        yield ""
        yield f"{name}: gain in exact expected welfare ± its 95% interval (instances won, lost)"
        yield from _aligned(_table(own))
    yield ""
    for name, own in methods.items():
        yield _verdict(name, own)


def _size(table: pd.DataFrame) -> tuple[int, int]:
    return table["n"].max(), table["budget"].min()


def _table(rows: pd.DataFrame) -> list[list[str]]:
    table = [
        ["setting", "instances", *(f"over {name}" for name in BASELINES.values()), "cost a plan"]
    ]
    for setting, at_setting in rows.groupby(SETTING, sort=False):
        gains = at_setting.to_dict("records")
        cells = [f"{_gain(gain)} ({gain['wins']:.0%}, {gain['losses']:.0%})" for gain in gains]
        count = f"{gains[0]['instances']:,}"
        table.append([setting_label(*setting), count, *cells, duration(gains[0][COST])])
    return table


def _aligned(table: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        yield "  " + "  ".join(cells).rstrip()


def _verdict(name: str, rows: pd.DataFrame) -> str:
    """A sentence on the last setting, which has the most people, the largest pools and the most tests."""
    gains = rows.tail(len(BASELINES)).to_dict("records")
    parts = [f"{_verb(gain)} {BASELINES[gain['baseline']]} ({_gain(gain)})" for gain in gains]
    setting = setting_label(*(gains[0][column] for column in SETTING))
    verdict = f"At {setting}, {name} {' and '.join(parts)}."
    verbs = [_verb(gain) for gain in rows[rows["baseline"] == GREEDY].to_dict("records")]
    if len(verbs) > 1:
        counts = (
            f"beats greedy in {verbs.count('beats')} and loses to it in {verbs.count('loses to')}"
        )
        verdict += f"\n  Of all {len(verbs)} settings, it clearly {counts}."
    return verdict


def _verb(gain: Mapping[Any, Any]) -> str:
    if gain["ties"] == 1:
        return "equals"
    if abs(gain["gain"]) <= Z * gain["gain_se"] + SAME:
        return "cannot be told apart from"
    return "beats" if gain["gain"] > 0 else "loses to"


def _gain(gain: Mapping[Any, Any]) -> str:
    percent = round(gain["gain_percent"], 2) + 0.0  # adding 0 turns -0.0 into 0.0
    return f"{percent:+.2f}% ± {gain['margin_percent']:.2f}"
