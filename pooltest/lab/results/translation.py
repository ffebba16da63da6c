"""Reading a lab's own words for results as ours.

Only the columns that hold results are translated, and only in memory. `Layout.written` keeps every row as
it was, and that is what `evidence` checks and quotes.
"""

from pooltest.lab.cells import NO, YES
from pooltest.lab.means import OUTCOMES, Glossary
from pooltest.lab.records import DASHES, MEANINGS, plain
from pooltest.sheets.table import Row, Table, words

VERDICTS = {"negative", "positive"}
NOT_CLEAR = set(OUTCOMES) - {"negative"}  # a mark that means one of these is no tick
RESULT_WORDS = MEANINGS.keys() - set(DASHES)  # among ticks, a dash is a gap


def translate(table: Table, glossary: Glossary, results: list[int], ticks: dict[int, str]) -> None:
    """Put our words into the columns of `results`, and into those of `ticks`, which a mark chooses."""
    for at in dict.fromkeys([*results, *ticks]):
        headed = ticks.get(at) or _result_in(table.header[at])
        for row in table.rows:
            cell = row.at(at)
            own = glossary.of(cell)
            _refuse_reversal(table, row, at, headed, own)
            if at in ticks and cell and plain(cell) not in RESULT_WORDS:
                by_header = ticks[at] if plain(cell) in YES else ""
                row.cells[at] = _written(own if own in NOT_CLEAR else by_header)
            elif own in OUTCOMES and not (at in ticks and cell in OUTCOMES):
                row.cells[at] = _written(own)


def _result_in(header: str) -> str:
    """The result that a yes under this header gives, as under "Pool negative?". Otherwise ""."""
    if "=" in header:  # a legend, as in "Result (0 = negative)"
        return ""
    named = VERDICTS.intersection(words(header))
    return MEANINGS.get(" ".join(words(header))) or (named.pop() if len(named) == 1 else "")


def _refuse_reversal(table: Table, row: Row, at: int, headed: str, own: str) -> None:
    """A yes or a no takes its sense from the header, so no meaning may say the opposite."""
    mark = plain(row.at(at))
    if mark not in YES | NO or not {headed, own} <= VERDICTS:
        return
    if (own == headed) != (mark in YES):
        cause = (
            f"{row.at(at)!r} is given as meaning {own}, and under this header it says the opposite. "
            "Write the results in words"
        )
        raise table.fault(row, at, cause)


def _written(meaning: str) -> str:
    """With a capital, since a row in our own spelling is taken for one that `record` wrote."""
    return meaning.capitalize()
