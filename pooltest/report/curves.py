"""A `gain_table` as lines against the budget or the pool size, and welfare during training."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.drawing import charts
from pooltest.drawing.charts import draw_lines, plain_numbers
from pooltest.drawing.looks import Look, looks_of
from pooltest.drawing.panels import fitted, in_plain_text, legend_below, page_of, title_panels
from pooltest.drawing.style import ink, label, measure_words, sample_words, setting_words
from pooltest.experiments.rows import ABOUT, SETTING, baseline_of, checked_rows, origin_of, present
from pooltest.report.captions import captioned
from pooltest.report.summary import summary
from pooltest.report.tables import gains_in_one_setting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In percent. One poor policy would flatten all the other lines, so when a gain or loss against the budget
# passes FAR, the scale is linear only as far as NEAR.
NEAR = 5
FAR = 15
SQUEEZED_TICKS = [-100, -50, -20, -10, -4, -2, 0, 2, 4, 10, 20, 50, 100]


def welfare_by_budget(table: pd.DataFrame, measure: str = "", *, ax: Any = None) -> Figure:
    """Figure 2: a mean against the budget, with a line for each method and a panel for each pool size.

    Parameters
    ----------
    table
        One population's rows, such as `compare` gives, or their `summary`. Any of the paper's values
        in that are marked.
    measure
        The column of the rows to draw. By default it is expected welfare if every row has that, and
        otherwise realized welfare.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        The chart, whose error bars are one standard error. One panel fits a paper's column.
    """
    if "instance" in table:
        is_exact = "expected" in table and table["expected"].notna().all()
        table = summary(table, measure or ("expected" if is_exact else "realized"))
    return captioned(charts.welfare_by_budget(table, ax=ax), origin_of(table))


@in_plain_text
def gain_lines(
    panels: pd.DataFrame | Mapping[str, pd.DataFrame],
    methods: Sequence[str],
    baseline: str,
    along: str | Sequence[str] = "budget",
    measure: str = "expected",
    *,
    ax: Any = None,
) -> Figure:
    """Paired gains as the budget or the pool size changes: a line for each method.

    Parameters
    ----------
    panels
        Rows, such as `compare` gives, which get a panel for each population and setting. Or a dict of
        the rows for each panel, by its title.
    methods
        A line for each.
    baseline
        The method that they are compared with.
        With "", each panel has the best disjoint pools that it holds.
    along
        The column on the horizontal axis, or one for each panel.
    measure
        The column to compare.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, in rows of up to three.
    """
    methods = listed(methods)
    if not isinstance(panels, Mapping):
        panels = _panels_of(checked_rows(panels), listed(along)[0])
    played = [set(checked_rows(results)["method"].unique()) for results in panels.values()]
    for method in set(methods).difference(*played):
        raise ValueError(f"the results hold no rows for {method}")
    figure, row = page_of(len(panels), 3.8, ax, sharey=True)
    looks = looks_of(methods)
    tables = []
    for axes, results, x in zip(row, panels.values(), cycle(listed(along))):
        tables.append(_draw_gains(axes, results, methods, baseline, x, measure, looks))
    _label_gains(row, "net" if measure == "expected" and "scenario" in tables[0] else measure)
    title_panels(
        row,
        [f"{title}\n{sample_words(table)}" for title, table in zip(panels, tables, strict=True)],
    )
    entries = [(label(method), look) for method, look in looks.items()]
    legend_below(row, entries, _how_to_read(pd.concat(tables)))
    return captioned(figure, origin_of(pd.concat(tables)))


def _panels_of(rows: pd.DataFrame, along: str) -> dict[str, pd.DataFrame]:
    """The rows of each population and setting, but for the part of the setting that is on the axis."""
    fixed = [column for column in SETTING if column != along]
    mixed = [column for column in present(rows, *ABOUT) if rows[column].nunique() > 1]
    panels = {}
    for _, own in rows.groupby([*mixed, *fixed], sort=False):
        first = own.iloc[0]
        panels["; ".join([*first[mixed], setting_words(**first[fixed])])] = own
    return panels


def _draw_gains(
    axes: Any,
    results: pd.DataFrame,
    methods: Sequence[str],
    baseline: str,
    x: str,
    measure: str,
    looks: Mapping[str, Look],
) -> pd.DataFrame:
    """Draw each method's gain at each value of `x` at which it played, and give the table of them."""
    from matplotlib.ticker import FixedLocator

    points = []
    for value, rows in results.groupby(x):
        played = set(rows["method"][rows[measure].notna()].unique())
        here = [method for method in methods if method in played] or [baseline or baseline_of(rows)]
        points.append(gains_in_one_setting(rows, here, baseline, measure).assign(**{x: value}))
    table = pd.concat(points)
    axes.axhline(0, color=ink(), linewidth=0.8)
    draw_lines(
        axes, table[table["method"].isin(methods)], x, "gain_percent", "margin_percent", looks
    )
    if x == "budget" and table["gain_percent"].abs().max() > FAR:
        axes.set_yscale("symlog", linthresh=NEAR, linscale=1.5)
        axes.yaxis.set_major_locator(FixedLocator(SQUEEZED_TICKS))
        plain_numbers(axes.yaxis)
    return table


def _label_gains(panels: Sequence[Any], measure: str) -> None:
    """Name the shared y axis of each row of panels, once they are all drawn."""
    for axes in panels:
        if axes.get_yticklabels():  # which a panel that shares its neighbour's lacks
            scale = f"\n(logarithmic beyond ±{NEAR})" if axes.get_yscale() == "symlog" else ""
            axes.set_ylabel(f"gain in {measure_words(measure)}, %{scale}", parse_math=False)


def _how_to_read(table: pd.DataFrame) -> list[str]:
    """Notes on the gains of one figure."""
    over = " or ".join(fitted(label(baseline)) for baseline in table["baseline"].unique())
    notes = [f"Gains are over {over}, on the same instances, with 95% intervals."]
    if table["gain_percent"].isna().any():
        notes.append("Where the baseline's mean is 0, there is no gain in percent.")
    if table["draws"].any():
        least = table.loc[table["draws"] > 0, "budget"].min()
        notes.append(f"From {least} tests on, expected welfare is sampled.")
    return notes


@in_plain_text
def learning_curves(records: pd.DataFrame, *, ax: Any = None) -> Figure:
    """Welfare during training, with a line for each PPO variant.

    Parameters
    ----------
    records
        From `training_records`.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        A row of panels for each pool size, and a column for each budget.
    """
    panels = records.groupby(["max_pool", "budget"], sort=False)
    columns = records["budget"].nunique()
    figure, grid = page_of(len(panels), 2.6 if columns > 1 else 3.2, ax, columns, sharex=True)
    looks = looks_of(records["method"])
    titles = []
    for axes, ((max_pool, budget), rows) in zip(grid, panels, strict=True):
        for method, curve in zip(rows["method"], rows["curve"], strict=True):
            steps, welfare = np.array(curve).T
            style = looks[method].style(linewidth=0.9, markevery=[0, len(steps) - 1])
            axes.plot(steps / 1e6, welfare, **style)
        axes.set_xscale("log")  # most is learned in the first twentieth
        plain_numbers(axes.xaxis)
        titles.append(f"{setting_words(budget=budget)},\n{setting_words(max_pool=max_pool)}")
    title_panels(grid, titles)
    for axes in grid[-columns:]:
        axes.set_xlabel("steps (millions)")
    for axes in grid[::columns]:
        axes.set_ylabel("mean realized welfare")
    note = "Each line is one training run, in which every episode is a fresh instance."
    legend_below(grid, [(label(method), look) for method, look in looks.items()], [note])
    return figure
