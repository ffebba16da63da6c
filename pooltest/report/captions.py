"""Saying whose rows a table or a figure shows. The words come from those rows, and from nowhere else."""

from collections.abc import Mapping
from typing import Any

from pooltest.drawing.panels import OUR_FIGURE, add_to_title
from pooltest.experiments.instances import PAPERS_TABLE

Origin = Mapping[str, list[Any]]  # as `origin_of` gives it


def sentences(origin: Origin) -> list[str]:
    """On any stand-in, the people, the scenarios and the seeds, each without its full stop."""
    seeds = dict.fromkeys(" ".join(map(str, origin.get("seed", ()))).split())
    parts = {
        "People:": "; ".join(origin.get("population", ())),
        "Expected welfare is net welfare, with": "; ".join(origin.get("scenario", ())),
        "Seed" if len(seeds) == 1 else "Seeds": ", ".join(seeds),
    }
    said = [f"{start} {words}" for start, words in parts.items() if words]
    return [*origin.get("caveat", ()), *said]


def captioned(figure: Any, origin: Origin) -> Any:
    """The figure, with its `origin` kept for the manifest, and with a line on anything unusual in it.

    Where its rows have several populations or scenarios, its panels or its axis tell them apart.
    """
    figure.origin = origin
    unusual = {
        column: values
        for column, values in origin.items()
        if (len(values) == 1 or column == "seed")
        and values != [0]
        and values[0] not in PAPERS_TABLE
    }
    if figure.get_label() == OUR_FIGURE and (words := sentences(unusual)):
        add_to_title(figure, ". ".join(words))
    return figure
