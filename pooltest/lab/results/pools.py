"""Each row's label, people and result. Rows with one label are one pool, wherever they stand."""

import re
from itertools import accumulate
from typing import NamedTuple

from pooltest.lab.cells import is_alarming, is_code
from pooltest.lab.headers import of_kind
from pooltest.lab.means import DASHES, USUAL, how_to_say, plain
from pooltest.lab.names import loosely
from pooltest.lab.records import OUTCOMES, PENDING, RESULTS, LabTest
from pooltest.lab.results.layout import OURS, Layout
from pooltest.sheets.table import Row, words

# A placeholder, a spreadsheet's error, or a long barcode that a spreadsheet has rounded.
NO_LABEL = re.compile(r"nan|n/?a|none|null|-?inf|[-−–—?\"]*|#\D.*|\d[.,\d]*e\+\d+")
VERDICTS = {"negative", "positive"}
ONE_LABEL = "Correct it. If labels start again, give --test-column for the date and for the label"
# The names of control wells, by the result that each must have.
CONTROLS = {
    "negative": r"(ntc|nec|nc|blank|water|(neg|negative|no template|extraction) (control|ctrl))( \d+)?",
    "positive": r"(ptc|pc|(pos|positive) (control|ctrl))( \d+)?",
}


class Entry(NamedTuple):
    """A row, with its people and its result, which is "" if the cell is blank."""

    row: Row
    names: list[str]
    result: str


Pools = dict[str, list[Entry]]  # each pool's rows, by its label


def normal_label(cell: str) -> str:
    """A label as it is shown. 1, 01, 1.0 and 1e+00 are the same test."""
    is_a_number = re.fullmatch(r"\d{1,9}([.,]0*)?|\d(\.\d+)?e\+0?[0-5]", label := plain(cell))
    return f"{float(label.replace(',', '.')):.15g}" if is_a_number else label


def is_label(cell: str) -> bool:
    """Whether a cell has the form of a label, as 7, B, PL-001 and "Test 2" have."""
    return is_code(f"pool {normal_label(cell)}", "test tube group")


def filled_down(cells: list[str]) -> list[str]:
    """An empty cell repeats the one above, as under a date that is given once."""
    return list(accumulate(cells, lambda above, cell: str(cell or above)))


def read_pools(layout: Layout) -> tuple[Pools, list[Entry]]:
    """The rows of each pool, and the control wells, which passed."""
    table = layout.table
    _realign(layout)
    scopes = [filled_down(table.cells(at)) for at in layout.test[:-1]]
    # A dash is negative beside a plus, unless the lab has a word for that. We write "negative".
    said = {plain(cell) for at in layout.result for cell in table.cells(at) if cell != "negative"}
    dash = "negative" if "+" in said and "negative" not in map(USUAL.get, said) else ""
    pools: Pools = {}
    controls = []
    spellings: dict[tuple[str, ...], str] = {}
    for place, row in enumerate(table.rows):
        entry = Entry(row, layout.names(row), _result(layout, row, dash))
        if _is_a_control(layout, entry):
            controls.append(entry)
            continue
        if not entry.names:
            raise table.fault(row, layout.members[0], "no name. Add it, or give --person-column")
        own = normal_label(row[layout.test[-1]] if layout.test else str(place + 1))
        if NO_LABEL.fullmatch(own) or is_alarming(own):
            raise table.fault(row, layout.test[-1], f"{own!r} is rounded, or no label. Fix it")
        # What "Pool 1", "Pool1" and "pool-01" share, and "A1-1" and "A11" do not.
        parts = tuple(map(loosely, re.findall(r"^-|[\d.]+|[^\W\d_]+|[^\s_#-]", own)))
        outer = [normal_label(scope[place]) for scope in scopes]
        pools.setdefault(" / ".join([*outer, spellings.setdefault(parts, own)]), []).append(entry)
    # Blanks repeat the first row only if every pool is written so. Elsewhere one may mean untested.
    layout.once = {entry.result for pool in pools.values() for entry in pool[1:]} == {""}
    return pools, controls


def _realign(layout: Layout) -> None:
    """Move the cells that are known to stand under the wrong header."""
    # A short pool's row may have no empty cells for its spare places, so that its result comes early.
    for row in layout.table.rows if layout.result == [layout.members[-1] + 1] else ():
        last = max(at for at, cell in enumerate(row) if cell or not at)
        if last in layout.members[1:] and layout.glossary.of(row[last]) in OUTCOMES:
            row[layout.result[0]], row[last] = row[last], ""
    # In a lab's sheet, format 1 wrote under Test rather than Pool, and Result rather than Pool Result.
    for its_kind, columns in ("test", layout.test[-1:]), ("result", layout.result[:1]):
        for at, to in zip(of_kind(layout.others, its_kind), columns, strict=False):
            taken = set(filter(str.isdecimal, layout.table.cells(to)))
            for row in layout.table.rows:
                is_ours = sum(map(bool, row)) == len(OURS) and set(row) & set(RESULTS)
                if is_ours and not row[to] and (row[at].isdecimal() or row[at] in RESULTS):
                    row[to], row[at] = f"T{row[at]}" if row[at] in taken else row[at], ""


def _result(layout: Layout, row: Row, dash: str) -> str:
    """A row's own result, or "" if it is blank."""
    filled = [at for at in layout.result if row[at]]
    if layout.waiting(row) and all(row[at] in DASHES for at in filled):
        return PENDING
    said = {_said(layout, row, at, dash) for at in filled} - {""}
    if filled and len(said) != 1:
        raise layout.table.fault(row, filled[0], "the row gives no one result. Correct it")
    return min(said, default="")


def _said(layout: Layout, row: Row, at: int, dash: str = "") -> str:
    """The result in a filled cell. Among ticks, a no or a dash gives none."""
    table, cell, tick = layout.table, row[at], layout.tick(at)
    said, mark = layout.glossary.of(cell), "no" if cell in DASHES else USUAL.get(plain(cell))
    # What a yes says under this header. A legend, as in "Result (0 = negative)", asks nothing.
    asked = tick or " ".join(re.findall(r"negative|positive|=", table.header[at].casefold()))
    if {said, asked} <= VERDICTS and mark in ("yes", "no") and (said == asked) != (mark == "yes"):
        raise table.fault(row, at, f"{cell!r} says the opposite here. Write the results in words")
    if tick and mark in ("yes", "no") and said not in ("inconclusive", PENDING):
        return tick if mark == "yes" else ""
    said = said or (dash if plain(cell) in DASHES else "")
    if said not in OUTCOMES:
        raise table.fault(row, at, f"{cell!r} is not a known result. {how_to_say(cell, OUTCOMES)}")
    return said


def _is_a_control(layout: Layout, entry: Entry) -> bool:
    """Whether a row is a control well, and nobody in the roster. One that failed is refused."""
    name = " ".join(entry.names or (entry.row[at] for at in layout.test[-1:]))
    if layout.roster.fits(name) or (layout.ours and not layout.roster.names):  # PC may be a person
        return False
    found = [one for one, names in CONTROLS.items() if re.fullmatch(names, " ".join(words(name)))]
    if found and entry.result not in (*found, PENDING, ""):
        cause = f"the control {name!r} failed. Write inconclusive for its run, then delete this row"
        raise layout.table.fault(entry.row, layout.result[0], cause)
    return bool(found)


def settled(layout: Layout, label: str, pool: list[Entry]) -> list[Entry]:
    """A pool's rows, each with its one result. In our format, one typed over a pending row is enough."""
    table, at = layout.table, layout.result[0]
    typed = [entry.result for entry in pool if entry.result != PENDING and layout.ours]
    result = [*filter(None, typed), pool[0].result][0]
    seen = set()
    for row, names, said in pool:
        if not said and (row is pool[0].row or not layout.once):
            raise table.fault(row, at, f"the cell is empty. Write {PENDING} if it is still out")
        if said == PENDING != result and layout.ours:
            table.notes.append(f"Test {label} is {result} in some rows and pending in the rest.")
        elif said not in (result, ""):
            raise table.fault(row, at, f"test {label} is both {result} and {said}. {ONE_LABEL}")
        for name in names:
            if (key := layout.roster.key(name)) in seen:
                raise table.fault(row, layout.members[0], f"{name!r} is repeated. {ONE_LABEL}")
            seen.add(key)
    return [entry._replace(result=result) for entry in pool]


def tests_of(layout: Layout, label: str, pool: list[Entry]) -> list[LabTest]:
    """A pool's test, and its members' own. After a negative pool, a negative only repeats it."""
    tests = [LabTest(label, [name for entry in pool for name in entry.names], pool[0].result)]
    for at in layout.followup:
        # Beside a plus, a dash may be a negative or no test at all.
        no_test = {"", "n/a", *(() if any(entry.row[at] == "+" for entry in pool) else DASHES)}
        for row, names, result in (entry for entry in pool if plain(entry.row[at]) not in no_test):
            if not layout.is_followup(row, at):
                continue
            said = _said(layout, row, at)
            if len(names) > 1 or result == "negative" != said:
                raise layout.table.fault(row, at, "this is another test. Give it its own row")
            if result != "negative":
                tests.append(LabTest(f"{label} / {names[0]}", names, said))
    return tests
