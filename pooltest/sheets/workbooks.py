"""The cells of an xlsx workbook as text, as the person who saved it saw them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

MAX_UNPACKED = 60_000_000  # bytes
MAX_COLUMNS = 500


class Number(str):
    """A cell that was stored as a number, so its point is surely a decimal point."""


class _Blank(str):
    """The saved value of a formula that gives "", which openpyxl reports as if none were saved."""


def cell_text(value: Any, number_format: str = "General") -> str:
    """A stored value as text. Percentages keep their sign, and ids their leading zeros."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return Number(f"{Decimal(str(value)) * 100}%")
    if value % 1 == 0:
        return Number(str(int(value)).zfill(len(number_format) * (set(number_format) == {"0"})))
    return Number(value)


def read_workbook(content: bytes, max_rows: int) -> dict[str, list[list[str]]]:
    """Each visible sheet's rows. A formula gives its saved value, or its own text if it has none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise OverflowError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
            parts = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
        if any(len(re.findall(rb"</(?:v|is)></c></row>", part)) > max_rows for part in parts):
            raise OverflowError(f"it has more than the limit of {max_rows:,} rows")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of every style that it drops
            sheets = dict(_sheets(content, saved_values=True))
            if any(b"</f>" in part for part in parts):
                for title, rows in _sheets(content, saved_values=False):
                    for saved, formulas in zip(sheets[title], rows, strict=True):
                        pairs = zip(saved, formulas, strict=True)
                        saved[:] = [a if a or isinstance(a, _Blank) else b for a, b in pairs]
    except OverflowError as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # a damaged archive can fail anywhere in zipfile or openpyxl
        raise ValueError(
            f"it is not a readable xlsx workbook ({error}); save it as xlsx or CSV"
        ) from None
    return sheets


def _sheets(content: bytes, saved_values: bool) -> Iterator[tuple[str, list[list[str]]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved_values)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs store a wrong size, which would drop rows
            rows = [
                [_text(cell) for cell in row[:MAX_COLUMNS]]
                for row in islice(sheet.iter_rows(), 2**20)
            ]
            yield sheet.title, rows


def _text(cell: Any) -> str:
    if cell.value is None and cell.data_type == "str":
        return _Blank()
    return cell_text(cell.value, cell.number_format or "")
