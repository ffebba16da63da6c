"""What the picture of a plan says: a tree of tests and results, or a list of pools if it is static.

`drawing.svg` decides where things go.
"""

from collections.abc import Sequence

from pooltest.drawing import svg
from pooltest.drawing.style import RESULT_COLOURS
from pooltest.model.history import Pool, State
from pooltest.model.population import Population
from pooltest.model.tree import Decide, Readings, walk_tree
from pooltest.model.welfare import of_history
from pooltest.text import percent, plain_text

# Larger limits show more, in a picture that no longer fits a screen.
MOST_POOLS_LISTED = 40
LONGEST_NAME = 24

RESULT_WORDS = {False: "negative", True: "positive"}


def of_static_pools(title: str, population: Population, pools: Sequence[Pool]) -> str:
    """The SVG text of a list of pools, each with its chance and utility as the only test."""
    start = State.of(population)
    entries = []
    for number, pool in enumerate(pools[:MOST_POOLS_LISTED], 1):
        note = f"negative {percent(start.p_negative(pool))}, utility {start.gain(pool):.4g}"
        entries.append(svg.Entry(f"{number}. {names_in(population, pool)}", note))
    unlisted = len(pools) - len(entries)
    footer = f"and {unlisted} more pools" if unlisted else ""
    return svg.draw_list(title, entries, footer)


def of_tree(title: str, population: Population, decide: Decide, budget: int, levels: int) -> str:
    """The SVG text of a plan's first `levels` tests. Any later ones are only counted."""

    def is_cut_off(state: State) -> bool:
        return not levels or len(state.history) == levels

    def pool_shown(state: State) -> Pool | None:
        return None if is_cut_off(state) else decide(state)

    def leaf(state: State) -> svg.Tree:
        text = f"welfare {of_history(population, state.history):.4g}"
        tests_left = budget - len(state.history)
        if tests_left and is_cut_off(state):
            text += f" so far, {tests_left} more"
        return svg.Tree(text)

    nodes = list(walk_tree(State.of(population), pool_shown))
    subtrees: dict[Readings, svg.Tree] = {}
    for node in reversed(nodes):  # so that each comes after those below it
        if node.pool is None:
            subtrees[node.readings] = leaf(node.state)
            continue
        branches = []
        for positive, chance in node.outcomes:
            label = f"{RESULT_WORDS[positive]} {percent(chance)}"
            below = subtrees[(*node.readings, positive)]
            branches.append(svg.Branch(label, RESULT_COLOURS[positive], below))
        subtrees[node.readings] = svg.Tree(names_in(population, node.pool), branches)
    return svg.draw_tree(title, subtrees[()])


def names_in(population: Population, pool: Pool) -> str:
    """A pool as every display of a plan gives it: "Ana + Ben"."""
    return " + ".join(plain_text(population.names[person], LONGEST_NAME) for person in pool)
