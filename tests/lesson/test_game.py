"""Users' text stays text, and the lesson's widgets do what they say."""

import io
from xml.etree import ElementTree

import oracle
import pandas as pd
import pytest
from cases import HOSTILE, close

import pooltest as pt
from pooltest.experiments.claims import Claim, beside_paper
from pooltest.experiments.instances import large_instances
from pooltest.experiments.labels import with_labels
from pooltest.experiments.summaries import summarise
from pooltest.experiments.sweep import Runner
from pooltest.presentation import plots, tables
from pooltest.presentation.lesson import Game, check, classroom
from pooltest.presentation.people_plots import beliefs, standing
from pooltest.presentation.run import Run
from pooltest.presentation.style import use_style
from pooltest.presentation.widgets import GameBoard, PlanExplorer
from pooltest.text import percent

NAMED = pt.Population([1] * 6, [0.95] * 6, [*HOSTILE[:4], r"$\frac$", "a\0b"])


@pytest.mark.parametrize("method", [pt.greedy_disjoint, pt.greedy_dynamic])
def test_names_stay_text_in_trees(method):
    picture = ElementTree.fromstring(method(NAMED, 2, 6)._repr_svg_())
    text = " ".join(picture.itertext())
    assert all(name in text for name in HOSTILE[:4])
    assert {element.tag.partition("}")[2] for element in picture.iter()} <= {
        "svg",
        "rect",
        "text",
        "path",
    }


def test_a_tree_shows_its_chances_and_welfare():
    plan = pt.greedy_dynamic(pt.Population([2], [0.25], "A"), 1, 1)
    words = set(ElementTree.fromstring(pt.draw_plan(plan)).itertext())
    assert {"A", "negative 25%", "positive 75%", "welfare 2", "welfare 0"} <= words


def test_names_stay_text_in_plots():
    for figure in beliefs(NAMED, []), standing(NAMED, pt.advise(NAMED, [], 1, 6)):
        figure.savefig(io.BytesIO(), format="png")  # as mathematics, $\frac$ would raise
        named = [
            t
            for t in figure.findobj(lambda a: hasattr(a, "get_parse_math"))
            if "$a_b$" in t.get_text()
        ]
        assert named and not any(text.get_parse_math() for text in named)


def test_method_names_stay_text_in_tables_and_plots():
    use_style()
    results = Runner().compare(
        large_instances(3), dict.fromkeys(NAMED.names[:5], "individual"), 2, 2
    )
    table = beside_paper(with_labels(summarise(results)))
    assert pd.read_csv(io.StringIO(tables.to_csv(table))).method[0] == "'=1+1"
    latex = tables.to_latex(table, "100% & more", 2)
    assert r"\$a\_b\$" in latex and r"100\% \& more" in latex and r"\frac" not in latex
    assert r"\<b\>x" in tables.to_markdown(table)
    html = tables.readable(table)._repr_html_()
    assert "<b>" not in html and "mathjax_ignore" in html
    plots.welfare_by_budget(table).savefig(io.BytesIO(), format="png")


def test_only_certainty_is_shown_as_certain():
    assert list(map(percent, [0, 0.001, 0.5, 0.996, 1])) == ["0%", "<1%", "50%", ">99%", "100%"]


def test_claims_are_the_same_in_whatever_order_notebooks_finish(tmp_path):
    def finish(*names):
        for name in names:
            given = {"seed": 0, "n_jobs": 1, "out_dir": tmp_path, "n_instances": 99}
            Run(name, given).finish([Claim("4", name, "+1", True)])
        return [(tmp_path / "figures" / name).read_text() for name in ("claims.csv", "claims.md")]

    first = finish("01_examples", "08_lesson")
    assert finish("08_lesson", "01_examples") == first and first[0].count(",'+1,") == 2


def test_each_seed_has_its_own_class():
    assert len({classroom(seed).p_healthy.tobytes() for seed in [*range(50), 0]}) == 50


def test_marking():
    assert [check(answer, 2) for answer in (None, 2.001)] == ["Not attempted yet.", "Correct."]
    assert (
        check(1.00, 1.0049) == "Correct."
        and "too high" in check(2.1, 2)
        and "too low" in check(1.9, 2)
    )


def test_optimal_play_has_no_regret_and_other_play_has_its_loss():
    people = classroom(0, 4)
    game, best = Game(people, 3, 3), pt.optimal_dynamic(people, 3, 3)
    while pool := best.next_pool(game.history):
        assert game.test(pool) == oracle.is_positive(pool, game.truth)
    scores = game.scores()["this round"]
    assert game.regret() == close(0) and scores["you"] == scores["optimal"]

    game = Game(people, 1, 3)
    game.test([0])
    assert game.regret() == close(oracle.best_dynamic(people, 1, 3) - people.pool_value([0]))
    with pytest.raises(ValueError, match="no tests are left"):
        game.test([1])


def test_sliders_redraw_the_best_plan():
    explorer = PlanExplorer(classroom(0, 3))
    for slider in explorer.p_healthy:
        slider.value = 0.3
    explorer.utility[0].value, explorer.budget.value = 4.5, 1
    people = pt.Population([4.5, *classroom(0, 3).utility[1:]], [0.3] * 3, "ABC")
    assert explorer.tree.value == pt.draw_plan(pt.optimal_dynamic(people, 1, 3)).encode()
    assert f"{oracle.best_dynamic(people, 1, 3):.3f}" in explorer.caption.value


def test_the_board_plays_a_round():
    board = GameBoard(Game(NAMED, budget=2, max_pool=2))
    start = bytes(board.picture.value)

    def play(*people):
        for person, pick in enumerate(board.picks):
            pick.value = person in people
        board.test.click()
        return board.status.value

    assert "at least one person" in play() and "at most 2 people" in play(0, 1, 2)
    status = play(0, 1)
    assert "Tests left: 1" in status and "&lt;b&gt;x" in status and board.picture.value != start
    assert "optimal" in play(2) and board.test.disabled
    board.restart.click()
    assert "Tests left: 2" in board.status.value and not board.test.disabled
