"""The game's page: game.md, with the levels as data for js/game.js."""

from dataclasses import asdict
from typing import Any

import scripts
from levels import Level, Rules, levels

import pooltest as pt

PLACE = "<!-- the game -->"


def game_data(name: str, people: pt.Population, rules: Rules) -> dict[str, Any]:
    """A game as js/model.js takes it. Its rounds are tallied under `name`."""
    return {
        "id": name,
        "names": people.names,
        "utility": people.utility.tolist(),
        "p_healthy": people.p_healthy.tolist(),
        **asdict(rules),
    }


def level_data(level: Level) -> dict[str, Any]:
    """A level's game, with its words."""
    return game_data(level.title, level.people, level.rules) | {
        "title": level.title,
        "task": level.task,
        "idea": level.idea,
        "explanation": level.explanation,
        "plans": list(level.plans.items()),
    }


def with_game(markdown: str) -> str:
    """The page's text, with the game in its place."""
    script = scripts.starting("game.js", [level_data(level) for level in levels()])
    return markdown.replace(PLACE, scripts.place_for("game") + scripts.raw(script))
