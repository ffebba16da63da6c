"""The lesson's two explorers, in ipywidgets."""

import io
from html import escape
from typing import Any

import ipywidgets as ui

from pooltest.lesson.plots import beliefs
from pooltest.lesson.pooling_game import Game
from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.model.picture import RESULT_WORDS
from pooltest.model.population import Population

MOST_TESTS = 3  # on the slider; each test more doubles the tree, and slows each redraw


class _Panel(ui.VBox):
    def __repr__(self) -> str:
        return "<interactive when the notebook is running>"


class PlanExplorer(_Panel):
    """Sliders for a few people's utility and health, which redraw the best plan's tree.

    Parameters
    ----------
    people : Population
        The people at the start, who must be few enough for `optimal_dynamic`.
    budget : int
        The number of tests (B) at the start, from 1 to 3.
    max_pool : int
        The most people in one pool (G) at the start.
    """

    def __init__(self, people: Population, budget: int = 2, max_pool: int = 3) -> None:
        self.names = people.names
        self.budget = ui.IntSlider(budget, min=1, max=MOST_TESTS, description="tests")
        self.max_pool = ui.IntSlider(max_pool, min=1, max=len(people), description="largest pool")
        top = max(5.0, people.utility.max())
        self.utility = [
            ui.FloatSlider(utility, min=0, max=top, step=0.1, description=f"{name}: utility")
            for name, utility in zip(people.names, people.utility, strict=True)
        ]
        self.p_healthy = [
            ui.FloatSlider(chance, min=0, max=1, step=0.01, description=f"{name}: healthy")
            for name, chance in zip(people.names, people.p_healthy, strict=True)
        ]
        for slider in self.budget, self.max_pool, *self.utility, *self.p_healthy:
            slider.continuous_update = False  # solve once, when it is let go
            slider.observe(self.redraw, "value")
        self.caption = ui.HTML()
        self.tree = ui.Image(format="svg+xml")
        self.tree.layout.align_self = "flex-start"
        setting_row = ui.HBox([self.budget, self.max_pool])
        person_rows = [ui.HBox(pair) for pair in zip(self.utility, self.p_healthy, strict=True)]
        super().__init__([setting_row, *person_rows, self.caption, self.tree])
        self.redraw()

    def redraw(self, _change: Any = None) -> None:
        """Solve for the sliders' values, and show the best plan."""
        utility = [slider.value for slider in self.utility]
        p_healthy = [slider.value for slider in self.p_healthy]
        people = Population(utility, p_healthy, self.names)
        best = optimal_dynamic(people, self.budget.value, self.max_pool.value)
        greedy = greedy_dynamic(people, self.budget.value, self.max_pool.value)
        self.tree.value = best.draw().encode()
        self.caption.value = (
            f"Expected welfare: best plan <b>{best.expected_welfare():.3f}</b>, "
            f"greedy {greedy.expected_welfare():.3f}"
        )


class GameBoard(_Panel):
    """Buttons to pick a pool and test it, over a picture of the posteriors.

    Parameters
    ----------
    game : Game
        The game that the buttons play.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        narrow = ui.Layout(width="70px")
        self.picks = [
            ui.ToggleButton(description=name, layout=narrow) for name in game.people.names
        ]
        self.test = ui.Button(description="Test this pool", button_style="primary")
        self.test.on_click(self._on_test)
        self.restart = ui.Button(description="New round")
        self.restart.on_click(self._on_restart)
        self.status = ui.HTML()
        self.status.add_class("mathjax_ignore")  # a name may hold dollar signs
        self.picture = ui.Image(format="png")
        self.picture.layout.align_self = "flex-start"
        buttons = ui.HBox([self.test, self.restart])
        super().__init__([ui.HBox(self.picks), buttons, self.status, self.picture])
        self.redraw()

    def _on_test(self, _button: Any) -> None:
        try:
            self.game.test([person for person, pick in enumerate(self.picks) if pick.value])
        except ValueError as error:
            self.redraw(f"Cannot test that: {error}.")
        else:
            self.redraw()

    def _on_restart(self, _button: Any) -> None:
        self.game.restart()
        self.redraw()

    def redraw(self, problem: str = "") -> None:
        """Show the results so far, and the scores once the tests run out.

        Parameters
        ----------
        problem : str
            Why the pool that was picked cannot be tested. If given, it is shown, and the picks
            stay, to be corrected.
        """
        self.status.value = _status_html(self.game, problem)
        self.test.disabled = not self.game.tests_left
        if not problem:
            for pick in self.picks:
                pick.value = False
        content = io.BytesIO()
        beliefs(self.game.people, self.game.history).savefig(content, format="png")
        self.picture.value = content.getvalue()


def _status_html(game: Game, problem: str) -> str:
    names = game.people.names
    lines = []
    for pool, positive in game.history:
        members = " + ".join(names[person] for person in pool)
        lines.append(f"{members}: {RESULT_WORDS[positive]}")
    lines.append(f"Tests left: {game.tests_left}. {problem}")
    scores = ""
    if not game.tests_left:
        infected = [name for name, healthy in zip(names, game.truth, strict=True) if not healthy]
        lines.append(f"Infected: {', '.join(infected) or 'nobody'}.")
        lines.append(f"Luck aside, your choices gave up {game.regret():.2f} in expected welfare.")
        scores = game.scores().to_html(na_rep="", border=0, col_space=90, justify="left")
    return "<br>".join(map(escape, lines)) + scores
