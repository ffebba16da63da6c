"""Grids of numbers, shaded by their size."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from pooltest.drawing.panels import in_plain_text, page_of, title_panels
from pooltest.drawing.style import column_label, readers_setting

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@in_plain_text
def heatmaps(
    grids: Mapping[str, pd.DataFrame], label: str, digits: int = 1, *, ax: Any = None
) -> Figure:
    """Annotated grids of numbers, on one colour scale that starts at zero, or diverges there for losses.

    Parameters
    ----------
    grids
        The numbers for each panel, by its title, which should say on how many instances they rest.
    label
        For the colour scale.
    digits
        Decimals of the number in each square.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, in rows of two.
    """
    import seaborn as sns

    most_rows = max(len(grid) for grid in grids.values())
    highest = max(grid.max().max() for grid in grids.values())
    lowest = min(grid.round(digits).min().min() for grid in grids.values())
    colours = {"cmap": readers_setting("image.cmap") or "Blues", "vmin": 0, "vmax": highest}
    if lowest < 0:
        reach = max(highest, -lowest)
        colours = {"cmap": "RdBu", "vmin": -reach, "vmax": reach}
    figure, row = page_of(len(grids), 1.7 + 0.4 * most_rows, ax, across=2)
    for axes, grid in zip(row, grids.values(), strict=True):
        shown = grid.round(digits) + 0.0  # adding 0 turns -0.0 into 0.0
        scale = {**colours, "cbar": axes is row[-1], "cbar_kws": {"label": label}}
        sns.heatmap(shown, annot=True, fmt=f".{digits}f", ax=axes, **scale)
        axes.set(xlabel=column_label(grid.columns.name), ylabel=column_label(grid.index.name))
        axes.tick_params(rotation=0)
    title_panels(row, grids)
    return figure
