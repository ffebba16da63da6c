"""The lesson's two explorers, in ipywidgets, and the picture of beliefs that one of them shows."""

import io
from html import escape
from typing import Any

import ipywidgets as ui
from matplotlib.figure import Figure

from pooltest.drawing.style import canvas
from pooltest.drawing.trees import RESULT_COLOURS, draw_plan
from pooltest.inference.posterior import posterior
from pooltest.lesson.game import Game
from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.model.history import History, cleared
from pooltest.model.population import Population
from pooltest.text import plain_text


def beliefs(people: Population, history: History) -> Figure:
    """Everyone's chance of being healthy now, against their prior."""
    figure, (axes,) = canvas(size=(6.4, 2.9))
    places, done = range(len(people)), cleared(history)
    colours = [RESULT_COLOURS[False] if person in done else "#BBBBBB" for person in places]
    health = posterior(people, history)
    axes.bar(places, health, color=colours)
    for person, chance in enumerate(health):
        axes.text(
            person, 0.03, f"{chance:.2f}", ha="center", c="white" if person in done else "black"
        )
    axes.plot(places, people.p_healthy, "_", color="black", ms=24, label="prior")
    labels = [
        f"{plain_text(name, 12)}\nu={u:g}"
        for name, u in zip(people.names, people.utility, strict=True)
    ]
    axes.set_xticks(places, labels, parse_math=False)
    axes.set(ylim=(0, 1.03), ylabel="chance of being healthy")
    axes.set_title(f"Tests done: {len(history)}. Blue: cleared. Black line: prior")
    return figure


class _Panel(ui.VBox):
    def __repr__(self) -> str:
        return "<interactive when the notebook is running>"


class PlanExplorer(_Panel):
    """Sliders for a few people's utility and health, which redraw the best plan's tree."""

    def __init__(self, people: Population, budget: int = 2, max_pool: int = 3) -> None:
        n, once = len(people), {"continuous_update": False}
        self.names = people.names
        self.budget = ui.IntSlider(budget, 1, 3, description="tests", **once)
        self.max_pool = ui.IntSlider(max_pool, 1, n, description="largest pool", **once)
        top = max(5.0, people.utility.max())
        self.utility = [
            ui.FloatSlider(u, min=0, max=top, step=0.1, description=f"{name}: utility", **once)
            for name, u in zip(people.names, people.utility, strict=True)
        ]
        self.p_healthy = [
            ui.FloatSlider(p, min=0, max=1, step=0.01, description=f"{name}: healthy", **once)
            for name, p in zip(people.names, people.p_healthy, strict=True)
        ]
        self.caption, self.tree = ui.HTML(), ui.Image(format="svg+xml")
        self.tree.layout.align_self = "flex-start"
        pairs = [(self.budget, self.max_pool), *zip(self.utility, self.p_healthy, strict=True)]
        for pair in pairs:
            for slider in pair:
                slider.observe(self.redraw, "value")
        super().__init__([*map(ui.HBox, pairs), self.caption, self.tree])
        self.redraw()

    def redraw(self, _change: Any = None) -> None:
        """Solve for the sliders' values."""
        utility, p_healthy = ([s.value for s in row] for row in (self.utility, self.p_healthy))
        setting = Population(utility, p_healthy, self.names), self.budget.value, self.max_pool.value
        best = optimal_dynamic(*setting)
        self.tree.value = draw_plan(best).encode()
        self.caption.value = (
            f"Expected welfare: best plan <b>{best.expected_welfare():.3f}</b>, "
            f"greedy {greedy_dynamic(*setting).expected_welfare():.3f}"
        )


class GameBoard(_Panel):
    """Buttons to pick a pool and test it, over a picture of the posteriors."""

    def __init__(self, game: Game) -> None:
        self.game = game
        narrow = ui.Layout(width="70px")
        self.picks = [
            ui.ToggleButton(description=name, layout=narrow) for name in game.people.names
        ]
        self.test = ui.Button(description="Test this pool", button_style="primary")
        self.restart = ui.Button(description="New round")
        self.test.on_click(self._on_test)
        self.restart.on_click(self._on_restart)
        self.status, self.picture = ui.HTML(), ui.Image(format="png")
        self.picture.layout.align_self = "flex-start"
        self.status.add_class("mathjax_ignore")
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
        """Show the results so far, and the scores once the tests run out."""
        game, names = self.game, self.game.people.names
        lines = [
            f"{' + '.join(names[person] for person in pool)}: {'positive' if positive else 'negative'}"
            for pool, positive in game.history
        ]
        lines += [f"Tests left: {game.tests_left}. {problem}"]
        scores = ""
        if not game.tests_left:
            infected = [
                name for name, healthy in zip(names, game.truth, strict=True) if not healthy
            ]
            lines += [f"Infected: {', '.join(infected) or 'nobody'}."]
            lines += [f"Luck aside, your choices gave up {game.regret():.2f} in expected welfare."]
            scores = game.scores().to_html(na_rep="", border=0, col_space=90, justify="left")
        self.status.value = "<br>".join(map(escape, lines)) + scores
        self.test.disabled = not game.tests_left
        for pick in self.picks:
            pick.value = bool(problem and pick.value)
        content = io.BytesIO()
        beliefs(game.people, game.history).savefig(content, format="png")
        self.picture.value = content.getvalue()
