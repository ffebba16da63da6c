"""Which columns of a roster hold the names, the utilities and the chances.

A column that the user names is taken. Otherwise the plainest header wins, and a tie is refused.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pooltest.lab.headers import FULL_NAME, PERSONS_ID, heading, meaning
from pooltest.lab.names import IdColumn
from pooltest.sheets.table import Row, Table, matching


class RosterColumns(NamedTuple):
    """The columns in use, by position."""

    names: list[int]  # one, or a first and a last name. With none, people go by their rows
    utility: int | None
    chances: dict[int, str]  # whether each is of being "healthy" or "infected"

    @property
    def numeric(self) -> list[int]:
        """The columns that must hold numbers."""
        if self.utility is None:
            return list(self.chances)
        return [*self.chances, self.utility]

    def unused_headers(self, table: Table) -> list[str]:
        """The headers of all the other columns."""
        used = self.numeric + self.names
        return [header for at, header in enumerate(table.header) if header and at not in used]


def header_score(cells: list[str], named: dict[str, str]) -> int:
    """How much a row looks like a roster's header. A header that the user named counts double."""
    roles = {meaning(cell).role for cell in cells} - {""}
    return len(roles) + 2 * sum(bool(matching(cells, header)) for header in named.values())


def find_columns(table: Table, named: dict[str, str]) -> RosterColumns:
    """The columns of a roster. `named` gives, by role, the headers that the user chose."""
    given = {role: table.column(header) for role, header in named.items()}
    chances = _chance_columns(table, given)
    utility = _at_most_one(table, _candidates(table, given, "utility"), "utility")
    columns = RosterColumns(_name_columns(table, given), utility[0] if utility else None, chances)
    unused = columns.unused_headers(table)
    if unused and not columns.names:
        raise ValueError(
            f"{table.source}: no column is headed name or id. Rename one of "
            f"{quoted_headers(unused)}, or choose it with the name option (--name-column)"
        )
    return columns


def quoted_headers(headers: Sequence[str]) -> str:
    """Headers for a message, cut short if they are long or many."""
    return ", ".join(repr(header[:40]) for header in headers[:12] if header)


def _candidates(table: Table, given: dict[str, int], *roles: str) -> list[int]:
    """The columns that the user named for these roles, or else the best-ranked headers."""
    if named := [given[role] for role in roles if role in given]:
        return named
    meanings = {
        at: meaning(title) for at, title in enumerate(table.header) if at not in given.values()
    }
    ranks = {at: rank for at, (role, rank) in meanings.items() if role in roles}
    return [at for at, rank in ranks.items() if rank == max(ranks.values())]


def _at_most_one(table: Table, columns: list[int], role: str) -> list[int]:
    if len(columns) > 1:
        raise ValueError(
            f"{table.source}: the columns {quoted_headers([table.header[at] for at in columns])} could "
            f"each be the one for '{role}'. Choose with that option (--{role}-column)"
        )
    return columns


def _name_columns(table: Table, given: dict[str, int]) -> list[int]:
    """One column of names or ids, or else a first and a last name."""
    if "name" in given:
        return [given["name"]]
    whole = _candidates(table, given, "name")
    first = _candidates(table, given, "first")[:1]
    last = _candidates(table, given, "last")[:1]
    if first and last and _halves_are_plainer(table, first + last, whole):
        whole = []
    columns = _at_most_one(table, whole, "name") or first + last
    if not _tell_apart(table, columns):
        for at, header in enumerate(table.header):  # namesakes are told apart by an id
            if meaning(header) == PERSONS_ID and _tell_apart(table, [at]):
                table.notes.append(f"{table.titles(columns)} repeats, so people go by {header!r}.")
                return [at]
    return columns


def _halves_are_plainer(table: Table, halves: list[int], whole: list[int]) -> bool:
    """First and last names give way to a full name, and to an id if their own headers are unsure."""
    rivals = [meaning(table.header[at]) for at in whole]
    if FULL_NAME in rivals:
        return False
    plainly_headed = all(meaning(table.header[at]).rank > 0 for at in halves)
    return plainly_headed or all(rival.rank == 0 for rival in rivals)


def _tell_apart(table: Table, columns: list[int]) -> bool:
    names = [tuple(map(row.at, columns)) for row in table.rows]
    return not columns or len(set(names)) == len(names)


def _chance_columns(table: Table, given: dict[str, int]) -> dict[int, str]:
    """The column of chances and its role. A healthy and an infected one may both be there."""
    roles = {at: role for role, at in given.items()}
    found = {
        at: roles.get(at) or meaning(table.header[at]).role
        for at in _candidates(table, given, "healthy", "infected")
    }
    numbers = [at for at in found if any(is_numeric(row.at(at)) for row in table.rows)]
    if numbers:  # beside these, "Health: good" is no chance
        found = {at: found[at] for at in numbers}
    for role in "healthy", "infected":
        _at_most_one(table, [at for at in found if found[at] == role], role)
    if found:
        return found
    options = "or choose it with p_healthy or p_infected (--healthy-column, --infected-column)"
    if unclear := _candidates(table, given, "unclear"):
        raise table.fault(
            Row(table.header_row, []),
            unclear[0],
            "this could be the chance of being healthy or of being infected. Rename it p_healthy or "
            f"p_infected, {options}",
        )
    raise ValueError(
        f"{table.source}: none of the headers {quoted_headers(table.header)} gives a chance of being healthy "
        f"or infected. Rename one p_healthy or p_infected, {options}"
    )


def id_columns(table: Table, numeric: list[int]) -> tuple[IdColumn, ...]:
    """Every column that may tell people apart, and first and last names in their usual orders."""
    ids = []
    parts = {}
    for at, header in enumerate(table.header):
        cells = tuple(row.at(at) for row in table.rows)
        role = meaning(header).role
        if role in ("first", "last"):
            parts[role] = cells
        elif role == "name":
            ids.append(IdColumn(header, cells, anywhere=True))
        elif at not in numeric and heading(header).kind == "unknown":
            filled = list(filter(None, cells))
            if filled and len(set(filled)) == len(filled):
                sure = len(filled) == len(cells) and not any(map(is_numeric, filled))
                ids.append(IdColumn(header, cells, anywhere=sure))
    if len(parts) == 2:
        for order in "{0} {1}", "{1}, {0}":
            names = map(order.format, parts["first"], parts["last"])
            ids.append(IdColumn("", tuple(names), anywhere=True))
    return tuple(ids)


def is_numeric(cell: str) -> bool:
    """Whether a cell looks like a number, in any locale."""
    return bool(re.fullmatch(r"[\d.,%\s+-]*\d[\d.,%\seE+-]*", cell[:40]))
