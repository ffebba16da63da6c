"""Summaries and gains as tables of text. The screen and the LaTeX both show these."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.style import column_label, label
from pooltest.experiments.paired import Pairs, differences, gain_table, plus_minus
from pooltest.experiments.rows import ABOUT, SETTING, present, setting_label
from pooltest.report.published import DISAGREES, disagrees, printed
from pooltest.text import duration

COST = "cpu_seconds_a_plan"  # a column that a table of gains may have


def readable(table: pd.DataFrame, digits: int = 2, by_budget: bool = False) -> pd.DataFrame:
    """A summary or a `gain_table` in words, indexed by the setting and the method."""
    if "gain_se" not in table and "ses_apart" not in table:
        raise ValueError("give a whole table from paper.summary or paper.gain_table")
    if "gain_se" in table:
        names = map(_comparison, table["method"], table["baseline"])
        lines = [_gain_words(row) for row in table.to_dict("records")]
    else:
        names = table["label"]
        rows = table.assign(far=disagrees(table)).to_dict("records")
        lines = [_mean_words(row, digits) for row in rows]
    index = pd.MultiIndex.from_arrays(
        [setting_labels(table), list(names)], names=["setting", "method"]
    )
    shown = pd.DataFrame(lines, index).fillna("")
    shown = shown.loc[:, (shown != "").any()]
    return _by_budget(table, shown, digits) if by_budget else shown


def _mean_words(row: dict[Any, Any], digits: int) -> dict[str, str]:
    """The paper's value stands next to ours, so that a narrow screen shows both."""
    se = "" if pd.isna(row["se"]) else f" ({row['se']:.{digits + 1}f})"
    is_judged = pd.notna(row["ses_apart"])
    theirs = (
        f"{DISAGREES} " * row["far"]
        + f"{printed(row['paper_mean'])} ({row['paper_se']:.{digits + 2}f})"
    )
    gain = row.get("gain_percent"), row.get("margin_percent")
    is_sampled = row.get("draws", 0) > 0 and row["measure"] == "expected"
    return {
        f"{row['measure']} (SE)": f"{row['mean']:.{digits}f}{se}",
        "paper (SE)": theirs if is_judged else "",
        f"{row['measure']} gain, %": gain_cell(*gain),
        "sampled": "yes" if is_sampled else "",
        "instances": f"{row['instances']:,}",
        "paper's row": row["paper_row"] if is_judged else "",
        "SEs apart": f"{row['ses_apart']:+.1f}" if is_judged else "",
    }


def _gain_words(row: dict[Any, Any]) -> dict[str, str]:
    """More is not better in every measure, so only welfare is won or lost."""
    is_welfare = row["measure"] in ("expected", "realized")
    return {
        "instances": f"{row['instances']:,}",
        "difference (SE)": "" if is_welfare else f"{row['gain']:+.3g} ({row['gain_se']:.2g})",
        "gain, %": gain_cell(row["gain_percent"], row["margin_percent"]),
        "wins / losses" if is_welfare else "higher / lower": shares(row["wins"], row["losses"]),
        "cost a plan": "" if pd.isna(row.get(COST)) else duration(row[COST]),
    }


def _by_budget(table: pd.DataFrame, shown: pd.DataFrame, digits: int) -> pd.DataFrame:
    """The means, with a row for each method and a column for each budget."""
    lines: dict[tuple[str, str], dict[str, str]] = {}
    names = dict(zip(table["method"], table["label"], strict=True))  # the last says most
    settings = setting_labels(table.assign(budget="any"))
    for setting, row, words in zip(
        settings, table.itertuples(), shown.to_dict("records"), strict=True
    ):
        line = lines.setdefault((setting.replace(", B=any", ""), names[row.method]), {})
        line[f"B={row.budget}"] = f"{row.mean:.{digits}f}"
        if words.get("paper (SE)"):
            line[f"paper, B={row.budget}"] = words["paper (SE)"]
        line["instances"] = words["instances"]
    wide = pd.DataFrame(lines).T.fillna("").rename_axis(["setting", "method"])
    return wide[sorted(wide, key=lambda column: column == "instances")]


def gain_cell(percent: Any, margin: Any) -> str:
    """A gain in percent and its margin, as every table shows them."""
    return "" if pd.isna(percent) else f"{percent:+z.2f}{plus_minus(margin)}"


def shares(*parts: float) -> str:
    """Shares of the instances, such as those won and lost. Where welfare was sampled, there are none."""
    return "sampled" if pd.isna(parts[0]) else " / ".join(f"{part:.0%}" for part in parts)


def _comparison(method: str, baseline: str) -> str:
    return f"{label(method)} over {label(baseline)}"


def setting_labels(table: pd.DataFrame) -> list[str]:
    """Each row's setting, after its population and its scenario if the table has several."""
    labels = [setting_label(*row) for row in table[SETTING].itertuples(index=False)]
    for column in reversed(present(table, *ABOUT)):
        if table[column].nunique(dropna=False) > 1:
            names = table[column].fillna("the paper's model")
            labels = [f"{name}; {words}" for name, words in zip(names, labels, strict=True)]
    return labels


def gains_in_one_setting(
    results: pd.DataFrame, methods: Iterable[str], baseline: str, measure: str = "expected"
) -> pd.DataFrame:
    """A `gain_table` with exactly one row for each method, in their order: the points of one plot."""
    pairs = [(method, baseline) for method in methods]
    table = gain_table(results, pairs, measure)
    if len(table) != len(pairs):
        raise ValueError(
            "each point of this plot needs rows of exactly one setting, of one population"
        )
    return table


def paired_table(
    results: pd.DataFrame, pairs: Pairs, measures: Sequence[str] = ("expected",)
) -> pd.DataFrame:
    """Paired gains with 95% intervals, and wins, ties and losses, in every setting.

    Parameters
    ----------
    results
        Rows, such as `compare` gives.
    pairs
        Each is a method, and the baseline to subtract from it.
    measures
        The columns to compare.

    Returns
    -------
    pandas.DataFrame
        A row for each setting, measure and pair. It is for display: the gains are text, and methods
        go by their `label`.

    Raises
    ------
    ValueError
        If a method is missing from every setting.
    """
    found = [one for measure in listed(measures) for one in differences(results, pairs, measure)]
    table, gains = pd.DataFrame([row for row, _ in found]), [gain for _, gain in found]
    shown = {
        "setting": setting_labels(table),
        "comparison": list(map(_comparison, table["method"], table["baseline"])),
        "welfare": table["measure"],
        "gain": list(map(str, gains)),
        "wins / ties / losses": [shares(gain.wins, gain.ties, gain.losses) for gain in gains],
        "instances": table["instances"],
    }
    return pd.DataFrame(shown).set_index(["setting", "comparison", "welfare"])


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
