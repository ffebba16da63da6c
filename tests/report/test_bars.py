import pytest
from sweeps import GREEDY, STATIC, invented

from pooltest import paper

FIXED = "refined_overlapping"


def test_the_bound_does_not_set_the_scale():
    results = invented(
        {STATIC: 20, GREEDY: 20, "lookahead": 20, "upper_bound": 8}, percents={"upper_bound": 25}
    )
    axes = paper.gain_bars(results, [GREEDY, "lookahead", "upper_bound"], STATIC).axes[0]
    assert 2 < axes.get_xlim()[1] < 3 and len(axes.get_yticklabels()) == 2
    assert "% on 8 instances" in axes.figure.get_supxlabel() + axes.get_xlabel()
    assert "20 instances" in axes.get_title()


@pytest.mark.parametrize(("percent", "verdict"), [(4, "beats"), (1, "falls short of")])
def test_the_title_says_how_one_run_compares_with_greedy(percent, verdict):
    counts = {STATIC: 40, FIXED: 40, GREEDY: 40, "in_rounds": 10}
    results = invented(counts, percents={FIXED: percent, GREEDY: 3})
    figure = paper.gain_by_runs(results, {STATIC: 1, FIXED: 1, "in_rounds": 2, GREEDY: 5}, STATIC)
    assert f"One lab run {verdict} greedy's 5" in figure.axes[0].get_title()
    beside = [text.get_text().splitlines()[1] for text in figure.axes[0].texts]
    assert beside == ["40 instances", "40 instances", "10 instances"]
