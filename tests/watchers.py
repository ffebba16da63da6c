"""What a person would see, in a terminal or in Jupyter."""

import io
import re
import sys
from contextlib import contextmanager

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager


class Terminal(io.StringIO):
    def isatty(self):
        return True


def screen(written, width):
    """The lines that a terminal is left showing. A line that would wrap fails the test."""
    lines = [""]
    row = 0
    column = 0
    for piece in re.findall(r"\x1b\[[0-9;?]*[A-Za-z]|.", written, re.S):
        if piece == "\r":
            column = 0
        elif piece == "\n":
            column = 0
            row += 1
            lines.append("")
        elif piece == "\x1b[A":
            row -= 1
            assert row >= 0, "went above the first line"
        elif not piece.startswith("\x1b"):
            assert column < width, f"wraps: {lines[row]}"
            lines[row] = lines[row][:column].ljust(column) + piece + lines[row][column + 1 :]
            column += 1
    return [line.rstrip() for line in lines if line.strip()]


class _ThisPython(KernelSpecManager):
    def get_kernel_spec(self, _):
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=argv, language="python")


@contextmanager
def jupyter(folder):
    """A function that runs a cell as JupyterLab does, and returns the kind and text of each output."""
    manager = KernelManager(kernel_spec_manager=_ThisPython())
    manager.start_kernel(cwd=folder)
    client = manager.client()
    client.start_channels()

    def run_cell(code, person=True, on_output=lambda text: None):
        outputs = []

        def keep(message):
            content = message["content"]
            if "text" in content or "data" in content:
                text = content["text"] if "text" in content else content["data"]["text/plain"]
                outputs.append((content.get("name", message["msg_type"]), text))
                on_output(text)

        reply = client.execute_interactive(code, allow_stdin=person, output_hook=keep, timeout=240)
        assert reply["content"]["status"] == "ok", reply["content"]
        return outputs

    try:
        client.wait_for_ready(240)
        yield run_cell
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
