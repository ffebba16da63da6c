import numpy as np
import pytest
from sweeps import GREEDY, STATIC, invented

from pooltest import paper

COUNTS = dict.fromkeys([STATIC, GREEDY, "ppo:4", "ideas.py:copy"], 10)


def figure2(results):
    """The panels of welfare, and then those of gains."""
    table = paper.summary(results, "realized").assign(label=lambda table: table.method)
    panels = {str(size): rows for size, rows in results.groupby("max_pool")}
    gains = paper.gain_lines(panels, list(COUNTS)[1:], STATIC)
    return paper.welfare_by_budget(table).axes + gains.axes


def test_points_stand_at_their_true_x():
    for axes in figure2(invented(COUNTS, budgets=[1, 2, 5])):
        assert {tuple(bars.lines[0].get_xdata()) for bars in axes.containers} == {(1, 2, 5)}
        assert not axes.patches


def test_a_line_holds_the_gains_of_the_table():
    results = invented(COUNTS, budgets=[1, 2], max_pools=[5])
    (line,) = paper.gain_lines({"": results}, [GREEDY], STATIC).axes[0].containers
    gains = paper.gain_table(results, [(GREEDY, STATIC)]).gain_percent
    assert line.lines[0].get_ydata().tolist() == gains.tolist()


def test_a_point_of_several_settings_is_refused():
    with pytest.raises(ValueError, match="exactly one setting"):
        paper.gain_lines({"": invented(COUNTS, budgets=[1, 2])}, [GREEDY], STATIC)


def test_figure_2_marks_the_papers_values():
    results = invented(COUNTS, budgets=[4, 5], max_pools=[5])
    (axes,) = paper.welfare_by_budget(paper.Run("mine", {}).summary(results, "realized")).axes
    crosses = np.ma.compress_rows(axes.collections[-1].get_offsets())
    assert crosses.tolist() == [[5, 20.58], [5, 21.15], [5, 18.85]]


def test_a_poor_policy_does_not_flatten_the_others():
    assert figure2(invented(COUNTS, [1, 2]))[2].get_yscale() == "linear"
    axes = figure2(invented(COUNTS, [1, 2], percents={"ideas.py:copy": -60}))[2]
    assert axes.get_yscale() == "symlog" and "logarithmic" in axes.get_ylabel()
