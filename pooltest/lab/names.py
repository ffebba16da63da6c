"""Finding the people of a roster by the names that a lab gives them."""

import difflib
from collections import defaultdict
from collections.abc import Sequence

from pooltest.lab.records import LabTest
from pooltest.model.history import Pool
from pooltest.model.population import Population
from pooltest.text import tidy


class Directory:
    """Finds people by name. Case, spacing and lost leading zeros are forgiven if only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.exact = {tidy(name): person for person, name in enumerate(names)}
        self.loose = defaultdict(list)
        for name in self.exact:
            self.loose[self._loosely(name)].append(name)
        self.notes: dict[str, str] = {}

    @staticmethod
    def _loosely(name: str) -> str:
        plain = " ".join(name.casefold().split()).replace("’", "'")
        return name.lstrip("0") if name.isdigit() else plain

    def knows(self, name: str) -> int | None:
        """The index of the person called `name`, or None."""
        fits = [name] if name in self.exact else self.loose.get(self._loosely(name), [])
        return self.exact[fits[0]] if len(fits) == 1 else None

    def find(self, name: str, where: str) -> int:
        """The index of the person called `name`."""
        if (name := tidy(str(name))) in self.exact:
            return self.exact[name]
        fits = self.loose.get(self._loosely(name), [])
        if len(fits) == 1:
            self.notes[name] = f"Took {name!r} to mean {fits[0]!r}."
            return self.exact[fits[0]]
        close = fits or difflib.get_close_matches(name, list(self.exact), n=1)
        hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
        raise ValueError(f"{where}: {name!r} is not in the roster.{hint}")

    def pool(self, test: LabTest) -> Pool:
        """The people in one test."""
        pool = sorted(self.find(name, f"test {test.label}") for name in test.names)
        if len(set(pool)) < len(pool):
            raise ValueError(f"test {test.label} names someone twice: {', '.join(test.names)}")
        return tuple(pool)


def as_in_roster(people: Population, names: Sequence[str]) -> list[str]:
    """`names` as the roster spells and orders them. One that is not there is refused."""
    pool = Directory(people.names).pool(LabTest("to record", names, ""))
    return [people.names[person] for person in pool]
