"""Two methods' welfare, one against the other."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.drawing.charts import plain_numbers
from pooltest.drawing.looks import Look, in_readers_palette
from pooltest.drawing.panels import (
    COLUMN,
    canvas,
    in_plain_text,
    legend_below,
    title_panels,
    wrapped,
)
from pooltest.drawing.style import background, ink, readers_setting
from pooltest.report.captions import captioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SQUARES = 100  # along a side, with one for each whole welfare; more would be too small to see


@in_plain_text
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
    return captioned(figure, x.attrs.get("origin", {}))


def _equation(slope: float, intercept: float) -> str:
    return f"y={slope:.2f}x{intercept:+.2f}"
