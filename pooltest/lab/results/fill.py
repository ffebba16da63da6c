"""Filling in the result of a pending test, by its label, with no other cell changed."""

import csv
import io
import re

from pooltest.checks import one_of
from pooltest.files import PathLike, as_path, locked
from pooltest.lab.means import Glossary, Means
from pooltest.lab.records import PENDING, RESULTS, LabTest
from pooltest.lab.results.columns import Columns, is_plainly_result
from pooltest.lab.results.labels import normal_label
from pooltest.lab.results.layout import Layout
from pooltest.lab.results.outcomes import status_columns
from pooltest.lab.results.read import pools_in
from pooltest.lab.results.write import OpenSheet
from pooltest.model.population import Population
from pooltest.sheets.table import Row


def fill_result(
    path: PathLike,
    label: str | int,
    result: str,
    encoding: str | None = None,
    *,
    columns: Columns | None = None,
    people: Population | None = None,
    means: Means = None,
) -> list[LabTest]:
    """Give a pending test its result, atomically.

    Only that test's cells change. The same result again changes nothing, and another is refused.

    Parameters
    ----------
    path : path
        A CSV results sheet.
    label : str or int
        The test's label in the sheet.
    result : str
        "negative", "positive" or "inconclusive", or a word that `means` one of them.
    encoding, columns, people, means : optional
        As for `read_results`.

    Returns
    -------
    list of LabTest
        All the sheet's tests.

    Raises
    ------
    ValueError
        If there is no such test, it already has another result, or the sheet cannot be read or
        changed. The sheet is then unchanged.

    Examples
    --------
    >>> import pooltest as pt
    >>> _ = pt.record_result("awaited.csv", ["Ana", "Ben"], "pending")
    >>> pt.fill_result("awaited.csv", 1, "positive")
    [LabTest(label='1', names=('Ana', 'Ben'), result='positive')]
    """
    told = Glossary(means)
    result = one_of("result", told.of(str(result)) or result, RESULTS)
    if not as_path(path).exists():
        raise ValueError(f"there is no sheet {path}, so it has no test {label}")
    with locked(path):
        sheet = OpenSheet(path, encoding, columns, people, told.given)
        label = normal_label(str(label))
        layout = sheet.layout
        tests = sheet.tests
        pool = pools_in(layout).get(label)
        if not pool:
            waiting = ", ".join(test.label for test in tests if test.result == PENDING)
            raise ValueError(f"{path} has no pool labelled {label!r}. Pending: {waiting or 'none'}")
        if pool[0].result == result:
            return tests
        if pool[0].result != PENDING:
            raise ValueError(
                f"test {label} is already {pool[0].result}, so {result} was not recorded. If the first "
                "was a mistake, correct the sheet. A retest is a new test: record it with its names"
            )
        rows = [entry.row for entry in layout.bearing_the_result(pool)]
        changes = {row.number: _new_cells(layout, row, result) for row in rows}
        decoded = sheet.decoded
        if decoded.text.encode(decoded.encoding) != sheet.content:
            raise ValueError(
                f"{path} cannot be changed without changing its other rows; save it as UTF-8"
            )
        expected = [test._replace(result=result) if test.label == label else test for test in tests]
        edited = _edited(decoded.text, layout.table.delimiter, changes)
        return sheet.replace(edited.encode(decoded.encoding), expected)


def _new_cells(layout: Layout, row: Row, result: str) -> dict[int, str]:
    """The result, and no cell left that says that it is still out."""
    cells = {at: result for at in layout.result if at == layout.result_column or row.at(at)}
    if layout.ticks:
        marked = [at for at in layout.result if layout.as_written(row, at)]
        cells = dict.fromkeys(marked, "") | layout.cells_for(result)
    for at in status_columns(layout, row):
        cells[at] = result if is_plainly_result(layout.table.header[at]) else "done"
    return cells


def _edited(text: str, delimiter: str, changes: dict[int, dict[int, str]]) -> str:
    """`text` with new cells, by row number and column, and every other character as it was."""
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    records = []
    start = 0
    for number, _ in enumerate(reader, 1):
        record = "".join(lines[start : reader.line_num])  # a quoted cell may span lines
        start = reader.line_num
        if number in changes:
            record = _with_cells(record, delimiter, changes[number])
        records.append(record)
    return "".join(records)


def _with_cells(record: str, delimiter: str, new: dict[int, str]) -> str:
    """One row's text with new cells. It is split by hand, since `csv` would lose quotes and spaces."""
    body = record.rstrip("\r\n\0\x1a")
    ending = record[len(body) :]
    apart = re.escape(delimiter)
    quoted_cell = rf' *"(?:[^"]|"")*"[^{apart}]*'
    bare_cell = rf"[^{apart}]*"
    cells = re.findall(f"{apart}({quoted_cell}|{bare_cell})", delimiter + body)
    cells += [""] * (max(new) + 1 - len(cells))
    return delimiter.join(new.get(at, old) for at, old in enumerate(cells)) + ending
