"""One quantity against another: two methods' welfare, or welfare and missed infections."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.drawing.charts import plain_numbers
from pooltest.drawing.looks import looks_of
from pooltest.drawing.panels import canvas, fitted, legend_below, title_panels
from pooltest.drawing.samples import Samples
from pooltest.drawing.style import label
from pooltest.paper.summaries import paired

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SQUARES = 100  # along a side, with one for each whole welfare; more would be too small to see
HIDDEN_WITHIN = 0.012  # of a panel's side: about how near one marker must be to cover another


def welfare_scatter(
    x: pd.Series,
    y: pd.Series,
    labels: tuple[str, str],
    paper: tuple[float, float] | None,
    *,
    ax: Any = None,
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
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with our fitted line and the mean.
    """
    figure, (axes,) = canvas(size=(6.6, 5.6), ax=ax)
    squares = int(max(x.max(), y.max())) + 2
    edges: Any = (
        np.arange(min(squares, MOST_SQUARES) + 1) - 0.5
    )  # each whole number is in the middle of a square
    if squares > MOST_SQUARES or (x % 1).any() or (y % 1).any():
        edges = np.linspace(
            min(x.min(), y.min()), max(x.max(), y.max()) * 1.01 + 1e-9, MOST_SQUARES // 2
        )
    *_, image = axes.hist2d(
        x, y, [edges, edges], norm="log", vmin=0.5, cmap="Blues", rasterized=True
    )
    scale = figure.colorbar(image, ax=axes, label="instances in a square")
    plain_numbers(scale.ax.yaxis)

    ends = np.array([edges[:2].mean(), edges[-2:].mean()])
    axes.plot(ends, ends, color="#444444", lw=0.8, label="equal welfare", path_effects=_halo(2))
    if x.nunique() > 1:
        _draw_fit(axes, "our fit", np.polyfit(x, y, 1), ends, "-", "#DDAA33")
    if paper is not None:
        _draw_fit(axes, "paper's fit", paper, ends, ":", "black")
    mean = f"mean ({x.mean():.2f}, {y.mean():.2f})"
    axes.plot(x.mean(), y.mean(), "X", color="black", mec="white", ms=10, label=mean)

    xlabel, ylabel = labels
    title = f"Realized welfare on {len(x):,} instances"
    axes.set_xlabel(xlabel, parse_math=False)
    axes.set_ylabel(ylabel, parse_math=False)
    axes.set_aspect(1)
    title_panels([axes], [title])
    axes.legend(loc="upper left")
    return figure


def _draw_fit(axes: Any, name: str, fit: Any, ends: Any, style: str, shade: str) -> None:
    """A straight line from one of `ends` to the other, labelled with its equation."""
    slope, intercept = fit
    sign = "+" if intercept >= 0 else "−"
    equation = f"{name}: y = {slope:.2f}x {sign} {abs(intercept):.2f}"
    axes.plot(ends, np.polyval(fit, ends), style, color=shade, linewidth=2, label=equation)


def _halo(width: float) -> list[Any]:
    """A white edge, which lets a thin line show on dark squares."""
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=width, foreground="white")]


def welfare_against_missed(
    panels: Mapping[str, pd.DataFrame], assay: str, baseline: str, *, ax: Any = None
) -> Figure:
    """Each method's welfare against its missed infections under an imperfect test, both paired.

    Parameters
    ----------
    panels
        The rows of a sweep with `assays` for each panel, by its title.
    assay
        The name of one of those assays.
    baseline
        The method that the others are compared with.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, side by side, with a point for each method. Each is paired with the baseline on the
        instances that it played.
    """
    figure, row = canvas(len(panels), size=(max(3.7, 7 / len(panels)), 4), ax=ax)
    looks = looks_of(method for results in panels.values() for method in results["method"].unique())
    samples = Samples(lettered=len(row) > 1)
    titles = []
    for axes, (title, results) in zip(row, panels.items(), strict=True):
        points = []
        counts = {}
        for method in results["method"].unique():
            missed = paired(results, method, baseline, f"{assay}: missed")
            welfare = paired(results, method, baseline, f"{assay}: welfare")
            style = looks[method].style(linestyle="none", elinewidth=0.8)
            axes.errorbar(missed.percent, welfare.percent, welfare.margin, missed.margin, **style)
            points.append((missed.percent, welfare.percent))
            if method != baseline:
                counts[method] = welfare.instances
        axes.axhline(0, color="#BBBBBB", linewidth=0.6, zorder=0)
        axes.axvline(0, color="#BBBBBB", linewidth=0.6, zorder=0)
        axes.set_xlabel("more infected people cleared, %")
        _count_hidden(axes, points)
        titles.append(f"{title}\n{samples.of(counts)}")
    title_panels(row, titles)
    row[0].set_ylabel("gain in expected welfare, %")
    reading = f"Changes from {fitted(label(baseline))} when tests err, with 95% intervals."
    if len(row) > 1:
        reading += " Each panel has its own scales."
    entries = [(label(method), look) for method, look in looks.items()]
    legend_below(row, entries, [reading, *samples.notes])
    return figure


def _count_hidden(axes: Any, points: list[tuple[float, float]]) -> None:
    """Say how many methods there are wherever their markers cover one another."""
    near = HIDDEN_WITHIN * np.array([np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())])
    left = np.array(points)
    while len(left):
        covered = (abs(left[1:] - left[0]) <= near).all(axis=1)
        if covered.any():
            words = f"{1 + covered.sum()} methods"
            axes.annotate(words, left[0], (-5, 5), textcoords="offset points", ha="right", size=8)
        left = left[1:][~covered]
