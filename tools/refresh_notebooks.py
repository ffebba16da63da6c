"""Give notebooks/ the outputs of the last default `pooltest reproduce`, which are in build/.

Only outputs are copied, so papermill's paths, timings and injected cell stay out of the repository.
"""

import sys
from pathlib import Path

import nbformat

from pooltest.files import write_atomically

ROOT = Path(__file__).resolve().parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"  # means nothing without its kernel


def refresh(path: Path) -> None:
    """Replace one notebook's outputs."""
    notebook, executed = (nbformat.read(at, 4) for at in (path, ROOT / "build" / path.name))
    ran = [cell for cell in executed.cells if "injected-parameters" not in cell.metadata.tags]
    if [cell.source for cell in ran] != [cell.source for cell in notebook.cells]:
        sys.exit(f"build/{path.name} is from another version of the notebook; run it again")
    pairs = [pair for pair in zip(notebook.cells, ran, strict=True) if pair[0].cell_type == "code"]
    for count, (cell, done) in enumerate(pairs, 1):
        cell.execution_count, cell.outputs = count, []
        for output in done.outputs:
            output.get("data", {}).pop(WIDGET, None)
            if "execution_count" in output:
                output.execution_count = count
            last = cell.outputs[-1] if cell.outputs else {}
            if "text" in output and last.get("name") == output.name:  # streams split at random
                cell.outputs[-1].text += output.text
            else:
                cell.outputs.append(output)
    write_atomically(path, nbformat.writes(notebook) + "\n")


if __name__ == "__main__":
    for source in sorted((ROOT / "notebooks").glob("*.ipynb")):
        refresh(source)
