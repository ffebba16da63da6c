"""Finding the table in a user's file: CSV, TSV, xlsx or a DataFrame, however it was saved."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from pooltest.files import as_path, explained
from pooltest.sheets.decoding import Decoded, decode
from pooltest.sheets.workbooks import Cells, Number, cell_text, read_workbook
from pooltest.text import plain_text, tidy

# Higher limits would admit larger files, and let a wrong one take more time and memory.
MAX_BYTES = 20_000_000
MAX_ROWS = 50_000
HEADER_WITHIN = 100  # rows from the top. More would allow longer titles, and slow every search
LONGEST_HEADER = 200  # characters that are read of one. More would let a huge cell slow the search

OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"  # how such a file starts
ZIP_FILE = b"PK\x03\x04"  # as xlsx is
DELIMITERS = ",;\t|"

Score = Callable[[list[str]], int]  # how much a row looks like the header; 0 for not at all


class Row(NamedTuple):
    """A row's cells, and its number as a spreadsheet shows it."""

    number: int
    cells: list[str]
    # What a workbook shows besides text:
    hidden: bool = False
    struck: tuple[int, ...] = ()  # columns
    comments: tuple[str, ...] = ()

    def at(self, column: int) -> str:
        """A cell's text, which is empty past the end of a short row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Table:
    """A header and the rows under it. Only empty rows are left out."""

    source: str
    header: list[str]
    header_row: int
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    decoded: Decoded | None = None  # for text files
    delimiter: str = ""
    above: list[Row] = field(default_factory=list)  # the rows over the header, taken as a title
    top: Row = Row(0, [])  # the header's own row, for a file that turns out to have no header

    def fault(self, row: Row, column: int, cause: str) -> ValueError:
        """An error that names the row, the column and the cause."""
        title = self.titles([column]).removeprefix("column ")
        return ValueError(f"{self.source}, row {row.number}, column {title}: {cause}")

    def titles(self, columns: Iterable[int], most: int = 12) -> str:
        """Columns by their headers, or by their numbers if they have none."""
        named = [
            repr(self.header[at][:40]) if self.header[at] else f"column {at + 1}" for at in columns
        ]
        return ", ".join(named[:most]) + (" and more" if len(named) > most else "")

    def column(self, header: str) -> int:
        """The one column that a user means by `header`. "column 3" is the third."""
        found = matching(self.header, header)
        if not found and (number := re.fullmatch(r"column (\d{1,4})", header)):
            found = [at for at in range(len(self.header)) if at + 1 == int(number[1])]
        if len(found) != 1:
            raise ValueError(
                f"{self.source}: {len(found) or 'no'} columns are headed {header!r}. The headers are "
                f"{self.titles(range(len(self.header)))}. 'column 3' chooses the third"
            )
        return found[0]

    def known_as(self, column: int) -> str:
        """What a user can call a column: its header if that is its own, or else "column 3"."""
        header = self.header[column]
        is_its_own = header and matching(self.header, header) == [column]
        return header if is_its_own else f"column {column + 1}"

    def cell(self, row: Row, column: int) -> str:
        """The text of a cell that must not be empty."""
        if not row.at(column):
            raise self.fault(row, column, "the cell is empty")
        return row.cells[column]

    def refuse_data_above(self, reads_as_data: Callable[[Row], bool]) -> None:
        """Refuse a title that is no title, as when a sort has moved the header down."""
        for row in self.above:
            if reads_as_data(row):
                raise ValueError(
                    f"{self.source}, row {row.number}: this reads as data, but the header is below "
                    f"it, in row {self.header_row}. Move the header to the top"
                )

    def refuse_struck(self, columns: Iterable[int], way_out: str) -> None:
        """Refuse a cell in these columns that has a line through it."""
        for row in self.rows:
            if struck := set(row.struck).intersection(columns):
                at = min(struck)
                raise self.fault(row, at, f"{row.at(at)!r} is struck out. {way_out}")

    def note_hidden(self) -> None:
        """Say which rows were read though the workbook hides them."""
        if hidden := [str(row.number) for row in self.rows if row.hidden]:
            shown = ", ".join(hidden[:20]) + (" and more" if len(hidden) > 20 else "")
            self.notes.append(f"{self.source} hides some rows, which were read too: {shown}.")


def words(header: str) -> list[str]:
    """A header's words, in lower case and without accents: "P(Healthy) %" gives p, healthy and %."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", header[:LONGEST_HEADER])
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced.casefold()))
    return re.findall(r"[^\W_]+|[%#]", plain)


def matching(cells: list[str], header: str) -> list[int]:
    """The cells that say `header`: exactly, or else but for case and punctuation."""
    exact = [at for at, cell in enumerate(cells) if cell == header]
    return exact or [at for at, cell in enumerate(cells) if cell and words(cell) == words(header)]


def is_blank(path: Path) -> bool:
    """Whether a file holds nothing but a byte-order mark and white space."""
    tiny = path.is_file() and path.stat().st_size < 100
    return tiny and not path.read_bytes().strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")


def read_table(
    source: Any,
    score: Score,
    encoding: str | None = None,
    sheet: str | None = None,
    *,
    content: bytes | None = None,
    runs_on: Callable[[str], bool] = lambda header: False,
) -> Table:
    """The table under the row that `score` likes best, or under the first row if it likes none.

    `content` stands in for the file's bytes. A text file's rows may be longer than its header only
    if `runs_on` says so of the last header. Such columns get empty headers.
    """
    if hasattr(source, "itertuples"):
        name = "the DataFrame"
    elif isinstance(source, str) or hasattr(source, "__fspath__"):
        name = Path(source).name or str(source)
    else:
        raise ValueError(f"give a file's path or a DataFrame, not {type(source).__name__}")
    try:
        if hasattr(source, "itertuples"):
            return _table(name, _frame_rows(source), score, from_frame=True)
        if content is None:
            with as_path(source).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        return _widened(_from_bytes(name, content, score, encoding, sheet, runs_on))
    except OSError as error:
        raise ValueError(f"cannot read {source}: {explained(error)}") from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _from_bytes(
    name: str,
    content: bytes,
    score: Score,
    encoding: str | None,
    sheet: str | None,
    runs_on: Callable[[str], bool],
) -> Table:
    """A file's first bytes say what it is, whatever its name."""
    if len(content) > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    if content.startswith(OLD_OFFICE_FILE):
        raise ValueError("it is an old .xls or a password-protected file; save it as xlsx or CSV")
    if content.startswith(ZIP_FILE):
        return _from_workbook(name, content, score, sheet)
    table = _from_text(name, decode(content, encoding), score)
    for row in table.rows:
        if any(row.cells[len(table.header) :]) and not runs_on(table.header[-1]):
            raise ValueError(
                f"row {row.number} has more cells than the header has names. A name or a "
                f"decimal that holds {table.delimiter!r} needs double quotes around it"
            )
    return table


def _widened(table: Table) -> Table:
    """`table` with a header, if only an empty one, over every cell."""
    longer = [row.cells for row in table.rows if any(row.cells[len(table.header) :])]
    table.header += [""] * (max(map(len, longer), default=0) - len(table.header))
    return table


def _frame_rows(frame: Any) -> Iterator[list[str]]:
    frame = frame.head(MAX_ROWS + 1)
    named = any(name is not None for name in frame.index.names)
    if named or frame.index.inferred_type == "string":
        frame = frame.reset_index(allow_duplicates=True, names=None if named else "index")
    yield [str(column) for column in frame.columns]
    for row in frame.astype(object).where(frame.notna(), None).itertuples(index=False):
        yield [cell_text(value) for value in row]


def _from_workbook(name: str, content: bytes, score: Score, sheet: str | None) -> Table:
    sheets = read_workbook(content, MAX_ROWS + HEADER_WITHIN)
    if sheet is not None and sheet not in sheets:
        raise ValueError(f"it has no sheet {sheet!r}, only {', '.join(map(repr, sheets))}")
    scores = {
        title: _best_header(rows, score).score
        for title, rows in sheets.items()
        if sheet in (None, title)
    }
    fitting = [title for title, found in scores.items() if found == max(scores.values())]
    if not fitting:
        raise ValueError("it has no visible sheet")
    if len(fitting) > 1 and scores[fitting[0]]:
        raise ValueError(
            f"the sheets {', '.join(map(repr, fitting))} all fit; choose one with the sheet option "
            "(--sheet for a roster, --results-sheet for results)"
        )
    table = _table(name, sheets[fitting[0]], score)
    if len(sheets) > 1:
        table.notes.append(f"Read the sheet {fitting[0]!r} of {name}.")
    return table


def _from_text(name: str, decoded: Decoded, score: Score) -> Table:
    text = decoded.text.lstrip("\ufeff").rstrip("\0\x1a")
    delimiter = _likeliest_delimiter(text, score)
    table = _table(name, _records(text, delimiter), score)
    table.decoded = decoded
    table.delimiter = delimiter
    if decoded.guessed:
        table.notes.append(
            f"{name} is not UTF-8, so it was read as {decoded.encoding}. If names look wrong, "
            "give the encoding option."
        )
    return table


# The characters that are tried with each delimiter. More would find a header under a longer title,
# and slow the reading of every large file.
TRIED_OF_A_FILE = 200_000
TRIED_OF_A_LINE = 20_000


def _likeliest_delimiter(text: str, score: Score) -> str:
    """The one that gives the best header, and of those the widest."""
    lines = text[:TRIED_OF_A_FILE].splitlines()[:HEADER_WITHIN]

    def fit(delimiter: str) -> tuple[int, int]:
        top = [line[:TRIED_OF_A_LINE].split(delimiter) for line in lines]
        best = _best_header([[cell.strip(' "') for cell in row] for row in top], score)
        return best.score, len(top[best.place]) if top else 0

    return max(DELIMITERS, key=fit)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text + "\n", newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for record in reader:
            # A stray quote would silently swallow the rows after it, so long cells are read strictly.
            if reader.line_num > start + 1:
                spanned = lines[start : reader.line_num]
                list(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            start = reader.line_num
            yield record
    except csv.Error as error:
        raise ValueError(
            f"row {start + 1} has a quote that never closes, or a huge cell ({error})"
        ) from None


def _clean(cells: list[str]) -> list[str]:
    return [cell if isinstance(cell, Number) else tidy(cell) for cell in cells]


class _Candidate(NamedTuple):
    score: int
    place: int


def _best_header(rows: Sequence[list[str]], score: Score) -> _Candidate:
    """The best score among the top rows, and the first row that has it."""
    scores = [score(_clean(row)) for row in rows[:HEADER_WITHIN]]
    if not scores:
        return _Candidate(score=0, place=0)
    return _Candidate(max(scores), scores.index(max(scores)))


def _row(number: int, cells: list[str]) -> Row:
    if isinstance(cells, Cells):
        return Row(number, _clean(cells), cells.hidden, cells.struck, cells.comments)
    return Row(number, _clean(cells))


def _table(
    name: str, records: Iterable[list[str]], score: Score, from_frame: bool = False
) -> Table:
    """The table in these rows. A DataFrame's header is its first row, and is numbered 0."""
    first = 0 if from_frame else 1
    filled = (_row(number, cells) for number, cells in enumerate(records, first) if any(cells))
    rows = list(islice((row for row in filled if any(row.cells)), MAX_ROWS + HEADER_WITHIN + 1))
    if not rows:
        raise ValueError("it is empty")
    may_be_header = rows[:1] if from_frame else rows[:HEADER_WITHIN]
    at = _best_header([row.cells for row in may_be_header], score).place
    if len(rows) - at - 1 > MAX_ROWS:
        raise ValueError(f"it has more than the limit of {MAX_ROWS:,} rows")
    table = Table(name, rows[at].cells, rows[at].number, rows[at + 1 :], above=rows[:at])
    table.top = rows[at]._replace(cells=list(rows[at].cells))
    if table.above:
        title = " / ".join(" ".join(filter(None, row.cells)) for row in table.above)
        table.notes.append(
            f"The header of {name} is in row {table.header_row}; the text above it is taken as a "
            f"title: {plain_text(title, 500)!r}."
        )
    return table
