import numpy as np
from sweeps import GREEDY, STATIC, invented

from pooltest import paper
from pooltest.paper.summaries import summarise

COUNTS = dict.fromkeys([STATIC, GREEDY, "ppo:4", "ideas.py:copy"], 10)


def figure2(results):
    table = summarise(results, "realized").assign(label=lambda table: table.method)
    return paper.budgets_and_gaps(table, results, STATIC).axes


def test_the_gains_are_exact_only_if_every_methods_are():
    results = invented(COUNTS, budgets=[1, 2])
    assert "expected" in figure2(results)[2].get_ylabel()
    results["expected"] = results.expected.where(results.method != "ppo:4")
    assert "realized" in figure2(results)[2].get_ylabel()


def test_equal_methods_do_not_hide_each_other():
    results = invented(COUNTS, budgets=[1, 2], percents=dict.fromkeys(COUNTS, 0))
    for axes in figure2(results):
        places = np.concatenate([bars.lines[0].get_xdata() for bars in axes.containers])
        assert np.diff(np.sort(places)).min() > 0.1


def test_a_poor_policy_does_not_flatten_the_others():
    assert figure2(invented(COUNTS, [1, 2]))[2].get_yscale() == "linear"
    axes = figure2(invented(COUNTS, [1, 2], percents={"ideas.py:copy": -60}))[2]
    assert axes.get_yscale() == "symlog" and "logarithmic" in axes.get_ylabel()
