"""Under each table and figure of a notebook's page, the line that hands it over."""

import ast
import csv
import fnmatch
import re
from base64 import b64decode, b64encode
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import takeaways
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell

# The calls that keep something in figures/, with its name. A name may have a {field} in it.
KEEPS_FIGURE = re.compile(r'run\.figure\(\s*"(\w+)"')
KEEPS_TABLE = re.compile(r'run\.(?:table|gains|study)\(\s*f?"([\w{}]+)"')


def hand_over(source: Path, name: str, notebook: Any) -> None:
    """Add the lines. A result that has no file in `figures/` gets one, from what its cell shows."""
    cells = []
    for cell in notebook.cells:
        cells += _with_lines(source, name, cell) if cell.cell_type == "code" else [cell]
    notebook.cells = cells


def _with_lines(source: Path, name: str, cell: Any) -> Iterator[Any]:
    """A code cell, cut after each of its results, so that each line stands under its own."""
    kept = tables_kept(source, name, cell.source)
    shown = _table_shown_last(cell.source) if kept else ""
    outputs, cell.outputs, part = cell.outputs, [], cell
    for number, output in enumerate(outputs):
        part.outputs.append(output)
        data, stem = output.get("data", {}), f"downloads/{name}_cell{cell.execution_count}_{number}"
        if "image/png" in data:
            line = _picture(source, stem, cell.source, data)
        elif "<table" not in data.get("text/html", ""):
            continue
        elif shown and output is outputs[-1]:
            line = takeaways.under(source, shown, takeaways.TABLE)
        else:
            line = _table(source, stem, data["text/html"])
        yield from (part, new_markdown_cell(line))
        part = new_code_cell(cell.source, metadata={**cell.metadata, "tags": ["remove-input"]})
    if part is cell or part.outputs:
        yield part
    for table in kept:
        if table != shown:
            yield new_markdown_cell(takeaways.under(source, table, takeaways.TABLE, is_shown=False))


def _table_shown_last(code: str) -> str:
    """The name of the table that a cell's last statement both keeps and shows, if there is one."""
    last = ast.parse(code).body[-1]
    while isinstance(last, ast.If):
        last = last.body[-1]
    kept = KEEPS_TABLE.search(ast.get_source_segment(code, last) or "")
    return kept[1] if kept and isinstance(last, ast.Expr) else ""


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


def _table(source: Path, stem: str, html: str) -> str:
    """The line for a table that has no file in `figures/`."""
    with (source / f"{stem}.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows_of(html))
    return takeaways.as_shown(f"{stem}.csv")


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
