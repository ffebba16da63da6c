"""Finding the table in a user's file: CSV, TSV, xlsx or a DataFrame, however it was saved."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from pooltest.files import as_path, explained
from pooltest.sheets.text_files import WINDOWS, decode, records
from pooltest.sheets.workbooks import MAX_CELLS, Number, cell_text, read_workbook
from pooltest.text import plain_text, tidy

# Higher limits would admit larger files, and let a wrong one take more time and memory.
MAX_BYTES = 20_000_000
MAX_ROWS = 50_000
HEADER_WITHIN = 100  # rows from the top. More would allow longer titles, and slow every search

Score = Callable[[list[str]], int]  # how much a row looks like the header; 0 for not at all


class Row(list[str]):
    """A row's cells, its number as a spreadsheet shows it, and any comment or that it is hidden."""

    def __init__(self, number: int, cells: Iterable[str], aside: str = "") -> None:
        super().__init__(cell if isinstance(cell, Number) else tidy(cell) for cell in cells)
        self.number, self.aside = number, aside


class Table:
    """The filled rows of a file: its `header`, those `above` it and the `rows` under it.

    All have the same number of cells. `width` is that of the header as it was written.
    """

    encoding = delimiter = ""  # of a text file

    def __init__(self, source: str, found: Iterable[tuple[list[str], str]], score: Score) -> None:
        every = (Row(number, cells, aside) for number, (cells, aside) in enumerate(found, 1))
        filled = (row for row in every if any(row) or row.aside)
        rows = list(islice(filled, MAX_ROWS + HEADER_WITHIN + 1)) or [Row(1, [])]
        # If no header is known, it is the first row of several cells.
        merits = [(score(row), sum(map(bool, row)) > 1) for row in rows[:HEADER_WITHIN]]
        at = merits.index(max(merits))
        self.above, self.header, self.rows = rows[:at], rows[at], rows[at + 1 :]
        self.source, self.width, widest = source, len(self.header), max(map(len, rows))
        if len(self.rows) > MAX_ROWS or len(rows) * widest > MAX_CELLS:
            raise ValueError(f"it passes the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        for row in rows:
            row += [""] * (widest - len(row))
        title = plain_text(" ".join(cell for row in self.above for cell in row if cell), 500)
        self.notes = [f"Above the header of {source} is the title {title!r}."] if title else []

    def fault(self, row: Row, at: int, cause: str) -> ValueError:
        """An error that names the row, the column and the cause."""
        return ValueError(f"{self.source}, row {row.number}, column {self.titles([at])}: {cause}")

    def titles(self, columns: Iterable[int]) -> str:
        """Columns for a message: by their headers, or by their numbers if they have none."""
        return ", ".join(repr(self.header[at][:40] or at + 1) for at in columns)

    def column(self, header: str) -> int:
        """The one column that a user means by `header`. "column 3" is the third."""
        numbered = [f"column {at + 1}" for at in range(len(self.header))]
        found = matching(self.header, header) or matching(numbered, header)
        if len(found) != 1:
            cause = f"{len(found) or 'no'} columns are headed {header!r}, among {self.header}"
            raise ValueError(f"{self.source}: {cause}. 'column 3' chooses the third")
        return found[0]

    def known_as(self, at: int) -> str:
        """What a user can call a column: its header if that is its own, or else "column 3"."""
        title = self.header[at]
        return title if title and self.header.count(title) == 1 else f"column {at + 1}"

    def cell(self, row: Row, at: int) -> str:
        """The text of a cell that must not be empty."""
        if not row[at]:
            raise self.fault(row, at, "the cell is empty. Fill it in, or delete the row")
        return row[at]

    def cells(self, at: int) -> list[str]:
        """A column, from top to bottom."""
        return [row[at] for row in self.rows]


def words(text: str) -> list[str]:
    """A header's words, in lower case and without accents: "P(Healthy) %" gives p, healthy and %."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", text)
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced.casefold()))
    return re.findall(r"[^\W\d_]+|\d+|[%#]", plain)


def matching(cells: list[str], header: str) -> list[int]:
    """The cells that say `header`: exactly, or else but for case and punctuation."""
    exact = [at for at, cell in enumerate(cells) if cell == header]
    return exact or [at for at, cell in enumerate(cells) if cell and words(cell) == words(header)]


def read_table(source: Any, score: Score, code: str | None = None, tab: str | None = None) -> Table:
    """The table under the row that `score` likes best. An empty file has a header of no cells.

    `code` is the encoding of a text file that is not Unicode, and `tab` the one to read in a workbook.
    """
    if hasattr(source, "itertuples"):
        return Table("the DataFrame", _frame_rows(source), lambda cells: 0)
    try:
        with as_path(source).open("rb") as file:
            return parse(as_path(source).name, file.read(MAX_BYTES + 1), score, code, tab)
    except OSError as error:
        raise ValueError(f"cannot read {source}: {explained(error)}") from None


def parse(name: str, content: bytes, score: Score, code: str | None, tab: str | None) -> Table:
    """The table in the bytes of a file. They say what it is, whatever its name."""
    try:
        if len(content) > MAX_BYTES:
            raise ValueError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # xlsx, or the old .xls
            return Table(name, read_workbook(content, tab), score)
        text, encoding = decode(content, code)
        # The delimiter is the one that gives the best header, and of those the widest.
        lines = text[: 1000 * HEADER_WITHIN].splitlines()[:HEADER_WITHIN] or [""]
        splits = {mark: [line.split(mark) for line in lines] for mark in ",;\t|"}
        mark = max(splits, key=lambda mark: max((score(row), len(row)) for row in splits[mark]))
        table = Table(name, ((cells, "") for _, cells in records(text, mark)), score)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    table.encoding, table.delimiter = encoding, mark
    if encoding == WINDOWS and not code:
        table.notes.append(f"{name} was read as {encoding}. If names look wrong, give --encoding.")
    return table


def _frame_rows(frame: Any) -> Iterator[tuple[list[str], str]]:
    """An index that says more than the order of the rows is a column too."""
    is_order = not frame.index.is_unique or list(frame.index) == list(range(len(frame)))
    frame = frame.reset_index(allow_duplicates=True, drop=is_order and not any(frame.index.names))
    for row in [frame.columns, *frame.astype(object).where(frame.notna(), None).to_numpy()]:
        yield [cell_text(value) for value in row], ""
