"""Filling in the result of a pending test, by its label, with no other cell changed."""

import csv
import io
import re

from pooltest.checks import one_of
from pooltest.files import PathLike, as_path, locked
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
) -> list[LabTest]:
    """Give a pending test its result, atomically, and return all the sheet's tests.

    Only that test's cells change. The same result again changes nothing, and another is refused.
    """
    one_of("result", result, RESULTS)
    if not as_path(path).exists():
        raise ValueError(f"there is no sheet {path}, so it has no test {label}")
    with locked(path):
        sheet, label = OpenSheet(path, encoding, columns, people), normal_label(str(label))
        layout, tests = sheet.layout, sheet.tests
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
        rows = [entry.row for entry in (pool[:1] if layout.result_once else pool)]
        changes = {row.number: _new_cells(layout, row, result) for row in rows}
        text, code, _ = sheet.decoded
        if text.encode(code) != sheet.content:
            raise ValueError(
                f"{path} cannot be changed without changing its other rows; save it as UTF-8"
            )
        expected = [test._replace(result=result) if test.label == label else test for test in tests]
        return sheet.replace(_edited(text, layout.table.delimiter, changes).encode(code), expected)


def _new_cells(layout: Layout, row: Row, result: str) -> dict[int, str]:
    """The result, and no cell left that says that it is still out."""
    cells = {at: result for at in layout.result if at == layout.result[0] or row.at(at)}
    for at in status_columns(layout, row):
        cells[at] = result if is_plainly_result(layout.table.header[at]) else "done"
    return cells


def _edited(text: str, delimiter: str, changes: dict[int, dict[int, str]]) -> str:
    """`text` with new cells, by row number and column, and every other character as it was."""
    lines = io.StringIO(text, newline="").readlines()
    reader, start, records = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0, []
    apart = re.escape(delimiter)
    cell = re.compile(rf'{apart}( *"(?:[^"]|"")*"[^{apart}]*|[^{apart}]*)')
    for number, _ in enumerate(reader, 1):
        record, start = "".join(lines[start : reader.line_num]), reader.line_num
        if number in changes:
            body = record.rstrip("\r\n\0\x1a")
            cells = cell.findall(delimiter + body)
            cells += [""] * (max(changes[number]) + 1 - len(cells))
            new = [changes[number].get(at, old) for at, old in enumerate(cells)]
            record = delimiter.join(new) + record[len(body) :]
        records.append(record)
    return "".join(records)
