"""Running one notebook through papermill, on this Python whatever kernels are registered."""

import logging
import os
import re
import signal
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from pooltest.files import PathLike, write_atomically
from pooltest.notices import REPORTS, report
from pooltest.text import plain_text

# New objects between Python's searches for garbage. At its default, they take a tenth of the time of
# importing and compiling. More lets garbage hold memory for longer.
COLLECT_AFTER = 100_000
# The helper of joblib that frees the workers' shared memory once they have gone, with a warning.
TRACKER = "resource_tracker"


class _ThisPython(KernelSpecManager):
    """Answers a request for any kernel with the Python that we are running on."""

    def __init__(self, env: Mapping[str, str]) -> None:
        super().__init__()
        self.env = dict(env)

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        # Leaving the kernel's standard error alone keeps events and stray output out of the notebook.
        options = [
            "--IPKernelApp.capture_fd_output=False",
            "--log-level=ERROR",
            "--HistoryManager.enabled=False",
            f"--IPKernelApp.exec_lines=__import__('gc').set_threshold({COLLECT_AFTER})",
        ]
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *options]
        env = self.env | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        env["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or an old ipykernel warns of its debugger
        env["PYTHONWARNINGS"] = f"{os.environ.get('PYTHONWARNINGS', '')},ignore:{TRACKER}".lstrip(
            ","
        )
        return KernelSpec(argv=argv, language="python", display_name="Python 3", env=env)


class _Manager(AsyncKernelManager):
    """Starts a kernel whose events and stray output go to `events`, and notes its process."""

    def __init__(self, env: Mapping[str, str], events: BinaryIO) -> None:
        super().__init__(kernel_spec_manager=_ThisPython({**env, REPORTS: "1"}))
        self.events = events
        self.pid: int | None = None

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(stdout=self.events, stderr=self.events, **options)
        assert self.provisioner
        self.pid = (await self.provisioner.get_provisioner_info())["pid"]


class Kernels:
    """The kernels of one batch. Stopping does not wait for compiled code or a solver: it ends them."""

    def __init__(self, env: Mapping[str, str] | None = None) -> None:
        self.env = env or {}
        self.managers: list[_Manager] = []
        self.stopped = False

    def stop(self) -> None:
        """End every kernel and its workers, and start no more."""
        self.stopped = True
        for manager in list(self.managers):
            _kill(manager)


def execute(
    source: Path,
    target: Path,
    parameters: Mapping[str, Any],
    kernels: Kernels | None = None,
    events: PathLike = os.devnull,
) -> None:
    """Run `source` in a kernel that ends with it, and save it as `target`, even if it fails.

    Progress is added to the file `events`. A failing cell raises a ValueError that names it.
    """
    batch = kernels or Kernels()
    with open(events, "ab") as stream:
        _execute(source, target, parameters, batch, _Manager(batch.env, stream))


def _execute(
    source: Path, target: Path, parameters: Mapping[str, Any], batch: Kernels, manager: _Manager
) -> None:
    batch.managers.append(manager)
    executed: Any = None  # the notebook, with its outputs so far

    def keep(notebook: Any) -> None:
        nonlocal executed
        executed = notebook

    def before_cell(cell_index: int, **_: Any) -> None:
        if batch.stopped:  # while this kernel was starting
            raise DeadKernelError
        if executed.cells[cell_index].cell_type == "code":
            report(_place(executed.cells, cell_index), manager.events.fileno())

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        papermill.execute_notebook(
            _read(source),  # papermill would take a path for a format string
            output_path=None,
            parameters=dict(parameters),
            kernel_name="python3",
            progress_bar=False,
            km=manager,
            on_cell_start=before_cell,
            on_notebook_start=keep,  # papermill returns it only on success
            store_widget_state=False,
        )
    except papermill.PapermillExecutionError as error:
        raise ValueError(_failure(error, source, target)) from None
    except DeadKernelError:
        last_run = max(cell.get("execution_count") or 0 for cell in executed.cells)
        raise ValueError(f"{source.stem} failed in cell [{last_run}]: its kernel died") from None
    finally:
        _kill(manager)
        manager.cleanup_connection_file()
        batch.managers.remove(manager)
        if executed is not None and not batch.stopped:
            executed.metadata.papermill.input_path = str(source)  # in place of the whole notebook
            write_atomically(target, nbformat.writes(executed))


def _failure(error: papermill.PapermillExecutionError, source: Path, target: Path) -> str:
    """Which cell failed, and why."""
    cause = re.sub(r"\x1b\[[0-9;]*m", "", f"{error.ename}: {error.evalue}")  # without colours
    first_line = error.source.strip().partition("\n")[0]
    return (
        f"{source.stem} failed in cell [{error.exec_count}] ({first_line}): {cause}\n"
        f"Its figures were not changed. The run so far is in {target}"
    )


def heading_of(source: Path) -> str:
    """A notebook's number and first heading, such as "07 Beyond greedy"."""
    number, _, name = source.stem.partition("_")
    titles = _headings(_read(source).cells) or [name.replace("_", " ")]
    return plain_text(f"{number} {titles[0]}", most=100)


def _place(cells: Sequence[Any], index: int) -> dict[str, str]:
    """The event that says which cell of code is starting, and under which heading."""
    is_code = [cell.cell_type == "code" for cell in cells]
    sections = _headings(cells[:index])[1:]  # the first heading is the title
    return {
        "cell": f"cell {sum(is_code[: index + 1])}/{sum(is_code)}",
        "section": sections[-1] if sections else "setting up",
    }


def _headings(cells: Sequence[Any]) -> list[str]:
    """The words of each Markdown heading, without their marks."""
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    prose = re.sub(r"^```.*?^```", "", prose, flags=re.M | re.S)  # a comment in code is no heading
    return [re.sub(r"[`*$]", "", words) for words in re.findall(r"^#+ +(.+)", prose, re.M)]


def _read(source: Path) -> Any:
    try:
        return nbformat.reads(source.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{source} is not a readable notebook: {error}") from None


def _kill(manager: _Manager) -> None:
    """End a kernel and its workers."""
    import psutil

    pid = manager.pid
    if pid is None:
        return  # it never started
    with suppress(psutil.Error):  # it has already ended
        kernel = psutil.Process(pid)
        for process in [kernel, *kernel.children(recursive=True)]:
            with suppress(psutil.Error):
                if TRACKER not in " ".join(process.cmdline()):
                    process.kill()
    # A dead kernel's workers are no longer its children, but are still in the group that it led.
    # The trackers ignore this signal, and end by themselves.
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGTERM)
