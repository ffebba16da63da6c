"""What several commands share: the types of their options, and notes on standard error."""

import sys
from typing import Annotated

from typer import Option

Text = str | None
Texts = list[str] | None  # an option that can be repeated

Jobs = Annotated[int, Option("--jobs", "-j", help="Processes to use; -1 for every core.")]
Scheduler = Annotated[str, Option(help="Run on the Dask cluster at this address.")]


def note(*lines: str) -> None:
    """Tell the user something that is no part of the command's output."""
    for line in lines:
        print(line, file=sys.stderr, flush=True)
