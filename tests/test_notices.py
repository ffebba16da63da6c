import io
import re
import sys
import threading

import pytest
from processes import wait_for
from watchers import Terminal, jupyter, screen

from pooltest import notices
from pooltest.notices import Line, notify, progress_bar, showing


@pytest.fixture
def watch(monkeypatch):
    """Makes a stream the standard error, with progress drawn after `pause`."""

    def watch(stream, pause=0.01):
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setenv("COLUMNS", "200")
        for name in "PAUSES", "LOG_PAUSES":
            monkeypatch.setattr(notices, name, (pause, pause))
        return stream

    return watch


def test_a_bar_appears_before_any_unit_is_done_and_leaves_only_notices(watch):
    terminal = watch(Terminal())
    with progress_bar(4, "counting sheep", "sheep") as bar:
        wait_for(lambda: "  0%" in terminal.getvalue(), 30)
        notify("a notice")
        bar.update(3)
        wait_for(lambda: " 75%" in terminal.getvalue(), 30)
    assert bar.n == 3 and "counting sheep" in terminal.getvalue()
    assert screen(terminal.getvalue(), 200) == ["a notice"] and sys.stderr is terminal


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_terminal_has_a_row_for_each_line_whose_words_are_cut_to_fit(watch, monkeypatch, width):
    terminal = watch(Terminal())
    monkeypatch.setenv("COLUMNS", str(width))
    work = "comparing 7 methods on 10,000 instances"
    lines = [Line("03 Table 2: fifty people", work, 0.999), Line("11 [red]Tests\x1b[2K", "resting")]

    def rows(count):
        return wait_for(lambda: len(seen := screen(terminal.getvalue(), width)) == count and seen)

    with showing(lambda: list(lines)):
        rows(2)
        notify("[bold]compiling")
        notice, first, second = rows(3)
        assert first.startswith("03 Table") and "comparing" in first and first.endswith(" 99%")
        assert second.startswith("11 [red]") and "resting" in second and "%" not in second
        assert width < 200 or work in first
        lines.pop()
        wait_for(lambda: screen(terminal.getvalue(), width) == [notice, first], 30)
    assert screen(terminal.getvalue(), width) == ["[bold]compiling"]


def test_a_terminal_that_cannot_redraw_is_a_log(watch, monkeypatch):
    watch(Terminal())
    assert notices.watcher() == "terminal"
    monkeypatch.setenv("TERM", "dumb")
    assert notices.watcher() == "log"


@pytest.mark.parametrize("kind", [Terminal, io.StringIO])
def test_work_goes_on_in_a_python_without_threads(watch, monkeypatch, kind):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    stream = watch(kind())
    monkeypatch.setattr(threading.Thread, "start", refuse)
    with progress_bar(2, "counting", "step") as bar:
        bar.update(2)
        notify("a notice")
    assert stream.getvalue() == "a notice\n"


@pytest.mark.parametrize("kind", [Terminal, io.StringIO])
def test_work_that_ends_before_the_first_drawing_shows_nothing(watch, kind):
    stream = watch(kind(), pause=600)
    threads = set(threading.enumerate())
    with progress_bar(2, "counting", "step") as bar:
        bar.update(2)
    assert stream.getvalue() == "" and set(threading.enumerate()) <= threads


def test_a_log_gets_plain_lines_and_only_of_the_outermost_work(watch):
    log = watch(io.StringIO())
    with (
        progress_bar(5, "hidden", "step", show=False),
        progress_bar(2000, "counting", "step") as bar,
        progress_bar(5, "inner", "step"),
    ):
        bar.update(1500)
        wait_for(lambda: log.getvalue().count("1,500") > 5, 30)
    allowed = r"counting: (0 of 2,000 steps done \(0%\)|1,500 of 2,000 steps done, .* left \(75%\))"
    assert all(re.fullmatch(allowed, line) for line in log.getvalue().split("\n")[:-1])


@pytest.mark.slow
def test_in_jupyter_a_sweep_shows_while_its_first_instance_waits_and_leaves_nothing(tmp_path):
    setup = (
        "import os, time, pooltest as pt\n"
        "from pooltest import notices, paper\n"
        "def stuck(*setting):\n"
        "    while not os.path.exists('seen'): time.sleep(0.01)\n"
        "    return pt.individual(*setting)\n"
        "stuck.__module__ = pt.individual.__module__  # a reader's would first get a trial, with its own bar"
    )
    sweep = "paper.compare(paper.large_instances(40), [stuck, 'individual'], 2, 2);"
    by_program = "with notices.progress_bar(1, 'resting', 'nap'): time.sleep(3 * notices.PAUSES[0])"
    with jupyter(tmp_path) as run_cell:
        run_cell(setup)
        first, *later = run_cell(sweep, on_output=lambda _: (tmp_path / "seen").touch())
        assert run_cell(by_program, person=False) == []
    assert first[0] == "display_data"
    assert "  0%" in first[1] and "comparing 2 methods on 40 instances" in first[1]
    assert {kind for kind, _ in later} == {"update_display_data"} and later[-1][1] == ""


def test_the_logger_silences_notices(capsys, caplog):
    notify("100% shown")
    with caplog.at_level("WARNING", "pooltest"):
        notify("silenced")
    assert capsys.readouterr().err == "100% shown\n"
