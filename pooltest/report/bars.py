"""A `gain_table` as bars, with a row for each method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.looks import looks_of
from pooltest.drawing.panels import PAGE, fitted, in_plain_text, page_of, title_panels, wrapped
from pooltest.drawing.style import (
    SMALL_TEXT,
    counted,
    ink,
    label,
    measure_words,
    sample_words,
    setting_words,
)
from pooltest.experiments.paired import paired
from pooltest.experiments.policies import BOUND
from pooltest.experiments.rows import GREEDY, SETTING, checked_rows, origin_of
from pooltest.report.captions import captioned
from pooltest.report.tables import gain_cell, gains_in_one_setting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NAMES_WIDTH = 2.5  # inches, about

# For a reader who meets `gain_by_runs` before anything else.
INTRODUCTIONS = {
    GREEDY: "the paper's policy",
    "refined_overlapping": "fixed in advance",
}
VERBS = {True: "beats", False: "falls short of", None: "is about level with"}


@in_plain_text
def gain_bars(
    results: pd.DataFrame,
    methods: Sequence[str],
    baseline: str,
    *,
    by: str = "",
    measure: str = "expected",
    ax: Any = None,
) -> Figure:
    """Each method's paired gain, as bars with 95% intervals.

    Parameters
    ----------
    results
        The rows of a sweep.
    methods
        A bar for each, on the instances that it shares with `baseline`. "upper_bound" does not set the
        scale: if it lies beyond the plans, only its number is given.
    baseline
        The method that they are compared with.
    by
        A column whose values each get a panel. By default, each setting does.
    measure
        The column to compare.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, in rows of up to three. A panel's title says on how many instances it rests, and
        so does each bar if they differ.
    """
    methods = listed(methods)
    with_bound = BOUND in methods and len(methods) > 1  # as a bar, it would set the scale
    bars = [method for method in methods if method != BOUND or not with_bound]
    panels = checked_rows(results).groupby(by or SETTING, sort=False)
    figure, row = page_of(len(panels), 1.5 + 0.38 * len(bars), ax, sharex=True, sharey=True)
    titles = []
    bounds = []
    for axes, (setting, rows) in zip(row, panels, strict=True):
        table = gains_in_one_setting(rows, methods, baseline, measure).set_index("method")
        _draw_bars(axes, table.loc[bars])
        titles.append(
            f"{setting if by else setting_words(*setting)}\n{sample_words(table.loc[bars])}"
        )
        if with_bound:
            bounds.append(
                f"{table['gain_percent'][BOUND]:+.1f}% on {sample_words(table.loc[[BOUND]])}"
            )

    notes = [
        f"Gain in {measure_words(measure)} over {fitted(label(baseline))}, %, with 95% interval"
    ]
    settings = results[SETTING].drop_duplicates()
    if by and len(settings) == 1:
        notes.append(setting_words(*settings.iloc[0]))
    if bounds:
        notes.append(f"{label(BOUND)}: {'; '.join(bounds)}")
    if ax is None:
        figure.set_figwidth(PAGE)  # even one panel needs room for its names and its numbers
        figure.supxlabel("\n".join(wrapped(notes, PAGE)), fontsize=SMALL_TEXT, parse_math=False)
    else:
        row[0].set_xlabel("\n".join(wrapped(notes, NAMES_WIDTH)), parse_math=False)
    title_panels(row, titles, spare=NAMES_WIDTH)
    return captioned(figure, origin_of(results))


def _draw_bars(axes: Any, table: pd.DataFrame) -> None:
    """From the top down, a bar for each row of a table by method, with its gain in figures beside it."""
    samples_differ = table["instances"].nunique() > 1
    looks = looks_of(table.index)
    for place, gain in enumerate(table.itertuples()):
        look = looks[gain.Index]
        axes.barh(place, gain.gain_percent, height=0.62, color=look.colour, alpha=0.5)
        style = look.style(linestyle="none", ecolor=ink(), elinewidth=0.9, capsize=2.5)
        axes.errorbar(gain.gain_percent, place, xerr=gain.margin_percent, **style)
        words = gain_cell(gain.gain_percent, gain.margin_percent) or "the baseline is 0"
        if samples_differ:
            words += f"\n{counted(gain.instances, 'instance')}"
        axes.text(
            1.03, place, words, transform=axes.get_yaxis_transform(), size=SMALL_TEXT, va="center"
        )
    axes.axvline(0, color=ink(), linewidth=0.8)
    axes.use_sticky_edges = False
    axes.spines["left"].set_visible(False)
    axes.tick_params("y", length=0)
    axes.locator_params("x", nbins=4, steps=[1, 2, 5, 10])
    axes.set_yticks(
        range(len(table)), [fitted(label(name)) for name in table.index], parse_math=False
    )
    axes.set_ylim(len(table) - 0.5, -0.5)


@in_plain_text
def gain_by_runs(
    results: pd.DataFrame, runs: Mapping[str, int], baseline: str, *, ax: Any = None
) -> Figure:
    """Each method's paired gain in expected welfare, beside the lab runs that it needs.

    Parameters
    ----------
    results
        The rows of a sweep.
    runs
        The methods to show, each with its number of lab runs.
    baseline
        The method that they are compared with.
    ax
        Your own Matplotlib axes to draw in: one, or a list with one for each panel.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each setting, with a bar for each method on the instances that it played. If the
        paper's greedy policy is among them, it comes first, and each title says how one lab run
        compares with it.
    """
    rivals = [method for method in runs if method != baseline]
    methods = sorted(rivals, key=lambda method: (method != GREEDY, runs[method]))
    figure = gain_bars(results, methods, baseline, ax=ax)
    row: Any = figure.axes if ax is None else np.ravel(ax)
    names = [_with_runs(method, runs[method]) for method in methods]
    for axes in row:
        axes.set_yticks(range(len(methods)), names, parse_math=False)
    if ax is None:
        figure.set_figheight(1.25 * figure.get_figheight())  # each name takes two lines
        question = "What is gained by waiting for results between lab runs?"
        figure.suptitle(
            f"{question}\n{figure.get_suptitle()}".strip(), weight="bold", parse_math=False
        )

    in_one_run = [method for method in methods if runs[method] == 1 and method != GREEDY]
    if GREEDY not in methods or not in_one_run:
        return figure
    for axes, (_, rows) in zip(row, results.groupby(SETTING, sort=False), strict=True):
        greedy, *others = axes.patches
        axes.axvline(greedy.get_width(), color=greedy.get_facecolor(), alpha=1, ls="--", lw=1)
        for bar in others[len(in_one_run) :]:  # faded, so that the eye meets the comparison first
            bar.set_alpha(0.2)
        leads = [paired(rows, method, GREEDY) for method in in_one_run]
        verb = VERBS[max(leads, key=lambda lead: lead.mean).positive]
        axes.title.set_text(f"{axes.get_title()}\nOne lab run {verb} greedy's {runs[GREEDY]}")
    for name in row[0].get_yticklabels()[: 1 + len(in_one_run)]:
        name.set_fontweight("bold")
    return figure


def _with_runs(method: str, runs: int) -> str:
    words = counted(runs, "lab run")
    if method in INTRODUCTIONS:
        words = f"{INTRODUCTIONS[method]}: {words}"
    return f"{fitted(label(method))}\n{words}"
