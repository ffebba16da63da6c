"""The role of each column of a results sheet: from its header or an option, and never from its cells.

Here and in the rest of the folder, `at` is a column's position. `lab.headers` lists the kinds of column.
"""

import re
from collections.abc import Mapping
from itertools import takewhile
from typing import Any

from pooltest.checks import listed, one_of
from pooltest.lab.cells import is_code, refuse_false_title
from pooltest.lab.headers import NAMING, kind, naming, of_kind, stem
from pooltest.lab.means import DASHES, Glossary
from pooltest.lab.names import Directory
from pooltest.lab.records import OUTCOMES, PENDING
from pooltest.sheets.table import Row, Table, matching
from pooltest.text import as_argument, unescaped

OURS = ("test", "person", "result")  # the headers that pooltest writes
ROLES = (*OURS, "followup", "ignore")
Columns = Mapping[str, Any] | None  # from each of ROLES to a header, or to a list of them
SPARE = {*DASHES, "—", "--", "n/a", "#n/a", "empty", "none"}  # in a short pool's places


class Layout:
    """The columns of each role.

    `test` together label a pool; with none, each row is a pool. `people` has each member's columns:
    one, or a first and a last name. `others` has the kind of each filled column that has no role.
    `given` has the columns that the user named, by role. `roster` is empty if there is none.
    """

    once = False  # whether each pool has its result on its first row alone

    def __init__(self, table: Table, columns: Columns, roster: Directory, own: Glossary) -> None:
        refuse_false_title(table, roster)
        if not table.header:  # an empty file is a sheet with no tests yet
            table.header, table.width, columns = Row(1, OURS), len(OURS), None
        self.table, self.roster, self.glossary, header = table, roster, own, table.header
        self.given = given = {role: [*map(table.column, some)] for role, some in _chosen(columns)}
        rest = [at for at in range(len(header)) if not any(at in some for some in given.values())]
        if set(OURS) <= set(header):  # no column that a user adds takes a role from these
            rest = [at for at in rest if header[at] in OURS or stem(header[at]) >= {"up", "result"}]
        self._free = free = {at: own.kind(header[at]) for at in rest}

        self.people = self._people()
        self.members = [at for member in self.people for at in member]
        results = of_kind(free, "result")
        results = [at for at in results if "pool" in stem(header[at])] or results
        ticks = list(filter(self.tick, free))
        self.result = given["result"] + ticks or self._the_one("result", results)
        labels = of_kind(free, "pool", "test")
        is_needed = labels or len(self.people) == 1
        self.test = given["test"] or (self._the_one("test", labels) if is_needed else [])
        self.followup = given["followup"] or ([] if given["result"] else of_kind(free, "followup"))
        used = self.test + self.members + self.result
        self.ours = tuple(header[at].casefold() for at in used) == OURS
        rest = [at for at in range(len(header)) if at not in used + self.followup]
        self.others = {at: own.kind(header[at]) for at in rest if any(table.cells(at))}
        if self.ours and not given["followup"] and not given["result"]:
            # Added to our own sheet, it may hold notes as well as results, so it stays among the others.
            added = of_kind(self.others, "followup")
            self.followup = self.followup + [at for at in added if at not in given["ignore"]]
        if own.of(header[self.result[0]]) and any(is_code(header[at]) for at in self.test):
            raise table.fault(header, self.result[0], "this reads as data. Put a header above it")

    def _the_one(self, role: str, found: list[int]) -> list[int]:
        """`found`, if that is one column. Otherwise the user must say which has the role."""
        if len(found) != 1:
            spare = [at for at, one in self._free.items() if one not in ("pool", "name", "result")]
            choices = " or ".join(self.option(role, at) for at in found or spare[:6])
            choices += ", or --means HEADER=RESULT for ticks" if role == "result" and spare else ""
            cause = f"which column is the {role}? Give {choices or 'it a header'}"
            raise ValueError(f"{self.table.source} has {self.table.header}, but {cause}")
        return found

    def _people(self) -> list[list[int]]:
        """Several columns are the places in a pool only if their headers differ by a number."""
        header, free = self.table.header, self._free
        if named := sorted(self.given["person"]):
            pairs = naming({at: kind(header[at]) for at in named})
            return pairs if sum(map(len, pairs)) == len(named) else [[at] for at in named]
        people = naming(free)
        if len({frozenset(stem(header[member[0]]) - {"1", "#"}) for member in people}) != 1:
            shared = [at for at in free if not free[at] and self.roster.column(header[at])]
            return [self._the_one("person", [member[0] for member in people] or shared)]
        last = people[-1][-1]
        runs_on = free[last] == "people" or "1" in stem(header[last])  # into columns with no header
        rest = takewhile(lambda at: runs_on and not header[at], range(last + 1, len(header)))
        return people + [[at] for at in rest if any(self.table.cells(at))]

    def option(self, role: str, *columns: int) -> str:
        """What to type to give these columns a role."""
        headers = list(map(self.table.known_as, columns))
        typed = " ".join(f"--{role}-column {as_argument(header)}" for header in headers)
        return f"{typed} (in Python, columns={ {role: headers} })"

    def tick(self, at: int) -> str:
        """The result that a tick in this column gives, if the lab has said that its header is one."""
        return self.glossary.own(self.table.header[at])

    def cells_for(self, result: str) -> dict[int, str]:
        """How a result is written: as a tick under its own column if it has one, or else in words."""
        own = [at for at in self.result if self.tick(at) == result]
        return {own[0]: "X"} if own and not self.glossary.own("X") else {self.result[0]: result}

    def is_followup(self, row: Row, at: int) -> bool:
        """Whether a filled cell is a member's own result, and not a note that a user added."""
        is_a_note = at in self.others and self.glossary.of(row[at]) not in OUTCOMES
        return at in self.followup and not is_a_note

    def waiting(self, row: Row) -> list[int]:
        """The status columns in which a row says that its test is still out."""
        return [at for at in of_kind(self.others, "status") if self.glossary.of(row[at]) == PENDING]

    def names(self, row: Row) -> list[str]:
        """The people in one row, as the roster names them."""
        names = []
        for member in self.people:
            header = self.table.header[member[0]] if len(member) == 1 else ""
            is_a_list = kind(header) == "people" or self.given["person"]
            parts = [cell := " ".join(unescaped(row[at]) for at in member).strip()]
            # Only a roster can tell "Ana, Ben", who are two, from "Olmo, Ana".
            for marks in ";|\n", ";|\n," if self.roster.names else ";|\n":
                if is_a_list and not all(map(self.roster.fits, parts)):
                    parts = [part.strip() for part in re.split(f"[{marks}]", cell) if part.strip()]
            if cell and (len(self.people) == 1 or cell.casefold() not in SPARE):
                names += [self.roster.as_named(part, header) for part in parts]
        return names


def header_score(columns: Columns, cells: list[str]) -> int:
    """How much a row looks like the header of a results sheet. One sign alone may be a test's."""
    kinds = set(map(kind, cells))
    found = sum(bool(kinds & set(some)) for some in (("pool", "test"), NAMING, ["result"]))
    found += sum(bool(matching(cells, one)) for _, some in _chosen(columns) for one in some)
    return found if found > 1 else 0


def _chosen(columns: Columns) -> list[tuple[str, list[str]]]:
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must map some of {', '.join(ROLES)} to headers, not {columns!r}")
    given = {one_of("role", role, ROLES): listed(some) for role, some in (columns or {}).items()}
    return [(role, list(map(str, given.get(role, [])))) for role in ROLES]
