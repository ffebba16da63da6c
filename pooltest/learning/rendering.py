"""What our Gymnasium environments share: a picture of the tests so far."""

from typing import Any

import numpy as np

from pooltest.checks import one_of, require_extra
from pooltest.drawing.style import RESULT_COLOURS
from pooltest.learning.buckets import Singles
from pooltest.model.history import History
from pooltest.model.picture import RESULT_WORDS

require_extra("learning", "A training environment")

import gymnasium  # noqa: E402

CELL = 8  # pixels, for one person in one test


class RenderedEnv(gymnasium.Env[Singles, Any]):
    """An environment that renders as lines of text, or as a grid of tests by people."""

    metadata = {"render_modes": ["ansi", "rgb_array"], "render_fps": 2}

    def __init__(self, render_mode: str | None) -> None:
        if render_mode is not None:
            self.render_mode = one_of("render_mode", render_mode, self.metadata["render_modes"])

    def _rendered(self, history: History, budget: int, n_people: int) -> Any:
        if self.render_mode == "ansi":
            return "".join(f"{pool} {RESULT_WORDS[positive]}\n" for pool, positive in history)
        if self.render_mode == "rgb_array":
            grid = np.full((budget, n_people, 3), 255, np.uint8)
            for test, (pool, positive) in enumerate(history):
                grid[test, list(pool)] = list(bytes.fromhex(RESULT_COLOURS[positive][1:]))
            return grid.repeat(CELL, axis=0).repeat(CELL, axis=1)
        return None
