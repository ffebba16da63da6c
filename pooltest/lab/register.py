"""What the marks in a register say of each person. One that is unclear is refused."""

import re

from pooltest.lab.cells import LONGEST_CODE, NO, YES, asks, is_harmless, took_part
from pooltest.lab.headers import heading
from pooltest.lab.means import ATTENDANCE, Glossary, has_marks, how_to_say
from pooltest.lab.records import plain
from pooltest.sheets.table import Row, Table, words
from pooltest.text import as_argument

TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d")
CLOCK = re.compile(
    r"[ ,t]*(?<!\d)\d{1,2}:\d\d[\d:.]* ?([ap]m|z|utc|[+-]\d\d:?\d\d)?", re.IGNORECASE
)
DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[a-z]{3,9})[-/. ]\d{1,4}|[a-z]{3,9}\.? \d{1,2},? \d{4}")
MOST_DAYS = 10  # that a refusal names


def refuse_several_days(table: Table, at: int) -> None:
    """Refuse a column of dates that differ, since whoever came on one day may not be here today."""
    header = table.header[at]
    if heading(header).kind == "personal":  # such as a date of birth
        return
    is_headed_date = not {"date", "day"}.isdisjoint(words(header))
    days: dict[tuple[str, ...], str] = {}  # as written, by their parts, so that 03 is 3
    for row in table.rows:
        day = CLOCK.sub("", row.at(at)[:LONGEST_CODE]).strip()
        if (is_headed_date or DATE.search(plain(day))) and is_harmless("date", day):
            days.setdefault(tuple(part.lstrip("0") for part in words(day)), day)
    if len(days) > 1:
        named = ", ".join(list(days.values())[:MOST_DAYS]) + " and more" * (len(days) > MOST_DAYS)
        raise ValueError(
            f"{table.source}: {table.titles([at])} has several days ({named}), so it is unclear who "
            "is present now. Give a list of one day alone. If these dates are about something else, "
            "leave their column out"
        )


class Register:
    """A table's columns of `marks`, which the user has `chosen` or not, beside its column of `names`."""

    def __init__(
        self, table: Table, marks: list[int], names: int, told: Glossary, chosen: bool
    ) -> None:
        self.table = table
        self.marks = marks
        self.names = names
        self.told = told
        self.chosen = chosen
        self.ticks = {at: means for at, means in told.ticks(table).items() if at in marks}
        self.headers = {at: self._header(at) for at in marks}

    def _header(self, at: int) -> str:
        """A column's header, or "present" if a yes or a time in it is known to mean that."""
        header = self.table.header[at]
        cells = [row.at(at) for row in self.table.rows if row.at(at)]
        are_times = all(TIME_OF_DAY.search(cell) and is_harmless(header, cell) for cell in cells)
        is_arrival = are_times and heading(header).kind != "personal"
        return "present" if asks(header) is None and (self.chosen or is_arrival) else header

    def is_present(self, row: Row) -> bool:
        """Whether every column of marks that says anything says yes. Two that differ are refused."""
        says = {at: said for at in self.marks if (said := self._says(row, at)) is not None}
        if len(set(says.values())) > 1:
            raise ValueError(
                f"{self.table.source}, row {row.number}: {self.table.titles(says)} differ on whether "
                f"this person is present. Correct one, or choose with {self._choices(list(says))}"
            )
        return all(says.values()) if says else "present" not in self.ticks.values()

    def _says(self, row: Row, at: int) -> bool | None:
        header = self.headers[at]
        cell = row.at(at)
        meaning = self.told.of(cell)
        if at in self.ticks and plain(cell) in YES and meaning != "absent":
            meaning = self.ticks[at]
        # A yes or a no takes its sense from the header. But a 0 may be a code, and not a no.
        is_bare = plain(cell) in (YES | NO) - {"0"}
        if meaning == "present" and is_bare and took_part(self.table.header[at], cell) is False:
            cause = (
                f"{cell!r} is given as meaning present, and under this header it says the opposite"
            )
            raise self.table.fault(row, at, f"{cause}. List only the people present, one a row")
        if at in self.ticks:
            if plain(cell) in YES:
                return meaning == "present"
            # Beside other columns of ticks, a no only says that another one applies.
            is_the_only_one = self.ticks == {at: "present"}
            return False if is_the_only_one and plain(cell) in NO else None
        if meaning:
            return meaning == "present"
        if not cell and asks(header) is not None:
            return not asks(header)
        if not cell and heading(header).kind == "note":
            return None
        if (said := took_part(header, cell)) is not None:
            return said
        # Under an unknown header, a yes is safe only if it singles nobody out.
        others = [other for other in self.table.rows if plain(other.at(at)) not in YES]
        if others:
            unknown = [other for other in others if not self.told.of(other.at(at))]
            raise self._unclear(unknown[0] if unknown and plain(cell) in YES else row, at)
        return True

    def _unclear(self, row: Row, at: int) -> ValueError:
        table = self.table
        mark = row.at(at)
        cells = [other.at(at) for other in table.rows]
        lines = [f"{repr(mark) if mark else 'a blank'} may change who is present"]
        lines.append("List only the people present, one a row")
        if table.header[at] and has_marks(table, at):
            lines.append(how_to_say([table.header[at]], ATTENDANCE))
        elif mark:
            lines.append(how_to_say([mark], ATTENDANCE))
        elif all(self.told.of(cell) or took_part("", cell) for cell in filter(None, cells)):
            lines.append(f"If a blank is an absence, give {self._choices([at])}")

        stated = [
            other for other in self.marks if other != at and asks(self.headers[other]) is not None
        ]
        if stated:
            lines.append(f"If another column alone counts, give {self._choices(stated)}")
        elif not self.chosen and not any(took_part("", cell) is False for cell in cells):
            lines.append(f"If everyone listed is present, give {self._choices([self.names])}")
        return table.fault(row, at, ". ".join(lines))

    def _choices(self, columns: list[int]) -> str:
        headers = (as_argument(self.table.known_as(at)) for at in columns)
        return f"{' or '.join(f'--present-column {header}' for header in headers)} (in Python, column=)"
