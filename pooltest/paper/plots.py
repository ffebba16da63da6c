"""Figures of results. Each takes what a sweep or a summary gives, and returns a Figure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.charts import draw_budgets
from pooltest.drawing.style import canvas, colour, label
from pooltest.paper.summaries import SETTING, Difference, paired, setting_label

if TYPE_CHECKING:  # a sweep's workers import this file, and matplotlib is slow to load
    from matplotlib.figure import Figure

AXES = {"budget": "budget B (tests)", "max_pool": "largest pool G"}


def welfare_scatter(
    x: pd.Series, y: pd.Series, labels: tuple[str, str], paper: tuple[float, float] | None
) -> Figure:
    """Figure 1: two methods' realized welfare against each other, as counts of instances.

    Parameters
    ----------
    x, y
        Each method's welfare, on the same instances.
    labels
        For the two axes.
    paper
        The slope and intercept of the paper's fitted line, or None to leave it out.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with our fitted line and the mean.
    """
    figure, (axes,) = canvas(size=(6.6, 5.6))
    squares = int(max(x.max(), y.max())) + 2
    edges = np.arange(squares + 1) - 0.5  # each whole number is in the middle of a square
    *_, image = axes.hist2d(
        x, y, [edges, edges], norm="log", vmin=0.5, cmap="Blues", rasterized=True
    )
    figure.colorbar(image, label="instances", format="%g")

    ends = np.array([0, squares - 1])
    axes.plot(ends, ends, color="grey", linewidth=1, label="equal welfare")
    if x.nunique() > 1:
        _draw_fit(axes, "our fit", np.polyfit(x, y, 1), ends, "-", "#D55E00")
    if paper is not None:
        _draw_fit(axes, "paper's fit", paper, ends, ":", "black")
    mean = f"mean ({x.mean():.2f}, {y.mean():.2f})"
    axes.plot(x.mean(), y.mean(), "X", color="black", mec="white", ms=10, label=mean)

    xlabel, ylabel = labels
    title = f"Realized welfare on {len(x):,} instances"
    axes.set(xlabel=xlabel, ylabel=ylabel, title=title, aspect=1)
    axes.legend(loc="upper left")
    return figure


def _draw_fit(axes: Any, name: str, fit: Any, ends: Any, style: str, shade: str) -> None:
    """A straight line from one of `ends` to the other, labelled with its equation."""
    slope, intercept = fit
    sign = "+" if intercept >= 0 else "−"
    equation = f"{name}: y = {slope:.2f}x {sign} {abs(intercept):.2f}"
    axes.plot(ends, np.polyval(fit, ends), style, color=shade, label=equation)


def gains(
    results: pd.DataFrame,
    methods: Sequence[str],
    baseline: str,
    *,
    by: str = "",
    counts: bool = False,
) -> Figure:
    """Each method's paired gain in expected welfare, as bars with 95% intervals.

    Parameters
    ----------
    results
        The rows of a sweep.
    methods
        A bar for each, on the instances that it shares with `baseline`.
    baseline
        The method that they are compared with.
    by
        A column whose values each get a panel. By default, each setting does.
    counts
        Whether each bar's label says how many instances the method played.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, side by side.
    """
    methods = listed(methods)
    panels = results.groupby(by or SETTING, sort=False)
    width = (8 + len(panels)) / len(panels)
    height = 1.3 + 0.36 * len(methods)
    figure, row = canvas(len(panels), size=(width, height), sharex=True, sharey=True)
    labels = [label(method) for method in methods]
    if counts:
        played = results.groupby("method")["instance"].nunique()
        labels = [f"{label(method)}\n{played[method]:,} instances" for method in methods]
    colours = [colour(method) for method in methods]
    for axes, (setting, rows) in zip(row, panels, strict=True):
        _draw_bars(axes, [paired(rows, method, baseline) for method in methods], labels, colours)
        axes.set_title(setting if by else setting_label(*setting))
    row[0].invert_yaxis()
    figure.supxlabel(f"expected welfare over: {label(baseline)}, % with 95% interval", fontsize=10)
    return figure


def _draw_bars(axes: Any, found: list[Difference], labels: list[str], colours: list[str]) -> None:
    """A bar for each gain, with room for its number at either end."""
    percents = [gain.percent for gain in found]
    margins = [gain.margin for gain in found]
    bars = axes.barh(labels, percents, xerr=margins, color=colours)
    axes.bar_label(bars, fmt="%+.2f", padding=3, fontsize=8)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.3)
    axes.locator_params("x", nbins=5, steps=[1, 2, 5, 10])


def gain_lines(
    panels: Mapping[str, pd.DataFrame],
    methods: Sequence[str],
    baseline: str,
    along: str | Sequence[str] = "budget",
    measure: str = "expected",
) -> Figure:
    """Paired gains as the budget or the pool size changes: a line for each method.

    Parameters
    ----------
    panels
        The rows of a sweep for each panel, by its title.
    methods
        A line for each.
    baseline
        The method that they are compared with.
    along
        The column on the horizontal axis, or one for each panel.
    measure
        The column to compare.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, side by side.
    """
    figure, row = canvas(len(panels), size=(9.6 / max(len(panels), 2), 4.2), sharey=True)
    for axes, (title, results), column in zip(row, panels.items(), cycle(listed(along))):
        _draw_gains(axes, results, methods, baseline, column, measure)
        axes.set_title(title)
    row[0].set_ylabel(f"gain in {measure} welfare,\n% with 95% interval")
    _legend_below(figure, row[0], columns=min(3, len(panels) + 1))
    return figure


def _legend_below(figure: Figure, axes: Any, columns: int) -> None:
    """One panel's legend, under the whole figure."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)


def _look(method: str) -> dict[str, Any]:
    """What a method's error bars have in common, in every figure."""
    return {"color": colour(method), "label": label(method), "capsize": 2}


def _draw_gains(
    axes: Any,
    results: pd.DataFrame,
    methods: Sequence[str],
    baseline: str,
    column: str,
    measure: str,
) -> None:
    """Each method's line against `column`, and the baseline's at zero."""
    rows_at = dict(list(results.groupby(column)))
    for method in listed(methods):
        found = [paired(rows, method, baseline, measure) for rows in rows_at.values()]
        percents = [gain.percent for gain in found]
        margins = [gain.margin for gain in found]
        style = "o--" if method.startswith("ppo") else "o-"
        axes.errorbar(list(rows_at), percents, margins, fmt=style, lw=1.2, ms=3, **_look(method))
    axes.axhline(0, color=colour(baseline), lw=1.2, label=label(baseline))
    axes.set(xlabel=AXES.get(column, column), xticks=list(rows_at))


def budgets_and_gaps(table: pd.DataFrame, results: pd.DataFrame, baseline: str) -> Figure:
    """Figure 2: welfare against budget, and below it each line's paired distance from a baseline.

    Parameters
    ----------
    table
        `Run.summary` of `results`.
    results
        The rows of a sweep over several budgets.
    baseline
        The method of disjoint pools that the others are compared with.

    Returns
    -------
    matplotlib.figure.Figure
        Two rows of panels, with a column for each pool size.
    """
    panels = results.groupby("max_pool", sort=False)
    figure, grid = canvas(len(panels), rows=2, size=(5.2, 3.6), sharex=True, sharey="row")
    upper, lower = grid.reshape(2, len(panels))
    draw_budgets(upper, table)
    methods = [method for method in table["method"].unique() if method != baseline]
    for axes, (_, rows) in zip(lower, panels, strict=True):
        _draw_gains(axes, rows, methods, baseline, "budget", table["measure"].iloc[0])
    for axes in upper:
        axes.set_xlabel("")
    lower[0].set_ylabel("gain over the disjoint pools,\n% with 95% interval")
    return figure


def gain_by_runs(results: pd.DataFrame, runs: Mapping[str, int], baseline: str) -> Figure:
    """Each method's paired gain in expected welfare, against the lab runs that it needs.

    Parameters
    ----------
    results
        The rows of a sweep.
    runs
        The methods to show, each with its number of lab runs.
    baseline
        The method that they are compared with.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each setting. A grey line joins the best gain for each number of runs.
    """
    panels = results.groupby(SETTING, sort=False)
    figure, row = canvas(len(panels), size=(4.8, 4.2), sharey=True)
    for axes, (setting, rows) in zip(row, panels, strict=True):
        found = {method: paired(rows, method, baseline) for method in runs}
        percents = pd.Series([gain.percent for gain in found.values()], index=list(runs.values()))
        best_by_runs = percents.groupby(level=0).max()
        axes.plot(best_by_runs, color="#BBBBBB", lw=1)
        for method, gain in found.items():
            axes.errorbar(runs[method], gain.percent, gain.margin, fmt="o", **_look(method))
        ticks = range(1, max(runs.values()) + 1)
        axes.set(title=setting_label(*setting), xlabel="lab runs", xticks=ticks)
    row[0].set_ylabel("gain in expected welfare,\n% with 95% interval")
    _legend_below(figure, row[0], columns=3)
    return figure


def heatmaps(grids: Mapping[str, pd.DataFrame], label: str, digits: int = 1) -> Figure:
    """Annotated grids of numbers, on one colour scale that starts at zero.

    Parameters
    ----------
    grids
        The numbers for each panel, by its title.
    label
        For the colour scale.
    digits
        Decimals of the number in each square.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, side by side.
    """
    import seaborn as sns

    most_rows = max(len(grid) for grid in grids.values())
    highest = max(grid.max().max() for grid in grids.values())
    figure, row = canvas(len(grids), size=(4.8, 1.5 + 0.4 * most_rows))
    for axes, (title, grid) in zip(row, grids.items(), strict=True):
        shown = grid.round(digits) + 0.0  # adding 0 turns -0.0 into 0.0
        scale = {"vmin": 0, "vmax": highest, "cbar": axes is row[-1], "cbar_kws": {"label": label}}
        sns.heatmap(shown, annot=True, fmt=f".{digits}f", cmap="Blues", ax=axes, **scale)
        axes.set_title(title)
        axes.tick_params(rotation=0)
    return figure


def learning_curves(records: pd.DataFrame) -> Figure:
    """Welfare during training, with a line for each PPO variant.

    Parameters
    ----------
    records
        From `training_records`.

    Returns
    -------
    matplotlib.figure.Figure
        A row of panels for each pool size, and a column for each budget.
    """
    panels = records.groupby(["max_pool", "budget"], sort=False)
    columns = records["budget"].nunique()
    size = (2.7, 2.6) if columns > 1 else (5, 3.2)
    figure, grid = canvas(columns, len(panels) // columns, size, sharex=True)
    for axes, ((max_pool, budget), rows) in zip(grid, panels, strict=True):
        for method, curve in zip(rows["method"], rows["curve"], strict=True):
            steps, welfare = np.array(curve).T
            axes.plot(steps / 1e6, welfare, color=colour(method), label=method, linewidth=1)
        axes.set_title(f"G={max_pool}, B={budget}")
    grid[0].legend()
    figure.supxlabel("training steps (millions)", fontsize=10)
    figure.supylabel("mean realized welfare", fontsize=10)
    return figure


def welfare_against_missed(panels: Mapping[str, pd.DataFrame], assay: str, baseline: str) -> Figure:
    """Each method's welfare against its missed infections under an imperfect test, both paired.

    Parameters
    ----------
    panels
        The rows of a sweep with `assays` for each panel, by its title.
    assay
        The name of one of those assays.
    baseline
        The method that the others are compared with.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, side by side, with a point for each method.
    """
    figure, row = canvas(len(panels), size=(4.9, 4.8))
    for axes, (title, results) in zip(row, panels.items(), strict=True):
        for method in results["method"].unique():
            missed = paired(results, method, baseline, f"{assay}: missed")
            welfare = paired(results, method, baseline, f"{assay}: welfare")
            axes.errorbar(
                missed.percent,
                welfare.percent,
                xerr=missed.margin,
                yerr=welfare.margin,
                fmt=_marker(method),
                lw=1,
                **_look(method),
            )
        axes.set(title=title, xlabel="more infected people cleared, %")
    row[0].set_ylabel(f"gain in welfare, %, over:\n{label(baseline)}")
    _legend_below(figure, row[0], columns=3)
    return figure


def _marker(method: str) -> str:
    """A dot, or another shape for each cap on the pools that a person may be in."""
    _, _, cap = method.partition("max_uses=")
    if not cap:
        return "o"
    shapes = "^vs"
    return shapes[int(cap) % len(shapes)]
