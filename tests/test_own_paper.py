"""A researcher's own labels and measures, from `compare` to a table and a figure."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import pooltest as pt
from pooltest import paper

METHODS = {"Static": "optimal_disjoint", "Mine": "greedy_dynamic"}


def played(methods=METHODS, measures=("expected",), seed=0, **options):
    people = [instance.population for instance in paper.small_instances(5, 4, seed)]
    return paper.compare({"town": people}, methods, [1, 2], [2, 3], measures, **options)


def words_of(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def test_a_stand_in_under_ones_own_label_is_named_in_every_table_and_figure():
    rng = np.random.default_rng(0)
    people = pt.Population(rng.lognormal(size=200), rng.uniform(0.9, 1, 200))
    rows = paper.compare([people], METHODS, 5, 5)
    assert set(rows.algorithm) == {"refined_disjoint", "greedy_dynamic"}
    for text in (
        paper.latex(paper.summary(rows)),
        paper.latex(paper.gain_table(rows, [("Mine", "Static")])),
        words_of(paper.gain_lines(rows, ["Mine"], "Static")),
        words_of(paper.gain_bars(rows, ["Mine"], "Static")),
        words_of(paper.welfare_by_budget(rows)),
    ):
        assert "Static is a local search" in text
    assert "caveat" not in played() and "caveat" not in played({"Static": "refined_disjoint"})


def test_rows_get_a_panel_for_each_setting():
    titles = [axes.get_title() for axes in paper.gain_lines(played(), ["Mine"], "Static").axes]
    assert [title.splitlines()[0][-1] for title in titles] == ["2", "3"]


def test_a_measure_takes_its_key_as_its_name_and_is_not_won_or_lost():
    rows = played(measures={"left out": lambda plan: (plan.p_cleared() == 0).sum()})
    text = paper.latex(paper.gain_table(rows, [("Mine", "Static")], "left out"))
    assert "Measure: left out" in text and "higher" in text and "wins" not in text


def test_a_baseline_of_zero_is_said_in_the_figure():
    rows = played(measures={"none": lambda plan: 0})
    assert "baseline's mean is 0" in words_of(
        paper.gain_lines(rows, "Mine", "Static", measure="none")
    )
    assert "baseline is 0" in words_of(paper.gain_bars(rows, "Mine", "Static", measure="none"))


def test_summaries_of_two_measures_make_one_table():
    rows = played(measures=["expected", "realized"])
    text = paper.latex(pd.concat([paper.summary(rows), paper.summary(rows, "realized")]))
    assert "expected" in text and "realized" in text and "nan" not in text


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda rows: paper.summary(pd.concat([rows, played(seed=1)])), "its own `seed`"),
        (
            lambda rows: paper.summary(
                pd.concat([rows, played({"Mine": "individual"}, seed=1).assign(seed=1)])
            ),
            "different methods: greedy_dynamic, individual",
        ),
        (lambda rows: paper.summary([rows, rows]), "pandas.concat"),
        (lambda rows: paper.summary(rows, baseline="static"), "Did you mean 'Static'"),
        (lambda rows: paper.latex(rows), "paper.summary"),
        (lambda rows: paper.gain_bars({"town": rows}, ["Mine"], "Static"), "as one table"),
        (lambda rows: paper.gain_lines(paper.summary(rows), ["Mine"], "Static"), "paper.compare"),
        (lambda rows: played({"Mine": pt.individual(pt.Population([1], [1]), 1, 1)}), "not a Plan"),
        (lambda rows: played(measures={"odd": lambda plan: np.nan}), "(?s)odd failed.*gave nan"),
    ],
)
def test_a_mistake_is_named(mistake, cause):
    with pytest.raises(ValueError, match=cause):
        mistake(played())
