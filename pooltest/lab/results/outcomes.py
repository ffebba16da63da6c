"""The result of each row and each pool of a results sheet.

One column is the result. Another that holds results may agree with it, but never fills its blanks.
"""

import re

from pooltest.lab.headers import heading
from pooltest.lab.records import (
    DASHES,
    MEANINGS,
    NO_VALUE,
    PENDING,
    RESULTS,
    WAITING,
    LabTest,
    plain,
)
from pooltest.lab.results.columns import is_plainly_result
from pooltest.lab.results.layout import Entry, Layout, of_kind, refusal, way_out
from pooltest.sheets.table import Row, words

AGAIN = re.compile(r"\bre ?(test|run|check)|repeat|confirm|second|2nd|\b2$")  # in a header
CT_VALUE = re.compile(r"[1-3]\d([.,]\d+)?")  # from 10 to under 40 cycles: something amplified


def row_results(layout: Layout) -> list[str]:
    """Each row's own result, or "" where its cell is blank."""
    table = layout.table
    seconds = [] if "result" in layout.named else of_kind(layout.others, "result")
    # In a column that has a plus, a dash is surely a negative.
    signed = {at for at in layout.result + seconds if _has_a_plus(table.rows, at)}
    negative_in_words = False  # whether a row above says "negative" in words
    paired = False  # whether a row above has a result in every column that might be the one
    found = []
    for row in table.rows:
        said = _said(layout, row, layout.result, signed)
        beside = _said(layout, row, seconds, signed)
        if not said:
            said = _for_a_blank(layout, row, beside, negative_in_words)
        elif silent := [at for at in layout.rivals if at not in beside]:
            if not (paired and _as_recorded(layout, row, layout.result_column)):
                cause = f"could each be the result, and only one is filled in row {row.number}"
                raise refusal(table, layout.result + silent, cause, "result")
        else:
            paired = True
        if not said:
            found.append("")
            continue
        results = {MEANINGS[cell] for cell in (said | beside).values()}
        if len(results) > 1:
            cause = f"disagree in row {row.number}"
            raise refusal(table, said | beside, cause, "result", "followup")
        cell = next(iter(said.values()))
        if cell in DASHES:
            _refuse_doubtful_dash(layout, row)
        elif MEANINGS.get(cell) == "negative":
            negative_in_words = True
        found.append(results.pop())
    return found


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
    cause = f"{row.at(at)!r} is not one of {', '.join(RESULTS)}, {PENDING}"
    return layout.table.fault(row, at, f"{cause}. {way_out('result', 'ignore')}")


def _for_a_blank(
    layout: Layout, row: Row, beside: dict[int, str], negative_in_words: bool
) -> dict[int, str]:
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
                f"{PENDING} if it is still out. {way_out('result')}",
            )
    if not cell:
        return {}
    if cell not in DASHES:
        raise _not_a_result(layout, row, main)
    if negative_in_words and not layout.ours:
        cause = "this dash may mean no result, since rows above spell 'negative' out"
        raise table.fault(row, main, f"{cause}. Write the result in words")
    return {main: cell}


def _as_recorded(layout: Layout, row: Row, result: int) -> bool:
    """Whether a row is just as `record` adds one: a number, names, our word, and nothing else."""
    filled = {at for at, cell in enumerate(row.cells) if cell}
    rest = filled - {result, *layout.member_columns}
    numbered = len(rest) == 1 and row.at(rest.pop()).isdecimal()
    return numbered and row.at(result) in (*RESULTS, PENDING)


def status_columns(layout: Layout, row: Row) -> list[int]:
    """The columns, besides the results, in which a row says that its test is still out."""
    about_others = ("person", "personal", "note", "earlier")
    others = (at for at, kind in layout.others.items() if kind not in about_others)
    return [at for at in others if plain(row.at(at)) in WAITING]


def _refuse_doubtful_dash(layout: Layout, row: Row) -> None:
    """A dash is no negative beside a Ct value, or beside a word for positive."""
    for at, kind in layout.others.items():
        cell = plain(row.at(at))
        amplified = kind == "signal" and CT_VALUE.fullmatch(cell)
        worded = kind != "control" and re.search(r"\bpos(itive)?\b|(?<!not )\bdetected", cell)
        if amplified or worded:
            cause = f"disagree in row {row.number}: a dash beside {row.at(at)!r}"
            raise refusal(layout.table, [layout.result_column, at], cause, "ignore")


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
            hint = "" if layout.ours else f". {way_out('test', 'result')}"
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
            raise refusal(table, [main, at], cause, "followup", "ignore")


def followups(layout: Layout, label: str, pool: list[Entry]) -> list[LabTest]:
    """The members' own tests. After a negative pool, a negative only repeats the pool's result."""
    table = layout.table
    tests = []
    for at in layout.followup:
        # Beside a plus, a dash may be a negative or no test at all.
        signs = _has_a_plus([entry.row for entry in pool], at)
        for row, _, names, result in pool:
            cell = plain(row.at(at))
            if NO_VALUE.fullmatch(cell) and not (signs and cell in DASHES):
                continue
            if cell not in MEANINGS or len(names) > 1 or cell in DASHES:
                cause = f"does not give one person's result in words in row {row.number}"
                raise refusal(table, [at], cause, "ignore")
            if result == "negative" and MEANINGS[cell] == "positive":
                cause = f"disagree in row {row.number}"
                raise refusal(table, [*layout.result, at], cause, "ignore")
            if result != "negative":
                tests.append(LabTest(followup_label(label, names[0]), names, MEANINGS[cell]))
    return tests


def followup_label(label: str, name: str) -> str:
    """The label of one member's own test."""
    return f"{label} / {name}"
