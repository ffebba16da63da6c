"""A notebook in a running kernel, as a reader has it in JupyterLab."""

import re
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupyter_client.manager import start_new_kernel

ROOT = Path(__file__).resolve().parents[1]


class CellError(Exception):
    """What a reader sees of a cell that fails."""


class Notebook:
    def __init__(self, client, notebook):
        self.client = client
        self.cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]

    def run(self, code):
        """The text that some code shows."""
        outputs = []
        self.client.execute_interactive(code, output_hook=outputs.append, allow_stdin=False)
        shown = [output["content"] for output in outputs]
        for content in shown:
            if "traceback" in content:
                raise CellError(re.sub(r"\x1b\[[\d;]*m", "", "\n".join(content["traceback"])))
        return "".join(
            one.get("text") or one.get("data", {}).get("text/plain", "") for one in shown
        )

    def run_all(self, start=0, stop=None):
        return "\n".join(map(self.run, self.cells[start:stop]))

    def starting(self, words):
        """The place of the one cell that starts with these words."""
        (place,) = (at for at, cell in enumerate(self.cells) if cell.startswith(words))
        return place

    def holding(self, words):
        return next(at for at, cell in enumerate(self.cells) if words in cell)

    def change(self, place, old, new):
        assert self.cells[place].count(old) == 1
        self.cells[place] = self.cells[place].replace(old, new)

    def set(self, **parameters):
        """Edit the parameters cell, and do not run it."""
        for name, value in parameters.items():
            self.cells[0], count = re.subn(
                rf"(?m)^{name} = .*", f"{name} = {value!r}", self.cells[0]
            )
            assert count == 1


def shipped(number):
    return nbformat.read(next(ROOT.glob(f"notebooks/{number}*.ipynb")), 4)


@contextmanager
def opened(notebook, folder):
    manager, client = start_new_kernel(cwd=folder)
    try:
        live = Notebook(client, notebook)
        live.set(n_jobs=1)
        yield live
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
