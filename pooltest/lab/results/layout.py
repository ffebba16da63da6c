"""A results sheet with every column accounted for, and how to refuse one that is unclear.

Here and in the rest of the folder, `at` is a column's position. `lab.headers` lists the kinds of column.
"""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from pooltest.lab.cells import asks
from pooltest.lab.headers import heading, is_plural
from pooltest.lab.means import ATTENDANCE, Glossary
from pooltest.lab.names import Directory
from pooltest.lab.records import DASHES, NO_VALUE, PENDING, plain
from pooltest.sheets.table import Row, Table, words
from pooltest.text import as_argument, unescaped

OURS = ("test", "person", "result")  # the headers that pooltest writes
SPARE = {*DASHES, "—", "--", "n/a", "#n/a", "empty", "(empty)", "none"}  # in a short pool's places
# Kinds of column in which a 1 or an A is a room, a plate or the like, whatever it means elsewhere.
DESCRIPTIVE = ("personal", "staff", "size", "serial", "trait", "scope")


class Entry(NamedTuple):
    """A row, with its pool's label, its people and its result, which is "" if the cell is blank."""

    row: Row
    label: str
    names: list[str]
    result: str


@dataclass
class Layout:
    """The columns in use, by position, and the kind of each of the others."""

    table: Table
    test: list[int]  # together they label a pool; with none, each row is a pool
    people: list[list[int]]  # each member's columns: one, or a first and a last name
    result: list[int]  # one column, unless the user named several
    followup: list[int]
    others: dict[int, str]  # not those that the user said to ignore
    named: set[str]  # the roles whose columns the user chose
    roster: Directory | None = None
    rivals: list[int] = field(default_factory=list)  # others, as likely to be the result
    result_once: bool = False  # whether each pool has its result on its first row alone
    ticks: dict[int, str] = field(default_factory=dict)  # result columns in which a mark says this
    ignored: dict[int, str] = field(default_factory=dict)  # with the kinds that they would have
    told: Glossary = field(default_factory=lambda: Glossary(None))  # the lab's own words
    written: dict[int, Row] = field(default_factory=dict)  # by number, before any translation

    @property
    def member_columns(self) -> list[int]:
        """Every column that holds a name, or a part of one."""
        return [at for member in self.people for at in member]

    @property
    def name_column(self) -> int:
        """The first column of names, at which an error about a row's people points."""
        return self.people[0][0]

    @property
    def result_column(self) -> int:
        """The main column of results, which is the one that is written to."""
        return self.result[0]

    @property
    def used(self) -> list[int]:
        """Every column that has a role."""
        return [*self.test, *self.member_columns, *self.result, *self.followup]

    @property
    def ours(self) -> bool:
        """Whether this is pooltest's own format, whose headers have a stated meaning."""
        used = [*self.test, *self.member_columns, *self.result]
        return tuple(self.table.header[at].casefold() for at in used) == OURS

    def bearing_the_result(self, pool: list[Entry]) -> list[Entry]:
        """The rows of a pool on which its result is written."""
        return pool[:1] if self.result_once else pool

    def cells_for(self, result: str) -> dict[int, str]:
        """How a result is written: as a mark under its own column if it has one, or else in words."""
        own = [at for at, meaning in self.ticks.items() if meaning == result]
        is_a_tick = self.told.of("X") in ("", "present", result)
        return {own[0]: "X"} if own and is_a_tick else {self.result_column: result}

    def as_written(self, row: Row, at: int) -> str:
        """A cell as the sheet has it, which for a result may be the lab's own word."""
        return self.written[row.number].at(at)

    def questions(self, at: int) -> list[str]:
        """What a yes in a column answers: its header, or what the lab says that this means, or both."""
        headers = [self.table.header[at], self.told.of(self.table.header[at])]
        return [header for header in headers if asks(header) is not None]

    def is_status(self, at: int) -> bool:
        """Whether a column says how far a sample got."""
        return bool(self.questions(at)) or "status" in words(self.table.header[at])

    def meant(self, row: Row, at: int) -> str:
        """What the lab says that a cell means, if it can mean that in this column. Otherwise ""."""
        meaning = self.told.of(self.as_written(row, at))
        if not meaning:
            return ""
        if self.questions(at):  # a 1 under "Tested" is a yes
            return meaning if meaning in (*ATTENDANCE, PENDING, "inconclusive") else ""
        describes = (self.others.get(at) or self.ignored.get(at)) in DESCRIPTIVE
        may_repeat_a_test = heading(self.table.header[at]).numbered  # as "Day 2" may
        return "" if describes and not (self.is_status(at) or may_repeat_a_test) else meaning

    def names(self, row: Row) -> list[str]:
        """The people in one row."""
        return names_in(self.table, row, self.people, self.roster)


def names_in(
    table: Table, row: Row, people: list[list[int]], roster: Directory | None
) -> list[str]:
    """The people in these columns of a row. An id gives way to the roster's name for it."""
    names = []
    for member in people:
        header = table.header[member[0]] if len(member) == 1 else ""
        cell = " ".join(unescaped(row.at(at)) for at in member).strip()
        if not cell or (len(people) > 1 and cell.casefold() in SPARE):
            continue
        several = is_plural(table.header[people[0][0]]) or (roster and "\n" in cell)
        for name in _split(cell, roster) if several else [cell]:
            names.append(roster.as_named(name, header) if roster else name)
    return names


def _split(cell: str, roster: Directory | None) -> list[str]:
    """A list of names. Only a roster can tell "Ana, Ben", who are two, from "Olmo, Ana"."""
    if roster and roster.knows(cell) is not None:
        return [cell]
    names = []
    for part in _without_blanks(re.split(r"[;|\n]", cell)):
        pieces = _without_blanks(part.split(","))
        some_known = roster and any(roster.knows(piece) is not None for piece in pieces)
        if roster and some_known and roster.knows(part) is None:
            names += pieces
        else:
            names.append(part)
    return names


def _without_blanks(texts: list[str]) -> list[str]:
    return [text.strip() for text in texts if text.strip()]


def of_kind(kinds: dict[int, str], *wanted: str) -> list[int]:
    """The columns of these kinds."""
    return [at for at, kind in kinds.items() if kind in wanted]


def values_in(table: Table, at: int) -> list[str]:
    """A column's cells in their plain form, without blanks and placeholders."""
    cells = [plain(row.at(at)) for row in table.rows]
    return [cell for cell in cells if not NO_VALUE.fullmatch(cell)]


def could_label(table: Table, columns: list[int], result: list[int]) -> list[int]:
    """The columns in which every row has a value, and rows that share one have one result."""
    found = []
    for at in columns:
        said = {(row.at(at), plain(row.at(result[0]))) for row in table.rows if row.at(result[0])}
        if len(values_in(table, at)) == len(table.rows) and len(dict(said)) == len(said):
            found.append(at)
    return found


Choice = tuple[str, list[int]]  # a role, and the columns to give it


def way_out(table: Table, *choices: Choice) -> str:
    """A sentence with the options for each choice, ready to be typed. With no choices, it is empty."""
    if not choices:
        return ""
    options = [
        " ".join(f"--{role}-column {as_argument(table.known_as(at))}" for at in columns)
        for role, columns in choices
    ]
    role, columns = choices[0]
    first = json.dumps({role: list(map(table.known_as, columns))}, ensure_ascii=False)
    return f". Say which column is which with {' or '.join(options)} (in Python, columns={first})"


def each(role: str, columns: Iterable[int]) -> list[Choice]:
    """The choice of any one of these columns."""
    return [(role, [at]) for at in columns]


def refusal(table: Table, columns: Iterable[int], cause: str, *choices: Choice) -> ValueError:
    """An error that names the columns, the cause and the way out."""
    return ValueError(f"{table.source}: {table.titles(columns)} {cause}{way_out(table, *choices)}")


MOST_CHOICES = 4  # more would name the right column more often, in a longer message


def missing(table: Table, role: str, candidates: list[int], aside: str = "") -> ValueError:
    """The error for a sheet that has no column for `role`, unless it is one of the `candidates`."""
    filled = [at for at in candidates if values_in(table, at)]
    advice = way_out(table, *each(role, filled[:MOST_CHOICES])) or f". Add one, headed {role!r}"
    return ValueError(
        f"{table.source}, row {table.header_row}: a results sheet needs a column for the {role}, and "
        f"none of {table.titles(range(len(table.header)))} is known to be one{aside}{advice}"
    )
