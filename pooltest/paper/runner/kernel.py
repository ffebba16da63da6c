"""Running one notebook through papermill, on this Python whatever kernels are registered."""

import logging
import os
import re
import signal
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.engines import NBClientEngine, papermill_engines

from pooltest.files import write_atomically
from pooltest.notices import REPORTS, TERMINAL, report
from pooltest.paper.runner.status import Inbox


class _ThisPython(KernelSpecManager):
    """Answers a request for any kernel with the Python that we are running on."""

    def __init__(self, env: Mapping[str, str]) -> None:
        super().__init__()
        self.env = dict(env)

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        # Leaving the kernel's own standard error alone keeps workers' output out of the notebook.
        options = [
            "--IPKernelApp.capture_fd_output=False",
            "--log-level=ERROR",
            "--HistoryManager.enabled=False",
        ]
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *options]
        env = self.env | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        return KernelSpec(argv=argv, language="python", display_name="Python 3", env=env)


class _Manager(AsyncKernelManager):
    """Starts a kernel whose progress and stray output go to `inbox`, or else to our terminal."""

    def __init__(self, env: Mapping[str, str], inbox: Inbox | None) -> None:
        channel = {REPORTS: str(inbox.reports)} if inbox else {TERMINAL: "1"}
        super().__init__(kernel_spec_manager=_ThisPython({**env, **channel}))
        self.inbox = inbox

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        if self.inbox is None:
            await super().start_kernel(**options)
            return
        with self.inbox.output.open("ab") as output:
            await super().start_kernel(stdout=output, stderr=output, **options)


class _Engine(NBClientEngine):
    """Hands `keep` the notebook that is being filled in, which papermill returns only on success."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, *args: Any, keep: Any, **options: Any) -> Any:
        keep(nb_man.nb)
        return super().execute_managed_notebook(nb_man, *args, **options)


papermill_engines.register("pooltest", _Engine)


class Kernels:
    """The kernels of one batch. Stopping does not wait for compiled code or a solver: it ends them."""

    def __init__(self, env: Mapping[str, str] | None = None) -> None:
        self.env = env or {}
        self.managers: list[AsyncKernelManager] = []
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
    inbox: Inbox | None = None,
) -> None:
    """Run a notebook in a kernel of its own, which ends with it, as do its workers.

    Parameters
    ----------
    source
        The notebook.
    target
        Where to save it with its outputs, even if it fails.
    parameters
        The values to inject.
    kernels
        The batch that the kernel belongs to, and is stopped with.
    inbox
        Where to report progress. Without one, the kernel shows its own.

    Raises
    ------
    ValueError
        If the notebook is unreadable, or a cell fails, or the kernel dies. It names the cell.
    """
    batch = kernels or Kernels()
    manager = _Manager(batch.env, inbox)
    batch.managers.append(manager)
    executed: Any = None  # the notebook, with its outputs so far

    def keep(notebook: Any) -> None:
        nonlocal executed
        executed = notebook

    def before_cell(cell_index: int, **_: Any) -> None:
        if batch.stopped:  # while this kernel was starting
            raise DeadKernelError
        if inbox:
            _report_place(inbox, executed.cells, cell_index)

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        papermill.execute_notebook(
            _read(source),  # papermill would take a path for a format string
            output_path=None,
            parameters=dict(parameters),
            engine_name="pooltest",
            kernel_name="python3",
            progress_bar=False,
            km=manager,
            on_cell_start=before_cell,
            keep=keep,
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
            write_atomically(target, nbformat.writes(executed))


def _failure(error: papermill.PapermillExecutionError, source: Path, target: Path) -> str:
    """Which cell failed, and why."""
    cause = re.sub(r"\x1b\[[0-9;]*m", "", f"{error.ename}: {error.evalue}")  # without colours
    first_line = error.source.strip().partition("\n")[0]
    return (
        f"{source.stem} failed in cell [{error.exec_count}] ({first_line}): {cause}\n"
        f"Its figures were not changed. The run so far is in {target}"
    )


def title_of(source: Path) -> str:
    """A notebook's first heading.

    Parameters
    ----------
    source
        The notebook.

    Returns
    -------
    str
        Empty if it has no heading.

    Raises
    ------
    ValueError
        If it is unreadable.
    """
    headings = _headings(_read(source).cells)
    return headings[0] if headings else ""


def _report_place(inbox: Inbox, cells: Sequence[Any], index: int) -> None:
    """Say which cell of code is starting, and under which heading."""
    is_code = [cell.cell_type == "code" for cell in cells]
    if not is_code[index]:
        return
    sections = _headings(cells[:index])[1:]  # the first heading is the title
    section = sections[-1] if sections else "setting up"
    report(inbox.reports, section=section, cell=sum(is_code[: index + 1]), cells=sum(is_code))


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


def _kill(manager: AsyncKernelManager) -> None:
    """End a kernel and its workers."""
    import psutil

    pid = getattr(manager.provisioner, "pid", None)
    if pid is None:
        return  # it never started
    with suppress(psutil.Error):  # it has already ended
        kernel = psutil.Process(pid)
        # joblib's resource trackers tidy up, noisily, after everything else has gone.
        for process in [kernel, *kernel.children(recursive=True)]:
            process.kill()
    # A dead kernel's workers are no longer its children, but are still in the group that it led.
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
