"""The cells of an xlsx workbook as text, as the person who saved it saw them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

# Higher limits would admit larger workbooks, and let a damaged one take more time and memory.
MAX_UNPACKED = 60_000_000  # bytes
MAX_COLUMNS = 500
ROWS_IN_EXCEL = 2**20
MAX_MERGED = 1_000_000  # cells; merged ranges that overlap could otherwise take hours to fill
QUOTED = r'"[^"]*"|\\.'  # text that a number format shows as it is
END_OF_FILLED_ROW = rb"</(?:v|is)></c></row>"


class Number(str):
    """A cell that was stored as a number, so its point is surely a decimal point."""


class _Blank(str):
    """The saved value of a formula that gives "", which openpyxl reports as if none were saved."""


class Cells(list[str]):
    """A row's texts, and what else a reader of the workbook would notice about it."""

    hidden: bool = False
    struck: tuple[int, ...] = ()  # columns
    comments: tuple[str, ...] = ()


def cell_text(value: Any, number_format: str = "General") -> str:
    """A stored value as text. Percentages keep their sign, and ids their leading zeros."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(QUOTED, "", number_format):
        return Number(f"{Decimal(str(value)) * 100}%")
    if unit := re.search(r"[%％‰‱]|\b(per|in) [\w, ]+|/ ?10[0, ]+", number_format):
        return Number(f"{value}{unit.group()}")  # a unit that is shown, and scales nothing
    if value % 1 == 0:
        width = len(number_format) if set(number_format) == {"0"} else 0
        return Number(str(int(value)).zfill(width))
    return Number(value)


def read_workbook(content: bytes, max_rows: int) -> dict[str, list[Cells]]:
    """Each visible sheet's rows. A formula gives its saved value, or its own text if it has none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of every style that it drops
            return _read_archive(archive, content, max_rows)
    except OverflowError as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # a damaged archive can fail anywhere in zipfile or openpyxl
        raise ValueError(
            f"it is not a readable xlsx workbook ({error}); save it as xlsx or CSV"
        ) from None


def _read_archive(
    archive: zipfile.ZipFile, content: bytes, max_rows: int
) -> dict[str, list[Cells]]:
    """`read_workbook`, with an OverflowError for a limit that is passed."""
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise OverflowError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
    parts = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    if any(len(re.findall(END_OF_FILLED_ROW, part)) > max_rows for part in parts):
        raise OverflowError(f"it has more than the limit of {max_rows:,} rows")

    saved = list(_sheets(content, saved_values=True))
    has_formulas = any(b"</f>" in part for part in parts)
    if has_formulas:
        unsaved = _sheets(content, saved_values=False)
        for (*_, rows), (*_, formulas) in zip(saved, unsaved, strict=True):
            _show_unsaved_formulas(rows, formulas)

    sheets = {}
    for title, path, rows in saved:
        # openpyxl's quick mode skips these, and its full mode has no limit on its work.
        source = archive.read(path)
        _mark_hidden(rows, source)
        _mark_struck_parts(rows, source)
        _fill_merged(rows, source)
        _add_comments(rows, archive, path)
        sheets[title] = rows
    return sheets


def _sheets(content: bytes, saved_values: bool) -> Iterator[tuple[str, str, list[Cells]]]:
    """Each visible worksheet's title, its path in the archive, and its rows."""
    from openpyxl.reader.excel import ExcelReader

    # This is all that `load_workbook` does, but only the reader can say where each sheet is stored.
    file = io.BytesIO(content)
    reader = ExcelReader(file, read_only=True, data_only=saved_values, rich_text=True)
    reader.read()
    links = [link for _, link in reader.parser.find_sheets() if link.target in reader.valid_files]
    paths = [link.target for link in links if "chartsheet" not in link.Type]
    for sheet, path in zip(reader.wb.worksheets, paths, strict=True):
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs store a wrong size, which would drop rows
            rows = islice(sheet.iter_rows(), ROWS_IN_EXCEL)
            yield sheet.title, path, [_cells(row[:MAX_COLUMNS]) for row in rows]


def _cells(row: tuple[Any, ...]) -> Cells:
    cells = Cells(map(_text, row))
    cells.struck = tuple(at for at, cell in enumerate(row) if cells[at] and _is_struck(cell))
    return cells


def _text(cell: Any) -> str:
    if cell.value is None and cell.data_type == "str":
        return _Blank()
    return cell_text(cell.value, cell.number_format or "")


def _is_struck(cell: Any) -> bool:
    """Whether a line runs through the cell, or through a part of its text."""
    parts = cell.value if isinstance(cell.value, list) else []
    return any(part.font.strike for part in (cell, *parts) if hasattr(part, "font"))


def _show_unsaved_formulas(rows: list[Cells], formulas: list[Cells]) -> None:
    for row, written in zip(rows, formulas, strict=True):
        for at, cell in enumerate(row):
            if not cell and not isinstance(cell, _Blank):
                row[at] = written[at]


def _mark_hidden(rows: list[Cells], source: bytes) -> None:
    number = 0
    for attributes in re.findall(rb"<(?:\w+:)?row\b([^<>]*)>", source):
        given = re.search(rb"\br=.(\d+)", attributes)
        number = int(given[1]) if given else number + 1
        if number <= len(rows) and re.search(rb"\bhidden=.(1|true)|\bht=.0[\"']", attributes):
            rows[number - 1].hidden = True


def _mark_struck_parts(rows: list[Cells], source: bytes) -> None:
    """Text that is stored in its own cell, and not shared, comes from openpyxl without its lines."""
    from openpyxl.utils import range_boundaries

    if b"<strike" not in source:
        return
    for cell in source.split(b"</c>"):
        places = re.findall(rb"<c [^<>]*?r=.([A-Z]+\d+)", cell)
        if places and re.search(rb"<strike(?! val=.(0|false))", cell):
            column, number, *_ = range_boundaries(places[-1].decode())
            rows[number - 1].struck += (column - 1,)


def _fill_merged(rows: list[Cells], source: bytes) -> None:
    """A cell that is merged down over several rows says the same of each."""
    from openpyxl.utils import range_boundaries

    filled = 0
    for span in re.findall(rb"<(?:\w+:)?mergeCell [^<>]*?ref=.([A-Z]+\d+:[A-Z]+\d+)", source):
        left, top, _, bottom = range_boundaries(span.decode())
        if top > len(rows) or left > len(rows[top - 1]):
            continue
        filled += len(rows[top:bottom])
        if filled > MAX_MERGED:
            raise OverflowError(f"it has more than the limit of {MAX_MERGED:,} merged cells")
        first = rows[top - 1]
        for row in rows[top:bottom]:
            if any(row):
                row += [""] * (left - len(row))
                row[left - 1] = first[left - 1]


def _add_comments(rows: list[Cells], archive: zipfile.ZipFile, path: str) -> None:
    from openpyxl.comments.comment_sheet import CommentSheet
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.utils import range_boundaries
    from openpyxl.xml.constants import COMMENTS_NS
    from openpyxl.xml.functions import fromstring

    if get_rels_path(path) not in archive.namelist():
        return
    for link in get_dependents(archive, get_rels_path(path)).find(COMMENTS_NS):
        comments = CommentSheet.from_tree(fromstring(archive.read(link.target))).comments
        for place, comment in comments:
            _, number, *_ = range_boundaries(place)
            if number <= len(rows):
                rows[number - 1].comments += (comment.text.strip(),)
