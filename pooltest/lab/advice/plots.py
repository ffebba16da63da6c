"""The picture of a campaign: who is likely to be healthy, and who is tested next."""

from typing import Any

from pooltest.drawing.panels import canvas, in_plain_text
from pooltest.drawing.style import RESULT_COLOURS
from pooltest.lab.advice.report import Advice
from pooltest.model.population import Population
from pooltest.text import plain_text

MOST_NAMES = 20  # listed beside the plot. More would run off the figure
LONGEST_NAME = 28  # characters. More would squeeze the plot


@in_plain_text
def standing(people: Population, advice: Advice) -> Any:
    """A campaign at a glance: utility against the chance of being healthy, with the next pool named.

    Parameters
    ----------
    people : Population
        The roster.
    advice : Advice
        From `advise` or `send_pools`, for the same people.

    Returns
    -------
    matplotlib.figure.Figure
        A point for each person, marked as cleared, infected, pending, next or none of those.
    """
    figure, (axes,) = canvas(size=(8.5, 4.6))
    cleared = set(advice.cleared)
    infected = set(advice.infected)
    pending = set(advice.pending) - cleared
    tested_next = {name for pool in advice.pools for name in pool.names}
    rest = set(people.names) - cleared - infected - pending - tested_next

    def scatter(label: str, members: set[str], colour: str, marker: str) -> None:
        if chosen := [person for person, name in enumerate(people.names) if name in members]:
            axes.scatter(
                people.utility[chosen],
                advice.p_healthy[chosen],
                c=colour,
                marker=marker,
                s=26,
                label=f"{label} ({len(chosen)})",
            )

    scatter("not cleared", rest, "#BBBBBB", "o")
    scatter("cleared", cleared, RESULT_COLOURS[False], "o")
    scatter("certainly infected", infected, RESULT_COLOURS[True], "X")
    scatter("pending", pending, "#E69F00", "s")
    scatter("next", tested_next, "#009E73", "D")
    axes.set(xlabel="utility", ylabel="chance of being healthy now")
    figure.legend(loc="outside upper center", ncols=5)
    if len(advice.pools) == 1:
        names = [plain_text(name, LONGEST_NAME) for name in advice.pool[:MOST_NAMES]]
        listed = "\n".join(["Next pool:", *names])
        axes.text(1.02, 1, listed, transform=axes.transAxes, va="top", parse_math=False)
    return figure
