"""Line charts, which every wing draws. matplotlib loads only when one is drawn."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

from pooltest.drawing.looks import Look, in_readers_palette, looks_of
from pooltest.drawing.panels import (
    COLUMN,
    ONE_PANEL,
    add_legend,
    canvas,
    in_plain_text,
    legend_below,
    page_of,
    title_panels,
)
from pooltest.drawing.style import (
    column_label,
    ink,
    label,
    measure_words,
    sample_words,
    setting_words,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# For lines that do not stand for methods, in turn. No method has these colours, and the first three are
# Paul Tol's for printing in grey. The lists differ in length, so that looks seldom repeat.
COLOURS = ["#004488", "#BB5566", "#DDAA33", "#333333", "#117733"]
SHAPES = ["o", "s", "^", "D", "v", "P"]
LINES = ["-", "--", "-.", ":"]

MOST_TICKS = 12  # values of x that each get one; more would run into each other


def draw_lines(
    axes: Any, table: pd.DataFrame, x: str, y: str, error: str, looks: Mapping[str, Look]
) -> None:
    """A line of `y` against `x` for each method of `table`, with error bars."""
    for method, rows in table.groupby("method", sort=False):
        line = rows.sort_values(x)
        style = looks[method].style(capsize=3.5)
        style["markersize"] *= 0.8  # so that short error bars show
        axes.errorbar(line[x], line[y], line[error], **style)
    axes.set_xlabel(column_label(x), parse_math=False)
    if table[x].nunique() <= MOST_TICKS:
        axes.set_xticks(sorted(table[x].unique()))
    axes.grid(alpha=0.3)


@in_plain_text
def welfare_by_budget(table: pd.DataFrame, *, ax: Any = None) -> Figure:
    """Figure 2: mean welfare against budget, with a line for each method and a panel for each pool size.

    Parameters
    ----------
    table
        A row for each method, budget and pool size. Its columns are `method`, `label`, `n`, `budget`,
        `max_pool`, `measure`, `instances`, `mean` and `se`. Any values of `paper_mean` are marked.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    Figure
        The chart, whose error bars are one standard error. One panel fits a paper's column.
    """
    count = table["max_pool"].nunique()
    figure, row = (
        page_of(count, 4, ax, sharey=True) if count > 1 else canvas(size=(COLUMN, 3.5), ax=ax)
    )
    looks = looks_of(table["method"])
    title_panels(row, _draw_budgets(row, table, looks))
    legend_below(row, _legend_of(table, looks))
    return figure


def _draw_budgets(row: Any, table: pd.DataFrame, looks: Mapping[str, Look]) -> list[str]:
    """Draw mean welfare on a row of panels, and give their titles."""
    if "population" in table and table["population"].nunique() > 1:
        raise ValueError("this plot shows one population, so choose that one's rows")
    titles = []
    for axes, (max_pool, rows) in zip(row, table.groupby("max_pool", sort=False), strict=True):
        draw_lines(axes, rows, "budget", "mean", "se", looks)
        if _has_papers_values(rows):
            colours = [looks[method].colour for method in rows["method"]]
            axes.scatter(rows["budget"], rows["paper_mean"], 60, colours, marker="x", linewidths=1)
        title = setting_words(rows["n"].iloc[0], max_pool=max_pool)
        is_one_roster = rows["instances"].max() == 1
        titles.append(title if is_one_roster else f"{title}; {sample_words(rows)}")
    row[0].set_ylabel(f"mean {measure_words(table['measure'].iloc[0])} ± SE", parse_math=False)
    return titles


def _has_papers_values(table: pd.DataFrame) -> bool:
    return "paper_mean" in table and bool(table["paper_mean"].notna().any())


def _legend_of(table: pd.DataFrame, looks: Mapping[str, Look]) -> list[tuple[str, Look]]:
    """Each method's look, under the table's last label for it, which may say how it was trained."""
    given = dict(zip(table["method"], table["label"], strict=True))
    entries = []
    for method, look in looks.items():
        entries.append((label(method) if given[method] == method else given[method], look))
    if _has_papers_values(table):
        entries.append(
            ("The paper's printed values, in each line's colour", Look(ink(), "x", "full", "none"))
        )
    return entries


@in_plain_text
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
    figure, (axes,) = canvas(size=(ONE_PANEL, 3.9), ax=ax)
    in_turn = zip(values, cycle(COLOURS), cycle(SHAPES), cycle(LINES))
    looks = {name: Look(colour, shape, "none", line) for name, colour, shape, line in in_turn}
    entries = []
    for name, look in in_readers_palette(looks).items():
        error = None if errors is None else errors[name]
        axes.errorbar(values.index, values[name], error, **look.style(markersize=4, capsize=2))
        entries.append((label(name), look))
    axes.set(xlabel=column_label(values.index.name), ylabel=ylabel, **axis)
    for text in axes.title, axes.xaxis.label, axes.yaxis.label:
        text.set_parse_math(False)
    if axis.get("xscale") == "log":
        plain_numbers(axes.xaxis)
    elif values.index.inferred_type == "integer":
        axes.locator_params("x", integer=True, steps=[1, 2, 5, 10])
    if axis.get("yscale") == "log":
        plain_numbers(axes.yaxis)
    add_legend(axes, entries, title=column_label(values.columns.name))
    return figure


def plain_numbers(axis: Any) -> None:
    """Label a logarithmic axis with 0.1 and 10, in place of powers."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")
