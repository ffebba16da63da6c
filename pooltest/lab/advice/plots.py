"""The picture of a campaign: who is likely to be healthy, and who is tested next."""

from typing import Any

from pooltest.drawing.style import canvas
from pooltest.drawing.trees import RESULT_COLOURS
from pooltest.lab.advice.report import Advice
from pooltest.model.population import Population
from pooltest.text import plain_text


def standing(people: Population, advice: Advice) -> Any:
    """A campaign at a glance: utility against the chance of being healthy, with the next pool named."""
    figure, (axes,) = canvas(size=(8.5, 4.6))
    groups = {
        "cleared": (advice.cleared, RESULT_COLOURS[False], "o"),
        "certainly infected": (advice.infected, RESULT_COLOURS[True], "X"),
        "pending": (set(advice.pending).difference(advice.cleared), "#E69F00", "s"),
        "next": ([name for pool in advice.pools for name in pool.names], "#009E73", "D"),
    }
    rest = set(people.names).difference(*(members for members, *_ in groups.values()))
    for label, (members, colour, marker) in {
        "not cleared": (rest, "#BBBBBB", "o"),
        **groups,
    }.items():
        wanted = set(members)
        if chosen := [person for person, name in enumerate(people.names) if name in wanted]:
            points = people.utility[chosen], advice.p_healthy[chosen]
            axes.scatter(*points, c=colour, marker=marker, s=26, label=f"{label} ({len(chosen)})")
    axes.set(xlabel="utility", ylabel="chance of being healthy now")
    figure.legend(loc="outside upper center", ncols=5)
    listed = "\n".join(["Next pool:", *(plain_text(name, 28) for name in advice.pool[:20])])
    if len(advice.pools) == 1:
        axes.text(1.02, 1, listed, transform=axes.transAxes, va="top", parse_math=False)
    return figure
