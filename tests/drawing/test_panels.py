"""What `panels` promises, held on every figure that has several panels."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from sweeps import GREEDY, STATIC, invented

from pooltest import paper
from pooltest.paper.summaries import summarise

READERS = ["ideas.py:_draft", r"$\frac$"]  # as mathematics, the second would raise
METHODS = [GREEDY, "refined_overlapping:max_uses=2", "ppo:5+", *READERS]
SWEEP = invented(dict.fromkeys([STATIC, *METHODS], 12), budgets=[2, 5])
FIVE = SWEEP[SWEEP.budget == 5]
PANELS = {"wide": SWEEP[SWEEP.max_pool == 5], "narrow": SWEEP[SWEEP.max_pool == 3]}
TABLE = summarise(SWEEP, "realized").assign(label=lambda table: table.method)
CURVES = TABLE.assign(curve=[[[1e5, 1], [1e6, 2]]] * len(TABLE))

OF_SWEEPS = {
    "gains": lambda: paper.gains(FIVE, METHODS, STATIC),
    "gain_lines": lambda: paper.gain_lines(PANELS, METHODS, STATIC),
    "gain_by_runs": lambda: paper.gain_by_runs(FIVE, dict.fromkeys(METHODS, 1), STATIC),
    "budgets_and_gaps": lambda: paper.budgets_and_gaps(TABLE, SWEEP, STATIC),
    "welfare_by_budget": lambda: paper.welfare_by_budget(TABLE),
    "welfare_against_missed": lambda: paper.welfare_against_missed(
        {title: rows[rows.budget == 5] for title, rows in PANELS.items()}, "real", STATIC
    ),
}
OF_METHODS = OF_SWEEPS | {"learning_curves": lambda: paper.learning_curves(CURVES)}


def assert_lettered(panels):
    starts = [axes.get_title("left")[:4] for axes in panels]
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
        assert re.search(r"12 instances|Instances: 12", words)
        assert re.search("Optimal disjoint pools|fixed pools that share nobody", words)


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
        (1, partial(paper.gains, ROWS, [GREEDY], STATIC)),
        (1, partial(paper.gain_by_runs, ROWS, {STATIC: 1, GREEDY: 5}, STATIC)),
        (1, partial(paper.gain_lines, {"a": ROWS}, [GREEDY], STATIC)),
        (1, partial(paper.gain_in_parts, ROWS, {"a": [GREEDY]}, ["b"], STATIC)),
        (2, partial(paper.budgets_and_gaps, MEANS, ROWS, STATIC)),
        (1, partial(paper.welfare_by_budget, MEANS)),
        (1, partial(paper.welfare_against_missed, {"a": ROWS}, "real", STATIC)),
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
