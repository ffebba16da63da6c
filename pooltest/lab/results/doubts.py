"""Nobody is cleared on a guess.

A filled cell that has no role and is not harmless is a doubt. A negative test is held while there is a
doubt on any row that names one of its members. It then counts as pending, and is evidence of nothing.
A column that puts the pools themselves in doubt is refused.
"""

import re

from pooltest.lab.cells import constant, day_of, is_alarming, is_code, is_harmless, is_moment
from pooltest.lab.headers import NAMING, kind, stem
from pooltest.lab.means import ATTENDANCE
from pooltest.lab.names import IF_THEY_LEFT
from pooltest.lab.records import OUTCOMES, PENDING, LabTest, Results
from pooltest.lab.results.layout import Layout
from pooltest.lab.results.pools import Entry, Pools, filled_down, is_label, tests_of

# What a cell may mean, in each kind of column that reports on the test itself. "same" is its result.
EXPECTED = {
    "status": ("same", "done", "present", "yes"),
    "result": ("same",),
    "control": ("positive", "yes"),
    "ct": ("same", "negative", "undetermined"),
}
EVERYONE = ""  # in place of a name
RETESTS = ("retest", "followup")  # refused in any layout if they hold results, which would be lost


def with_holds(layout: Layout, pools: Pools, controls: list[Entry], suspects: list[int]) -> Results:
    """The tests of these pools, with each negative one that is in doubt made pending."""
    key = layout.roster.key
    entries = [entry for pool in pools.values() for entry in pool]
    # A pool that is still out has no operator yet.
    done = [entry.row for entry in entries if entry.result != PENDING]
    usual = {at: constant([row[at] for row in done]) for at in layout.others}
    doubts: dict[int | str, list[str]] = {}
    for entry in entries + [Entry(row, [], result) for row, _, result in controls]:
        for at, quote in _doubts(layout, entry, usual, suspects).items():
            # A control speaks for every pool, and an unclear label may be of any. A cell may name someone.
            is_on_all = at in layout.test or not entry.names
            for name in [EVERYONE] if is_on_all else filter(None, [*entry.names, entry.row[at]]):
                doubts.setdefault(key(name), []).append(quote)
    tests = Results()
    tests.unread = {}
    for label, names, result in (t for item in pools.items() for t in tests_of(layout, *item)):
        quotes = [quote for name in (EVERYONE, *names) for quote in doubts.get(key(name), [])]
        if is_held := quotes and result == "negative":
            tests.unread |= {(label, name): list(dict.fromkeys(quotes)) for name in names}
        tests.append(LabTest(label, names, PENDING if is_held else result))
    return tests


def _doubts(layout: Layout, entry: Entry, usual: dict[int, str], odd: list[int]) -> dict[int, str]:
    """By column, a quotation of each doubt in a row that says what settles it. `odd` are the suspects."""
    table, roster, (row, names, result) = layout.table, layout.roster, entry
    remedies = {}
    for at in layout.test if names and not layout.given["test"] else ():
        if not is_label(row[at]):
            remedies[at] = f"If it is a label, give {layout.option('test', at)}"
    if row.aside:
        remedies[layout.members[0]] = f"Its row is marked ({row.aside}). Act on that, and undo it"
    for at, its_kind in layout.others.items():
        if layout.is_followup(row, at):
            continue
        agrees = _agrees(layout, its_kind, row[at], result)
        if agrees is False or (not agrees and is_alarming(row[at])):
            no_sample = re.fullmatch("(?i)qns|absent|no (sample|swab|show)|not tested", row[at])
            if result == "positive" and (no_sample or its_kind in ("status", *ATTENDANCE)):
                raise table.fault(row, at, f"{row[at]!r} voids a positive. Correct the sheet")
            remedies[at] = "Act on it, and then empty the cell"
        # A gap under Present is a doubt too, once the pool has been run.
        elif row[at] or (its_kind == "present" and result != PENDING and names):
            is_fine = is_harmless(table.header[at], row[at], usual[at], names, roster)
            if not (agrees or at in layout.given["ignore"] or (is_fine and at not in odd)):
                remedies[at] = f"If that column is harmless, give {layout.option('ignore', at)}"
    quote = '{}: "{}" (row {}). {}.'.format
    return {at: quote(table.known_as(at), row[at], row.number, say) for at, say in remedies.items()}


def _agrees(layout: Layout, its_kind: str, cell: str, result: str) -> bool | None:
    """Whether a cell bears its row's result out, or speaks against it. None if that is not known."""
    glossary = layout.glossary
    if its_kind in ATTENDANCE:
        return glossary.attends(its_kind, cell)
    said = glossary.own(cell, ATTENDANCE) or glossary.of(cell)
    if its_kind == "ct" and re.fullmatch(r"[1-3]\d([.,]\d+)?", cell):  # something amplified
        said = "positive"
    if said and its_kind in EXPECTED:
        return said in EXPECTED[its_kind] or (said == result and "same" in EXPECTED[its_kind])
    # An A under Class is a class, whatever it means in a register.
    is_against = glossary.own(cell, ("inconclusive", PENDING, "absent"))
    return False if is_against and its_kind in ("", "note") else None


def find_suspects(layout: Layout, pools: Pools) -> list[int]:
    """The columns that may change who is in which pool, or how many tests there are.

    Cells may refuse a reading, but never choose one. In a lab's own layout, such a column is
    refused. In our format a label is one test, whatever a user adds, so there it only holds pools.
    """
    table = layout.table
    settled = [*layout.given["ignore"], *layout.followup]
    columns = [at for at in [*layout.others, *layout.test] if at not in settled]
    causes = {at: cause for at in columns if (cause := _other_reading(layout, pools, at))}
    for at in (at for at in causes if not layout.ours or layout.others.get(at) in RETESTS):
        raise table.fault(table.header, at, causes[at])
    advice = f"{IF_THEY_LEFT} If another column has the people, name it with --person-column."
    for pool in [] if layout.ours else pools.values():
        for row, names, _ in pool:
            if len(pool) > 1 < len(names):
                raise table.fault(row, layout.test[-1], "one pool, or several? Give each one row")
            for name in names if layout.roster.names else ():
                layout.roster.find(name, f"{table.source}, row {row.number}", advice)
    return list(causes)


def _other_reading(layout: Layout, pools: Pools, at: int) -> str:
    """How a column may be read otherwise, and what settles it. "" if nothing suggests that."""
    table, its_kind, option = layout.table, kind(layout.table.header[at]), layout.option
    values = [{entry.row[at] for entry in pool} - {""} for pool in pools.values()]
    every, unless = set().union(*values), f"; if not, {option('ignore', at)}"
    if its_kind == "target" and len(every) > 1:
        return "it has several targets. Keep one target's rows"
    if at in layout.test:
        odd = [] if layout.given["test"] else sorted(one for one in every if not is_label(one))
        return f"{odd[0]!r} may be no label. If it is one, give {option('test', at)}" if odd else ""
    if its_kind in RETESTS and set(map(layout.glossary.of, every)) & set(OUTCOMES):
        return f"if these are the members' own tests, give {option('followup', at)}{unless}"
    if its_kind in ("pool", "tube") and len(every) < sum(map(len, values)):
        return f"if this says which pool a row is in, give {option('test', at)}{unless}"
    if its_kind == "people" or (its_kind in NAMING and "1" in stem(table.header[at])):
        return f"if these are in the pool too, give {option('person', *layout.members, at)}{unless}"
    cells = dict(zip((row.number for row in table.rows), filled_down(table.cells(at)), strict=True))
    for (label, pool), own in zip(pools.items(), values, strict=True):
        if its_kind == "size" and own - {str(sum(len(entry.names) for entry in pool))}:
            return f"test {label} names another number of people. Correct one of the two"
        days = sorted({day_of(cells[entry.row.number]) for entry in pool} - {""})
        # Under an unknown header, the doubts hold a negative pool. Any other could be two, unnoticed.
        are_codes = not its_kind and pool[0].result != "negative" and all(map(is_code, days))
        are_dates = its_kind == "present" and all(map(is_moment, own))
        if len(days) > 1 and (its_kind in ("date", "run") or are_codes or are_dates):
            remedy = f"If labels start again, give {option('test', at, *layout.test)}{unless}"
            return f"it changes within test {label}, as in {days[:2]}. {remedy}"
    return ""
