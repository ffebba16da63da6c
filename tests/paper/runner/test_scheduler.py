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

from pooltest import notices
from pooltest.paper.runner import scheduler
from pooltest.paper.runner.publishing import figures_locked as locked
from pooltest.paper.runner.request import Job
from pooltest.paper.runner.scheduler import count_lanes, run_notebooks

slow = pytest.mark.slow
WRITTEN = "The paper's tables and figures are written"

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


@pytest.fixture
def pretend(monkeypatch, tmp_path):
    """Runs a batch on two lanes, with a function in place of each notebook's kernel."""

    def pretend(numbers, execute, **parameters):
        monkeypatch.setattr("joblib.cpu_count", lambda: 2)
        monkeypatch.setattr(scheduler, "NEXT_LOOK", 0.01)
        monkeypatch.setattr(scheduler, "execute", execute)
        sources = [tmp_path / notebook(tmp_path, f"{number}_x", "") for number in numbers.split()]
        run_notebooks([Job(source, parameters) for source in sources], tmp_path)

    return pretend


def test_the_paper_runs_first_on_both_lanes_and_is_announced_when_it_is_whole(
    pretend, monkeypatch, tmp_path
):
    said = []
    monkeypatch.setattr(scheduler, "notify", said.append)

    def execute(source, *_):
        if source.stem == "03_x":  # it outlasts the rest of the paper
            wait_for(lambda: "12 The title of 12_x - started" in said, 30)
        if source.stem == "12_x":
            wait_for(lambda: any(line.startswith(WRITTEN) for line in said), 30)

    pretend("12 03 07 06 01", execute)
    assert [line[:2] for line in said if line.endswith("started")] == ["03", "06", "01", "12", "07"]
    (place,) = (n for n, line in enumerate(said) if line.startswith(WRITTEN))
    assert said[place - 1].startswith("03 The title of 03_x - done")
    assert str(tmp_path / "figures") in said[place]


@pytest.mark.parametrize("numbers", ["01 02", "07 08"])
def test_the_paper_is_announced_only_beside_other_notebooks(pretend, capsys, numbers):
    pretend(numbers, lambda *_: None)
    said = capsys.readouterr().err
    assert "2 of 2 finished" in said and WRITTEN not in said


def test_a_staged_paper_is_announced_where_it_is(pretend, capsys, tmp_path):
    pretend("08 01", lambda *_: None, n_jobs=1, out_dir=str(tmp_path / "stage"))
    assert f"{WRITTEN} to {tmp_path / 'stage' / 'figures'}, and move" in capsys.readouterr().err


def test_events_are_read_once_and_only_when_whole(tmp_path, capsys):
    job = Job(tmp_path / notebook(tmp_path, "07_x", ""), {})
    running, said = scheduler._Running(job, tmp_path), set()
    with running.events.open("ab", buffering=0) as file:
        file.write(f'{notices.EVENT}{{"cut sh\nstray'.encode())
        notices.report({"cell": "cell 2/9", "section": "Lookahead"}, file.fileno())
        notices.report({"notice": "compiling"}, file.fileno())
        file.write(b"two \xff")
    for _ in range(2):
        running.follow(said, ended=False)
    assert capsys.readouterr().err == "stray\ncompiling\n"
    assert running.line() == ("07 The title of 07_x", "cell 2/9 Lookahead", None)
    running.follow(said, ended=True)
    assert capsys.readouterr().err == "two \ufffd\n"


def test_a_failure_does_not_end_a_kernel_that_is_putting_its_files_in_place(pretend, monkeypatch):
    steps = []

    def asking(*arguments, **options):
        steps.append("asked for the lock")
        return locked(*arguments, **options)

    def execute(source, target, parameters, kernels, events):
        if source.stem == "01_x":
            wait_for(lambda: steps, 30)
            raise ValueError("a cell failed")
        with locked(Path(parameters["out_dir"])):
            kernels.managers.append("a kernel")
            steps.append("renaming")
            wait_for(lambda: len(steps) > 1, 30)
            steps.append("renamed")

    monkeypatch.setattr(scheduler, "figures_locked", asking)
    monkeypatch.setattr(scheduler, "LAST_WRITES", 60)
    monkeypatch.setattr(scheduler.Kernels, "stop", lambda _: steps.append("killed"))
    with pytest.raises(ValueError, match="a cell failed"):
        pretend("01 02", execute)
    assert steps == ["renaming", "asked for the lock", "renamed", "killed"]


@slow
def test_a_log_has_plain_lines_each_notice_once_and_a_count_that_rises(tmp_path, monkeypatch):
    # Under pytest, ipykernel would leave standard error alone even if it were not told to.
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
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
    [
        ("success", 0, "Executed"),
        ("failure", 1, "error:"),
        ("SIGINT", 130, "Stopped."),
        ("SIGTERM", 130, "Stopped."),
    ],
)
def test_a_narrow_terminal_is_left_clean(tmp_path, ending, status, last_words):
    pty = pytest.importorskip("pty")
    code = COUNTING + f"assert {ending!r} == 'success'"
    names = [notebook(tmp_path, name, code) for name in ("01_examples", "06_posteriors")]
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": "xterm", "COLUMNS": "40"}
    process = interruptible(
        *POOLTEST, "reproduce", *names, cwd=tmp_path, env=env, stdout=theirs, stderr=theirs
    )
    os.close(theirs)
    written = b""
    while b"25%" not in written:
        written += os.read(ours, 4096)
    if ending.startswith("SIG"):
        process.send_signal(getattr(signal, ending))
    else:
        (tmp_path / "seen").touch()
    with suppress(OSError):  # how Linux says that the other end has closed
        while more := os.read(ours, 4096):
            written += more
    os.close(ours)
    assert process.wait() == status
    display, found, after = written.decode().partition(last_words)
    assert ("was at cell 3/3 counting sheep" in after) == ending.startswith("SIG")
    assert found and "cell 3/3 count" in re.sub(r"\x1b\[\d+m", "", display)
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
