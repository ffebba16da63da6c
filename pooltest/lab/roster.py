"""Reading a population from a user's roster. Nothing is guessed silently, and no row is dropped."""

import re
import sys
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from pooltest.files import shipped
from pooltest.lab.headers import heading, in_percent, meaning, out_of
from pooltest.lab.names import IdColumn
from pooltest.lab.records import NO_VALUE
from pooltest.lab.results.labels import normal_label
from pooltest.lab.roster_columns import (
    RosterColumns,
    find_columns,
    header_score,
    id_columns,
    is_numeric,
    quoted_headers,
)
from pooltest.model.population import Population
from pooltest.sheets.numerals import decimal_mark, is_percentage, parse_number
from pooltest.sheets.table import Row, Table, read_table, words

EXAMPLE_ROSTER = shipped("data") / "example_roster.csv"  # of invented people
SUMMARIES = {"total", "totals", "subtotal", "average", "averages", "avg", "median", "overall"}
SUMMARIES |= {"promedio", "moyenne", "durchschnitt", "mittelwert", "gesamt", "summe", "totaal"}
# Sum and Mean are people's names too, so they count only among words like these.
OF_A_GROUP = {"sum", "mean", "class", "group", "school", "team", "year", "cohort"}
OF_A_GROUP |= {"of", "all", "risk"}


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
    """Read a roster: a table with one row a person.

    Columns are found by their headers. Where those do not settle it, name the columns.

    Parameters
    ----------
    source : path or DataFrame
        A CSV, TSV or xlsx file.
    name : str, optional
        The header of the column of names.
    utility : str, optional
        The header of the column of utilities (u). With no such column, everyone's is 1.
    p_healthy, p_infected : str, optional
        The header of the column of chances of being healthy (q), or of being infected. Give at most
        one of the two.
    encoding : str, optional
        The code page of a file that is not UTF-8 or UTF-16. Without it, a guess is reported.
    sheet : str, optional
        Which sheet of a workbook to read.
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
    if name is None and _named_by_index(source):
        name = str(source.index.name or "index")
        source = source.rename_axis(name)
    if p_healthy is not None and p_infected is not None:
        raise ValueError("name the p_healthy column or the p_infected column, not both")
    chosen = {"name": name, "utility": utility, "healthy": p_healthy, "infected": p_infected}
    named = {role: str(header) for role, header in chosen.items() if header is not None}

    table = read_table(source, partial(header_score, named=named), encoding, sheet)
    columns = _columns_of_people(table, named)

    roster = Roster(
        _utilities(table, columns), _p_healthy(table, columns.chances), _names(table, columns.names)
    )
    roster.ids = id_columns(table, columns.numeric)
    roster.notes = _notes(table, columns)
    if not quiet:
        print(*roster.notes, sep="\n", file=sys.stderr)
    return roster


INSTANCE_HEADERS = ["instance"], ["instance", "id"], ["instance", "number"]


def read_populations(source: Any) -> tuple[dict[str, Population], tuple[str, ...]]:
    """A roster's people by their `instance` column, or all under "" if it has none; and notes."""
    table = read_table(source, partial(header_score, named={}))
    found = [at for at, header in enumerate(table.header) if words(header) in INSTANCE_HEADERS]
    if len(found) > 1:
        raise ValueError(f"{table.source}: {table.titles(found)} could each be the instance")
    for at, header in enumerate(table.header):
        if not found and {"instance", "instances"} & set(words(header)):
            cause = (
                "may sort people into instances. If it does, head it instance; if not, rename it"
            )
            raise ValueError(f"{table.source}: {table.titles([at])} {cause}")
    labels = [normal_label(table.cell(row, found[0])) if found else "" for row in table.rows]
    is_numbered = any(map(str.isdecimal, labels))
    for row, label in zip(table.rows if found else (), labels, strict=False):
        is_a_summary = SUMMARIES.intersection(words(label)) or NO_VALUE.fullmatch(label)
        if is_a_summary or (is_numbered and not re.search(r"\d", label)):
            raise table.fault(row, found[0], f"{row.at(found[0])!r} is not an instance's label")
    for at in found:
        table.header[at] = ""  # so that it is neither taken for a name nor listed as unused
    columns = _columns_of_people(table, {})
    utility = np.array(_utilities(table, columns))
    p_healthy = np.array(_p_healthy(table, columns.chances))
    places = defaultdict(list)
    for place, label in enumerate(labels):
        places[label].append(place)
    populations = {}
    for label, own in places.items():
        names = _names(replace(table, rows=[table.rows[place] for place in own]), columns.names)
        populations[label] = Population(utility[own], p_healthy[own], names)
    return populations, _notes(table, columns)


def _columns_of_people(table: Table, named: dict[str, str]) -> RosterColumns:
    """The columns to read, once every row is known to be a person."""
    columns = find_columns(table, named)
    if not table.rows:
        raise ValueError(f"{table.source}: there is a header but nobody under it")
    _refuse_non_people(table, columns.names, columns.numeric)
    return columns


def _notes(table: Table, columns: RosterColumns) -> tuple[str, ...]:
    """What was read, from which columns, and which were not used."""
    names = " and ".join(repr(table.header[at]) for at in columns.names)
    used = [f"names from {names or 'the row order'}"]
    if columns.utility is None:
        used.append("utility 1 for everyone")
    else:
        used.append(f"utility from {table.header[columns.utility]!r}")
    at, role = next(iter(columns.chances.items()))
    used.append(f"the chance of being {role} from {table.header[at]!r}{_unit(table.header[at])}")

    notes = [f"Read {len(table.rows):,} people from {table.source}: {'; '.join(used)}."]
    notes += table.notes
    if unused := columns.unused_headers(table):
        notes.append(f"Not used: {quoted_headers(unused)}.")
    return tuple(notes)


def _refuse_non_people(table: Table, names_at: list[int], numeric: list[int]) -> None:
    """Refuse a row that may be no person, and a person who would be dropped as a title."""

    def reads_as_a_person(row: Row) -> bool:
        name = " ".join(map(row.at, names_at))
        captioned = name.endswith(":") or meaning(name).role or heading(name).kind == "scope"
        return all(is_numeric(row.at(at)) for at in numeric) and not captioned

    table.refuse_data_above(reads_as_a_person)
    table.refuse_struck(
        names_at + numeric, "Delete the row, or keep it without the line and give --absent"
    )
    table.note_hidden()
    for row in table.rows:
        for at in names_at:
            said = {word for word in words(row.at(at)) if not word.isdecimal()}
            grouped = said & {"sum", "mean"} and said <= OF_A_GROUP
            is_maximum = said == {"points", "possible"}  # as a gradebook's export has
            is_last = row is table.rows[-1]
            if said & SUMMARIES or is_maximum or (grouped and (len(said) > 1 or is_last)):
                cause = "this looks like a summary and not a person; remove the row"
                raise table.fault(row, at, cause)


def _unit(header: str) -> str:
    if in_percent(header):
        return ", in percent"
    return f", out of {out_of(header):,}" if out_of(header) > 1 else ""


def _named_by_index(frame: Any) -> bool:
    """Whether this is a DataFrame whose index, and no column, tells people apart."""
    if not hasattr(frame, "itertuples") or frame.index.nlevels > 1 or not frame.index.is_unique:
        return False
    counts = frame.index.name is None and list(frame.index) == list(range(len(frame)))
    return not counts and not {meaning(str(header)).role for header in frame} & {
        "name",
        "first",
        "last",
    }


def _number(table: Table, row: Row, at: int, mark: str) -> Decimal:
    try:
        return parse_number(row.cells[at], mark)
    except ValueError as error:
        raise table.fault(row, at, str(error)) from None


def _utilities(table: Table, columns: RosterColumns) -> list[float]:
    mark = _decimal_mark(table, columns.numeric)  # this also refuses an empty cell, of chances too
    if columns.utility is None:
        return [1] * len(table.rows)
    return [_utility(table, row, columns.utility, mark) for row in table.rows]


def _decimal_mark(table: Table, numeric: list[int]) -> str:
    """The decimal mark that these columns show, or "" if they leave it in doubt."""
    cells = [table.cell(row, at) for row in table.rows for at in numeric]
    mark = decimal_mark(cells, usual="" if table.delimiter == ";" else ".")
    if mark == "." and not any("." in cell for cell in cells):
        return ""
    return mark


LARGEST_UTILITY = 1e100  # far enough below the largest float that no sum or square overflows


def _utility(table: Table, row: Row, at: int, mark: str) -> float:
    whole = 100 if is_percentage(row.cells[at]) else 1
    value = _number(table, row, at, mark) / whole
    if not 0 <= value <= LARGEST_UTILITY:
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


# By how much a row's two chances may miss 1. More would forgive rounding, and hide a wrong column.
ROUNDING = Decimal("1e-6")


def _p_healthy(table: Table, columns: dict[int, str]) -> list[float]:
    """The chances in the first column. A second column must agree with it."""
    first, *others = (_chances(table, at, role) for at, role in columns.items())
    for other in others:
        for row, one, two in zip(table.rows, first, other, strict=True):
            if abs(one - two) > ROUNDING:
                cause = "the chances of being healthy and infected do not add up to 1"
                raise table.fault(row, list(columns)[1], cause)
    return [float(chance) for chance in first]


def _names(table: Table, columns: list[int]) -> list[str]:
    """Each row's name, or its number if no column names people."""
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
