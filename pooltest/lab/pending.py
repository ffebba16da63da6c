"""A lab's day on one sheet: send a run of pools out as pending, and fill in each result by its label."""

import csv
import io
import re
from dataclasses import replace
from typing import Any

from pooltest.checks import one_of, whole_number
from pooltest.files import PathLike, as_path, locked
from pooltest.lab.advice import Advice
from pooltest.lab.campaign import advise
from pooltest.lab.columns import Columns, refuse_other_names
from pooltest.lab.names import Directory
from pooltest.lab.pools import normal_label
from pooltest.lab.recording import OpenSheet
from pooltest.lab.records import PENDING, RESULTS, LabTest
from pooltest.lab.results import pools_in, status_columns
from pooltest.model.population import Population
from pooltest.text import tidy


def send_pools(
    path: PathLike,
    people: Population,
    budget: int,
    max_pool: int,
    *,
    pools: int = 1,
    more: bool = False,
    encoding: str | None = None,
    columns: Columns | None = None,
    **options: Any,
) -> Advice:
    """`advise` on the sheet at `path`, and add the pools to it as pending. `options` go to `advise`.

    If the sheet ends with the very pools that this call would have saved, it is a repeat, as after a
    crash. They are returned again and nothing is added, unless `more` is set.
    """
    count = whole_number("pools", pools, least=1)
    if not path:
        raise ValueError("saving pools needs the path of a results sheet")
    with locked(path):
        sheet = OpenSheet(path, encoding, columns, people)
        refuse_other_names(sheet.layout, Directory(people.names))
        tests, waiting = sheet.tests, 0
        while waiting < min(count, len(tests)) and tests[-1 - waiting].result == PENDING:
            waiting += 1
        if waiting and not more:
            last = tests[-waiting:]
            before = advise(people, tests[:-waiting], budget, max_pool, pools=count, **options)
            if [tuple(map(tidy, pool.names)) for pool in before.pools] == [
                test.names for test in last
            ]:
                same = [
                    pool._replace(label=t.label) for pool, t in zip(before.pools, last, strict=True)
                ]
                note = (
                    "These pools were already saved and are pending, so nothing was added. To send "
                    "further pools while they are out, give --more (in Python, more=True)."
                )
                return _as_sent(replace(before, pools=same), people, note)
        advice = advise(people, tests, budget, max_pool, pools=count, **options)
        if not advice.pools:
            return advice
        sheet.add([LabTest(label, map(tidy, names), PENDING) for label, names, _ in advice.pools])
    labels = ", ".join(pool.label for pool in advice.pools)
    return _as_sent(advice, people, f"Saved in {path} as pending: {labels}.")


def _as_sent(advice: Advice, people: Population, note: str) -> Advice:
    out = {*advice.pending, *(name for pool in advice.pools for name in pool.names)}
    pending, left = (
        [name for name in people.names if name in out],
        advice.tests_left - len(advice.pools),
    )
    return replace(
        advice, pending=pending, tests_left=left, notes=[*advice.notes, note], saved=True
    )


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
