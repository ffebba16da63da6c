"""Reading the list of people whose samples have arrived. Attendance needs a yes.

Any column beside the names may mark attendance, unless it is known to be harmless. Someone is present
only if every such column says so in a way that we know.
"""

import re
from itertools import permutations
from typing import Any, NamedTuple

from pooltest.files import as_path
from pooltest.lab.cells import MOMENT, asks, is_code, is_harmless, marks_arrival, took_part
from pooltest.lab.headers import heading, meaning
from pooltest.lab.means import ATTENDANCE, Glossary, Means
from pooltest.lab.names import Directory
from pooltest.lab.register import Register, refuse_several_days
from pooltest.model.population import Population
from pooltest.sheets.table import Row, Table, is_blank, read_table
from pooltest.text import unescaped


class NameColumns(NamedTuple):
    """The columns that make up a name, and what joins them."""

    columns: tuple[int, ...]
    between: str

    def name_in(self, row: Row) -> str:
        """The name in one row."""
        return unescaped(self.between.join(filter(None, map(row.at, self.columns))))

    def header_in(self, table: Table) -> str:
        """The header that may say which of the roster's ids this is. A joined name has none."""
        return table.header[self.columns[0]] if len(self.columns) == 1 else ""


class Present(list[str]):
    """Names as the roster spells them. `notes` says what was read."""

    notes: tuple[str, ...] = ()


def read_present(
    source: Any,
    people: Population,
    encoding: str | None = None,
    *,
    column: str | None = None,
    means: Means = None,
) -> Present:
    """The people whose samples are here, from a list of names or from a register.

    Parameters
    ----------
    source : path or DataFrame
        One name a line, or a table with a column of names or of any id that the roster holds.
    people : Population
        The roster, which must hold everyone who is present.
    encoding : str, optional
        The code page of a file that is not UTF-8 or UTF-16.
    column : str, optional
        The header of the only column that marks attendance. If it is the column of names, everyone
        who is listed is present.
    means : mapping, optional
        From each of the register's own marks to "present" or "absent". For marks under columns of
        their own, the word is the header. Words for results are passed over.

    Returns
    -------
    Present
        A list of names. Its `notes` say what was read, and who was left out.

    Raises
    ------
    ValueError
        If a name is unknown, a row is hidden or struck out, a mark is unclear, or the list covers
        several days.
    """
    present = Present()
    directory = Directory.of(people)
    glossary = Glossary(means)
    told = Glossary(glossary.given, ATTENDANCE)
    if not hasattr(source, "itertuples") and is_blank(as_path(source)):
        present.notes = (f"{source} is empty, so nobody is present.",)
        return present
    table = _table(source, directory, encoding)
    names = _name_columns(table, directory)
    header = names.header_in(table)
    table.refuse_data_above(lambda row: directory.knows(names.name_in(row), header) is not None)
    table.refuse_struck(range(len(table.header)), "List only the people present")

    others = [at for at in range(len(table.header)) if at not in names.columns]
    for at in others:
        if not _has_ids(table, at, directory, names):
            refuse_several_days(table, at)
    if column is None:
        marks = _marks(table, others, directory, names, told)
    else:
        chosen = table.column(column)
        marks = (
            [chosen] if chosen in others and not _has_ids(table, chosen, directory, names) else []
        )
    register = Register(table, marks, names.columns[0], told, chosen=column is not None)
    here, away = _roll_call(register, names, directory)

    present += [people.names[person] for person in sorted(here)]
    where = f", in {table.titles([*names.columns, *marks])}" if any(table.header) else ""
    notes = [
        f"Read {len(present):,} present from {table.source}{where}.",
        *glossary.notes,
        *table.notes,
    ]
    notes += directory.notes.values()
    if away:
        notes.append(f"Left out, as not marked present: {', '.join(map(repr, away))}.")
    unused = [at for at in others if at not in marks and _cells(table, at)]
    present.notes = (*notes, *_notes_on_the_rest(table, names, unused))
    return present


def _roll_call(
    register: Register, names: NameColumns, directory: Directory
) -> tuple[set[int], list[str]]:
    """The people who are present, and the names in the other rows, which the roster need not hold."""
    table = register.table
    header = names.header_in(table)
    here = set()
    away = {}
    for row in table.rows:
        name = names.name_in(row)
        if row.hidden:
            cause = f"this row is hidden, so {name!r} may not be present. Show it, or delete it"
            raise table.fault(row, names.columns[0], cause)
        if register.is_present(row):
            here.add(directory.find(name, f"{table.source}, row {row.number}", header))
        else:
            away[name] = row
    for name, row in away.items():
        if directory.knows(name, header) in here:
            cause = f"{name!r} is absent here, and present in another row. Delete one of the two"
            raise table.fault(row, register.marks[0], cause)
    return here, list(away)


def _notes_on_the_rest(table: Table, names: NameColumns, unused: list[int]) -> list[str]:
    """The columns that decided nothing, and every remark beside a name."""
    notes = []
    if unused:
        notes.append(f"Not used: {table.titles(unused)}.")
    for row in table.rows:
        remarks = [row.at(at) for at in unused if heading(table.header[at]).kind == "note"]
        for remark in filter(None, [*remarks, *row.comments]):
            notes.append(f"Beside {names.name_in(row)!r}, row {row.number} says {remark!r}.")
    return notes


def _table(source: Any, directory: Directory, encoding: str | None) -> Table:
    """The file's table. If its first row is no header, the headers are empty."""

    def is_header(cells: list[str]) -> int:
        for cell in cells:
            names_people = heading(cell).kind == "person" or directory.column_like(cell) is not None
            if (names_people or asks(cell) is not None) and directory.knows(cell) is None:
                return 2 * (not any(map(directory.by_name, cells)) or names_people)
        # Or it has no name and no number, and some header that we know, such as "Event Time".
        is_data = any(directory.knows(cell) is not None or re.search(r"\d", cell) for cell in cells)
        is_known = any(heading(cell).kind in ("scope", "trait", "staff") for cell in cells)
        return is_known and not is_data and all(cells) and len(cells) > 1

    table = read_table(source, is_header, encoding, runs_on=lambda header: True)
    if not is_header(table.header) and not hasattr(source, "itertuples"):
        table.rows.insert(0, table.top)
        table.header = [""] * len(table.header)
    return table


# More of either would find the names in odder lists, and slow the search: every pair of columns is
# tried on every row.
COLUMNS_TO_PAIR = 20
ROWS_TO_TRY = 200


def _name_columns(table: Table, directory: Directory) -> NameColumns:
    """A name is one column; or a first and a last one; or a whole line, such as "Olmo, Ana"."""
    every_column = tuple(range(len(table.header)))
    choices = [NameColumns((at,), "") for at in every_column]
    choices += [NameColumns(pair, " ") for pair in permutations(every_column[:COLUMNS_TO_PAIR], 2)]
    if len(list(filter(None, table.header))) <= 1:
        between = ", " if table.delimiter == "," else table.delimiter
        choices.append(NameColumns(every_column, between))

    def merit(names: NameColumns) -> tuple[bool, int, bool, int]:
        header = names.header_in(table)
        cells = [names.name_in(row) for row in table.rows[:ROWS_TO_TRY]]
        known = sum(directory.knows(cell, header) is not None for cell in cells)
        by_name = sum(bool(directory.by_name(cell)) for cell in cells)
        kind = heading(table.header[names.columns[0]]).kind
        # A serial number is no person, unless the list holds nothing else.
        return kind not in ("serial", "size") and known > 0, known, kind == "person", by_name

    return max(choices, key=merit)


def _cells(table: Table, at: int) -> list[str]:
    return [row.at(at) for row in table.rows if row.at(at)]


def _marks(
    table: Table, others: list[int], directory: Directory, names: NameColumns, told: Glossary
) -> list[int]:
    """The columns that could mark attendance."""
    stated = [at for at in others if asks(table.header[at]) is not None or at in told.ticks(table)]
    stated += [
        at for at in others if any(len(cell) > 1 and told.of(cell) for cell in _cells(table, at))
    ]
    marks = []
    for at in others:
        note = heading(table.header[at]).kind == "note"
        # Beside a column that does mark attendance, notes are quoted and decide nothing.
        if at in stated or not ((note and stated) or _is_harmless(table, at, directory, names)):
            marks.append(at)
    return marks


def _is_harmless(table: Table, at: int, directory: Directory, names: NameColumns) -> bool:
    """Whether a column is known to say nothing of who is present."""
    header = table.header[at]
    cells = _cells(table, at)
    if not cells:
        return True
    if meaning(header).role in ("utility", "healthy", "infected") and _numbers(cells):
        return True
    complete = len(cells) == len(table.rows)
    if _has_ids(table, at, directory, names):
        return True
    if any(len(cell) > 1 and took_part(header, cell) is False for cell in cells):
        return False
    if all(is_harmless(header, cell) for cell in cells):
        return complete or not marks_arrival(header)
    # Under any header, a time for everyone or a code of their own is no yes or no.
    own_codes = len(set(cells)) == len(cells) > 2 and all(map(is_code, cells)) and "0" not in cells
    counts = cells == [str(number + 1) for number in range(len(cells))] and not header
    return complete and (own_codes or counts or all(map(MOMENT.match, cells)))


def _has_ids(table: Table, at: int, directory: Directory, names: NameColumns) -> bool:
    """Whether a column holds another id of the same people."""
    pairs = [(row.at(at), directory.knows(names.name_in(row))) for row in table.rows]
    header = table.header[at]
    return all(
        person is not None and directory.knows(cell, header) == person for cell, person in pairs
    )


def _numbers(cells: list[str]) -> bool:
    """Whether these are all numbers, and not just the 0 and 1 that could be no and yes."""
    return all(any(map(str.isdecimal, cell)) for cell in cells) and not {*cells} <= {"0", "1"}
