"""Reading the list of people whose samples have arrived. Attendance needs a yes.

A column beside the names marks attendance, or is harmless, or the list is refused.
"""

from typing import Any

from pooltest.checks import listed
from pooltest.lab import cells
from pooltest.lab.headers import NAMING, kind, naming, stem
from pooltest.lab.means import ATTENDANCE, Glossary, Means, how_to_say
from pooltest.lab.names import Directory
from pooltest.model.population import Population
from pooltest.sheets.table import Row, Table, read_table
from pooltest.text import as_argument, unescaped

ONE_A_LINE = " List one name a line, or head the columns, as in Name,Present."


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
        If a name is unknown, a row is hidden or struck out, a cell is unclear, or the list is of the
        absent or of several days.
    """
    roster, glossary = Directory(people), Glossary(means)
    table = _table(source, roster, encoding, column)
    names, marks, others = _columns(table, roster, glossary, column)
    usual = {at: cells.constant(table.cells(at)) for at in others}
    here, away = set(), {}
    for row in table.rows:
        name = roster.as_named(unescaped(" ".join(row[at] for at in names)), table.header[names[0]])
        if not _is_present(table, row, marks, glossary):
            away[name] = row
            continue
        here.add(roster.find(name, f"{table.source}, row {row.number}", ONE_A_LINE))
        for at in others:
            # Beside a mark, a gap or a note decides nothing. With none, it may be the mark.
            is_aside = marks and (not row[at] or kind(table.header[at]) in ("note", "text"))
            is_fine = cells.is_harmless(table.header[at], row[at], usual[at], [name], roster)
            if not (is_aside or is_fine) or cells.is_alarming(row[at]):
                choices = _choices(table, [at, *(marks or names[:1])])
                raise table.fault(row, at, f"{row[at]!r} may change who is present. {choices}")
    for name in (name for name in away if roster.knows(name) in here):
        raise table.fault(away[name], names[0], f"{name!r} is present in another row. Delete one")
    present = Present(people.names[person] for person in sorted(here))
    left_out = f" Left out, as not marked present: {', '.join(map(repr, away))}." if away else ""
    summary = f"Read {len(present):,} present from {table.source}.{left_out}"
    present.notes = (summary, *glossary.notes, *table.notes, *roster.notes.values())
    return present


def _choices(table: Table, columns: list[int]) -> str:
    options = " or ".join(f"--present-column {as_argument(table.known_as(at))}" for at in columns)
    return f"Name the column that counts, with {options} (in Python, column=)"


def _table(source: Any, roster: Directory, encoding: str | None, column: str | None) -> Table:
    """The file's table. With no header, each whole line is a name, as "Olmo, Ana" is."""

    def score(row: list[str]) -> int:
        headers = [one for one in row if "1" not in stem(one)]  # "Student 3" is a person
        known = [one for one in headers if kind(one) in NAMING + ATTENDANCE or roster.column(one)]
        return 0 if any(map(roster.fits, row)) else len(known) + (column in row)

    table = read_table(source, score, encoding)
    if not score(table.header) and not hasattr(source, "itertuples"):
        table.rows = [row for row in [*table.above, table.header, *table.rows] if row]
        table.above, table.header, table.notes, table.width = [], Row(0, [""]), [], 1
    if table.width == 1:
        for row in [table.header, *table.rows]:
            row[:] = [(table.delimiter.replace(",", ", ") or " ").join(filter(None, row))]
    cells.refuse_false_title(table, roster)
    return table


def _columns(
    table: Table, roster: Directory, glossary: Glossary, column: str | None
) -> tuple[list[int], dict[int, str], list[int]]:
    """The columns of a name, the kind of each that marks attendance, and the others to be checked."""
    kinds = {at: glossary.kind(title) for at, title in enumerate(table.header)}
    kinds = {at: kinds[at] for at in kinds if table.header[at] or any(table.cells(at))} or {0: ""}
    chosen = {at: kinds.get(at, "") for at in map(table.column, listed(column))}
    shared = [[at] for at in kinds if roster.column(table.header[at]) and not kinds[at]]
    names = (naming(chosen) or naming(kinds) or shared or [list(chosen or kinds)[:1]])[0]
    if kinds.get(names[0]) == "absent" or cells.is_alarming(table.header[names[0]]):
        raise table.fault(table.header, names[0], "these are the absent. List those present")
    others = [at for at in kinds if at not in names]
    for at in (at for at in others if kinds[at] not in ("detail", *NAMING)):
        if len(days := set(map(cells.day_of, filter(cells.is_moment, table.cells(at)))) - {""}) > 1:
            raise table.fault(table.header, at, f"several days, {sorted(days)[:9]}. List one alone")
    if chosen:
        return names, {at: one for at, one in chosen.items() if at in others}, []
    marks = {at: kinds[at] for at in others if kinds[at] in ATTENDANCE}
    return names, marks, [at for at in others if at not in marks and any(table.cells(at))]


def _is_present(table: Table, row: Row, marks: dict[int, str], glossary: Glossary) -> bool:
    """Whether every mark in a row says so. Two that differ are refused."""
    if row.aside:
        raise table.fault(row, 0, f"{row.aside}. Show the row, and remove any comment")
    # A gap under Present is a no. Among a lab's own ticks, it only says that another applies.
    read = [at for at in marks if row[at] or kind(table.header[at]) == marks[at] == "present"]
    says = {at: bool(row[at]) and glossary.attends(marks[at], row[at]) for at in read}
    for at in (at for at in says if says[at] is None):
        raise table.fault(row, at, f"{row[at]!r} is no mark. {how_to_say(row[at], ATTENDANCE)}")
    if len(set(says.values())) > 1:
        raise table.fault(row, min(says), f"the marks differ. {_choices(table, list(says))}")
    return all(says.values()) if says else set(marks.values()) <= {"absent"}
