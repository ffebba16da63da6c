"""Figures of one population: who is likely to be healthy, and who is tested next."""

import numpy as np
from matplotlib.figure import Figure

from pooltest.experiments.campaign import Advice
from pooltest.inference.posterior import posterior
from pooltest.model.history import History, cleared
from pooltest.model.population import Population
from pooltest.presentation.style import canvas
from pooltest.presentation.trees import RESULT_COLOURS
from pooltest.text import plain_text


def beliefs(people: Population, history: History) -> Figure:
    """Everyone's chance of being healthy now, against their prior."""
    figure, (axes,) = canvas(size=(6.4, 2.9))
    places, done = np.arange(len(people)), cleared(history)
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


def standing(people: Population, advice: Advice) -> Figure:
    """A campaign at a glance: utility against the chance of being healthy, with the next pool named."""
    figure, (axes,) = canvas(size=(8.5, 4.6))
    names = np.array(people.names, dtype=object)
    groups = {
        "cleared": (advice.cleared, RESULT_COLOURS[False], "o"),
        "certainly infected": (advice.infected, RESULT_COLOURS[True], "X"),
        "next pool": (advice.pool, "#009E73", "D"),
    }
    rest = set(people.names).difference(advice.cleared, advice.infected, advice.pool)
    for label, (members, colour, marker) in {"waiting": (rest, "#BBBBBB", "o"), **groups}.items():
        wanted = set(members)
        if chosen := [person for person, name in enumerate(names) if name in wanted]:
            points = people.utility[chosen], advice.p_healthy[chosen]
            axes.scatter(*points, c=colour, marker=marker, s=26, label=f"{label} ({len(chosen)})")
    axes.set(xlabel="utility", ylabel="chance of being healthy now")
    figure.legend(loc="outside upper center", ncols=4)
    listed = "\n".join(["Next pool:", *(plain_text(name, 28) for name in advice.pool[:20])])
    axes.text(
        1.02, 1, listed if advice.pool else "", transform=axes.transAxes, va="top", parse_math=False
    )
    return figure
