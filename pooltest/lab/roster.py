"""Reading a population from a user's roster. Nothing is guessed silently, and no row is dropped."""

import re
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from pooltest.files import shipped
from pooltest.lab.headers import heading, in_percent, meaning, out_of
from pooltest.lab.names import IdColumn
from pooltest.model.population import Population
from pooltest.sheets.numerals import decimal_mark, is_percentage, parse_number
from pooltest.sheets.table import Row, Table, matching, read_table, words

EXAMPLE_ROSTER = shipped("data") / "example_roster.csv"  # of invented people
SUMMARIES = {"total", "totals", "subtotal", "average", "averages", "avg", "median", "overall"}
SUMMARIES |= {"promedio", "moyenne", "durchschnitt", "mittelwert", "gesamt", "summe", "totaal"}
# Sum and Mean are people's names too, so they count only among words like these.
OF_A_GROUP = {
    "sum",
    "mean",
    "class",
    "group",
    "school",
    "team",
    "year",
    "cohort",
    "of",
    "all",
    "risk",
}


class Roster(Population):
    """A population read from a file. `notes` says which columns were used, and any choice made."""

    notes: tuple[str, ...] = ()
    ids: tuple[IdColumn, ...] = ()  # the columns by which a results sheet may name people


def read_population(
    source: Any,
    *,
    name: str | None = None,
    utility: str | None = None,
    p_healthy: str | None = None,
    p_infected: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    quiet: bool = False,
) -> Roster:
    """Read a CSV, TSV or xlsx file, or a DataFrame, with one row a person.

    `name`, `utility`, and `p_healthy` or `p_infected` each name a column, in place of the one that
    the headers suggest. The columns used go to standard error unless `quiet`, and into `.notes`.
    """
    if name is None and _named_by_index(source):
        name = str(source.index.name or "index")
        source = source.rename_axis(name)
    if p_healthy is not None and p_infected is not None:
        raise ValueError("name the p_healthy column or the p_infected column, not both")
    chosen = {"name": name, "utility": utility, "healthy": p_healthy, "infected": p_infected}
    named = {role: str(header) for role, header in chosen.items() if header is not None}

    def score(cells: list[str]) -> int:
        roles = {meaning(cell)[0] for cell in cells} - {""}
        return len(roles) + 2 * sum(bool(matching(cells, header)) for header in named.values())

    table = read_table(source, score, encoding, sheet)
    given = {role: table.column(header) for role, header in named.items()}
    chances = _chance_columns(table, given)
    utility_at = _only(table, _candidates(table, given, "utility"), "utility")
    names_at = _name_columns(table, given)
    numeric = [*chances, *utility_at]
    ignored = [t for at, t in enumerate(table.header) if t and at not in (*numeric, *names_at)]
    if not names_at and ignored:
        raise ValueError(
            f"{table.source}: no column is headed name or id. Rename one of {_listed(ignored)}, or "
            "choose it with the name option (--name-column)"
        )
    if not table.rows:
        raise ValueError(f"{table.source}: there is a header but nobody under it")
    _refuse_non_people(table, names_at, numeric)

    cells = (table.cell(row, at) for row in table.rows for at in numeric)
    mark = decimal_mark(cells, "" if table.delimiter == ";" else ".")
    if mark == "." and not any("." in row.at(at) for row in table.rows for at in numeric):
        mark = ""
    roster = Roster(
        [_utility(table, row, utility_at[0], mark) if utility_at else 1 for row in table.rows],
        _p_healthy(table, chances),
        _names(table, names_at),
    )

    roster.ids = _ids(table, numeric)

    at, role = next(iter(chances.items()))
    used = [
        f"names from {' and '.join(repr(table.header[at]) for at in names_at) or 'the row order'}",
        f"utility from {table.header[utility_at[0]]!r}" if utility_at else "utility 1 for everyone",
        f"the chance of being {role} from {table.header[at]!r}{_unit(table.header[at])}",
    ]
    summary = f"Read {len(roster):,} people from {table.source}: {'; '.join(used)}."
    roster.notes = (summary, *table.notes, *([f"Not used: {_listed(ignored)}."] if ignored else []))
    if not quiet:
        print(*roster.notes, sep="\n", file=sys.stderr)
    return roster


def _refuse_non_people(table: Table, names_at: list[int], numeric: list[int]) -> None:
    """Refuse a row that may be no person, and a person who would be dropped as a title."""

    def reads_as_a_person(row: Row) -> bool:
        name = " ".join(map(row.at, names_at))
        captioned = name.endswith(":") or meaning(name)[0] or heading(name).kind == "scope"
        return all(_is_numeric(row.at(at)) for at in numeric) and not captioned

    table.refuse_data_above(reads_as_a_person)
    table.refuse_struck(
        names_at + numeric, "Delete the row, or keep it without the line and give --absent"
    )
    table.note_hidden()
    for row in table.rows:
        for at in names_at:
            said = {word for word in words(row.at(at)) if not word.isdecimal()}
            grouped = said & {"sum", "mean"} and said <= OF_A_GROUP
            if said & SUMMARIES or (grouped and (len(said) > 1 or row is table.rows[-1])):
                cause = "this looks like a summary and not a person; remove the row"
                raise table.fault(row, at, cause)


def _is_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d.,%\s+-]*\d[\d.,%\seE+-]*", cell[:40]))


def _unit(header: str) -> str:
    if in_percent(header):
        return ", in percent"
    return f", out of {out_of(header):,}" if out_of(header) > 1 else ""


def _ids(table: Table, numeric: list[int]) -> tuple[IdColumn, ...]:
    """Every column that may tell people apart, and first and last names in their usual orders."""
    ids = []
    parts = {}
    for at, header in enumerate(table.header):
        cells = tuple(row.at(at) for row in table.rows)
        role = meaning(header)[0]
        if role in ("first", "last"):
            parts[role] = cells
        elif role == "name":
            ids.append(IdColumn(header, cells, anywhere=True))
        elif at not in numeric and heading(header).kind == "unknown":
            filled = list(filter(None, cells))
            if filled and len(set(filled)) == len(filled):
                sure = len(filled) == len(cells) and not any(map(_is_numeric, filled))
                ids.append(IdColumn(header, cells, anywhere=sure))
    if len(parts) == 2:
        for order in "{0} {1}", "{1}, {0}":
            names = map(order.format, parts["first"], parts["last"])
            ids.append(IdColumn("", tuple(names), anywhere=True))
    return tuple(ids)


def _named_by_index(frame: Any) -> bool:
    """Whether this is a DataFrame whose index, and no column, tells people apart."""
    if not hasattr(frame, "itertuples") or frame.index.nlevels > 1 or not frame.index.is_unique:
        return False
    counts = frame.index.name is None and list(frame.index) == list(range(len(frame)))
    return not counts and not {meaning(str(c))[0] for c in frame} & {"name", "first", "last"}


def _listed(headers: Sequence[str]) -> str:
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


def _only(table: Table, columns: list[int], role: str) -> list[int]:
    if len(columns) > 1:
        raise ValueError(
            f"{table.source}: the columns {_listed([table.header[at] for at in columns])} could "
            f"each be the one for '{role}'. Choose with that option (--{role}-column)"
        )
    return columns


def _name_columns(table: Table, given: dict[str, int]) -> list[int]:
    whole = _candidates(table, given, "name")
    first, last = (_candidates(table, given, part)[:1] for part in ("first", "last"))
    if "name" not in given and first and last:
        full = any(meaning(table.header[at])[1] == 4 for at in whole)
        plainly = all(meaning(table.header[at])[1] for at in first + last)
        ids = any(meaning(table.header[at])[1] for at in whole)
        whole = whole if full or (ids and not plainly) else []
    columns = _only(table, whole, "name") or first + last
    if "name" not in given and not _tell_apart(table, columns):
        for at, header in enumerate(table.header):  # namesakes are told apart by an id
            if meaning(header) == ("name", 2) and _tell_apart(table, [at]):
                table.notes.append(f"{table.titles(columns)} repeats, so people go by {header!r}.")
                return [at]
    return columns


def _tell_apart(table: Table, columns: list[int]) -> bool:
    names = [tuple(map(row.at, columns)) for row in table.rows]
    return not columns or len(set(names)) == len(names)


def _chance_columns(table: Table, given: dict[str, int]) -> dict[int, str]:
    """The column of chances and its role. A healthy and an infected one may both be there."""
    roles = {at: role for role, at in given.items()}
    found = {
        at: roles.get(at) or meaning(table.header[at])[0]
        for at in _candidates(table, given, "healthy", "infected")
    }
    numbers = [at for at in found if any(_is_numeric(row.at(at)) for row in table.rows)]
    if numbers:  # beside these, "Health: good" is no chance
        found = {at: found[at] for at in numbers}
    for role in "healthy", "infected":
        _only(table, [at for at in found if found[at] == role], role)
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
        f"{table.source}: none of the headers {_listed(table.header)} gives a chance of being healthy "
        f"or infected. Rename one p_healthy or p_infected, {options}"
    )


def _number(table: Table, row: Row, at: int, mark: str) -> Decimal:
    try:
        return parse_number(row.cells[at], mark)
    except ValueError as error:
        raise table.fault(row, at, str(error)) from None


def _utility(table: Table, row: Row, at: int, mark: str) -> float:
    value = _number(table, row, at, mark) / (100 if is_percentage(row.cells[at]) else 1)
    if not 0 <= value <= 1e100:
        cause = "is negative, and a utility cannot be" if value < 0 else "is too large"
        raise table.fault(row, at, f"{row.cells[at]} {cause}")
    return float(value)


def _chances(table: Table, at: int, role: str) -> list[Decimal]:
    """One column as chances of being healthy. Decimals keep 1 - 0.05 exactly equal to 0.95."""
    whole = out_of(table.header[at])
    chances = []
    signed = any(is_percentage(row.cells[at]) for row in table.rows)
    for row in table.rows:
        text = row.cells[at]
        # No chance runs into the thousands, so whichever mark it holds is a decimal one.
        value = _number(table, row, at, "," if "," in text else ".")
        if is_percentage(text) and whole > 100:
            raise table.fault(row, at, f"{text} is a percentage, but the header has another unit")
        if whole > 1 or is_percentage(text):
            value /= max(whole, 100)
        elif 1 < value <= 100:
            raise table.fault(row, at, f"{text} is above 1. If it is a percentage, write {text}%")
        elif signed and value:
            raise table.fault(row, at, f"{text} has no percent sign, but others in the column do")
        if not 0 <= value <= 1:
            raise table.fault(row, at, f"{text} is not a chance from 0 to 1, or from 0% to 100%")
        chances.append(value if role == "healthy" else 1 - value)
    if whole > 1 and not signed and role == "healthy" and max(chances) * whole <= 1:
        cause = "the header gives a unit, but no value is above 1. Add percent signs, or rename it"
        raise table.fault(table.rows[0], at, cause)
    return chances


def _p_healthy(table: Table, columns: dict[int, str]) -> list[float]:
    first, *others = (_chances(table, at, role) for at, role in columns.items())
    for other in others:
        for row, one, two in zip(table.rows, first, other, strict=True):
            if abs(one - two) > Decimal("1e-6"):
                cause = "the chances of being healthy and infected do not add up to 1"
                raise table.fault(row, list(columns)[1], cause)
    return [float(chance) for chance in first]


def _names(table: Table, columns: list[int]) -> list[str]:
    seen: dict[str, int] = {}
    for count, row in enumerate(table.rows, 1):
        name = " ".join(table.cell(row, at) for at in columns) or str(count)
        if name in seen:
            cause = (
                f"the name {name!r} is a duplicate of row {seen[name]}; each person needs their own"
            )
            raise table.fault(row, columns[0], cause)
        seen[name] = row.number
    return list(seen)
