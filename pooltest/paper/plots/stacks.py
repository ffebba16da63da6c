"""A gain split into the steps that make it up, as stacked bars."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.drawing.charts import COLOURS
from pooltest.drawing.panels import canvas, fitted, title_panels
from pooltest.drawing.style import counted, label, setting_words
from pooltest.paper.summaries import SETTING, paired, plus_minus

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HATCHES = ["", "///", "..."]  # so that the parts differ in grey too


def gain_in_parts(
    results: pd.DataFrame,
    bars: Mapping[str, Sequence[str]],
    parts: Sequence[str],
    baseline: str,
    *,
    ax: Any = None,
) -> Figure:
    """Gains in expected welfare over a baseline, each split into what a series of changes adds.

    Parameters
    ----------
    results
        The rows of a sweep, in which every method played the same instances.
    bars
        For each bar's name, the method after the first change, after the second, and so on.
    parts
        What each change is called.
    baseline
        The method before any change.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each setting. Each part and each total is paired, and has its 95% interval.
    """
    panels = results.groupby(SETTING, sort=False)
    size = (4.8 + 1.2 / len(panels), 1.9 + 0.8 * len(bars))
    figure, row = canvas(len(panels), size=size, sharey=True, ax=ax)
    titles = []
    for axes, (setting, rows) in zip(row, panels, strict=True):
        for place, methods in enumerate(bars.values()):
            _draw_stack(axes, place, rows, [baseline, *methods], parts)
        axes.set_yticks(range(len(bars)), [fitted(name) for name in bars], parse_math=False)
        axes.set_ylim(len(bars) - 0.4, -0.5)
        axes.margins(x=0.27)  # room for the totals
        axes.set_xlabel("gain in expected welfare, %")
        count = counted(rows["instance"].nunique(), "instance")
        titles.append(f"{setting_words(*setting)}; {count}")
    title_panels(row, titles)
    handles, names = row[0].get_legend_handles_labels()
    by_name = dict(zip(names, handles, strict=True))
    note = f"Gains are over {label(baseline)}, with 95% intervals. Each panel has its own scale."
    if ax is not None:
        row[0].legend(by_name.values(), by_name)
        return figure
    figure.legend(
        by_name.values(),
        by_name,
        loc="outside lower center",
        ncols=len(by_name),
        title=note,
        title_fontsize=9,
    )
    return figure


def _draw_stack(
    axes: Any, place: int, rows: pd.DataFrame, methods: Sequence[str], parts: Sequence[str]
) -> None:
    """One bar. Every part is a percentage of the first method's welfare, so the parts add up."""
    total = paired(rows, methods[-1], methods[0])
    left = 0.0
    steps = zip(pairwise(methods), parts, cycle(COLOURS), cycle(HATCHES), strict=False)
    for (before, after), part, colour, hatch in steps:
        step = paired(rows, after, before)
        width = 100 * step.mean / total.baseline
        look = {"color": colour, "hatch": hatch, "edgecolor": "white", "label": fitted(part)}
        axes.barh(place, width, left=left, height=0.45, **look)
        if len(methods) > 2:
            words = f"{width:.1f}{plus_minus(step._replace(baseline=total.baseline).margin, 1)}"
            axes.text(left + width / 2, place + 0.27, words, ha="center", va="top", size=8)
        left += width
    axes.errorbar(total.percent, place, xerr=total.margin, color="black", capsize=3)
    words = f"  {total.percent:+.1f}{plus_minus(total.margin, 1)}"
    axes.text(
        total.percent + np.nan_to_num(total.margin), place, words, va="center", fontweight="bold"
    )
