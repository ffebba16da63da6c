"""Under each table and figure of a notebook's page, the line that hands it over."""

import csv
import fnmatch
import re
from base64 import b64decode, b64encode
from pathlib import Path
from typing import Any

import takeaways
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell

# The calls that keep something in figures/, with its name. A name may have a {field} in it.
KEEPS_FIGURE = re.compile(r'run\.figure\(\s*"(\w+)"')
KEEPS_TABLE = re.compile(r'run\.(?:table|gains|study)\(\s*f?"([\w{}]+)"')


def hand_over(source: Path, name: str, notebook: Any) -> None:
    """Add the lines. A result that has no file in `figures/` gets one, from what its cell shows.

    A table that is kept is handed over at the next table that is shown, which is it or a view of it.
    """
    cells, kept = [], []
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type != "code":
            continue
        kept += tables_kept(source, name, cell.source)
        shown = [output.data for output in cell.outputs if "data" in output]
        for number, data in enumerate(shown):
            stem = f"downloads/{name}_cell{cell.execution_count}{'_' * number}"
            if "image/png" in data:
                cells.append(new_markdown_cell(_picture(source, stem, cell.source, data)))
            elif "<table" in data.get("text/html", "") and kept and data is shown[-1]:
                lines = [takeaways.under(source, table, takeaways.TABLE) for table in kept]
                cells.append(new_markdown_cell("".join(lines)))
                kept = []
            elif "<table" in data.get("text/html", ""):
                with (source / f"{stem}.csv").open("w", encoding="utf-8-sig", newline="") as file:
                    csv.writer(file).writerows(rows_of(data["text/html"]))
                cells.append(new_markdown_cell(takeaways.as_shown(f"{stem}.csv")))
    notebook.cells = cells


def tables_kept(source: Path, notebook: str, code: str) -> list[str]:
    """The tables of `figures/` that a cell writes."""
    files = [file for file, maker in takeaways.made_by(source).items() if maker == notebook]
    patterns = [re.sub(r"\{\w+\}", "*", name) + ".csv" for name in KEEPS_TABLE.findall(code)]
    found = [file for pattern in patterns for file in fnmatch.filter(files, pattern)]
    return [file.removesuffix(".csv") for file in dict.fromkeys(found)]


def _picture(source: Path, stem: str, code: str, data: Any) -> str:
    """The line for a picture. A kept one is shown from its file, which has more pixels."""
    if kept := KEEPS_FIGURE.search(code):
        data["image/png"] = b64encode((source / "figures" / f"{kept[1]}.png").read_bytes()).decode()
        return takeaways.under(source, kept[1], takeaways.FIGURE)
    (source / f"{stem}.png").write_bytes(b64decode(data["image/png"]))
    return takeaways.as_shown(f"{stem}.png")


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
