"""A figure's frame: its panels, their letters, and its legend.

Titles and labels may be users' text, so none of them is read as mathematics.
"""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from string import ascii_lowercase
from typing import Any, TypeVar, cast

import numpy as np

from pooltest.drawing.looks import Look
from pooltest.drawing.style import SMALL_TEXT
from pooltest.text import plain_text

Plot = TypeVar("Plot", bound=Callable[..., Any])

OUR_FIGURE = "pooltest"  # the label of a figure that we made, and so may add to
LONGEST_LABEL = 70  # characters; a longer one would squeeze the panels

# The widest figures, in inches. Scaled to a paper's column of 3.4 inches, or to its page of 7, their
# smallest text is still 7 points.
COLUMN = 4.3
PAGE = 9.0
ONE_PANEL = 6.4  # the width of a figure for the page that has a single panel

# In inches, for small text, which cannot be measured before it is drawn.
LETTER_WIDTH = 0.068
HANDLE_WIDTH = 0.7
LINE_HEIGHT = 0.19


def in_plain_text(plot: Plot) -> Plot:
    """A plot that TeX never sets, whatever Matplotlib is told. TeX would cut a label at its first %."""

    @wraps(plot)
    def without_tex(*arguments: Any, **options: Any) -> Any:
        from matplotlib import rc_context

        with rc_context({"text.usetex": False}):
            return plot(*arguments, **options)

    return cast(Plot, without_tex)


def canvas(
    columns: int = 1,
    rows: int = 1,
    size: tuple[float, float] = (5, 3.6),
    ax: Any = None,
    **shared: Any,
) -> tuple[Any, Any]:
    """A figure and a flat array of its panels, each `size` inches. It shows only when returned.

    With `ax`, the panels are the reader's own, and their figure is otherwise left alone.
    """
    import matplotlib.pyplot as plt

    if ax is not None:
        panels = np.ravel(ax)
        if len(panels) != rows * columns:
            raise ValueError(f"this plot has {rows * columns} panels, but `ax` has {len(panels)}")
        return panels[0].figure, panels

    width, height = size
    inches = (width * columns, height * rows)
    figure, axes = plt.subplots(
        rows, columns, figsize=inches, squeeze=False, layout="constrained", **shared
    )
    plt.close(figure)
    figure.set_label(OUR_FIGURE)
    return figure, axes.ravel()


def page_of(
    count: int, height: float, ax: Any = None, across: int = 3, **shared: Any
) -> tuple[Any, Any]:
    """A `canvas` that fits the page: `count` panels of this height, in even rows of at most `across`."""
    rows = math.ceil(count / across) if ax is None else 1
    columns = math.ceil(count / rows)
    figure, grid = canvas(columns, rows, (min(ONE_PANEL, PAGE / columns), height), ax, **shared)
    for place in range(count, len(grid)):
        grid[place].remove()
        grid[place - columns].tick_params(labelbottom=True)  # it is now the lowest of its column
    return figure, grid[:count]


def title_panels(panels: Sequence[Any], titles: Iterable[str], spare: float = 0.8) -> None:
    """Give each panel its title, after "(a)", "(b)" and so on if there are several.

    Titles are wrapped to the panels' share of the figure, less the `spare` inches that its labels take.
    """
    for place, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        lettered = f"({letter(place)}) {title}" if len(panels) > 1 else title
        columns = axes.get_gridspec().ncols if axes.get_gridspec() else 1
        room = max((axes.figure.bbox.width / axes.figure.dpi - spare) / columns, 1)
        lines = wrapped(lettered.splitlines(), 0.9 * room)  # a title's letters are a tenth larger
        axes.set_title("\n".join(lines), loc="center", parse_math=False)


def add_to_title(figure: Any, words: str) -> None:
    """Put a line under the figure's title, unless it is there."""
    lines = [*figure.get_suptitle().splitlines(), *wrapped([words], 0.8 * figure.get_figwidth())]
    figure.suptitle("\n".join(dict.fromkeys(lines)), parse_math=False, usetex=False)


def letter(place: int) -> str:
    """The letter of the panel at this place, counted from 0. After "z" comes "aa"."""
    rounds, within = divmod(place, len(ascii_lowercase))
    return ascii_lowercase[within] * (rounds + 1)


def fitted(label: object) -> str:
    """A label on one line, of a length that a figure can hold."""
    return plain_text(str(label), LONGEST_LABEL)


def add_legend(owner: Any, entries: Sequence[tuple[str, Look]], **options: Any) -> None:
    """A legend of labels and their looks, for a panel or a figure."""
    from matplotlib.lines import Line2D

    handles = [Line2D([], [], **look.style()) for _, look in entries]
    # The labels go in afterwards, since matplotlib may drop one that starts with an underscore.
    legend = owner.legend(handles, ["label"] * len(entries), handlelength=2.5, **options)
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=fitted(label), parse_math=False)
    legend.get_title().set_parse_math(False)


def legend_below(
    panels: Sequence[Any], entries: Sequence[tuple[str, Look]], notes: Iterable[str] = ()
) -> None:
    """A legend under the panels, headed by any `notes`. In a reader's figure, it goes in the first."""
    figure = panels[0].figure
    if figure.get_label() != OUR_FIGURE:
        add_legend(panels[0], entries)
        return
    width = figure.get_figwidth()
    entry_width = HANDLE_WIDTH + LETTER_WIDTH * max(len(fitted(label)) for label, _ in entries)
    rows = math.ceil(len(entries) / max(1, int(width / entry_width)))
    note_lines = wrapped(notes, width)
    figure.set_figheight(figure.get_figheight() + LINE_HEIGHT * (rows + len(note_lines)))
    add_legend(
        figure,
        entries,
        loc="outside lower center",
        ncols=math.ceil(len(entries) / rows),
        title="\n".join(note_lines),
        title_fontsize=SMALL_TEXT,
    )


def wrapped(notes: Iterable[str], inches: float) -> list[str]:
    """The lines of some notes, each of which starts a new one."""
    return [line for note in notes for line in textwrap.wrap(note, int(inches / LETTER_WIDTH))]
