import io

import pytest
from watchers import Terminal, screen

from pooltest import notices
from pooltest.paper.runner.display import LogDisplay, TerminalDisplay, display_for
from pooltest.paper.runner.status import Status

WORK = "comparing 7 methods on 10,000 instances"


@pytest.fixture
def running():
    return [
        Status("03_large", "Table 2 and Figure 1: fifty people", "Results", 12, 25, WORK, 0.999),
        Status("11_imperfect", "[red]Tests\x1b[2K", "A section", 3, 9),
    ]


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_terminal_has_a_line_for_each_notebook_and_keeps_only_notices(
    running, monkeypatch, width
):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", str(width))
    terminal = Terminal()
    display = TerminalDisplay(11, terminal)
    display.draw(running)
    display.notice("[bold]compiling")
    display.notice("[bold]compiling")
    notice, first, second, count = screen(terminal.getvalue(), width)
    assert first.startswith("03 Table") and "12/25 comparing" in first and first.endswith(" 99%")
    assert second.startswith("11 [red]") and second.endswith("3/9 A section")
    assert count.startswith("0 of 11 finished")
    assert width < 80 or "cell 12/25" in first
    assert width < 200 or WORK in first

    display.finish(running.pop())
    display.draw(running)
    assert screen(terminal.getvalue(), width)[:-1] == [notice, first]
    assert screen(terminal.getvalue(), width)[-1].startswith("1 of 11 finished")
    display.close()
    assert screen(terminal.getvalue(), width) == ["[bold]compiling"]


def test_a_log_mentions_a_running_notebook_only_after_a_silence(running, monkeypatch):
    log = io.StringIO()
    display = LogDisplay(2, log)
    for status in running:
        display.begin(status)
    for silence in 1e9, 0:
        monkeypatch.setattr(notices, "NEXT_LOG_LINE", silence)
        display.draw(running[:1])
    display.finish(running[1])
    started, _, middle, done = log.getvalue().splitlines()
    assert started == "03 Table 2 and Figure 1: fifty people - started"
    assert middle.endswith(f"people - cell 12 of 25, {WORK}, 99%")
    assert done.endswith("(1 of 2 finished)") and "\x1b" not in done


def test_a_terminal_that_cannot_redraw_is_a_log(monkeypatch):
    monkeypatch.setattr("sys.stderr", Terminal())
    for name, kind in ("dumb", LogDisplay), ("xterm", TerminalDisplay):
        monkeypatch.setenv("TERM", name)
        assert type(display_for(1)) is kind
