"""The one display of a batch: a line for each running notebook, and the count finished.

`Display` shows nothing, and suits a notebook that a program is running. Each of its subclasses suits one
kind of watcher, and `display_for` chooses.
"""

import io
import time
from collections.abc import Sequence
from typing import TextIO

from rich.console import Console, Group, OverflowMethod
from rich.live import Live
from rich.table import Table
from rich.text import Text

from pooltest import notices
from pooltest.paper.runner.status import Status
from pooltest.text import plain_text

# In columns.
WIDEST_TABLE = 120  # wider cuts fewer words short, but moves the numbers away from them
NARROW_TERMINAL = 70  # below this, the word "cell" gives its room to the titles
JUPYTER_WIDTH = (
    100  # a kernel cannot see the window; wider cuts fewer words, but wraps in a small one
)


class Display:
    """Keeps count of `total` notebooks, and lets each distinct notice through once."""

    def __init__(self, total: int) -> None:
        self.total = total
        self.finished = 0
        self.started = time.monotonic()
        self.said: set[str] = set()

    def begin(self, status: Status) -> None:
        """A notebook has started."""

    def finish(self, status: Status) -> None:
        """A notebook has run to its end."""
        self.finished += 1

    def notice(self, text: str) -> None:
        """Show `text`, unless it has been shown already."""
        if text not in self.said:
            self.said.add(text)
            self.say(text)

    def say(self, text: str) -> None:
        """Show `text`, and leave it there."""

    def draw(self, running: Sequence[Status]) -> None:
        """Show where the running notebooks have got to."""

    def close(self) -> None:
        """Take away whatever is not meant to stay."""

    def _picture(self, running: Sequence[Status], console: Console) -> Group:
        count = f"{self.finished} of {self.total} finished, {_since(self.started)}"
        # The short line is last, so that the "^C" that a terminal adds to it cannot wrap.
        return Group(_table(running, console), Text(count, no_wrap=True, overflow="crop"))


class TerminalDisplay(Display):
    """Redrawn in place, below the notices, and erased at the end."""

    def __init__(self, total: int, stream: TextIO) -> None:
        super().__init__(total)
        self.console = Console(file=stream, force_terminal=True, force_jupyter=False)
        self.live = Live(
            console=self.console, auto_refresh=False, transient=True, redirect_stdout=False
        )

    def say(self, text: str) -> None:
        self.console.print(Text(text))

    def draw(self, running: Sequence[Status]) -> None:
        if not self.live.is_started:
            self.live.start()
            self.console.show_cursor()  # or Ctrl-Z would leave the shell without one
        self.live.update(self._picture(running, self.console), refresh=True)

    def close(self) -> None:
        self.live.stop()


class JupyterDisplay(Display):
    """One output of the cell, rewritten in place and emptied at the end."""

    def __init__(self, total: int) -> None:
        super().__init__(total)
        self.output = notices.CellOutput()

    def say(self, text: str) -> None:
        notices.notify(text)

    def draw(self, running: Sequence[Status]) -> None:
        page = io.StringIO()
        console = Console(file=page, width=JUPYTER_WIDTH, color_system=None, force_jupyter=False)
        console.print(self._picture(running, console))
        self.output.show(page.getvalue().rstrip())

    def close(self) -> None:
        self.output.show("")


class LogDisplay(Display):
    """Plain lines: one as a notebook starts, one as it ends, and one for each minute between."""

    def __init__(self, total: int, stream: TextIO) -> None:
        super().__init__(total)
        self.stream = stream
        self.last_line: dict[str, float] = {}  # when each notebook was last mentioned

    def begin(self, status: Status) -> None:
        self._mention(status, "started")

    def finish(self, status: Status) -> None:
        super().finish(status)
        count = f"{self.finished} of {self.total} finished"
        self._mention(status, f"done in {_since(status.started)} ({count})")

    def say(self, text: str) -> None:
        print(text, file=self.stream, flush=True)

    def draw(self, running: Sequence[Status]) -> None:
        for status in running:
            if time.monotonic() >= self.last_line[status.name] + notices.NEXT_LOG_LINE:
                news = f"cell {status.cell} of {status.cells}, {status.doing}"
                if status.work:
                    news += f", {_share(status)}"
                self._mention(status, news)

    def _mention(self, status: Status, news: str) -> None:
        self.last_line[status.name] = time.monotonic()
        self.say(_one_line(f"{status.heading} - {news}"))


def display_for(total: int) -> Display:
    """The display that suits whoever is watching.

    Parameters
    ----------
    total
        How many notebooks are to run.

    Returns
    -------
    Display
        It must be closed.
    """
    stream = notices.watcher()
    if stream is None:
        return Display(total)
    if notices.in_jupyter():
        return JupyterDisplay(total)
    if notices.can_redraw(stream):
        return TerminalDisplay(total, stream)
    return LogDisplay(total, stream)


def _table(running: Sequence[Status], console: Console) -> Table:
    """A row for each notebook. Words are cut short to fit, and numbers never are."""
    table = Table.grid(padding=(0, 1))
    table.width = min(console.width - 1, WIDEST_TABLE)  # some terminals wrap at the last column
    word = "cell " if console.width >= NARROW_TERMINAL else ""
    cut: OverflowMethod = "crop" if console.options.ascii_only else "ellipsis"
    table.add_column("notebook", ratio=2, no_wrap=True, overflow=cut)
    table.add_column("cell", width=len(f"{word}99/99"), no_wrap=True, justify="right")
    table.add_column("doing", ratio=3, no_wrap=True, overflow=cut)
    table.add_column("share", width=len("100%"), no_wrap=True, justify="right")
    for status in running:
        table.add_row(
            Text(_one_line(status.heading), style="bold"),
            Text(f"{word}{status.cell}/{status.cells}" if status.cells else "", style="dim"),
            Text(_one_line(status.doing)),
            Text(_share(status) if status.work else ""),
        )
    return table


def _one_line(text: str) -> str:
    """Without control characters, which the headings of an edited notebook might hold."""
    return plain_text(text, len(text))


def _share(status: Status) -> str:
    return f"{int(100 * status.share)}%"


def _since(started: float) -> str:
    minutes, seconds = divmod(round(time.monotonic() - started), 60)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
