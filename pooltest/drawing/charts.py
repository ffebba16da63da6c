"""Line charts, which every wing draws. matplotlib loads only when one is drawn."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

from pooltest.drawing.style import OTHER, canvas, colour

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# For lines that do not stand for methods, in turn.
PALETTE = ["#0072B2", "#E69F00", "#009E73", OTHER, "#000000", "#56B4E9"]


def welfare_by_budget(table: pd.DataFrame) -> Figure:
    """Mean welfare against budget, a line for each method and a panel for each pool size.

    Parameters
    ----------
    table
        A row for each method, budget and pool size. Its columns are `method`, `label`, `n`, `budget`,
        `max_pool`, `measure`, `instances`, `mean` and `se`.

    Returns
    -------
    Figure
        The chart, whose error bars are one standard error.
    """
    figure, row = canvas(table["max_pool"].nunique(), size=(5.2, 4.4), sharey=True)
    draw_budgets(row, table)
    return figure


def draw_budgets(row: Any, table: pd.DataFrame) -> None:
    """`welfare_by_budget`, on a row of panels."""
    panels = table.groupby("max_pool", sort=False)
    for axes, (max_pool, rows) in zip(row, panels, strict=True):
        for method, line in rows.groupby("method", sort=False):
            count = line["instances"].iloc[-1]
            axes.errorbar(
                line["budget"],
                line["mean"],
                line["se"],
                fmt="o--" if str(method).startswith("ppo") else "o-",
                label=line["label"].iloc[-1],
                color=colour(str(method)),
                markersize=3,
                linewidth=1.2,
                capsize=2,
            )
        title = f"N={rows['n'].iloc[0]}, G={max_pool}"
        if count > 1:
            title += f", {count:,} instances"
        axes.set(xlabel="budget B (tests)", title=title)
        axes.locator_params("x", integer=True, nbins=10, steps=None)
    row[0].set_ylabel(f"mean {table['measure'].iloc[0]} welfare ± standard error")
    row[0].legend(fontsize=8)


def lines(
    values: pd.DataFrame, ylabel: str, errors: pd.DataFrame | None = None, **axis: str
) -> Figure:
    """A line for each column against the index, with optional error bars.

    Parameters
    ----------
    values
        The heights. The name of its index labels the x axis, and that of its columns the legend.
    ylabel
        The label of the y axis.
    errors
        Half the length of each error bar, in a table of the same shape.
    **axis
        Settings for matplotlib's `Axes.set`, such as `xscale="log"` or `yscale="log"`.

    Returns
    -------
    Figure
        The chart.
    """
    figure, (axes,) = canvas(size=(6, 3.6))
    for name, line_colour in zip(values, cycle(PALETTE)):
        axes.errorbar(
            values.index,
            values[name],
            None if errors is None else errors[name],
            label=str(name),
            color=line_colour,
            marker="o",
            markersize=3,
            capsize=2,
        )
    axes.set(xlabel=values.index.name, ylabel=ylabel, **axis)
    if axis.get("xscale") == "log":
        axes.xaxis.set_major_formatter("{x:g}")
    elif values.index.inferred_type == "integer":
        axes.locator_params("x", integer=True, nbins=10, steps=None)
    if axis.get("yscale") == "log":
        axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(title=values.columns.name)
    return figure
