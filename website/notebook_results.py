"""Under each table and figure of a notebook's page, the line that hands it over."""

import csv
import re
from base64 import b64decode, b64encode
from pathlib import Path
from typing import Any

import takeaways
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell

# A cell's last line, where that shows something which it also keeps in figures/.
KEPT = re.compile(r'^(?: +display\()?run\.(figure|table|gains)\(\s*"(\w+)"(?!.*^\w)', re.M | re.S)


def hand_over(source: Path, name: str, notebook: Any) -> None:
    """Add the lines. A result that has no file in `figures/` gets one, from what its cell shows."""
    cells = []
    for cell in notebook.cells:
        cells.append(cell)
        for number, output in enumerate(cell.get("outputs", ())):
            data = output.get("data", {})
            stem = f"downloads/{name}_cell{cell.execution_count}{'_' * number}"
            if "image/svg+xml" in data:
                data.pop("image/png", None)  # a tree's stand-in, for an untrusted notebook
            if kept := KEPT.search(cell.source) if data and output is cell.outputs[-1] else None:
                is_figure = kept[1] == "figure"
                if is_figure:  # the file has more pixels, for a picture that is enlarged
                    picture = (source / "figures" / f"{kept[2]}.png").read_bytes()
                    data["image/png"] = b64encode(picture).decode()
                line = takeaways.under(
                    source, kept[2], takeaways.FIGURE if is_figure else takeaways.TABLE
                )
            elif "image/png" in data:
                (source / f"{stem}.png").write_bytes(b64decode(data["image/png"]))
                line = takeaways.line_for([f"{stem}.png"], name)
            elif "<table" in data.get("text/html", ""):
                with (source / f"{stem}.csv").open("w", encoding="utf-8-sig", newline="") as file:
                    csv.writer(file).writerows(rows_of(data["text/html"]))
                line = takeaways.line_for([f"{stem}.csv"], name)
            else:
                continue
            cells.append(new_markdown_cell(line))
    notebook.cells = cells


def rows_of(html: str) -> list[list[str]]:
    """A table's text, with a cell that spans several repeated in each."""
    grid: dict[int, dict[int, str]] = {}
    for top, row in enumerate(BeautifulSoup(html, "html.parser").find_all("tr")):
        for cell in row.find_all(["th", "td"]):
            taken = grid.setdefault(top, {})
            left = min(set(range(len(taken) + 1)) - set(taken))
            for down in range(int(cell.get("rowspan", 1))):
                for across in range(int(cell.get("colspan", 1))):
                    grid.setdefault(top + down, {})[left + across] = cell.get_text()
    return [[cells[at] for at in sorted(cells)] for cells in grid.values()]
