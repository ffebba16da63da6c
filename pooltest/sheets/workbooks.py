"""The cells of an xlsx workbook as text, as the person who saved it saw them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

# Higher limits would admit larger workbooks, and let a damaged one take more time and memory.
MAX_UNPACKED = 60_000_000  # bytes
MAX_CELLS = 2_000_000
# openpyxl makes an object for each cell of a merged range, which for whole columns takes minutes.
HUGE_MERGE = re.compile(rb'mergeCell ref="\w+:([A-Z]{3}\d+|[A-Z]\d{6,}|[A-Z]{2}\d{5,})"')


class Number(str):
    """A cell that was stored as a number, so its point is surely a decimal point."""


def cell_text(value: Any, style: str = "") -> str:
    """A stored value as text, in its number format. Percentages keep their sign, and ids their zeros."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):  # outside the text that a format shows as it is
        return Number(f"{100 * value:.15g}%")
    if unit := re.search(r"[%％‰‱]|\b(per|in) [\w, ]+|/ ?10[0, ]+", style):
        return Number(f"{value}{unit.group()}")  # a unit that is shown, and scales nothing
    if style and abs(value) >= 1e15:  # a spreadsheet keeps no more digits, so show that it rounded
        return Number(f"{value:e}")
    return Number(str(value).removesuffix(".0").zfill(len(style) if set(style) == {"0"} else 0))


def read_workbook(content: bytes, title: str | None) -> Iterator[tuple[list[str], str]]:
    """Each row of the one filled tab, or of the tab `title`: its cells, and what else it shows."""
    book, formulas = _load(content)
    if any(tab.max_row * tab.max_column > MAX_CELLS for tab in book):
        raise ValueError(f"a tab spans more than {MAX_CELLS:,} cells. Delete the unused ones")
    filled = [tab.title for tab in formulas if any(map(any, tab.values))]
    if title not in filled and (title or len(filled) != 1):
        remedy = "Name one with --sheet or --results-sheet (in Python, sheet=), or save it alone"
        raise ValueError(f"its filled tabs are {filled}. {remedy}")
    tab = book[title or filled[0]]
    # A cell that is merged down over several rows says the same of each.
    merged = {place: span.start_cell for span in tab.merged_cells.ranges for place in span.left}
    for number, row in enumerate(tab.iter_rows(), 1):
        asides = [f'a comment, "{cell.comment.text.strip()}"' for cell in row if cell.comment]
        cells = [_text(merged.get((number, cell.column), cell), formulas) for cell in row]
        is_hidden = tab.row_dimensions[number].hidden or tab.row_dimensions[number].ht == 0
        yield cells, "; ".join([*asides, "hidden"] if is_hidden and any(cells) else asides)


def _load(content: bytes) -> tuple[Any, Any]:
    """The workbook with its saved values, and with its formulas if it has any."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of every style that it drops
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
            source = b"".join(map(archive.read, archive.namelist()))
            if HUGE_MERGE.search(source):
                raise ValueError("whole rows or columns are merged")
            book = load_workbook(io.BytesIO(content), data_only=True, rich_text=True)
            return book, load_workbook(io.BytesIO(content)) if b"</f>" in source else book
    except Exception as error:  # a damaged archive can fail anywhere in zipfile or openpyxl
        raise ValueError(f"it is not a readable xlsx ({error}); save it as xlsx or CSV") from None


def _text(cell: Any, formulas: Any) -> str:
    """A formula gives its saved value, which may be "", or its own text if it has none."""
    if cell.value is None:
        unsaved = formulas[cell.parent.title][cell.coordinate].value
        return "" if cell.data_type == "str" else cell_text(unsaved)
    parts = cell.value if isinstance(cell.value, list) else []
    if any(part.font.strike for part in (cell, *parts) if hasattr(part, "font")):
        raise ValueError(f"row {cell.row} is struck out. Correct the sheet, and clear the line")
    return cell_text(cell.value, cell.number_format)
