"""The mean of a measure, for each population, setting and method."""

import math
from typing import Any

import pandas as pd

from pooltest.checks import one_of
from pooltest.drawing.style import label
from pooltest.experiments.paired import paired
from pooltest.experiments.rows import (
    ABOUT,
    SETTING,
    STAMPS,
    by_setting,
    independent_values,
    rows_of,
    stamps_of,
)
from pooltest.model.welfare import Estimate
from pooltest.report.published import beside_paper

LAST_COLUMNS = [*ABOUT, *STAMPS]


def summary(results: pd.DataFrame, measure: str = "expected", baseline: str = "") -> pd.DataFrame:
    """Means and standard errors, labelled with what ran, and beside the paper's where it has any.

    Parameters
    ----------
    results
        Rows, such as `compare` gives. They may be pooled from several seeds, or read from a file.
    measure
        The column to sum up, such as "expected", "realized" or a measure of your own.
    baseline
        A method over which to give each other's paired gain in that measure, in the columns
        `gain_percent` and `margin_percent`.

    Returns
    -------
    pandas.DataFrame
        A row for each population, setting and method, with its `label`, `instances`, `mean` and `se`.
        On the paper's own instances it has `paper_mean` and `paper_se`, and `ses_apart` is our mean
        minus the paper's, in combined standard errors.

    Raises
    ------
    ValueError
        If the rows lack the measure or the baseline, or hold the same plan twice.

    Examples
    --------
    >>> from pooltest import paper
    >>> methods = {"Static": "optimal_disjoint", "Greedy": "greedy_dynamic"}
    >>> rows = paper.compare(paper.large_instances(20), methods, budget=5, max_pool=5)
    >>> paper.summary(rows, baseline="Static")[["label", "mean", "gain_percent"]].round(2)
        label   mean  gain_percent
    0  Static  21.20           NaN
    1  Greedy  21.77          2.67
    """
    lines = []
    for setting, played in by_setting(results, measure):
        by_method = dict(list(played.groupby("method", sort=False)))
        for method, rows in by_method.items():
            line = {column: setting[column] for column in SETTING} | _means(rows, measure)
            if baseline in by_method and method != baseline:
                line |= _gains(pd.concat([rows, by_method[baseline]]), method, baseline, measure)
            lines.append(line | setting | stamps_of(rows))
    table = pd.DataFrame(lines)
    if table.empty:
        raise ValueError(f"the results hold no {measure} values")
    if baseline:
        one_of(f"method with {measure} values", baseline, table["method"].unique().tolist())
    table = beside_paper(table)
    return table[
        sorted(table, key=lambda name: name in LAST_COLUMNS and 1 + LAST_COLUMNS.index(name))
    ]


def _means(rows: pd.DataFrame, measure: str) -> dict[str, Any]:
    """Beside realized welfare go the share of instances where it is zero, and any expected welfare."""
    first = rows.iloc[0]
    rows = rows_of(rows, first["method"], measure, {})
    mean, se, count = Estimate.of(independent_values(rows, measure))
    line = {"method": first["method"], "label": first.get("label", label(first["method"]))}
    line |= {"instances": count, "measure": measure, "mean": mean, "se": se}
    if measure == "realized":
        line["se"] = se or math.nan  # draws that happen to be alike show no error
        line["zero_share"] = (rows["realized"] == 0).mean()
        if "expected" in rows:
            expected = Estimate.of(independent_values(rows, "expected"))
            line |= {"expected_mean": expected.mean, "expected_se": expected.se}
    return line | ({"draws": first["draws"]} if first.get("draws") else {})


def _gains(rows: pd.DataFrame, method: Any, baseline: str, measure: str) -> dict[str, Any]:
    """The gain in the measure, and beside one in realized welfare, any in expected welfare."""
    gain = paired(rows, method, baseline, measure)
    line = {"baseline": baseline, "gain_percent": gain.percent, "margin_percent": gain.margin}
    if measure == "realized" and "expected" in rows and rows["expected"].notna().all():
        gain = paired(rows, method, baseline)
        line |= {"expected_gain_percent": gain.percent, "expected_margin_percent": gain.margin}
    return line
