"""Reading the list of people whose samples have arrived."""

import re
from typing import Any

from pooltest.files import as_path
from pooltest.lab.headers import heading
from pooltest.lab.names import Directory
from pooltest.lab.records import plain
from pooltest.model.population import Population
from pooltest.sheets.table import Row, is_blank, read_table, words
from pooltest.text import unescaped

NO = re.compile(r"no?|false|0|absent|missing|not .*|pending|awaiting|rejected")
ARRIVAL = {"present", "arrived", "arrival", "received", "here", "attended", "attendance"}


class Present(list[str]):
    """Names as the roster spells them. `notes` says what was read."""

    notes: tuple[str, ...] = ()


def read_present(source: Any, people: Population, encoding: str | None = None) -> Present:
    """The people in a file of one name a line, or in a table's column of names. All must be known."""
    present, directory = Present(), Directory(people.names)
    if not hasattr(source, "itertuples") and is_blank(as_path(source)):
        present.notes = (f"{source} is empty, so nobody is present.",)
        return present

    def score(cells: list[str]) -> int:
        return any(
            heading(cell).kind == "person" and directory.knows(cell) is None for cell in cells
        )

    table = read_table(source, score, encoding, runs_on=lambda header: True)
    headed = score(table.header) or hasattr(source, "itertuples")
    rows = table.rows if headed else [Row(table.header_row, table.header), *table.rows]
    width, gap = range(len(table.header)), ", " if table.delimiter == "," else table.delimiter

    # A name is one column; or a first and a last one; or a whole line, such as "Olmo, Ana".
    choices: list[tuple[tuple[int, ...], str]] = [((at,), "") for at in width]
    choices += [((a, b), " ") for a in width[:20] for b in width[:20] if a != b]
    choices += [] if headed and len(list(filter(None, table.header))) > 1 else [(tuple(width), gap)]

    def names(columns: tuple[int, ...], between: str, some: list[Row]) -> list[str]:
        return [unescaped(between.join(filter(None, map(row.at, columns)))) for row in some]

    def merit(choice: tuple[tuple[int, ...], str]) -> tuple[int, bool]:
        known = sum(directory.knows(name) is not None for name in names(*choice, rows[:200]))
        return known, heading(table.header[choice[0][0]]).kind == "person"

    columns, between = max(choices, key=merit)
    unused = [at for at in width if at not in columns and any(row.at(at) for row in rows)]
    for at in unused:
        marks = headed and set(words(table.header[at])) & ARRIVAL
        for row in rows:
            cell, named = plain(row.at(at)), directory.knows(row.at(at)) is not None
            if (
                NO.fullmatch(cell)
                or (marks and not cell)
                or (named and not (headed and cell.isdecimal()))
            ):
                cause = "this may change who is present. List only the people present, one a row"
                raise table.fault(row, at, cause)
    found = zip(rows, names(columns, between, rows), strict=True)
    indices = {directory.find(name, f"{table.source}, row {row.number}") for row, name in found}
    present += [people.names[person] for person in sorted(indices)]
    where = f", in {table.titles(columns)}" if headed else ""
    present.notes = (
        f"Read {len(present):,} present from {table.source}{where}.",
        *table.notes,
        *directory.notes.values(),
        *(
            [f"Not used: {table.titles(unused) if headed else 'its other columns'}."]
            if unused
            else []
        ),
    )
    return present
