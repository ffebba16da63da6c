import io
import json
import sys
import threading

import pytest
from processes import wait_for
from watchers import Terminal, jupyter, screen

from pooltest import notices
from pooltest.notices import notify, progress_bar


@pytest.fixture
def watch(monkeypatch):
    """Makes a stream the standard error, with progress drawn after `pause`."""

    def watch(stream, pause=0.01):
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(sys, "stderr", stream)
        for name in "FIRST_DRAWING", "NEXT_DRAWING", "FIRST_LOG_LINE", "NEXT_LOG_LINE":
            monkeypatch.setattr(notices, name, pause)
        return stream

    return watch


def test_a_bar_appears_before_any_unit_is_done_and_leaves_only_notices(watch):
    terminal = watch(Terminal())
    with progress_bar(4, "counting sheep", "sheep") as bar:
        wait_for(lambda: "  0% |" in terminal.getvalue(), 30)
        notify("a notice")
        bar.update(3)
        wait_for(lambda: " 75% |" in terminal.getvalue(), 30)
    assert bar.n == 3 and "counting sheep" in terminal.getvalue()
    assert screen(terminal.getvalue(), 200) == ["a notice"]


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
    lines = set(log.getvalue().split("\n")) - {"", "counting: 0 of 2,000 steps done"}
    assert lines == {"counting: 1,500 of 2,000 steps done"}


def test_a_kernel_of_a_batch_reports_and_draws_nothing(watch, monkeypatch, tmp_path):
    terminal = watch(Terminal())
    reports = tmp_path / "reports"
    monkeypatch.setenv(notices.REPORTS, str(reports))
    notify("two\nlines")
    with progress_bar(4, "counting", "step") as bar:
        bar.update()
        wait_for(lambda: "0.25" in reports.read_text(), 30)
    news = [json.loads(line) for line in reports.read_text().splitlines()]
    assert news[0] == {"notice": "two\nlines"}
    assert news[-2:] == [{"work": "counting", "share": 0.25}, {"work": "", "share": 0}]
    assert terminal.getvalue() == ""


@pytest.mark.slow
def test_in_jupyter_a_sweep_shows_while_its_first_instance_waits_and_leaves_nothing(tmp_path):
    setup = (
        "import os, time, pooltest as pt\n"
        "from pooltest import notices, paper\n"
        "def stuck(*setting):\n"
        "    while not os.path.exists('seen'): time.sleep(0.01)\n"
        "    return pt.individual(*setting)"
    )
    sweep = "paper.Runner().compare(paper.large_instances(40), [stuck, 'individual'], 2, 2);"
    by_program = (
        "with notices.progress_bar(1, 'resting', 'nap'): time.sleep(3 * notices.FIRST_DRAWING)"
    )
    with jupyter(tmp_path) as run_cell:
        run_cell(setup)
        first, *later = run_cell(sweep, on_output=lambda _: (tmp_path / "seen").touch())
        assert run_cell(by_program, person=False) == []
    assert first[0] == "display_data"
    assert "  0% |" in first[1] and "comparing 2 methods on 40 instances" in first[1]
    assert {kind for kind, _ in later} == {"update_display_data"} and later[-1][1] == ""
