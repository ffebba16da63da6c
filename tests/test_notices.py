import io
import sys

import pytest
from watchers import Terminal, jupyter, screen

from pooltest import notices
from pooltest.notices import notify, progress_bar


@pytest.fixture
def watch(monkeypatch):
    """Makes a stream the standard error, with bars drawn after `delay`."""

    def watch(stream, delay=0):
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setattr(notices, "DELAY", delay)
        return stream

    return watch


def test_a_terminal_shows_the_outermost_bar_and_is_left_with_only_notices(watch):
    terminal = watch(Terminal())
    for _ in range(2):
        with (
            progress_bar(5, "hidden", "step", show=False),
            progress_bar(4, "counting sheep", "sheep") as bar,
            progress_bar(5, "inner", "step"),
        ):
            bar.update(3)
            notify("a notice")
            last = screen(terminal.getvalue(), 200)[-1]
            assert "counting sheep" in last and "75%" in last
    assert screen(terminal.getvalue(), 200) == ["a notice"] * 2
    assert "hidden" not in terminal.getvalue() and "inner" not in terminal.getvalue()


@pytest.mark.parametrize(("kind", "delay"), [(Terminal, 600), (io.StringIO, 0)])
def test_quick_work_and_a_log_get_no_bar(watch, kind, delay):
    stream = watch(kind(), delay)
    with progress_bar(2, "counting", "step") as bar:
        bar.update(2)
    assert stream.getvalue() == ""


def test_the_logger_silences_notices(capsys, caplog):
    notify("100% shown")
    with caplog.at_level("WARNING", "pooltest"):
        notify("silenced")
    assert capsys.readouterr().err == "100% shown\n"


@pytest.mark.slow
def test_in_jupyter_only_a_person_sees_bars_and_notices(tmp_path):
    code = (
        "import logging; logging.basicConfig(level='INFO')\n"
        "from pooltest import notices\n"
        "notices.DELAY = 0\n"
        "notices.logger.warning('a warning')\n"
        "with notices.progress_bar(1, 'resting', 'nap'): notices.notify('a notice')"
    )
    with jupyter(tmp_path) as run_cell:
        watched, unwatched = (run_cell(code, person) for person in (True, False))
    bar, said = (
        "".join(text for stream, text in watched if stream == name) for name in ("stdout", "stderr")
    )
    assert "resting" in bar and screen(bar, 200) == [] and said == "a warning\na notice\n"
    assert unwatched == [("stderr", "a warning\n")]
