"""Line charts, which every wing draws. matplotlib loads only when one is drawn."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

from pooltest.drawing.looks import Look, looks_of
from pooltest.drawing.panels import add_legend, canvas, legend_below, side_by_side, title_panels
from pooltest.drawing.samples import Samples
from pooltest.drawing.style import column_label, label, setting_words

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# For lines that do not stand for methods, in turn. No method has these colours, and the first three are
# Paul Tol's for printing in grey. The lists differ in length, so that looks seldom repeat.
COLOURS = ["#004488", "#BB5566", "#DDAA33", "#333333", "#117733"]
SHAPES = ["o", "s", "^", "D", "v", "P"]
LINES = ["-", "--", "-.", ":"]

MOST_TICKS = 12  # budgets that each get one; more would run into each other


def welfare_by_budget(table: pd.DataFrame, *, ax: Any = None) -> Figure:
    """Mean welfare against budget, a marker for each method and a panel for each pool size.

    Parameters
    ----------
    table
        A row for each method, budget and pool size. Its columns are `method`, `label`, `n`, `budget`,
        `max_pool`, `measure`, `instances`, `mean` and `se`.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    Figure
        The chart, whose error bars are one standard error. The points of one budget stand side by side.
    """
    figure, row = canvas(table["max_pool"].nunique(), size=(6.2, 4), sharey=True, ax=ax)
    looks = looks_of(table["method"])
    samples = Samples(lettered=len(row) > 1)
    title_panels(row, draw_budgets(row, table, looks, samples))
    legend_below(row, legend_of(table, looks), samples.notes)
    return figure


def draw_budgets(
    row: Any,
    table: pd.DataFrame,
    looks: Mapping[str, Look],
    samples: Samples,
    baseline: str = "",
) -> list[str]:
    """Draw mean welfare on a row of panels, and give their titles.

    No lines join the points, since steep ones would make the methods on the right look worse than they
    are. The level of any `baseline` is drawn across each budget's points.
    """
    if "population" in table and table["population"].nunique() > 1:
        raise ValueError("this plot shows one population, so choose that one's rows")
    titles = []
    for axes, (max_pool, rows) in zip(row, table.groupby("max_pool", sort=False), strict=True):
        offsets = dict(zip(looks, side_by_side(axes, rows["budget"], len(looks)), strict=True))
        counts = {}
        for method, line in rows.groupby("method", sort=False):
            look = looks[method]
            if method == baseline:
                left = line["budget"] + min(offsets.values())
                right = line["budget"] + max(offsets.values())
                axes.hlines(line["mean"], left, right, look.colour, look.line, zorder=1)
            style = look.style(linestyle="none")
            axes.errorbar(line["budget"] + offsets[method], line["mean"], line["se"], **style)
            counts[method] = dict(zip(line["budget"], line["instances"], strict=True))
        axes.set_xlabel(column_label("budget"))
        if rows["budget"].nunique() > MOST_TICKS:
            _tick_whole_numbers(axes)
        title = setting_words(rows["n"].iloc[0], max_pool=max_pool)
        sample = samples.along(counts, "budget")
        is_one_roster = rows["instances"].max() == 1
        titles.append(title if is_one_roster else f"{title}; {sample}")
    row[0].set_ylabel(f"mean {table['measure'].iloc[0]} welfare ± standard error")
    return titles


def legend_of(table: pd.DataFrame, looks: Mapping[str, Look]) -> list[tuple[str, Look]]:
    """Each method's look, under the table's last label for it, which may say how it was trained."""
    given = dict(zip(table["method"], table["label"], strict=True))
    entries = []
    for method, look in looks.items():
        entries.append((label(method) if given[method] == method else given[method], look))
    return entries


def lines(
    values: pd.DataFrame,
    ylabel: str,
    errors: pd.DataFrame | None = None,
    *,
    ax: Any = None,
    **axis: str,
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
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.
    **axis
        Settings for matplotlib's `Axes.set`, such as `title` or `xscale="log"`.

    Returns
    -------
    Figure
        The chart.
    """
    figure, (axes,) = canvas(size=(6.4, 3.9), ax=ax)
    entries = []
    for name, colour, shape, line in zip(values, cycle(COLOURS), cycle(SHAPES), cycle(LINES)):
        look = Look(colour, shape, "none", line)
        error = None if errors is None else errors[name]
        axes.errorbar(values.index, values[name], error, **look.style(markersize=4, capsize=2))
        entries.append((label(name), look))
    axes.set(xlabel=column_label(values.index.name), ylabel=ylabel, **axis)
    for text in axes.title, axes.xaxis.label, axes.yaxis.label:
        text.set_parse_math(False)
    if axis.get("xscale") == "log":
        plain_numbers(axes.xaxis)
    elif values.index.inferred_type == "integer":
        _tick_whole_numbers(axes)
    if axis.get("yscale") == "log":
        plain_numbers(axes.yaxis)
    add_legend(axes, entries, title=column_label(values.columns.name))
    return figure


def plain_numbers(axis: Any) -> None:
    """Label a logarithmic axis with 0.1 and 10, in place of powers."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def _tick_whole_numbers(axes: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
