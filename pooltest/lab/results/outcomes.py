"""The result of each row and each pool of a results sheet.

One column is the result. Another that holds results may agree with it, but never fills its blanks.
"""

import re

from pooltest.lab.cells import NO
from pooltest.lab.headers import heading
from pooltest.lab.means import OUTCOMES, has_marks, how_to_say
from pooltest.lab.records import (
    DASHES,
    MEANINGS,
    NO_VALUE,
    PENDING,
    WAITING,
    LabTest,
    plain,
)
from pooltest.lab.results.columns import is_plainly_result
from pooltest.lab.results.layout import (
    Choice,
    Entry,
    Layout,
    each,
    of_kind,
    refusal,
    values_in,
    way_out,
)
from pooltest.sheets.table import Row, words

AGAIN = re.compile(r"\bre ?(test|run|check)|repeat|confirm|second|2nd|\b2$")  # in a header
CT_VALUE = re.compile(r"[1-3]\d([.,]\d+)?")  # from 10 to under 40 cycles: something amplified


def row_results(layout: Layout) -> list[str]:
    """Each row's own result, or "" where its cell is blank."""
    table = layout.table
    seconds = [] if "result" in layout.named else of_kind(layout.others, "result")
    # In a column that has a plus, a dash is surely a negative.
    signed = {at for at in layout.result + seconds if _has_a_plus(table.rows, at)}
    # Whether some row has a result in every column that might be the one.
    candidates = [layout.result_column, *layout.rivals]
    paired = any(all(plain(row.at(at)) in MEANINGS for at in candidates) for row in table.rows)
    is_dash_doubtful = _spells_negative_out(layout)
    found = []
    for row in table.rows:
        said = _said(layout, row, layout.result, signed)
        beside = _said(layout, row, seconds, signed)
        silent = [at for at in layout.rivals if at not in beside]
        if not said:
            said = _for_a_blank(layout, row, beside)
        elif silent and not (paired and _as_recorded(layout, row, layout.result_column)):
            cause = f"could each be the result, and only one is filled in row {row.number}"
            raise refusal(table, layout.result + silent, cause, *each("result", candidates))
        if not said:
            found.append("")
            continue

        results = {MEANINGS[cell] for cell in (said | beside).values()}
        if len(results) > 1:
            cause = f"disagree in row {row.number}. Correct one of them"
            choices = each("result", said | beside) + each("followup", beside) if beside else []
            raise refusal(table, said | beside, cause, *choices)
        at, cell = next(iter(said.items()))
        if cell in DASHES:
            _refuse_doubtful_dash(layout, row, at, is_dash_doubtful)
        found.append(results.pop())
    return found


def dash_is_plain(layout: Layout, at: int) -> bool:
    """Whether a column shows that its dashes are negatives: it has a plus, and no other negative."""
    rows = [row for row in layout.table.rows if not _as_recorded(layout, row, at)]
    return _has_a_plus(rows, at) and not any(_is_worded_negative(row.at(at)) for row in rows)


def _spells_negative_out(layout: Layout) -> bool:
    """Whether the lab has a word for negative. A sheet that we may have added to must still open."""
    cells = {row.at(at) for row in layout.table.rows for at in layout.result}
    is_untouched = not layout.ours and cells.isdisjoint(OUTCOMES)
    return is_untouched and any(map(_is_worded_negative, cells))


def _is_worded_negative(cell: str) -> bool:
    return plain(cell) not in DASHES and MEANINGS.get(plain(cell)) == "negative"


def _has_a_plus(rows: list[Row], at: int) -> bool:
    return any(plain(row.at(at)) == "+" for row in rows)


def _said(layout: Layout, row: Row, columns: list[int], signed: set[int]) -> dict[int, str]:
    """The results in these columns of a row. Under a header of results, nothing else may stand."""
    said = {}
    for at in columns:
        cell = plain(row.at(at))
        if NO_VALUE.fullmatch(cell) and not (cell in DASHES and at in signed):
            continue
        if cell in MEANINGS:
            said[at] = cell
        elif at in layout.result or heading(layout.table.header[at]).kind == "result":
            raise _not_a_result(layout, row, at)
    return said


def _not_a_result(layout: Layout, row: Row, at: int) -> ValueError:
    table = layout.table
    cause = f"{row.at(at)!r} is not a known result"
    if at in (ticked := _ticked(layout)):
        headers = [table.header[column] for column in ticked]
        return table.fault(
            row, at, f"{cause}, though its header may be. {how_to_say(headers, OUTCOMES)}"
        )
    cause += f". {how_to_say([row.at(at)], OUTCOMES)}"
    if at in layout.others:  # so the column may be about something else
        cause += way_out(table, ("ignore", [at]))
    return table.fault(row, at, cause)


def _ticked(layout: Layout) -> list[int]:
    """The columns whose header may be a result, which a mark chooses. Yes and no alone are results."""
    table = layout.table
    columns = sorted([*layout.result, *of_kind(layout.others, "result")])
    marked = [at for at in columns if has_marks(table, at) and at not in layout.ticks]
    marked = [at for at in marked if table.header[at] and not is_plainly_result(table.header[at])]
    is_yes_or_no = len(columns) == 1 and not NO.isdisjoint(values_in(table, columns[0]))
    return [] if is_yes_or_no else marked


def _for_a_blank(layout: Layout, row: Row, beside: dict[int, str]) -> dict[int, str]:
    """What a row says whose result is blank, a dash or a placeholder."""
    table = layout.table
    main = layout.result_column
    cell = plain(row.at(main))
    if status_columns(layout, row):
        return {main: PENDING}
    for at in beside:
        # Sheets exist in which `record` wrote under "Result", though "Pool Result" stands beside it.
        plain_pair = len(words(table.header[at])) == 1 and "pool" in words(table.header[main])
        if plain_pair and is_plainly_result(table.header[at]) and _as_recorded(layout, row, at):
            return {at: beside[at]}
    earlier = [at for at in of_kind(layout.others, "earlier") if plain(row.at(at)) in MEANINGS]
    for at in [*beside, *earlier]:
        if not (cell in DASHES and plain(row.at(at)) in DASHES):
            raise table.fault(
                row,
                main,
                f"there is no result here, and {table.titles([at])} cannot stand in for it. Write "
                f"{PENDING} if it is still out{way_out(table, *each('result', beside))}",
            )
    if not cell:
        return {}
    if cell not in DASHES:
        raise _not_a_result(layout, row, main)
    return {main: cell}


def _as_recorded(layout: Layout, row: Row, result: int) -> bool:
    """Whether a row is just as `record` adds one: a number, names, our word, and nothing else."""
    filled = {at for at, cell in enumerate(row.cells) if cell}
    rest = filled - {result, *layout.member_columns}
    numbered = len(rest) == 1 and row.at(rest.pop()).isdecimal()
    return numbered and row.at(result) in OUTCOMES


def status_columns(layout: Layout, row: Row) -> list[int]:
    """The columns, besides the results, in which a row says that its test is still out."""
    about_others = ("person", "personal", "note", "earlier")
    others = (at for at, kind in layout.others.items() if kind not in about_others)
    return [
        at
        for at in others
        if plain(row.at(at)) in WAITING
        or (layout.meant(row, at) == PENDING and layout.is_status(at))
    ]


def _refuse_doubtful_dash(layout: Layout, row: Row, at: int, has_a_word: bool) -> None:
    """A dash is no negative in a sheet that has a word for one, or in a row that belies it."""
    doubts = ["other rows spell 'negative' out"] if has_a_word else []
    for other, kind in layout.others.items():
        if belies_a_dash(kind, row.at(other)):
            doubts.append(f"{layout.table.titles([other])} says {row.at(other)!r}")
    if doubts:
        cause = f"this dash may not be a negative, since {doubts[-1]}. Write the result in words"
        raise layout.table.fault(row, at, f"{cause}. {how_to_say([row.at(at)], OUTCOMES)}")


def belies_a_dash(kind: str, cell: str) -> bool:
    """Whether a cell in a column of this kind is a Ct value, or has a word for positive."""
    amplified = kind == "signal" and CT_VALUE.fullmatch(plain(cell))
    worded = kind != "control" and re.search(r"\bpos(itive)?\b|(?<!not )\bdetected", plain(cell))
    return bool(amplified or worded)


def settle_results(layout: Layout, pools: dict[str, list[Entry]]) -> None:
    """Give every row its pool's one result, or refuse the sheet."""
    table = layout.table
    main = layout.result_column
    # Blanks repeat the first row only if every pool is written so. Elsewhere one may mean untested.
    later_rows = [entry for pool in pools.values() for entry in pool[1:]]
    layout.result_once = bool(later_rows) and not any(entry.result for entry in later_rows)
    if layout.result_once:
        table.notes.append("Each pool's result is on its first row, and counts for all its rows.")
    for label, pool in pools.items():
        for entry in layout.bearing_the_result(pool):
            if not entry.result:
                cause = f"the cell is empty. Write {PENDING} if the result is still out"
                raise table.fault(entry.row, main, cause)
        result = _one_result(layout, label, [entry for entry in pool if entry.result])
        pool[:] = [entry._replace(result=result) for entry in pool]
        if result == "positive" and "result" not in layout.named:
            _refuse_possible_retests(layout, label, pool)


def _one_result(layout: Layout, label: str, entries: list[Entry]) -> str:
    """The result that a pool's rows share. In our format, one typed over a pending row is enough."""
    first = entries[0].result
    results = {entry.result for entry in entries}
    if layout.ours and len(results) == 2 and PENDING in results:
        (typed,) = results - {PENDING}
        layout.table.notes.append(
            f"Test {label} is {typed} in some rows and pending in the rest. A pool has one result, "
            f"so it counts as {typed}."
        )
        return typed
    for entry in entries:
        if entry.result != first:
            cause = (
                f"test {label} is {entry.result} here but {first} above, and a pool has one result"
            )
            hint = ". Correct one, or give each pool its own label"
            raise layout.table.fault(entry.row, layout.result_column, cause + hint)
    return first


def _refuse_possible_retests(layout: Layout, label: str, pool: list[Entry]) -> None:
    """A second "positive" beside a positive pool may be a test of its own, which would be lost."""
    table = layout.table
    main = layout.result_column
    filled = [entry.row for entry in pool if entry.row.at(main)]
    for at in of_kind(layout.others, "result"):
        rows = [entry.row for entry in pool if MEANINGS.get(plain(entry.row.at(at))) == "positive"]
        said = words(table.header[at])
        # Beside "Pool Result", a plain "Result" may be each member's own.
        own = "pool" in words(table.header[main]) and "pool" not in said and len(pool) > 1
        if rows and filled and (rows != filled or own or AGAIN.search(" ".join(said))):
            cause = f"are both positive for test {label}, which may be one test or several"
            raise refusal(table, [main, at], cause, ("followup", [at]), ("ignore", [at]))


def followups(layout: Layout, label: str, pool: list[Entry]) -> list[LabTest]:
    """The members' own tests. After a negative pool, a negative only repeats the pool's result."""
    table = layout.table
    tests = []
    for at in layout.followup:
        # Beside a plus, a dash may be a negative or no test at all.
        signs = _has_a_plus([entry.row for entry in pool], at)
        unless_named: list[Choice] = [] if "followup" in layout.named else [("ignore", [at])]
        for row, _, names, result in pool:
            cell = plain(row.at(at))
            if NO_VALUE.fullmatch(cell) and not (signs and cell in DASHES):
                continue
            if cell not in MEANINGS or cell in DASHES:
                cause = f"{row.at(at)!r} is not a result in words"
                raise table.fault(row, at, f"{cause}. {how_to_say([row.at(at)], OUTCOMES)}")
            if len(names) > 1:
                cause = f"is not one person's result in row {row.number}. Give each test a row"
                raise refusal(table, [at], cause, *unless_named)
            if result == "negative" and MEANINGS[cell] == "positive":
                cause = f"disagree in row {row.number}. Correct one of them"
                raise refusal(table, [*layout.result, at], cause, *unless_named)
            if result != "negative":
                tests.append(LabTest(followup_label(label, names[0]), names, MEANINGS[cell]))
    return tests


def followup_label(label: str, name: str) -> str:
    """The label of one member's own test."""
    return f"{label} / {name}"
