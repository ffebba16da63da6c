"""Finding the people of a roster by the names, or the other ids, that a lab gives them."""

import difflib
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from pooltest.lab.records import LabTest
from pooltest.model.history import Pool
from pooltest.model.population import Population
from pooltest.sheets.table import words
from pooltest.text import tidy

IF_THEY_LEFT = (
    " If they have left, keep them in the roster, since their results bear on others, and leave "
    "them out of new pools with --absent (in Python, absent=)."
)


class IdColumn(NamedTuple):
    """A column of a roster by which a lab might name people, with a cell for each person."""

    header: str
    cells: tuple[str, ...]
    # False if it may be no id, as ages are not. Then only its own header calls on it.
    anywhere: bool


def _loosely(name: str) -> str:
    """A name or id without the case, spacing and leading zeros that copying may change."""
    number = name.removesuffix(".0")  # as a program may export an id
    if number.isdigit():
        return number.lstrip("0") or "0"
    return " ".join(name.casefold().split()).replace("’", "'")


def _index(cells: Sequence[str]) -> dict[str, list[int]]:
    """The people who have each cell, by its loose form."""
    people = defaultdict(list)
    for person, cell in enumerate(cells):
        if cell:
            people[_loosely(cell)].append(person)
    return dict(people)


class Directory:
    """Finds people by name or id. Case, spacing and lost zeros are forgiven if only one fits."""

    def __init__(self, names: Sequence[str], ids: Sequence[IdColumn] = ()) -> None:
        self.names = [tidy(name) for name in names]
        self.ids = ids
        self.notes: dict[str, str] = {}
        self._exact = {name: person for person, name in enumerate(self.names)}
        self._loose = _index(self.names)
        self._column_of_header: dict[str, int | None] = {}

    @classmethod
    def of(cls, people: Population) -> "Directory":
        """The directory of a population, with its other ids if it was read from a roster."""
        return cls(people.names, getattr(people, "ids", ()))

    @cached_property
    def _by_id(self) -> list[dict[str, list[int]]]:
        return [_index(column.cells) for column in self.ids]

    def column_like(self, header: str) -> int | None:
        """Which of `ids` has this header, if any."""
        if header not in self._column_of_header:
            said = words(header)
            same = (at for at, column in enumerate(self.ids) if words(column.header) == said)
            self._column_of_header[header] = next(same, None) if said else None
        return self._column_of_header[header]

    def by_name(self, name: str) -> list[int]:
        """Everyone whose name this could be."""
        if name in self._exact:
            return [self._exact[name]]
        return self._loose.get(_loosely(name), [])

    def by_id(self, name: str, header: str) -> list[int]:
        """Everyone who has this id in the roster's column with the same header."""
        at = self.column_like(header)
        return [] if at is None else self._by_id[at].get(_loosely(name), [])

    def same_id(self, name: str, header: str) -> list[int]:
        """`by_id`, in a column that surely tells people apart."""
        at = self.column_like(header)
        return self.by_id(name, header) if at is not None and self.ids[at].anywhere else []

    def _fits(self, name: str, header: str = "") -> list[int]:
        """A header that the roster shares says which id is meant. Then names come before ids."""
        under_header = self.by_id(name, header)
        named = self.by_name(name)
        if under_header and not (named and set(named) <= set(under_header)):
            return under_header
        if named:
            return named
        found = set()
        for column, index in zip(self.ids, self._by_id, strict=True):
            if column.anywhere:
                found.update(index.get(_loosely(name), []))
        return sorted(found)

    def knows(self, name: str, header: str = "") -> int | None:
        """The index of the one person whom `name` means, in a column with this header, or None."""
        fits = self._fits(name, header)
        return fits[0] if len(fits) == 1 else None

    def as_named(self, name: str, header: str) -> str:
        """The roster's name for an id. A name, or an id that fits nobody, stays as it is."""
        person = self.knows(name, header)
        if person is None or self.by_name(name) == [person]:
            return name
        return self.names[person]

    def as_written(self, name: str, header: str) -> str:
        """What stands for someone in a column with this header: their id there, if they have one."""
        at = self.column_like(header)
        person = self.knows(name)
        if at is None or person is None:
            return name
        cell = self.ids[at].cells[person]
        return cell if self.by_id(cell, header) == [person] else name

    def find(self, name: str, where: str, header: str = "", advice: str = "") -> int:
        """The index of the person called `name`. An error starts with `where`, and ends in `advice`."""
        name = tidy(str(name))
        fits = self._fits(name, header)
        if len(fits) == 1:
            if self.names[fits[0]] != name:
                self.notes[name] = f"Took {name!r} to mean {self.names[fits[0]]!r}."
            return fits[0]
        if fits:
            choices = " or ".join(repr(self.names[person]) for person in fits[:5])
            raise ValueError(f"{where}: {name!r} could be several people. Did you mean {choices}?")
        close = difflib.get_close_matches(name, self.names, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise ValueError(f"{where}: {name!r} is not in the roster.{hint}{advice}")

    def pool(self, test: LabTest) -> Pool:
        """The people in one test."""
        where = f"test {test.label}"
        pool = sorted(self.find(name, where, advice=IF_THEY_LEFT) for name in test.names)
        if len(set(pool)) < len(pool):
            raise ValueError(f"test {test.label} names someone twice: {', '.join(test.names)}")
        return tuple(pool)


def as_in_roster(people: Population, names: Sequence[str]) -> list[str]:
    """`names` as the roster spells and orders them.

    Parameters
    ----------
    people : Population
        The roster.
    names : sequence of str
        Names, or any other ids that the roster holds.

    Returns
    -------
    list of str

    Raises
    ------
    ValueError
        If someone is not in the roster, or is named twice.
    """
    pool = Directory.of(people).pool(LabTest("to record", names, ""))
    return [people.names[person] for person in pool]
