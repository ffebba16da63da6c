"""Filling in the result of a pending test, by its label, with no other cell changed."""

import csv
import io
import re

from pooltest.checks import one_of
from pooltest.files import PathLike, as_path, locked
from pooltest.lab.columns import Columns
from pooltest.lab.pools import normal_label
from pooltest.lab.recording import OpenSheet
from pooltest.lab.records import PENDING, RESULTS, LabTest
from pooltest.lab.results import pools_in, status_columns
from pooltest.model.population import Population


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
        changes = {}
        for row, *_ in pool:
            filled = [at for at in layout.result if at == layout.result[0] or row.at(at)]
            changes[row.number] = dict.fromkeys(filled, result) | dict.fromkeys(
                status_columns(layout, row), "done"
            )
        text, code, _ = sheet.decoded
        if text.encode(code) != sheet.content:
            raise ValueError(
                f"{path} cannot be changed without changing its other rows; save it as UTF-8"
            )
        expected = [test._replace(result=result) if test.label == label else test for test in tests]
        return sheet.replace(_edited(text, layout.table.delimiter, changes).encode(code), expected)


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
