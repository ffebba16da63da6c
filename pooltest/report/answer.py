"""How a reader's own methods did: their gains over greedy, the disjoint pools, the optimum and each other."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pooltest.drawing.style import label
from pooltest.experiments.instances import PAPERS_TABLE
from pooltest.experiments.losses import RIVALS
from pooltest.experiments.paired import Difference, differences, plus_minus
from pooltest.experiments.rows import ABOUT, GREEDY, SETTING, present, setting_label
from pooltest.report.tables import COST, shares
from pooltest.text import duration, unescaped

OPTIMUM = "optimal_dynamic"
RIVAL_WORDS = {**RIVALS, OPTIMUM: "the optimum"}
VERBS = {True: "beats", False: "loses to", None: "cannot be told apart from"}


def added_gains(results: pd.DataFrame, with_ours: bool) -> pd.DataFrame:
    """A `gain_table` of the added methods, with each one's cost and verdict. Ours may come first."""
    rows = results.dropna(subset="expected")
    played = list(rows["method"].unique())
    theirs = list(rows["method"][rows["added"].eq(True)].unique()) if "added" in rows else []
    ours = [
        name for name in played if name not in theirs and (name == GREEDY or name not in RIVALS)
    ]
    pairs = [(method, "") for method in ours if with_ours]
    for at, method in enumerate(theirs):
        rivals = dict.fromkeys([GREEDY, "", OPTIMUM, *theirs[:at]])
        pairs += [(method, rival) for rival in rivals if rival in ["", *played] and rival != method]
    if not pairs:
        return pd.DataFrame()
    table = pd.DataFrame(
        row | {"verdict": _verdict(gain)} for row, gain in differences(rows, pairs, "expected")
    )
    # The median leaves out the few plans that waited for the compiler.
    keys = present(rows, *SETTING, *ABOUT, "method")
    costs = rows.reindex(columns=[*keys, "seconds"]).groupby(keys)["seconds"].median()
    table.insert(list(table).index("mean"), COST, table.join(costs, on=keys)["seconds"])
    table.insert(list(table).index("mean"), "verdict", table.pop("verdict"))
    return table


def _verdict(gain: Difference) -> str:
    """It is kept in the table, whose numbers a file rounds."""
    return "equals" if gain.ties == 1 else VERBS[gain.positive if gain.mean else None]


def verdicts(gains: pd.DataFrame) -> Iterator[str]:
    """For each method and population in what `added_gains` gave, a sentence on its largest setting."""
    for name, whose, own in _by_method(gains):
        last = [gain for gain in own if _setting(gain) == _setting(own[-1])]
        parts = [f"{gain['verdict']} {_rival(gain)} ({_gain(gain)})" for gain in last]
        yield f"At {_setting(last[0])}{whose}, {name} {' and '.join(parts)}."
        rival = _rival(last[0])
        verbs = [gain["verdict"] for gain in own if _rival(gain) == rival]
        if len(verbs) > 1:
            counts = (
                f"beats {rival} in {verbs.count('beats')} and loses in {verbs.count('loses to')}"
            )
            yield f"  Of all {len(verbs)} settings, it clearly {counts}."


def in_every_setting(gains: pd.DataFrame) -> Iterator[str]:
    """Lines of the same gains, with a small table for each method."""
    for name, whose, own in _by_method(gains):
        lines: dict[str, dict[str, str]] = {}
        for gain in own:
            cost = "" if pd.isna(gain[COST]) else duration(gain[COST])
            first = {"instances": f"{gain['instances']:,}", "cost a plan": cost}
            won = "" if gain["draws"] else f" ({shares(gain['wins'], gain['losses'])})"
            lines.setdefault(_setting(gain), first)[f"over {_rival(gain)}"] = _gain(gain) + won
        yield f"\n{name}{whose}: gain in expected welfare ± its 95% interval (instances won / lost)"
        yield pd.DataFrame(lines).T.to_string(na_rep="")


def _by_method(gains: pd.DataFrame) -> Iterator[tuple[str, str, list[dict[Any, Any]]]]:
    """Each method's name, and its rows by size for each population. The paper's two go together."""
    whose = [
        "" if one in PAPERS_TABLE else f" on {unescaped(str(one))}" for one in gains["population"]
    ]
    if "scenario" in gains:
        whose = [f"{one}, with {day}" for one, day in zip(whose, gains["scenario"], strict=True)]
    for (words, name), own in gains.assign(whose=whose).groupby(["whose", "method"], sort=False):
        in_order = own.sort_values(["n", "max_pool", "budget"], kind="stable")
        yield label(unescaped(str(name))), str(words), in_order.to_dict("records")


def _rival(gain: dict[Any, Any]) -> str:
    return RIVAL_WORDS.get(gain["baseline"]) or label(unescaped(str(gain["baseline"])))


def _setting(gain: dict[Any, Any]) -> str:
    return setting_label(*(gain[key] for key in SETTING)) + (" (sampled)" if gain["draws"] else "")


def _gain(gain: dict[Any, Any]) -> str:
    percent = round(gain["gain_percent"], 2) + 0.0  # adding 0 turns -0.0 into 0.0
    is_exact = (
        gain["margin_percent"] < 1e-6
    )  # as on one roster, where every instance gains the same
    return f"{percent:+.2f}%{'' if is_exact else plus_minus(gain['margin_percent'])}"
