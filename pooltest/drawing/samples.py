"""How a figure says on how many instances each of its points rests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pooltest.drawing.panels import fitted, letter
from pooltest.drawing.style import counted, label

SYMBOLS = {"budget": "B", "max_pool": "G"}  # as the axes give them


@dataclass
class Samples:
    """The samples of one figure. Ask it about each panel in turn, for the words of that panel's title.

    `notes` gains a sentence for each panel whose title cannot say it all; if `lettered`, it says which.
    """

    lettered: bool
    notes: list[str] = field(default_factory=list)
    panels: int = 0

    def of(self, counts: Mapping[str, int]) -> str:
        """For a panel with a point for each method, from each one's number of instances."""
        return self.along(_as_lines(counts), "")

    def along(self, counts: Mapping[str, Mapping[int, int]], column: str) -> str:
        """For a panel of lines, from each method's number of instances at each value of `column`."""
        self.panels += 1
        every = [count for line in counts.values() for count in line.values()]
        if len(set(every)) <= 1:
            return counted(max(every, default=0), "instance")
        self.notes.append(_note(counts, column, letter(self.panels - 1) if self.lettered else ""))
        return f"{min(every):,} to {max(every):,} instances"


def notes_on(panels: Sequence[Mapping[str, int]]) -> list[str]:
    """Each panel's counts by method, for a figure whose titles give none. Panels alike share a note."""
    if all(counts == panels[0] for counts in panels):
        return [_note(_as_lines(panels[0]), "")]
    return [_note(_as_lines(counts), "", letter(place)) for place, counts in enumerate(panels)]


def _as_lines(counts: Mapping[str, int]) -> dict[str, dict[int, int]]:
    """Points, as lines of one point each."""
    return {method: {0: count} for method, count in counts.items()}


def _note(counts: Mapping[str, Mapping[int, int]], column: str, panel: str = "") -> str:
    methods_by_words: dict[str, list[str]] = {}
    for method, line in counts.items():
        methods_by_words.setdefault(_of_line(line, column), []).append(method)
    where = f" in ({panel})" if panel else ""
    return f"Instances{where}: {_who_has_which(methods_by_words)}."


def _of_line(counts: Mapping[int, int], column: str) -> str:
    """The least count, and any others: "40", or "40 (640 at B=2, 5)"."""
    least, *larger = sorted(set(counts.values()))
    symbol = SYMBOLS.get(column, column)
    others = []
    for count in larger:
        places = ", ".join(str(place) for place in counts if counts[place] == count)
        others.append(f"{count:,} at {symbol}={places}")
    return f"{least:,} ({'; '.join(others)})" if others else f"{least:,}"


def _who_has_which(methods_by_words: Mapping[str, list[str]]) -> str:
    """Each count with its methods. The largest group comes last, and goes unnamed."""
    *named, commonest = sorted(methods_by_words, key=lambda words: len(methods_by_words[words]))
    if not named:
        return commonest
    clauses = []
    for words in named:
        names = " and ".join(fitted(label(method)) for method in methods_by_words[words])
        clauses.append(f"{words} for {names}")
    return "; ".join([*clauses, f"{commonest} for the rest"])
