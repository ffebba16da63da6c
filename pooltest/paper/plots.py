"""Figures of results. Each takes what a sweep or a summary gives, and returns a Figure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.charts import draw_budgets
from pooltest.drawing.style import canvas, colour, label
from pooltest.paper.summaries import SETTING, paired, setting_label

if TYPE_CHECKING:  # a sweep's workers import this file, and matplotlib is slow to load
    from matplotlib.figure import Figure

AXES = {"budget": "budget B (tests)", "max_pool": "largest pool G"}


def welfare_scatter(
    x: pd.Series, y: pd.Series, labels: tuple[str, str], paper: tuple[float, float] | None
) -> Figure:
    """Figure 1: two methods' realized welfare, as counts. `paper` is its line's slope and intercept."""
    figure, (axes,) = canvas(size=(6.6, 5.6))
    top = int(max(x.max(), y.max())) + 2
    edges, ends = np.arange(top + 1) - 0.5, np.array([0, top - 1])
    *_, image = axes.hist2d(
        x, y, [edges, edges], norm="log", vmin=0.5, cmap="Blues", rasterized=True
    )
    figure.colorbar(image, label="instances", format="%g")
    axes.plot(ends, ends, color="grey", linewidth=1, label="equal welfare")
    fits = {"our fit": np.polyfit(x, y, 1) if x.nunique() > 1 else None, "paper's fit": paper}
    for (name, fit), style, shade in zip(fits.items(), "-:", ("#D55E00", "black"), strict=True):
        if fit is not None:
            text = f"{name}: y = {fit[0]:.2f}x {'+' if fit[1] >= 0 else '−'} {abs(fit[1]):.2f}"
            axes.plot(ends, np.polyval(fit, ends), style, color=shade, label=text)
    mean = f"mean ({x.mean():.2f}, {y.mean():.2f})"
    axes.plot(x.mean(), y.mean(), "X", color="black", mec="white", ms=10, label=mean)
    title = f"Realized welfare on {len(x):,} instances"
    axes.set(xlabel=labels[0], ylabel=labels[1], title=title, aspect=1)
    axes.legend(loc="upper left")
    return figure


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
    methods, panels = listed(methods), results.groupby(by or SETTING, sort=False)
    size = (8 + len(panels)) / len(panels), 1.3 + 0.36 * len(methods)
    figure, row = canvas(len(panels), size=size, sharex=True, sharey=True)
    labels = list(map(label, methods))
    if counts:
        played = results.groupby("method")["instance"].nunique()
        labels = [f"{label(method)}\n{played[method]:,} instances" for method in methods]
    for axes, (setting, rows) in zip(row, panels, strict=True):
        found = [paired(rows, method, baseline) for method in methods]
        errors = [gain.margin for gain in found]
        widths, colours = [gain.percent for gain in found], list(map(colour, methods))
        bars = axes.barh(labels, widths, xerr=errors, color=colours)
        axes.bar_label(bars, fmt="%+.2f", padding=3, fontsize=8)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_title(setting if by else setting_label(*setting))
        axes.use_sticky_edges = False
        axes.margins(x=0.3)
        axes.locator_params("x", nbins=5, steps=[1, 2, 5, 10])
    row[0].invert_yaxis()
    figure.supxlabel(f"expected welfare over: {label(baseline)}, % with 95% interval", fontsize=10)
    return figure


def gain_lines(
    panels: Mapping[str, pd.DataFrame],
    methods: Sequence[str],
    baseline: str,
    along: str | Sequence[str] = "budget",
    measure: str = "expected",
) -> Figure:
    """Paired gains against the column `along`, or one for each panel: a line for each method."""
    columns = listed(along) * len(panels)
    figure, row = canvas(len(panels), size=(9.6 / max(len(panels), 2), 4.2), sharey=True)
    for axes, (title, results), column in zip(row, panels.items(), columns, strict=False):
        _draw_gains(axes, results, methods, baseline, column, measure)
        axes.set_title(title)
    row[0].set_ylabel(f"gain in {measure} welfare,\n% with 95% interval")
    figure.legend(
        *row[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=min(3, len(panels) + 1),
    )
    return figure


def _draw_gains(
    axes: Any,
    results: pd.DataFrame,
    methods: Sequence[str],
    baseline: str,
    column: str,
    measure: str,
) -> None:
    for method in listed(methods):
        steps = {
            step: paired(rows, method, baseline, measure) for step, rows in results.groupby(column)
        }
        means, errors = zip(*((g.percent, g.margin) for g in steps.values()), strict=True)
        look = {"color": colour(method), "label": label(method), "ms": 3, "capsize": 2}
        axes.errorbar(
            list(steps),
            means,
            errors,
            fmt="o--" if method.startswith("ppo") else "o-",
            lw=1.2,
            **look,
        )
    axes.axhline(0, color=colour(baseline), lw=1.2, label=label(baseline))
    axes.set(xlabel=AXES.get(column, column), xticks=list(steps))


def budgets_and_gaps(table: pd.DataFrame, results: pd.DataFrame, baseline: str) -> Figure:
    """Figure 2: welfare against budget, and below it each line's paired distance from `baseline`."""
    panels = results.groupby("max_pool", sort=False)
    figure, grid = canvas(len(panels), 2, (5.2, 3.6), sharex=True, sharey="row")
    draw_budgets(grid[: len(panels)], table)
    methods = [method for method in table["method"].unique() if method != baseline]
    for axes, (_, rows) in zip(grid[len(panels) :], panels, strict=True):
        _draw_gains(axes, rows, methods, baseline, "budget", table["measure"].iloc[0])
    for axes in grid[: len(panels)]:
        axes.set_xlabel("")
    grid[len(panels)].set_ylabel("gain over the disjoint pools,\n% with 95% interval")
    return figure


def gain_by_runs(results: pd.DataFrame, runs: Mapping[str, int], baseline: str) -> Figure:
    """Each method's paired gain against the lab runs that it needs, a panel for each setting."""
    panels = results.groupby(SETTING, sort=False)
    figure, row = canvas(len(panels), size=(4.8, 4.2), sharey=True)
    for axes, (setting, rows) in zip(row, panels, strict=True):
        found = {method: paired(rows, method, baseline) for method in runs}
        best = pd.Series([gain.percent for gain in found.values()]).groupby([*runs.values()]).max()
        axes.plot(best, color="#BBBBBB", lw=1)
        for method, gain in found.items():
            look = {"color": colour(method), "label": label(method), "capsize": 2}
            axes.errorbar(runs[method], gain.percent, gain.margin, fmt="o", **look)
        axes.set(
            title=setting_label(*setting), xlabel="lab runs", xticks=range(1, best.index.max() + 1)
        )
    row[0].set_ylabel("gain in expected welfare,\n% with 95% interval")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def heatmaps(grids: Mapping[str, pd.DataFrame], label: str, digits: int = 1) -> Figure:
    """Annotated grids on one colour scale, a panel for each title."""
    import seaborn as sns

    figure, row = canvas(len(grids), size=(4.8, 1.5 + 0.4 * max(map(len, grids.values()))))
    top = max(grid.max().max() for grid in grids.values())
    for axes, (title, grid) in zip(row, grids.items(), strict=True):
        shown = grid.round(digits) + 0.0  # adding 0 turns -0.0 into 0.0
        scale = {"vmin": 0, "vmax": top, "cbar": axes is row[-1], "cbar_kws": {"label": label}}
        sns.heatmap(shown, annot=True, fmt=f".{digits}f", cmap="Blues", ax=axes, **scale)
        axes.set_title(title)
        axes.tick_params(rotation=0)
    return figure


def learning_curves(records: pd.DataFrame) -> Figure:
    """Welfare during training: a row for each pool size, a panel for each budget."""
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
    """Each method's welfare and missed infections under an assay, both paired against `baseline`."""
    figure, row = canvas(len(panels), size=(4.9, 4.8))
    for axes, (title, results) in zip(row, panels.items(), strict=True):
        for method in results["method"].unique():
            x, y = (
                paired(results, method, baseline, f"{assay}: {part}")
                for part in ("missed", "welfare")
            )
            cap = method.partition("max_uses=")[2]
            look = {"color": colour(method), "label": label(method), "capsize": 2, "lw": 1}
            axes.errorbar(
                x.percent,
                y.percent,
                y.margin,
                x.margin,
                fmt="^vs"[int(cap) % 3] if cap else "o",
                **look,
            )
        axes.set(title=title, xlabel="more infected people cleared, %")
    row[0].set_ylabel(f"gain in welfare, %, over:\n{label(baseline)}")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
