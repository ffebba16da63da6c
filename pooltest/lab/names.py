"""Finding the people of a roster by the names, or the other ids, that a lab gives them."""

import difflib
from collections.abc import Sequence

from pooltest.lab.headers import NAMING, kind
from pooltest.lab.records import LabTest
from pooltest.model.population import Population
from pooltest.sheets.table import words
from pooltest.text import tidy

IF_THEY_LEFT = " If they have left, keep them in the roster, and give --absent."
IDS = ("serial", *NAMING[:-2])  # half a name is no id
Column = tuple[str, Sequence[str]]  # of a roster: its header, and a cell for each person


def loosely(name: str) -> str:
    """A name or id without the case, spacing and leading zeros that copying may change."""
    number = name.removesuffix(".0")  # as a program may export an id
    if number.isdigit():
        return number.lstrip("0") or "0"
    return " ".join(name.casefold().split()).replace("’", "'")


class Directory:
    """Finds a roster's people by name or id. Case, spacing and lost zeros are forgiven if one fits."""

    def __init__(self, people: Population | None) -> None:
        self.names = [tidy(name) for name in (people.names if people else ())]
        self.notes: dict[str, str] = {}
        columns: Sequence[Column] = getattr(people, "columns", ())
        self._columns = {" ".join(words(title)): cells for title, cells in columns if words(title)}
        # Who has each cell: under its header, which is in lower case, and among all Names and Ids.
        self._having: dict[tuple[str, str], set[int]] = {}
        ids = [("Ids", cells) for title, cells in columns if kind(title) in IDS]
        for where, cells in [*self._columns.items(), ("Names", self.names), *ids]:
            for person, cell in enumerate(cells):
                self._having.setdefault((where, loosely(cell)), set()).add(person)

    def column(self, header: str) -> Sequence[str]:
        """The roster's column with this header, which is empty if there is none."""
        return self._columns.get(" ".join(words(header)), ())

    def fits(self, name: str, header: str = "") -> set[int]:
        """Everyone whom `name` could mean. A header that the roster shares says which id it is."""
        for where in " ".join(words(header)), "Names", "Ids":
            if name and (found := self._having.get((where, loosely(name)))):
                is_exact = where == "Names" and {one for one in found if self.names[one] == name}
                return is_exact or found
        return set()

    def knows(self, name: str, header: str = "") -> int | None:
        """The index of the one person whom `name` means, in a column with this header, or None."""
        return min(fits) if len(fits := self.fits(name, header)) == 1 else None

    def key(self, name: str) -> int | str:
        """What every name and id of one person share, whether or not they are in the roster."""
        return loosely(name) if (person := self.knows(name)) is None else person

    def as_named(self, name: str, header: str) -> str:
        """The roster's name for someone in a column with this header. A stranger's stays as it is."""
        return name if (person := self.knows(name, header)) is None else self.names[person]

    def as_written(self, name: str, header: str) -> str:
        """What stands for someone in a column with this header: their id there, if they have one."""
        person, cells = self.knows(name), self.column(header)
        own = cells[person] if cells and person is not None else name
        return own if self.knows(own, header) == person else name

    def find(self, name: str, where: str, advice: str = "") -> int:
        """The index of the person called `name`. An error starts with `where`, and ends in `advice`."""
        name = tidy(str(name))
        if (person := self.knows(name)) is None:
            fits = [self.names[one] for one in sorted(self.fits(name))]
            cause = "could be several people" if fits else "is not in the roster"
            close = fits[:5] or difflib.get_close_matches(name, self.names, n=1)
            hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
            raise ValueError(f"{where}: {name!r} {cause}.{hint}{advice}")
        if self.names[person] != name:
            self.notes[name] = f"Took {name!r} to mean {self.names[person]!r}."
        return person

    def pool(self, test: LabTest) -> tuple[int, ...]:
        """The people in one test."""
        pool = sorted(self.find(name, f"test {test.label}", IF_THEY_LEFT) for name in test.names)
        if len(set(pool)) < len(pool):
            raise ValueError(f"test {test.label} names someone twice: {', '.join(test.names)}")
        return tuple(pool)
