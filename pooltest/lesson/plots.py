"""The lesson's picture of what the tests so far have shown."""

from matplotlib.figure import Figure

from pooltest.drawing.panels import canvas, in_plain_text
from pooltest.drawing.style import RESULT_COLOURS, ink
from pooltest.inference.posterior import posterior
from pooltest.model.history import History, cleared
from pooltest.model.population import Population
from pooltest.text import plain_text

CLEARED_COLOUR = RESULT_COLOURS[False]  # that of a negative result
UNCLEARED_COLOUR = "#BBBBBB"
LONGEST_NAME = 12  # characters; longer names would run into their neighbours


@in_plain_text
def beliefs(people: Population, history: History) -> Figure:
    """Draw everyone's chance of being healthy now, against their prior.

    Parameters
    ----------
    people : Population
        The people.
    history : list of (pool, bool)
        The tests so far, with True for a positive result.

    Returns
    -------
    matplotlib.figure.Figure
        A bar for each person, which is dark blue if they are cleared.

    Raises
    ------
    ValueError
        If the history is malformed or impossible.
    """
    figure, (axes,) = canvas(size=(6.4, 2.9))
    places = range(len(people))
    done = cleared(history)
    health = posterior(people, history)
    colours = [CLEARED_COLOUR if person in done else UNCLEARED_COLOUR for person in places]
    axes.bar(places, health, color=colours)
    for person, chance in enumerate(health):
        on_bar = "white" if person in done else "black"
        axes.text(person, 0.03, f"{chance:.2f}", ha="center", color=on_bar)
    axes.plot(places, people.p_healthy, "_", color=ink(), markersize=24, label="prior")
    labels = [
        f"{plain_text(name, LONGEST_NAME)}\nutility {utility:g}"
        for name, utility in zip(people.names, people.utility, strict=True)
    ]
    axes.set_xticks(places, labels, parse_math=False)
    axes.set(ylim=(0, 1.03), ylabel="chance of being healthy")
    axes.set_title(f"Tests done: {len(history)}. Dark bar: cleared. Line: before any test")
    return figure
