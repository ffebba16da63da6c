"""Real kernels, running small notebooks under the shipped ones' names."""

import gc
import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from processes import POOLTEST, has_ended, interruptible, wait_for
from watchers import jupyter, screen

from pooltest.batch import scheduler
from pooltest.batch.declared import Declared
from pooltest.batch.ledger import figures_locked
from pooltest.batch.request import Job
from pooltest.batch.scheduler import count_lanes, run_notebooks

slow = pytest.mark.slow
MAIN = "import joblib, pooltest.cli.app as app; joblib.cpu_count = lambda: 2; app.main()"
# Whether Python prints a traceback as it collects an open event loop is luck. It always warns.
OPEN_LOOP = "unclosed event loop"
ON_TWO_CORES = sys.executable, f"-Walways:{OPEN_LOOP}", "-c", MAIN, "reproduce", "--out", "."

# It goes on until the test has seen its progress.
COUNTING = """
import os, time
from pooltest.notices import notify, progress_bar
notify("pooltest: a notice")
with progress_bar(4, "counting sheep", "step") as bar:
    time.sleep(0.6)
    bar.update()
    while not os.path.exists("seen"):
        time.sleep(0.01)
"""
# It notes its process and its worker's, which then holds the GIL, as compiled code does.
WORKING = """
import os
from pooltest.parallel import as_finished
def work(): os.mkdir(f'kernel.{os.getppid()}'); sum(range(10**15))
os.environ.pop("POOLTEST_BUSY")
list(as_finished({0: work}, 2))
"""


def job_of(source, parameters):
    return Job(source, Declared(source.stem, {}, {}, set()), parameters)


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
        (job_of(Path("b"), {"n_jobs": -1}), 8, 2),
        (job_of(Path("b"), {}), 1, 1),
        (job_of(Path("b"), {"n_jobs": 4}), 8, 1),
        (job_of(Path("b"), {"scheduler": "an address"}), 8, 1),
        (job_of(Path("copy/a"), {}), 8, 1),
    ],
)
def test_lanes(monkeypatch, second, cores, lanes):
    monkeypatch.setattr("joblib.cpu_count", lambda: cores)
    assert count_lanes([job_of(Path("a"), {}), second]) == lanes


def test_the_paper_runs_first():
    jobs = [job_of(Path(f"{number}_x"), {}) for number in ("12", "01", "07", "03", "06")]
    ordered = [job.source.name[:2] for job in sorted(jobs, key=scheduler._turn)]
    assert ordered == ["03", "06", "01", "12", "07"]


def test_a_kernel_is_not_ended_while_it_puts_its_files_in_place(tmp_path):
    ended = threading.Event()
    running = {None: SimpleNamespace(kernel=SimpleNamespace(stop=ended.set), erase=lambda: None)}
    with ThreadPoolExecutor(1) as thread, figures_locked(tmp_path):
        thread.submit(scheduler._stop, running, tmp_path)
        assert not ended.wait(0.3)
    assert ended.is_set()


@slow
@pytest.mark.skipif(os.name != "posix", reason="Windows has only ports")
def test_a_kernel_runs_on_this_python_needs_no_port_and_leaves_no_thread(tmp_path):
    code = (
        "import sys, ipykernel\n"
        f"assert sys.executable == {sys.executable!r}\n"
        "assert ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'"
    )
    before = set(threading.enumerate())
    run_notebooks([job_of(tmp_path / notebook(tmp_path, "01_x", code), {})], tmp_path, tmp_path)
    wait_for(lambda: set(threading.enumerate()) <= before, 30)  # such as a client's heartbeat
    assert nbformat.read(tmp_path / "build" / "01_x.ipynb", 4).cells[-1].execution_count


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
        [*POOLTEST, "reproduce", *names, "--out", "."],
        cwd=tmp_path,
        capture_output=True,
        check=True,
        env=os.environ | {"FORCE_COLOR": "1"},
    )
    assert not re.search(rb"\r(?!\n)|\x1b", done.stdout + done.stderr)
    said = done.stderr.decode()
    assert re.findall(r"(\d) of 3 finished", said) == ["1", "2", "3"]
    assert "08_lesson started" in said
    assert said.count("a notice") == 1 and said.count("stray") == 3 and "sheep" not in said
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
def test_a_narrow_terminal_shows_two_notebooks_at_once_and_is_left_clean(
    tmp_path, ending, status, last_words
):
    pty = pytest.importorskip("pty")
    code = COUNTING + f"assert {ending!r} == 'success'"
    names = [notebook(tmp_path, name, code) for name in ("01_examples", "06_posteriors")]
    ours, theirs = pty.openpty()
    pytest.importorskip("termios").tcsetwinsize(theirs, (24, 60))
    process = interruptible(*ON_TWO_CORES, *names, cwd=tmp_path, stdout=theirs, stderr=theirs)
    os.close(theirs)
    written = b""
    while not all(re.search(end + rb" ./. cells, 25%", written) for end in (b"ples", b"iors")):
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
    display, found, _ = written.decode().partition(last_words)
    left = [line for line in screen(display, 60) if " done in " not in line]
    assert found and left == ["pooltest: a notice"]
    assert screen(display + "|", 60)[-1] == "|"  # the last words start a line


@slow
def test_in_jupyter_there_are_plain_lines(tmp_path):
    (tmp_path / "seen").touch()
    name = notebook(tmp_path, "01_examples", COUNTING)
    with jupyter(tmp_path) as run_cell:
        outputs = run_cell(f"from pooltest import paper; paper.reproduce([{name!r}], '.');")
    started, notice, done, executed = "".join(text for _, text in outputs).splitlines()
    assert (started, notice) == ("01_examples started", "pooltest: a notice")
    assert "1 of 1 finished" in done and "build" in executed


@slow
@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("a killed kernel", "01_examples failed in cell [3]: its kernel died"),
        ("the other fails", "06_posteriors failed in cell [3]"),
        ("Ctrl-C", "resume"),
    ],
)
def test_no_process_and_no_notebook_is_left_even_from_compiled_code(tmp_path, ending, cause):
    codes = {"01_examples": WORKING, "06_posteriors": COUNTING + "1 / 0"}
    names = [notebook(tmp_path, name, code) for name, code in codes.items()]
    process = interruptible(*ON_TWO_CORES, *names, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    (mark,) = wait_for(lambda: list(tmp_path.glob("kernel.*")))
    family = psutil.Process(process.pid).children(recursive=True)
    try:
        if ending == "a killed kernel":
            psutil.Process(int(mark.suffix[1:])).kill()
        elif ending == "Ctrl-C":
            process.send_signal(signal.SIGINT)
        else:
            (tmp_path / "seen").touch()
        said = process.communicate(timeout=120)[1]
        assert cause in said and len(family) >= 4
        assert "Traceback" not in said and OPEN_LOOP not in said
        wait_for(lambda: all(map(has_ended, family)), 60)
        assert not (tmp_path / "build" / names[0]).exists()
    finally:
        for member in family:
            if not has_ended(member):
                member.kill()


@pytest.mark.skipif(os.name != "posix", reason="Windows has only ports")
def test_a_temporary_folder_too_deep_for_a_socket_is_named(tmp_path, monkeypatch):
    (tmp_path / ("x" * 110)).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / ("x" * 110)))
    with pytest.raises(ValueError, match="TMPDIR"):
        run_notebooks([job_of(tmp_path / notebook(tmp_path, "01_x", ""), {})], tmp_path, tmp_path)
    gc.collect()  # which hangs on a socket that was left open


@slow
def test_a_kernel_that_cannot_start_is_named_with_what_it_said(tmp_path, monkeypatch, capsys):
    (tmp_path / "ipykernel_launcher.py").write_text("raise SystemExit('a broken install')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(ValueError, match="01_x did not start"):
        run_notebooks([job_of(tmp_path / notebook(tmp_path, "01_x", ""), {})], tmp_path, tmp_path)
    assert "a broken install" in capsys.readouterr().err
