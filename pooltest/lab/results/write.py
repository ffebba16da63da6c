"""Adding to a results sheet. The rows that are there keep their bytes."""

import csv
import io
import os
import re
from collections.abc import Sequence
from functools import partial

from pooltest.checks import listed, one_of
from pooltest.files import PathLike, as_path, locked, write_atomically
from pooltest.lab.records import PENDING, RESULTS, LabTest, Results, next_number
from pooltest.lab.results.columns import Columns
from pooltest.lab.results.layout import OURS, Layout
from pooltest.lab.results.read import MAX_TESTS, open_sheet, tests_in
from pooltest.model.population import Population
from pooltest.sheets.decoding import Decoded
from pooltest.sheets.table import MAX_ROWS
from pooltest.text import as_text, tidy


class OpenSheet:
    """A CSV sheet that is being changed, under the caller's lock. It may not exist yet."""

    def __init__(
        self,
        path: PathLike,
        encoding: str | None,
        columns: Columns | None,
        people: Population | None,
    ) -> None:
        self.path = path = as_path(path)
        self._read = partial(open_sheet, path, encoding, columns, people=people)
        layout = self._read()
        if (layout and not layout.table.decoded) or path.suffix.lower() == ".xlsx":
            raise ValueError(f"results can only be added to a CSV file; save {path} as one")
        if layout and not os.access(path, os.W_OK):
            raise ValueError(f"{path} is read-only")
        self.content = path.read_bytes() if layout else ",".join(OURS).encode()
        layout = layout or open_sheet(path, None, columns, content=self.content)
        assert layout and layout.table.decoded
        self.layout, self.decoded, self.tests = layout, layout.table.decoded, tests_in(layout)

    def add(self, new: Sequence[LabTest]) -> Results:
        """Write these tests after the others."""
        table, lines = (
            self.layout.table,
            [line for test in new for line in _lines(self.layout, test)],
        )
        if len(self.tests) + len(new) > MAX_TESTS or len(table.rows) + len(lines) > MAX_ROWS:
            raise ValueError(
                f"{self.path} would pass the limit of {MAX_TESTS:,} tests or {MAX_ROWS:,} rows"
            )
        return self.replace(
            _extended(self.content, self.decoded, lines, table.source), [*self.tests, *new]
        )

    def replace(self, content: bytes, expected: Sequence[LabTest]) -> Results:
        """Write `content`, but only if it reads back as the `expected` tests."""
        after = self._read(content=content)
        now = tests_in(after) if after else Results()
        if list(map(self._gist, now)) != list(map(self._gist, expected)):
            raise ValueError(
                f"{self.path} would not read back as it should after this change, so it is unchanged. "
                "Give --encoding, or type the test into the sheet"
            )
        write_atomically(self.path, content)
        return now

    def _gist(self, test: LabTest) -> tuple[list[str | int], str]:
        """A test's people, however they are spelt, and its result."""
        roster = self.layout.roster
        people: list[str | int] = []
        for name in test.names:
            person = roster.knows(name) if roster else None
            people.append(name if person is None else person)
        return people, test.result


def record_result(
    path: PathLike,
    names: Sequence[str],
    result: str,
    encoding: str | None = None,
    *,
    columns: Columns | None = None,
    people: Population | None = None,
) -> list[LabTest]:
    """Add one test to the sheet, atomically, and return all its tests.

    The new rows follow the sheet's layout, encoding and delimiter. `columns` and `people` are as
    for `read_results`. For a test that is already there as pending, use `fill_result`.
    """
    one_of("result", result, (*RESULTS, PENDING))
    members = tuple(tidy(str(name)) for name in listed(names))
    if isinstance(names, str) or not members or not all(members):
        raise ValueError("give a list of the names in the pool, none of them empty")
    if repeated := [name for at, name in enumerate(members) if name in members[:at]]:
        raise ValueError(f"{repeated[0]!r} is named twice in one test")
    with locked(path):
        sheet = OpenSheet(path, encoding, columns, people)
        if roster := sheet.layout.roster:
            members = tuple(roster.as_named(name, "") for name in members)
        for test in sheet.tests:
            if test.result == PENDING and set(map(str.casefold, test.names)) == set(
                map(str.casefold, members)
            ):
                raise ValueError(
                    f"this pool is test {test.label}, which is pending. Fill it in with --test "
                    f"{test.label} (in Python, fill_result), so that it is not counted twice"
                )
        return sheet.add([LabTest(next_number(sheet.tests), members, result)])


def _lines(layout: Layout, test: LabTest) -> list[str]:
    """A test as lines of the sheet: one for the pool if its members fit across, else one each."""
    table = layout.table
    lines: list[str] = []
    across = 1 < len(layout.people) >= len(test.names)
    for names in [test.names] if across else [(name,) for name in test.names]:
        cells = dict.fromkeys(layout.test[-1:], test.label)
        if not (lines and layout.result_once):
            cells[layout.result[0]] = test.result
        for name, places in zip(names, layout.people, strict=False):
            if layout.roster and len(places) == 1:
                name = layout.roster.as_written(name, table.header[places[0]])
            parts = name.rsplit(" ", len(places) - 1)  # a first and a last name read back as one
            cells |= {at: as_text(part) for at, part in zip(places, parts, strict=False)}
        # A spreadsheet in another locale splits on another delimiter, so those are quoted too.
        splits = re.search(r"[,;\t]", "".join(cells.values()).replace(table.delimiter, ""))
        line = io.StringIO()
        writer = csv.writer(
            line, delimiter=table.delimiter, quoting=csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL
        )
        writer.writerow(cells.get(at, "") for at in range(len(table.header)))
        lines.append(line.getvalue().removesuffix("\r\n"))
    return lines


def _extended(content: bytes, decoded: Decoded, lines: list[str], source: str) -> bytes:
    text, encoding, guessed = decoded
    ending = re.search(r"\r\n|\r|\n", text)
    newline, kept = ending.group() if ending else "\n", text.rstrip("\0\x1a")
    added = "" if kept.endswith(("\r", "\n")) else newline
    added += "".join(line + newline for line in lines)
    if guessed and not added.isascii():
        raise ValueError(
            f"{source} is not UTF-8, and its encoding is only a guess ({encoding}), so a name with "
            "accents cannot be added safely. Give --encoding, such as cp1252 or cp1250 (in Python, "
            "encoding=), or save the sheet as UTF-8"
        )

    def encoded(part: str) -> bytes:  # without the mark that some encodings start with
        return part.encode(encoding)[len("".encode(encoding)) :]

    try:
        return content[: len(content) - len(encoded(text[len(kept) :]))] + encoded(added)
    except UnicodeEncodeError:  # the user named this code page, so converting it is no guess
        return (kept + added).encode("utf-8-sig")
