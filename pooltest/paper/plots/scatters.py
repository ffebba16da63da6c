"""One quantity against another: two methods' welfare, or welfare and missed infections."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.drawing.charts import plain_numbers
from pooltest.drawing.looks import Look, in_readers_palette, looks_of
from pooltest.drawing.panels import (
    COLUMN,
    canvas,
    fitted,
    legend_below,
    page_of,
    title_panels,
    wrapped,
)
from pooltest.drawing.style import background, ink, label, readers_setting, sample_words
from pooltest.paper.summaries import gains_in_one_setting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SQUARES = 100  # along a side, with one for each whole welfare; more would be too small to see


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
        One panel, with our fitted line and the mean. It fits a paper's column.
    """
    figure, (axes,) = canvas(size=(COLUMN, 3.7), ax=ax)
    both = np.concatenate([x, y])
    if both.max() + 2 <= MOST_SQUARES and not (both % 1).any():
        edges = np.arange(both.max() + 3) - 0.5  # each whole number is in the middle of a square
    else:
        edges = np.linspace(both.min(), both.max() * 1.01 + 1e-9, MOST_SQUARES // 2)
    shades = readers_setting("image.cmap") or "Blues"
    *_, image = axes.hist2d(
        x, y, [edges, edges], norm="log", vmin=0.5, cmap=shades, rasterized=True
    )
    plain_numbers(figure.colorbar(image, ax=axes, label="instances in a square").ax.yaxis)

    our_look = in_readers_palette({"fit": Look("#DDAA33", "", "full", "-")})["fit"]
    fits: list[tuple[str, Any, Look]] = [("equal welfare", (1, 0), Look("grey", "", "full", "-"))]
    if x.nunique() > 1:
        ours = np.polyfit(x, y, 1)
        fits.append((f"our fit: {_equation(*ours)}", ours, our_look))
    if paper is not None:
        fits.append((f"paper's: {_equation(*paper)}", paper, Look(ink(), "", "full", ":")))
    for _, fit, look in fits:
        axes.plot(edges, np.polyval(fit, edges), **look.style(linewidth=1.6))
    mean = Look(ink(), "X", "full", "none")
    axes.plot(x.mean(), y.mean(), **mean.style(markeredgecolor=background(), markersize=9))

    xlabel, ylabel = ("\n".join(wrapped([words], 0.7 * COLUMN)) for words in labels)
    axes.set_xlabel(xlabel, parse_math=False)
    axes.set_ylabel(ylabel, parse_math=False)
    axes.set(xlim=edges[[0, -1]], ylim=edges[[0, -1]])
    title_panels([axes], [f"Realized welfare on {len(x):,} instances"])
    entries = [(words, look) for words, _, look in fits]
    legend_below([axes], [*entries, (f"mean ({x.mean():.2f}, {y.mean():.2f})", mean)])
    return figure


def _equation(slope: float, intercept: float) -> str:
    return f"y={slope:.2f}x{intercept:+.2f}"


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
    figure, row = page_of(len(panels), 4, ax)
    looks = looks_of(method for results in panels.values() for method in results["method"].unique())
    titles = []
    for axes, (title, results) in zip(row, panels.items(), strict=True):
        methods = results["method"].unique()
        missed = gains_in_one_setting(results, methods, baseline, f"{assay}: missed")
        welfare = gains_in_one_setting(results, methods, baseline, f"{assay}: welfare")
        for x, y in zip(missed.itertuples(), welfare.itertuples(), strict=True):
            style = looks[x.method].style(linestyle="none", elinewidth=0.8)
            axes.errorbar(
                x.gain_percent, y.gain_percent, y.margin_percent, x.margin_percent, **style
            )
        axes.grid(alpha=0.3)
        axes.set_xlabel("more infected people cleared, %")
        titles.append(f"{title}\n{sample_words(welfare)}")
    title_panels(row, titles)
    row[0].set_ylabel("gain in expected welfare, %")
    reading = f"Changes from {fitted(label(baseline))} when tests err, with 95% intervals."
    if len(row) > 1:
        reading += " Each panel has its own scales."
    legend_below(row, [(label(method), look) for method, look in looks.items()], [reading])
    return figure
