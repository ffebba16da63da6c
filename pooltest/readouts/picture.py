"""What the picture of a plan says: its pools, a branch for each reading, and who is deduced."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pooltest.drawing import svg
from pooltest.drawing.style import RESULT_COLOURS
from pooltest.model.history import Pool
from pooltest.model.picture import names_in
from pooltest.model.population import Population
from pooltest.readouts.kinds import Readout, in_negative_pools
from pooltest.readouts.knowledge import Knowledge
from pooltest.text import percent

Test = tuple[Pool, list[tuple[int, float, Knowledge]]]  # a pool, and each reading with its chance


@dataclass(frozen=True)
class Artist:
    """Draws the first `levels` tests of a plan. `test_at` gives each, or None at a leaf."""

    population: Population
    readout: Readout
    budget: int
    levels: int
    test_at: Callable[[Knowledge], Test | None]

    def draw(self, title: str, start: Knowledge) -> str:
        """The SVG text of the tree from `start`."""
        return svg.draw_tree(title, self._tree(start))

    def _tree(self, known: Knowledge) -> svg.Tree:
        test = self.test_at(known)
        if test is None:
            return svg.Tree(self._leaf(known))
        pool, outcomes = test
        branches = []
        for reading, chance, after in outcomes:
            label = f"{self.readout._word(reading)}, {percent(chance)}"
            branches.append(svg.Branch(label, RESULT_COLOURS[reading > 0], self._tree(after)))
        return svg.Tree(names_in(self.population, pool), branches)

    def _leaf(self, known: Knowledge) -> str:
        text = f"welfare {math.fsum(map(self.population.utility.item, known.cleared)):.4g}"
        if len(known.history) == self.levels < self.budget:
            text += f" so far, {self.budget - self.levels} more"
        if deduced := known.cleared - in_negative_pools(known.history):
            names = [names_in(self.population, (person,)) for person in sorted(deduced)]
            text += f"; ★ deduced: {', '.join(names)}"
        return text
