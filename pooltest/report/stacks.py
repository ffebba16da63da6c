"""A gain split into the steps that make it up, as stacked bars."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.drawing.charts import COLOURS
from pooltest.drawing.looks import Look, in_readers_palette
from pooltest.drawing.panels import PAGE, fitted, in_plain_text, page_of, title_panels
from pooltest.drawing.style import SMALL_TEXT, background, counted, ink, label, setting_words
from pooltest.experiments.paired import in_points, paired, plus_minus
from pooltest.experiments.rows import SETTING, origin_of
from pooltest.report.captions import captioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HATCHES = ["", "///", "..."]  # so that the parts differ in grey too


@in_plain_text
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
    figure, row = page_of(len(panels), 1.3 + 0.6 * len(bars), ax, across=1)
    titles = []
    for axes, (setting, rows) in zip(row, panels, strict=True):
        for place, methods in enumerate(bars.values()):
            _draw_stack(axes, place, rows, [baseline, *methods], parts)
        axes.set_yticks(range(len(bars)), [fitted(name) for name in bars], parse_math=False)
        axes.set_ylim(len(bars) - 0.4, -0.5)
        axes.margins(x=0.2)  # room for the totals
        axes.set_xlabel("gain in expected welfare, %")
        count = counted(rows["instance"].nunique(), "instance")
        titles.append(f"{setting_words(*setting)}; {count}")
    title_panels(row, titles)
    handles, names = row[0].get_legend_handles_labels()
    by_name = dict(zip(names, handles, strict=True))
    note = f"Gains are over {label(baseline)}, with 95% intervals. Each panel has its own scale."
    if ax is not None:
        row[0].legend(by_name.values(), by_name)
        return captioned(figure, origin_of(results))
    figure.set_figwidth(PAGE)  # for the numbers under the narrow parts
    figure.legend(
        by_name.values(),
        by_name,
        loc="outside lower center",
        ncols=len(by_name),
        title=note,
        title_fontsize=SMALL_TEXT,
    )
    return captioned(figure, origin_of(results))


def _draw_stack(
    axes: Any, place: int, rows: pd.DataFrame, methods: Sequence[str], parts: Sequence[str]
) -> None:
    """One bar. Every part is a percentage of the first method's welfare, so the parts add up."""
    total = paired(rows, methods[-1], methods[0])
    looks = in_readers_palette({colour: Look(colour, "", "", "") for colour in COLOURS})
    left = 0.0
    steps = zip(pairwise(methods), parts, cycle(looks.values()), cycle(HATCHES), strict=False)
    for (before, after), part, look, hatch in steps:
        step = in_points(rows, after, before, methods[0])
        width = step.percent
        style = {"color": look.colour, "hatch": hatch, "edgecolor": background()}
        axes.barh(place, width, left=left, height=0.45, label=fitted(part), **style)
        if len(methods) > 2:
            words = f"{width:.1f}{plus_minus(step.margin, 1)}"
            axes.text(left + width / 2, place + 0.27, words, ha="center", va="top", size=SMALL_TEXT)
        left += width
    axes.errorbar(total.percent, place, xerr=total.margin, color=ink(), capsize=3)
    words = f"  {total.percent:+.1f}{plus_minus(total.margin, 1)}"
    end = total.percent + np.nan_to_num(total.margin)
    axes.text(end, place, words, va="center", fontweight="bold")
