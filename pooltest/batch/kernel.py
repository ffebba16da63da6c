"""Running one notebook through papermill, on this Python whatever kernels are registered."""

import atexit
import logging
import os
import re
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import DeadKernelError
from zmq import ZMQError

from pooltest.files import write_atomically
from pooltest.notices import IN_BATCH

OPTIONS = [
    "--IPKernelApp.capture_fd_output=False",  # so that notices reach us, and not the notebook
    "--log-level=ERROR",
    "--HistoryManager.enabled=False",
    # At Python's own threshold, collecting garbage takes a tenth of the time of importing and
    # compiling. A higher one lets garbage hold memory for longer.
    "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000)",
]
ENVIRONMENT = {
    IN_BATCH: "1",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYTHONIOENCODING": "utf-8:replace",
}
# Colab's ipykernel warns of its debugger, and joblib's tracker of what it frees for an ended kernel.
QUIET = {"PYDEVD_DISABLE_FILE_VALIDATION": "1", "PYTHONWARNINGS": "ignore:resource_tracker"}
LAST_WORDS = 1.0  # seconds to wait for a kernel's output, whose pipe a stray child may hold open

logging.getLogger("papermill").setLevel(logging.CRITICAL)  # its errors become ours


class _Manager(KernelManager):
    """It closes the client that papermill makes and leaves open. Python can hang as it collects one."""

    made: Any = None

    def client(self, **options: Any) -> Any:
        self.made = super().client(**options)
        return self.made

    def close(self) -> None:
        if self.made:
            self.made.stop_channels()
        self.shutdown_kernel(now=True)


class Kernel:
    """A kernel for one notebook. `hear` is given each line that it writes outside that notebook."""

    def __init__(self, folder: Path, env: Mapping[str, str], hear: Callable[[str], None]) -> None:
        self.manager = _Manager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),  # which leaves only this Python
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
            connection_file=str(folder / "kernel.json"),
        )
        # A free port can be taken before the kernel binds it, which kills the kernel. So it talks
        # through files in `folder`. Windows cannot, and there the manager keeps our ports apart.
        if os.name == "posix":
            self.manager.transport, self.manager.ip = "ipc", str(folder / "k")
        ours, theirs = os.pipe()
        self.listener = threading.Thread(target=_relay, args=[ours, hear], daemon=True)
        self.listener.start()
        env = {**QUIET, **os.environ, **ENVIRONMENT, **env}
        try:
            self.manager.start_kernel(
                extra_arguments=OPTIONS, env=env, stdout=theirs, stderr=theirs
            )
        except ZMQError as error:
            self.manager.close()
            raise ValueError(
                f"cannot start a kernel: {error}. Set TMPDIR to a short path"
            ) from None
        finally:
            os.close(theirs)
        self.process = self.manager.provisioner.process  # type: ignore[union-attr]

    def stop(self) -> None:
        """End the kernel and its workers, without waiting for compiled code or a solver.

        The signal goes to their whole group. joblib's tracker ignores it, and frees their memory.
        """
        with suppress(RuntimeError):  # it has been shut down already
            self.manager.signal_kernel(signal.SIGTERM)
            self.process.kill()

    def run(
        self,
        source: Path,
        target: Path,
        parameters: Mapping[str, Any],
        on_cell: Callable[[int, int], None],
    ) -> None:
        """Run `source`, save it as `target`, and end. A cell that fails is saved too, and named.

        Before each cell, `on_cell` is given how many are done, and how many there are.
        """
        executed: Any = None

        def keep(notebook: Any) -> None:
            nonlocal executed
            executed = notebook

        try:
            # Given paths, papermill would change this process's folder, under the other lane.
            papermill.execute_notebook(
                _read(source),
                output_path=None,
                parameters=dict(parameters),
                kernel_name="python3",
                progress_bar=False,
                km=self.manager,
                on_notebook_start=keep,  # papermill returns it only on success
                on_cell_start=lambda cell_index, **_: on_cell(cell_index, len(executed.cells)),
                store_widget_state=False,
            )
        except papermill.PapermillExecutionError as error:
            _save(executed, source, target)
            raise ValueError(_failure(error, source, target)) from None
        except DeadKernelError:
            last = max(cell.get("execution_count") or 0 for cell in executed.cells)
            raise ValueError(f"{source.stem} failed in cell [{last}]: its kernel died") from None
        except RuntimeError as error:
            raise ValueError(f"the kernel for {source.stem} did not start: {error}") from None
        finally:
            self.stop()
            self.listener.join(LAST_WORDS)
            self.manager.close()
            _close_loop()
        _save(executed, source, target)


@atexit.register  # for the main thread, which starts and stops the kernels
def _close_loop() -> None:
    """Close this thread's event loop. Jupyter leaves it open, and Python can fail as it collects one."""
    loop = ensure_event_loop()
    if not loop.is_running():
        loop.close()


def _relay(pipe: int, hear: Callable[[str], None]) -> None:
    with open(pipe, encoding="utf-8", errors="replace") as lines:
        for line in lines:
            if line.strip():
                hear(line.rstrip())


def _save(executed: Any, source: Path, target: Path) -> None:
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


def _read(source: Path) -> Any:
    try:
        return nbformat.reads(source.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{source} is not a readable notebook: {error}") from None
