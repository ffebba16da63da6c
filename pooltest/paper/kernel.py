"""Running one notebook through papermill, on this Python whatever kernels are registered."""

import logging
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.engines import NBClientEngine, papermill_engines

from pooltest.files import write_atomically
from pooltest.notices import TERMINAL


class _ThisPython(KernelSpecManager):
    def __init__(self, env: Mapping[str, str]) -> None:
        super().__init__()
        self.env = dict(env)

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        # Leaving the kernel's own standard error alone lets progress bars reach the terminal.
        options = [
            "--IPKernelApp.capture_fd_output=False",
            "--log-level=ERROR",
            "--HistoryManager.enabled=False",
        ]
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *options]
        env = self.env | {TERMINAL: "1", "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        return KernelSpec(argv=argv, language="python", display_name="Python 3", env=env)


class _Engine(NBClientEngine):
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
    source: Path, target: Path, parameters: Mapping[str, Any], kernels: Kernels | None = None
) -> None:
    """Run `source` and save it as `target`. A failing cell raises a ValueError that names it."""
    batch = kernels or Kernels()
    manager = AsyncKernelManager(kernel_spec_manager=_ThisPython(batch.env))
    batch.managers.append(manager)
    executed: list[Any] = []

    def go_on(**_: Any) -> None:
        if batch.stopped:  # while this kernel was starting
            raise DeadKernelError

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        papermill.execute_notebook(
            _read(source),  # papermill would take a path for a format string
            None,
            dict(parameters),
            engine_name="pooltest",
            kernel_name="python3",
            progress_bar=False,
            km=manager,
            on_cell_start=go_on,
            keep=executed.append,
            store_widget_state=False,
        )
    except papermill.PapermillExecutionError as error:
        cause = re.sub(r"\x1b\[[0-9;]*m", "", f"{error.ename}: {error.evalue}")
        first_line = error.source.strip().partition("\n")[0]
        raise ValueError(
            f"{source.stem} failed in cell [{error.exec_count}] ({first_line}): {cause}\n"
            f"Its figures were not changed. The run so far is in {target}"
        ) from None
    except DeadKernelError:
        cell = max(cell.get("execution_count") or 0 for cell in executed[0].cells)
        raise ValueError(f"{source.stem} failed in cell [{cell}]: its kernel died") from None
    finally:
        _kill(manager)
        manager.cleanup_connection_file()
        batch.managers.remove(manager)
        if executed and not batch.stopped:
            write_atomically(target, nbformat.writes(executed[0]))


def _read(source: Path) -> Any:
    try:
        return nbformat.reads(source.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{source} is not a readable notebook: {error}") from None


def _kill(manager: AsyncKernelManager) -> None:
    import psutil

    try:
        kernel = psutil.Process(getattr(manager.provisioner, "pid", None) or -1)
        # joblib's resource trackers tidy up, noisily, after everything else has gone.
        for process in [kernel, *kernel.children(recursive=True)]:
            process.kill()
    except (psutil.Error, ValueError):
        pass  # it never started, or has already ended
