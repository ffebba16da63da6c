"""The results sheet: a CSV of `test,person,result`, one row a sample. See docs/formats.md."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from pooltest.checks import one_of
from pooltest.files import PathLike, locked, write_atomically
from pooltest.lab.campaign import RESULTS, LabTest
from pooltest.lab.headers import meaning
from pooltest.sheets.table import MAX_ROWS, Row, Table, read_table, words
from pooltest.text import as_text, tidy, unescaped

COLUMNS = ("test", "person", "result")
MAX_TESTS = 1000
SPELLINGS = {
    "negative": ("negative", "neg", "-", "−", "–", "-ve", "not detected", "negativo"),
    "positive": ("positive", "pos", "+", "+ve", "detected", "positivo"),
    "inconclusive": ("inconclusive", "invalid", "indeterminate", "void", "failed"),
}
NO_VALUE = (
    r"nan|n/a|na|none|null|-?inf|[-?\"]|#\D.*[!?]|#n/a"  # placeholders and spreadsheet errors
)


class Results(list[LabTest]):
    """The tests of a sheet, in order. `notes` holds what a user should know of how it was read."""

    notes: Sequence[str] = ()


def read_results(path: PathLike, encoding: str | None = None) -> Results:
    """The tests in a results sheet. A missing or empty file holds none."""
    table = _open(path, encoding)
    results = Results(_tests(table) if table else [])
    state = "is empty" if os.path.exists(path) else "does not exist yet"
    results.notes = table.notes if table else [f"{path} {state}, so there are no results so far."]
    return results


def record_result(
    path: PathLike, names: Sequence[str], result: str, encoding: str | None = None
) -> list[LabTest]:
    """Add one test to the sheet, atomically, and return all its tests.

    What was there stays as it is, and the new rows follow its encoding, delimiter and column order.
    """
    one_of("result", result, RESULTS)
    people = tuple(tidy(name) for name in names)
    if isinstance(names, str) or not people or not all(people):
        raise ValueError("give a list of the names in the pool, none of them empty")
    if repeated := [name for at, name in enumerate(people) if name in people[:at]]:
        raise ValueError(f"{repeated[0]!r} is named twice in one test")
    with locked(path):
        table = _open(path, encoding)
        if (table and not table.decoded) or Path(path).suffix.lower() == ".xlsx":
            raise ValueError(f"results can only be added to a CSV file; save {path} as one")
        if table and not os.access(path, os.W_OK):
            raise ValueError(f"{path} is read-only")
        tests = _tests(table) if table else []
        if len(tests) >= MAX_TESTS or len(table.rows if table else []) + len(people) > MAX_ROWS:
            raise ValueError(
                f"{path} would pass the limit of {MAX_TESTS:,} tests or {MAX_ROWS:,} rows"
            )
        numbers = [int(test.label) for test in tests if test.label.isdecimal()]
        test = LabTest(str(max([len(tests), *numbers]) + 1), people, result)
        write_atomically(path, _extended(table, test))
    return [*tests, test]


def _extended(table: Table | None, test: LabTest) -> bytes:
    text, encoding, delimiter, header = ",".join(COLUMNS), "utf-8", ",", list(COLUMNS)
    if table and table.decoded:
        text, encoding, _ = table.decoded
        delimiter, header = table.delimiter, table.header
    ending = re.search(r"\r\n|\r|\n", text)
    newline, places = ending.group() if ending else "\n", _places(header)
    text = text.rstrip("\0\x1a")
    text += "" if text.endswith(("\r", "\n")) else newline
    for name in test.names:
        cells = {
            places["test"]: test.label,
            places["person"]: as_text(name),
            places["result"]: test.result,
        }
        # A spreadsheet in another locale splits on another delimiter, so those are quoted too.
        splits = re.search(r"[,;\t]", name.replace(delimiter, ""))
        line = io.StringIO()
        writer = csv.writer(
            line, delimiter=delimiter, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL
        )
        writer.writerow(cells.get(at, "") for at in range(len(header)))
        text += line.getvalue().removesuffix("\r\n") + newline
    # An old code page is kept only while nothing new could be misread in it.
    keep = encoding.startswith("utf") or "".join(test.names).isascii()
    return text.encode(encoding if keep else "utf-8-sig")


def _role(header: str) -> tuple[str, int]:
    said = set(words(header))
    if said & {"result", "results", "outcome"}:
        return "result", 2 if len(said) == 1 else 1
    if said & {"test", "pool"} and said <= {"test", "pool", "id", "no", "nr", "number", "#"}:
        return "test", 2 if "test" in said else 1
    role, rank = meaning(header)
    return ("person", 5 if said == {"person"} else rank) if role == "name" else ("", 0)


def _places(header: list[str]) -> dict[str, int]:
    """The column of each of `COLUMNS` that has exactly one best header."""
    roles, places = [_role(title) for title in header], {}
    for column in COLUMNS:
        best = max((role for role in roles if role[0] == column), default=None)
        if best and roles.count(best) == 1:
            places[column] = roles.index(best)
    return places


def _open(path: PathLike, encoding: str | None) -> Table | None:
    if not os.path.lexists(path):
        return None
    tiny = os.path.isfile(path) and os.path.getsize(path) < 100
    if tiny and not Path(path).read_bytes().strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"):
        return None  # nothing but a byte-order mark and white space
    table = read_table(path, lambda cells: len(_places(cells)), encoding)
    if missing := [column for column in COLUMNS if column not in _places(table.header)]:
        raise ValueError(
            f"{table.source}, row {table.header_row}: a results sheet needs one column each for "
            f"{', '.join(COLUMNS)}, but {missing[0]!r} is missing or there twice"
        )
    return table


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold()


def _label(table: Table, row: Row, column: int) -> str:
    """A test's label. 1, 01, 1.0 and 1e+00 are the same test."""
    label = _plain(table.cell(row, column))
    if re.fullmatch(NO_VALUE, label):
        raise table.fault(row, column, f"{row.cells[column]!r} does not say which test this is")
    if re.fullmatch(r"\d{1,9}([.,]\d*)?(e\+?0?\d)?", label):
        number = float(label.replace(",", "."))
        return str(int(number)) if number % 1 == 0 else label
    return label


def _tests(table: Table) -> list[LabTest]:
    test_at, person_at, result_at = (_places(table.header)[column] for column in COLUMNS)
    results: dict[str, str] = {}
    members: dict[str, dict[str, int]] = {}
    for row in table.rows:
        label = _label(table, row, test_at)
        name, said = unescaped(table.cell(row, person_at)), unescaped(table.cell(row, result_at))
        plain = _plain(said).rstrip(".")
        result = next((word for word, ways in SPELLINGS.items() if plain in ways), None)
        if result is None:
            raise table.fault(row, result_at, f"{said!r} is not one of {', '.join(RESULTS)}")
        if results.setdefault(label, result) != result:
            cause = f"test {label} is {result} here but {results[label]} above, and a pool has one result"
            raise table.fault(row, result_at, cause)
        if (first := members.setdefault(label, {}).setdefault(name, row.number)) != row.number:
            raise table.fault(
                row, person_at, f"{name!r} is already in test {label}, in row {first}"
            )
    worded = [label for label in results if not label.isdecimal()]
    if 0 < len(worded) < len(results):
        table.notes.append(
            f"{table.source} labels some tests by number and some not: {worded[0]!r} counts as a "
            "test of its own."
        )
    if len(results) > MAX_TESTS:
        raise ValueError(f"{table.source} has more than the limit of {MAX_TESTS:,} tests")
    return [LabTest(label, tuple(members[label]), result) for label, result in results.items()]
