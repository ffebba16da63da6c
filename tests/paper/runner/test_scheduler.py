"""Real kernels, running small notebooks under the shipped ones' names."""

import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from processes import POOLTEST, has_ended, interruptible, wait_for
from watchers import jupyter, screen

from pooltest.paper.runner.request import Job
from pooltest.paper.runner.scheduler import count_lanes

slow = pytest.mark.slow

# It goes on until the test has seen its progress.
COUNTING = """
import os, time
from pooltest.notices import notify, progress_bar
notify("a notice")
with progress_bar(4, "counting sheep", "step") as bar:
    bar.update()
    while not os.path.exists("seen"):
        time.sleep(0.01)
"""


def notebook(folder, name, code):
    cells = [
        new_markdown_cell(f"# The title of {name}"),
        new_code_cell("seed = 0", metadata={"tags": ["parameters"]}),
        new_markdown_cell("## A section"),
        new_code_cell(code),
    ]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(
        new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / f"{name}.ipynb"
    )
    return f"{name}.ipynb"


@pytest.mark.parametrize(
    ("second", "cores", "lanes"),
    [
        (Job(Path("b"), {"n_jobs": -1}), 8, 2),
        (Job(Path("b"), {}), 1, 1),
        (Job(Path("b"), {"n_jobs": 4}), 8, 1),
        (Job(Path("b"), {"scheduler": "an address"}), 8, 1),
        (Job(Path("copy/a"), {}), 8, 1),
    ],
)
def test_lanes(monkeypatch, second, cores, lanes):
    monkeypatch.setattr("joblib.cpu_count", lambda: cores)
    assert count_lanes([Job(Path("a"), {}), second]) == lanes


@slow
def test_a_log_has_plain_lines_each_notice_once_and_a_count_that_rises(tmp_path):
    (tmp_path / "seen").touch()
    code = COUNTING + "os.write(2, b'stray\\routput');"
    names = [
        notebook(tmp_path, name, code) for name in ("01_examples", "08_lesson", "06_posteriors")
    ]
    done = subprocess.run(
        [*POOLTEST, "reproduce", *names],
        cwd=tmp_path,
        capture_output=True,
        check=True,
        env=os.environ | {"FORCE_COLOR": "1"},
    )
    assert not re.search(rb"\r(?!\n)|\x1b", done.stdout + done.stderr)
    said = done.stderr.decode()
    assert re.findall(r"(\d) of 3 finished", said) == ["1", "2", "3"]
    assert "08 The title of 08_lesson - started" in said
    assert said.count("a notice") == 1 and said.count("stray") == 3
    for name in names:
        assert not nbformat.read(tmp_path / "build" / name, 4).cells[-1].outputs


@slow
@pytest.mark.parametrize(
    ("ending", "status", "last_words"),
    [("success", 0, "Executed"), ("failure", 1, "error:"), ("interrupt", 130, "Stopped.")],
)
def test_a_narrow_terminal_is_left_clean(tmp_path, ending, status, last_words):
    pty = pytest.importorskip("pty")
    code = COUNTING + f"assert {ending!r} == 'success'"
    names = [notebook(tmp_path, name, code) for name in ("01_examples", "08_lesson")]
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": "xterm", "COLUMNS": "40"}
    process = interruptible(
        *POOLTEST, "reproduce", *names, cwd=tmp_path, env=env, stdout=theirs, stderr=theirs
    )
    os.close(theirs)
    written = b""
    while b"25%" not in written:
        written += os.read(ours, 4096)
    if ending == "interrupt":
        process.send_signal(signal.SIGINT)
    else:
        (tmp_path / "seen").touch()
    with suppress(OSError):  # how Linux says that the other end has closed
        while more := os.read(ours, 4096):
            written += more
    os.close(ours)
    assert process.wait() == status
    display, found, _ = written.decode().partition(last_words)
    assert found and "3/3 counting" in re.sub(r"\x1b\[\d+m", "", display)
    assert screen(display, 40) == ["a notice"]


@slow
def test_in_jupyter_there_is_one_output_which_ends_empty(tmp_path):
    name = notebook(tmp_path, "01_examples", COUNTING)

    def look(text):
        if re.search("01 The title of 01_examples .* counting sheep .* 25%", text):
            (tmp_path / "seen").touch()

    with jupyter(tmp_path) as run_cell:
        outputs = run_cell(f"from pooltest import paper; paper.reproduce([{name!r}]);", True, look)
    kinds = [kind for kind, _ in outputs]
    assert kinds.count("display_data") == 1
    assert [text for kind, text in outputs if kind == "update_display_data"][-1] == ""
    said = "".join(text for kind, text in outputs if kind == "stream")
    assert said.splitlines() == ["a notice", "Executed notebooks are in build"]


@slow
def test_a_killed_kernel_takes_its_workers_with_it_even_inside_compiled_code(tmp_path):
    code = (
        "import os\n"
        "from pooltest.parallel import as_finished\n"
        "def work(): os.mkdir(f'kernel.{os.getppid()}'); sum(range(10**15))\n"  # it holds the GIL
        "list(as_finished({0: work}, 2))"
    )
    command = *POOLTEST, "reproduce", notebook(tmp_path, "01_examples", code)
    process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    (mark,) = wait_for(lambda: list(tmp_path.glob("kernel.*")))
    kernel = psutil.Process(int(mark.suffix[1:]))
    workers = kernel.children(recursive=True)
    kernel.kill()
    try:
        assert "failed in cell [3]: its kernel died" in process.communicate(timeout=120)[1]
        assert len(workers) >= 2
        wait_for(lambda: all(map(has_ended, workers)), 60)
    finally:
        for worker in workers:
            if not has_ended(worker):
                worker.kill()
