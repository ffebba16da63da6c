"""What a run with `--method`, or on other people, ends by printing: what each method gains there."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.drawing.style import label
from pooltest.paper.gain_tables import COST
from pooltest.paper.instances import PAPERS_TABLE
from pooltest.paper.summaries import SETTING, as_difference, plus_minus, setting_label
from pooltest.text import duration, unescaped

GREEDY = "greedy_dynamic"
RIVAL_WORDS = "greedy", "disjoint pools"
SUFFIX = "_added"  # on the name of each file that is about added methods


def is_about_added(filename: str) -> bool:
    """Whether this file of `figures/` is one that only added methods, or other people, bring about."""
    return Path(filename).stem.endswith(SUFFIX)


def in_words(baseline: str) -> str:
    """Which of the two `RIVAL_WORDS` a baseline is."""
    return RIVAL_WORDS[baseline != GREEDY]


def answer(tables: Mapping[str, pd.DataFrame], folder: Path) -> Iterator[str]:
    """Lines on each added method, from the tables that a run wrote to `folder`.

    Notebooks that share a setting agree on it, so each setting is given once. The largest losses are
    those of the last table, which has the largest instances. A verdict on each method comes last.
    """
    names = sorted(filter(is_about_added, tables), key=lambda name: _size(tables[name]))
    if not names:
        return
    rows = pd.concat(tables[name] for name in names)
    rows = rows.drop_duplicates(["population", *SETTING, "method", "baseline"], keep="last")
    yield ""
    yield "YOUR RESULTS"
    losses = (folder / names[-1]).with_suffix(".txt")
    if losses.exists():
        yield ""
        lines = losses.read_text(encoding="utf-8").splitlines()
        yield from (line for line in lines if not line.startswith("  people = "))
        yield f"The people of each such instance are in {losses}, and the plans are drawn in the notebook."
    for name, whose, own in _by_method(rows):
        yield ""
        yield f"{name}{whose}: gain in expected welfare ± its 95% interval (instances won, lost)"
        yield from (f"  {line}" for line in _table(own))
    yield ""
    yield from verdicts(rows)


def verdicts(rows: pd.DataFrame) -> Iterator[str]:
    """For each method and population in a table of gains, a sentence on its largest setting."""
    for name, whose, own in _by_method(rows):
        gains = own.to_dict("records")
        last = [gain for gain in gains if all(gain[key] == gains[-1][key] for key in SETTING)]
        parts = [f"{gain['verdict']} {in_words(gain['baseline'])} ({_gain(gain)})" for gain in last]
        yield f"At {_setting(last[0])}{whose}, {name} {' and '.join(parts)}."
        rival = in_words(last[0]["baseline"])
        verbs = [gain["verdict"] for gain in gains if in_words(gain["baseline"]) == rival]
        if len(verbs) > 1:
            counts = (
                f"beats {rival} in {verbs.count('beats')} and loses in {verbs.count('loses to')}"
            )
            yield f"  Of all {len(verbs)} settings, it clearly {counts}."


def _by_method(rows: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each method's name, and its rows by size for each population. The paper's two go together."""
    whose = [
        "" if name in PAPERS_TABLE else f" on {unescaped(str(name))}" for name in rows["population"]
    ]
    if "scenario" in rows:
        whose = [f"{one}, with {day}" for one, day in zip(whose, rows["scenario"], strict=True)]
    for (words, name), own in rows.assign(whose=whose).groupby(["whose", "method"], sort=False):
        in_order = own.sort_values(["n", "max_pool", "budget"], kind="stable")
        yield label(unescaped(str(name))), str(words), in_order


def _size(table: pd.DataFrame) -> tuple[int, int]:
    return table["n"].max(), table["budget"].min()


def _table(rows: pd.DataFrame) -> list[str]:
    """A line for each setting."""
    lines: dict[str, dict[str, str]] = {}
    for gain in rows.to_dict("records"):
        line = lines.setdefault(_setting(gain), {"instances": f"{gain['instances']:,}"})
        shares = f"({gain['wins']:.0%}, {gain['losses']:.0%})"
        line[f"over {in_words(gain['baseline'])}"] = f"{_gain(gain)} {shares}"
        if in_words(gain["baseline"]) == RIVAL_WORDS[-1] and pd.notna(gain[COST]):
            line["cost a plan"] = duration(gain[COST])
    return pd.DataFrame(lines).T.to_string(na_rep="").splitlines()


def _setting(gain: Mapping[Any, Any]) -> str:
    return setting_label(*(gain[key] for key in SETTING)) + (" (sampled)" if gain["draws"] else "")


def verdict_of(gain: Mapping[Any, Any]) -> str:
    """How a method stands to its baseline. It is kept in the table, whose numbers a file rounds."""
    if gain["ties"] == 1 and not gain["draws"]:
        return "equals"
    positive = as_difference(gain).positive
    if positive is None or not gain["gain"]:
        return "cannot be told apart from"
    return "beats" if positive else "loses to"


def _gain(gain: Mapping[Any, Any]) -> str:
    percent = round(gain["gain_percent"], 2) + 0.0  # adding 0 turns -0.0 into 0.0
    # As on one roster, where every instance gains the same.
    is_exact = gain["margin_percent"] < 1e-6
    return f"{percent:+.2f}%{'' if is_exact else plus_minus(gain['margin_percent'])}"
