"""What `panels` promises, held on every figure that has several panels."""

import io
import re
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.text import Text
from sweeps import GREEDY, STATIC, invented

from pooltest import paper
from pooltest.drawing.style import use_style

READERS = ["ideas.py:_draft", r"$\frac$"]  # as mathematics, the second would raise
METHODS = [GREEDY, "refined_overlapping:max_uses=2", "ppo:5+", *READERS]
SWEEP = invented(dict.fromkeys([STATIC, *METHODS], 12), budgets=[2, 5])
FIVE = SWEEP[SWEEP.budget == 5]
PANELS = {"wide": SWEEP[SWEEP.max_pool == 5], "narrow": SWEEP[SWEEP.max_pool == 3]}
TABLE = paper.summary(SWEEP, "realized").assign(label=lambda table: table.method)
CURVES = TABLE.assign(curve=[[[1e5, 1], [1e6, 2]]] * len(TABLE))

OF_SWEEPS = {
    "gain_bars": lambda: paper.gain_bars(FIVE, METHODS, STATIC),
    "gain_lines": lambda: paper.gain_lines(PANELS, METHODS, STATIC),
    "gain_by_runs": lambda: paper.gain_by_runs(FIVE, dict.fromkeys(METHODS, 1), STATIC),
    "welfare_by_budget": lambda: paper.welfare_by_budget(TABLE),
}
OF_METHODS = OF_SWEEPS | {"learning_curves": lambda: paper.learning_curves(CURVES)}


def assert_lettered(panels):
    starts = [axes.get_title()[:4] for axes in panels]
    assert len(starts) > 1 and starts == [f"({letter}) " for letter in "abcd"[: len(starts)]]


@pytest.mark.parametrize("name", OF_METHODS)
def test_a_figure_stands_alone(name):
    figure = OF_METHODS[name]()
    figure.savefig(io.BytesIO(), format="png")
    assert_lettered(figure.axes)
    words = " ".join(text.get_text() for text in figure.findobj(Text))
    assert all(paper.label(method) in words for method in METHODS)
    assert not re.search(r"ppo:|max_|_dynamic|_disjoint", words)
    if name in OF_SWEEPS:
        assert "12 instances" in words
        assert "Optimal disjoint pools" in words


def test_grids_are_lettered_and_name_their_axes_in_words():
    grid = pd.DataFrame(np.eye(2)).rename_axis(columns="p_healthy")
    *panels, _colour_bar = paper.heatmaps({"one": grid, "two": grid}, "people").axes
    assert_lettered(panels)
    assert panels[0].get_xlabel() == "chance of being healthy"


def test_a_label_that_starts_with_an_underscore_is_in_the_legend():
    (axes,) = paper.lines(pd.DataFrame({"_mine": [1, 2], "other": [2, 1]}), "height").axes
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["_mine", "other"]


ROWS = invented({STATIC: 5, GREEDY: 5}, max_pools=[5])
MEANS = paper.Run("mine", {}).summary(ROWS)
ONE_CURVE = pd.DataFrame(
    {"max_pool": 5, "budget": 2, "method": "ppo:4", "curve": [[(1, 1), (2, 2)]]}
)


@pytest.mark.parametrize(
    ("panels", "plot"),
    [
        (1, partial(paper.gain_bars, ROWS, [GREEDY], STATIC)),
        (1, partial(paper.gain_by_runs, ROWS, {STATIC: 1, GREEDY: 5}, STATIC)),
        (1, partial(paper.gain_lines, {"a": ROWS}, [GREEDY], STATIC)),
        (1, partial(paper.gain_in_parts, ROWS, {"a": [GREEDY]}, ["b"], STATIC)),
        (1, partial(paper.welfare_by_budget, MEANS)),
        (1, partial(paper.welfare_scatter, ROWS.expected, ROWS.realized, ("x", "y"), None)),
        (1, partial(paper.heatmaps, {"a": ROWS[["expected"]][:3]}, "b")),
        (1, partial(paper.learning_curves, ONE_CURVE)),
        (1, partial(paper.lines, ROWS[["expected"]][:3], "b")),
    ],
)
def test_a_plot_draws_in_a_readers_axes_and_leaves_the_rest_of_their_figure(panels, plot):
    figure = Figure(figsize=(9, 3))
    theirs, *ours = figure.subplots(1, panels + 1)
    assert plot(ax=ours if panels > 1 else ours[0]) is figure
    assert all(axes.has_data() for axes in ours) and not theirs.has_data()
    assert not figure.legends and not figure.texts and figure.get_figheight() == 3
    with pytest.raises(ValueError, match=f"has {panels} panels"):
        plot(ax=[theirs, *ours])


THREE = invented(dict.fromkeys([STATIC, *METHODS], 12), max_pools=[5, 3, 2, 4])
IN_A_COLUMN = {
    "figure1": lambda: paper.welfare_scatter(FIVE.expected, FIVE.realized, ("x", "y"), (1, 0)),
    "figure2": lambda: paper.welfare_by_budget(TABLE[TABLE.max_pool == 5]),
}
EVERY_PLOT = (
    OF_METHODS
    | IN_A_COLUMN
    | {
        "four panels": lambda: paper.gain_bars(THREE, METHODS, STATIC),
        "gain_in_parts": lambda: paper.gain_in_parts(FIVE, {"a": METHODS[:2]}, ["b", "c"], STATIC),
        "heatmaps": lambda: paper.heatmaps(dict.fromkeys("abc", pd.DataFrame(np.eye(2))), "d"),
        "lines": lambda: paper.lines(ROWS[["expected"]][:3], "b"),
    }
)


@pytest.mark.parametrize("name", EVERY_PLOT)
def test_text_is_at_least_7_points_at_the_width_of_print(name):
    with plt.rc_context():
        use_style()
        figure = EVERY_PLOT[name]()
        figure.draw_without_rendering()
    least = min(text.get_size() for text in figure.findobj(Text) if text.get_text())
    assert least * (3.4 if name in IN_A_COLUMN else 7) / figure.get_figwidth() >= 7
    drawn = figure.get_tightbbox()
    assert drawn.x0 >= -0.01
    assert drawn.x1 <= figure.get_figwidth() + 0.01


def colours_in(figure):
    marks = [line.get_color() for axes in figure.axes for line in axes.lines]
    return marks + [bar.get_facecolor()[:3] for axes in figure.axes for bar in axes.patches]


@pytest.mark.parametrize("name", sorted(set(EVERY_PLOT) - {"heatmaps"}))
def test_a_readers_palette_and_dark_style_take_effect(name):
    with plt.style.context(["dark_background", {"axes.prop_cycle": plt.cycler(color=["lime"])}]):
        use_style()
        figure = EVERY_PLOT[name]()
        texts = [text.get_color() for text in figure.findobj(Text) if text.get_text()]
    assert any(same_color(colour, "lime") for colour in colours_in(figure))
    assert not any(same_color(colour, "black") for colour in colours_in(figure) + texts)


def test_a_readers_settings_and_titles_are_kept():
    with plt.rc_context({"legend.fontsize": 14, "axes.titlelocation": "center"}):
        run = paper.Run("04_budget_sweep", {"n_instances": 5})
        figure = IN_A_COLUMN["figure2"]()
    figure.axes[0].set_title("My panel")
    figure.suptitle("My figure")
    run.figure("mine", run.figure("mine", figure))
    assert figure.legends[0].get_texts()[0].get_size() == 14
    assert figure.get_suptitle() == "My figure\nQuick run"
    assert not any("50 people" in text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize("name", OF_METHODS)
def test_no_text_is_given_to_tex(name):
    with plt.rc_context({"text.usetex": True}):
        figure = paper.Run("02_small_instances", {"n_instances": 2}).figure("f", OF_METHODS[name]())
    texts = figure.findobj(Text)
    assert [text for text in texts if text.get_text() and text.get_usetex()] == []
