"""Reading a population from a user's roster. No column is guessed, and no row is dropped."""

import re
import sys
from decimal import Decimal
from typing import Any

from pooltest.files import shipped
from pooltest.lab.headers import NAMING, kind, naming, of_kind
from pooltest.lab.names import Column, loosely
from pooltest.model.population import Population
from pooltest.sheets.numerals import PERCENT, decimal_marks, parse_number
from pooltest.sheets.table import Row, Table, matching, read_table, words

EXAMPLE_ROSTER = shipped("data") / "example_roster.csv"  # of invented people
# Sum and Mean are people's names too, so they count only alone or after a group.
TOTALS = r"(sub)?totals?|averages?|avg|median|overall|promedio|moyenne|gesamt|summe|points possible"
SUMMARY = re.compile(rf"\b({TOTALS})\b|^((class|group|school|team|year)( \d+)? )?(sum|mean)$")
PER = {"‰|mille|thousand": 1000, "‱|basis": 10**4, "ppm|million": 10**6, r"%|perc|pct|\b100\b": 100}
CHANCES = ("healthy", "infected")
# The kinds of header that no longer count once the user has named the column for a role.
RIVALS = {"name": NAMING, "utility": ("utility", "value", "rank")} | dict.fromkeys(CHANCES, CHANCES)


class Roster(Population):
    """A population read from a file. `notes` says which columns were used, and any choice made."""

    notes: tuple[str, ...] = ()
    columns: list[Column]  # by which other sheets may name people, or describe them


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
    """Read a roster: a table with one row a person.

    Columns are found by their headers. Where those do not settle it, name the columns.

    Parameters
    ----------
    source : path or DataFrame
        A CSV, TSV or xlsx file.
    name : str, optional
        The header of the column of names.
    utility : str, optional
        The header of the column of utilities (u). With no such column, or with "none", everyone's
        is 1.
    p_healthy, p_infected : str, optional
        The header of the column of chances of being healthy (q), or of being infected. Give at most
        one of the two.
    encoding : str, optional
        The code page of a file that is not UTF-8 or UTF-16. By default it is Windows' cp1252.
    sheet : str, optional
        Which tab of a workbook to read, if several are filled.
    quiet : bool
        Whether to keep the notes from standard error.

    Returns
    -------
    Roster
        A `Population`. Its `notes` say which columns were used, and any choice that was made.

    Raises
    ------
    ValueError
        If the file cannot be read, a column is missing or unclear, or a row is not a valid person.
        The message names the row or the columns.

    Examples
    --------
    >>> import pandas as pd
    >>> import pooltest as pt
    >>> table = pd.DataFrame({"Name": ["Ana", "Ben"], "Risk": ["5%", "20%"]})
    >>> pt.read_population(table, quiet=True).p_healthy.tolist()
    [0.95, 0.8]
    """
    if hasattr(source, "itertuples") and not naming(dict(enumerate(map(kind, map(str, source))))):
        name = name or source.index.name
    chosen = {"name": name, "utility": utility, "healthy": p_healthy, "infected": p_infected}
    named = {role: str(header) for role, header in chosen.items() if header is not None}
    roster = _roster(read_table(source, lambda row: _score(named, row), encoding, sheet), named)
    if not quiet:
        print(*roster.notes, sep="\n", file=sys.stderr)
    return roster


def read_populations(source: Any) -> tuple[dict[str, Population], tuple[str, ...]]:
    """A roster's people by their `instance` column, or all under "" if it has none; and notes."""
    table = read_table(source, lambda row: _score({}, row))
    found = [at for at, header in enumerate(table.header) if "instance" in header.casefold()]
    if found and not re.fullmatch(r"(?i)'instance( ?id| number)?'", table.titles(found)):
        cause = "may sort people into instances. Head one such column instance, and no other"
        raise ValueError(f"{table.source}: {table.titles(found)} {cause}")
    groups: dict[str, list[Row]] = {} if table.rows else {"": []}  # which is refused below
    for row in table.rows:
        label = "".join(loosely(table.cell(row, at)) for at in found)
        if SUMMARY.search(label) or label in ("nan", "n/a", "na", "none", "null", "-", "#n/a"):
            raise table.fault(row, found[0], f"{row[found[0]]!r} is not an instance's label")
        groups.setdefault(label, []).append(row)
    table.header[:] = ["" if at in found else title for at, title in enumerate(table.header)]
    rosters, total = {}, len(table.rows)
    for label, rows in groups.items():
        table.rows = rows
        rosters[label] = _roster(table, {}, total)
    return dict(rosters), rosters[label].notes


def _score(named: dict[str, str], cells: list[str]) -> int:
    """How much a row looks like a roster's header."""
    kinds = set(map(kind, cells)) & {"healthy", "infected", "utility", *NAMING}
    return len(kinds) + 2 * sum(bool(matching(cells, header)) for header in named.values())


def _roster(table: Table, named: dict[str, str], total: int = 0) -> Roster:
    """The people in a table, which may be some of a `total` that were read."""
    names, utility, chance, role = _columns(table, named)
    _refuse_non_people(table, names, chance)
    numeric = [chance, *utility]
    marks = decimal_marks([table.cell(row, at) for at in numeric for row in table.rows])
    values = [float(_number(table, row, at, marks)) for at in utility for row in table.rows]
    p_healthy = _healthy(table, chance, role)
    roster = Roster(values or [1] * len(table.rows), p_healthy, _names(table, names))

    others = [at for at, header in enumerate(table.header) if header and at not in numeric]
    roster.columns = [(table.header[at], table.cells(at)) for at in others]
    halves = {kind(header): cells for header, cells in roster.columns}
    for order in ("{0} {1}", "{1}, {0}") if {"first", "last"} <= set(halves) else ():
        roster.columns += [("fullname", list(map(order.format, halves["first"], halves["last"])))]
    used = {"names": names, "utility": utility, f"the chance of being {role}": [chance]}
    found = "; ".join(f"{what} from {table.titles(at)}" for what, at in used.items() if at)
    unused = table.titles(at for at in others if at not in names)
    roster.notes = (
        f"Read {total or len(table.rows):,} people from {table.source}: {found}.",
        *dict.fromkeys(table.notes + ([] if utility else ["Everyone has utility 1."])),
        *(f"Row {row.number} was read too: {row.aside}." for row in table.rows if row.aside),
        *([f"Not used: {unused}."] if unused else []),
    )
    return roster


def _columns(table: Table, named: dict[str, str]) -> tuple[list[int], list[int], int, str]:
    """The columns of a name, of utilities if there is one, and of chances; and what those are of."""
    if not table.rows:
        raise ValueError(f"{table.source}: it is empty, or has a header and nobody under it")
    kinds = {at: kind(header) for at, header in enumerate(table.header)}
    kinds |= {at: "value" for at in kinds if not kinds[at] and "utility" in words(table.header[at])}
    kinds = {at: one for at, one in kinds.items() if not any(one in RIVALS[role] for role in named)}
    kinds |= {table.column(header): role for role, header in named.items() if header != "none"}
    chances = [at for at in kinds if kinds[at] in CHANCES]
    utility = of_kind(kinds, "utility", "value", "rank")
    names = naming(kinds) or [of_kind(kinds, "serial")[:1]]
    if len(chances) != 1:
        ask = "is the one chance of being healthy or infected? Give --healthy-column or --infected-column"
    elif len(utility) > 1 or any(kinds[at] == "rank" for at in utility):
        ask = "is the utility, in which higher is worth more? Give --utility-column, with its header or none"
    elif len(names) > 1 or (not names[0] and sum(map(bool, table.header)) > 1 + len(utility)):
        ask = "names the people? Give --name-column"
    else:
        return names[0], utility, chances[0], kinds[chances[0]]
    raise ValueError(f"{table.source}: which of {table.header} {ask}")


def _refuse_non_people(table: Table, names: list[int], chance: int) -> None:
    """Refuse a row that may be no person, and a person who would be dropped as a title."""
    for row in table.above:
        is_a_caption = any(kind(row[at]) or row[at].endswith(":") for at in names)
        if re.fullmatch(r"[\d.,% ]+", row[chance]) and not is_a_caption:
            raise table.fault(row, chance, "this reads as data. Move the header above it")
    for row in table.rows:
        if any(row[table.width :]):
            raise table.fault(row, table.width, "no header. Put a cell with a comma in quotes")
        if SUMMARY.search(" ".join(word for at in names for word in words(row[at]))):
            raise table.fault(row, names[0], "this looks like a summary. Delete the row")


def _names(table: Table, columns: list[int]) -> list[str]:
    """Each row's name, or its number if no column names people. Namesakes make everyone go by an id."""
    ids = of_kind(dict(enumerate(map(kind, table.header))), "id")[:1]
    seen: dict[str, int] = {}
    for count, row in enumerate(table.rows, 1):
        name = " ".join(table.cell(row, at) for at in columns) or str(count)
        if seen.setdefault(name, row.number) != row.number:
            if ids in ([], columns):
                raise table.fault(row, columns[0], f"{name!r} is a duplicate of row {seen[name]}")
            table.notes.append(f"{name!r} repeats, so people go by {table.titles(ids)}.")
            return _names(table, ids)
    return list(seen)


def _number(table: Table, row: Row, at: int, marks: set[str]) -> Decimal:
    try:
        return parse_number(row[at], marks)
    except ValueError as error:
        raise table.fault(row, at, str(error)) from None


def _unit(table: Table, at: int) -> int:
    """What a column's header says that it is counted out of: 100 for %, 1,000 for ‰, or else 1."""
    header = table.header[at].casefold()
    if stated := re.search(r"(?:per|por|pro|pour|/) ?(10[0,.' ]*0k?)", header):
        return int(re.sub(r"\D", "", stated[1].replace("k", "000")))
    return next((whole for unit, whole in PER.items() if re.search(unit, header)), 1)


def _healthy(table: Table, at: int, role: str) -> list[float]:
    """Each row's chance of being healthy. Decimals keep 1 - 0.05 exactly equal to 0.95."""
    whole, some_signed = _unit(table, at), any(map(PERCENT.search, table.cells(at)))
    values = []
    for row in table.rows:
        signed = PERCENT.search(row[at])
        # No chance runs into the thousands, so whichever mark it holds is a decimal one.
        value = _number(table, row, at, {"," if "," in row[at] else "."}) / (1 if signed else whole)
        if value > 1 or (whole > 100 if signed else some_signed and value and whole == 1):
            raise table.fault(row, at, f"{row[at]} is unclear. Write all as 0.95, or all as 95%")
        values.append(value)
    if whole > 1 and not some_signed and role == "healthy" and max(values) * whole <= 1:
        raise table.fault(table.header, at, "no value is above 1. Drop the header's unit")
    return [float(value if role == "healthy" else 1 - value) for value in values]
