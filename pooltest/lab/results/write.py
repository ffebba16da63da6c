"""Adding a test to a results sheet, or filling in a pending one. Other rows keep their bytes."""

import os
import re
from collections.abc import Sequence
from functools import partial

from pooltest.checks import listed, one_of
from pooltest.files import PathLike, as_path, locked, write_atomically
from pooltest.lab.means import Glossary, Means
from pooltest.lab.names import Directory
from pooltest.lab.records import OUTCOMES, PENDING, RESULTS, LabTest, Results, next_number
from pooltest.lab.results.layout import OURS, Columns, Layout, header_score
from pooltest.lab.results.pools import normal_label, tests_of
from pooltest.lab.results.read import read_sheet
from pooltest.model.population import Population
from pooltest.sheets.table import parse
from pooltest.sheets.text_files import PADDING, WINDOWS, records
from pooltest.text import as_text, tidy

BYTE_ORDERS = {b"\xff\xfe": "utf_16_le", b"\xfe\xff": "utf_16_be"}  # these keep the file's mark


class OpenSheet:
    """A CSV sheet that is being changed, under the caller's lock. It may not exist yet."""

    def __init__(
        self, path: PathLike, code: str | None, columns: Columns, who: Population | None, own: Means
    ) -> None:
        self.path, self.code, self.columns = as_path(path), code, columns
        self.roster, self.glossary = Directory(who), Glossary(own)
        self.notes = [] if self.path.exists() else [f"Started the sheet {path}."]
        content = b"" if self.notes else self.path.read_bytes()
        self._read(content)
        if not self.layout.table.encoding or self.path.suffix.lower() == ".xlsx":
            raise ValueError(f"results can only be added to a CSV file; save {path} as one")
        if content and not os.access(self.path, os.W_OK):
            raise ValueError(f"{path} is read-only")
        self.encoding = BYTE_ORDERS.get(content[:2], self.layout.table.encoding)
        text = content.decode(self.encoding).rstrip(PADDING)
        self.text = text if tidy(text) else ",".join(OURS)

    def _read(self, content: bytes) -> None:
        table = parse(self.path.name, content, partial(header_score, self.columns), self.code, None)
        self.layout = layout = Layout(table, self.columns, self.roster, self.glossary)
        self.pools, self.tests = read_sheet(layout)
        self.written = {one: tests_of(layout, one, pool)[0] for one, pool in self.pools.items()}

    def add(self, new: Sequence[LabTest]) -> Results:
        """Write these tests after the others, with the sheet's own line endings."""
        newline = [*re.findall(r"\r\n|\r|\n", self.text), "\n"][0]
        added = "".join(line + newline for test in new for line in self._lines(test))
        if self.encoding == WINDOWS and not self.code and not added.isascii():
            raise ValueError(f"{self.path} is not UTF-8. To add accents, give its --encoding")
        return self._save(self.text + newline * (self.text[-1] not in "\r\n") + added, new)

    def fill(self, test: LabTest) -> Results:
        """Write a pending pool's result, and leave no cell that says that it is still out."""
        layout, apart = self.layout, self.layout.table.delimiter
        rows = [written for written, _ in records(self.text, apart)]
        for row, *_ in self.pools[test.label][: 1 if layout.once else None]:
            new = {at: "" for at in layout.result if row[at]} | layout.cells_for(test.result)
            new |= dict.fromkeys(layout.waiting(row), "done")
            # The row is split here, since `csv` would lose its quotes and spaces.
            body = rows[row.number - 1].rstrip("\r\n")
            cells = re.findall(f'[{apart}]( *"(?:[^"]|"")*"[^{apart}]*|[^{apart}]*)', apart + body)
            cells += [""] * (max(new) + 1 - len(cells))
            edited = apart.join(new.get(at, old) for at, old in enumerate(cells))
            rows[row.number - 1] = edited + rows[row.number - 1][len(body) :]
        return self._save("".join(rows), [test])

    def _lines(self, test: LabTest) -> list[str]:
        """A test as lines of the sheet: one for the pool if its members fit across, else one each."""
        layout, table = self.layout, self.layout.table
        lines: list[str] = []
        for names in [test.names] if len(layout.people) >= len(test.names) else zip(test.names):
            cells = dict.fromkeys(layout.test[-1:], test.label)
            cells |= {} if lines and layout.once else layout.cells_for(test.result)
            for name, columns in zip(names, layout.people, strict=False):
                own = self.roster.as_written(name, table.header[columns[0]])
                # A first and a last name read back as one.
                parts = name.rsplit(" ", 1) if len(columns) > 1 else [own]
                cells |= zip(columns, map(_as_cell, parts), strict=False)
            lines.append(table.delimiter.join(cells.get(at, "") for at in range(table.width)))
        return lines

    def _save(self, text: str, new: Sequence[LabTest]) -> Results:
        """Write `text`, but only if it reads back as the sheet's pools with these `new` ones."""
        expected = self._gist(self.written | {test.label: test for test in new})
        self._read(content := text.encode(self.encoding, errors="replace"))
        if self._gist(self.written) != expected:
            raise ValueError(f"{self.path} is unchanged: save it as UTF-8, or type the test in it")
        write_atomically(self.path, content)
        self.tests.notes = self.notes
        return self.tests

    def _gist(self, tests: dict[str, LabTest]) -> list[tuple[list[int | str], str]]:
        return [(list(map(self.roster.key, test.names)), test.result) for test in tests.values()]


def _as_cell(name: str) -> str:
    """A spreadsheet in another locale splits on another delimiter, so those are quoted too."""
    text = as_text(name)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;|"\t\r\n]', text) else text


def record_result(
    path: PathLike,
    names: Sequence[str],
    result: str,
    encoding: str | None = None,
    *,
    columns: Columns = None,
    people: Population | None = None,
    means: Means = None,
) -> Results:
    """Add one test to the sheet, atomically.

    The new rows follow the sheet's layout, encoding and delimiter. For a test that is already there
    as pending, use `fill_result`.

    Parameters
    ----------
    path : path
        A CSV results sheet. It is made if it is not there.
    names : sequence of str
        The people in the pool.
    result : str
        "negative", "positive", "inconclusive" or "pending", or a word that `means` one of them.
    encoding, columns, people, means : optional
        As for `read_results`.

    Returns
    -------
    Results
        All the sheet's tests, with the new one last.

    Raises
    ------
    ValueError
        If a name is empty or repeated, this pool is already pending, or the sheet cannot be read or
        added to. The sheet is then unchanged.

    Examples
    --------
    >>> import pooltest as pt
    >>> pt.record_result("first_results.csv", ["Ana", "Ben"], "negative")
    [LabTest(label='1', names=('Ana', 'Ben'), result='negative')]
    """
    result = one_of("result", Glossary(means).own(str(result)) or result, OUTCOMES)
    members = [tidy(str(name)) for name in listed(names)]
    if isinstance(names, str) or not members or len(set(members) - {""}) < len(members):
        raise ValueError("give a list of the names in the pool, with none empty or named twice")
    with locked(path):
        sheet = OpenSheet(path, encoding, columns, people, means)
        for label, waiting, _ in sheet.tests.awaited():
            if set(map(sheet.roster.key, waiting)) == set(map(sheet.roster.key, members)):
                raise ValueError(f"this pool is pending. Give --test {label}, or call fill_result")
        return sheet.add([LabTest(next_number(sheet.tests), members, result)])


def fill_result(
    path: PathLike,
    label: str | int,
    result: str,
    encoding: str | None = None,
    *,
    columns: Columns = None,
    people: Population | None = None,
    means: Means = None,
) -> Results:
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
    Results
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
    result = one_of("result", Glossary(means).own(str(result)) or result, RESULTS)
    if not as_path(path).exists():  # before a lock is left beside it
        raise ValueError(f"there is no sheet {path}, so no pool is pending")
    with locked(path):
        sheet = OpenSheet(path, encoding, columns, people, means)
        if not (test := sheet.written.get(normal_label(str(label)))):
            waiting = ", ".join(test.label for test in sheet.tests.awaited())
            raise ValueError(f"{path} has no pool labelled {label!r}. Pending: {waiting or 'none'}")
        if test.result not in (PENDING, result):
            raise ValueError(f"test {label} is already {test.result}. Record a retest by its names")
        return sheet.tests if test.result == result else sheet.fill(test._replace(result=result))
