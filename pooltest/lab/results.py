"""Reading a results sheet: ours, of `test,person,result`, or a lab's own. See docs/formats.md."""

import os
import re
from collections import Counter
from functools import partial
from typing import Any

from pooltest.files import as_path
from pooltest.lab.columns import (
    Columns,
    Layout,
    chosen_headers,
    find_layout,
    header_score,
    refusal,
    refuse_other_names,
    way_out,
)
from pooltest.lab.headers import heading
from pooltest.lab.names import Directory
from pooltest.lab.pools import Entry, filled_down, group, normal_label
from pooltest.lab.records import (
    DASHES,
    MEANINGS,
    NO_VALUE,
    PENDING,
    RESULTS,
    WAITING,
    LabTest,
    Results,
    plain,
)
from pooltest.model.population import Population
from pooltest.sheets.table import Row, is_blank, read_table, words

MAX_TESTS = 1000
DOUBTS = {*WAITING, "not tested", "not run", "cancelled", "canceled", "rejected", "fail", "error"}
DOUBTS |= {way for way, result in MEANINGS.items() if result == "inconclusive"}


def read_results(
    path: Any,
    encoding: str | None = None,
    *,
    columns: Columns | None = None,
    sheet: str | None = None,
    people: Population | None = None,
) -> Results:
    """The tests in a CSV or xlsx file, or a DataFrame. A missing or empty file holds none.

    `columns` maps any of "test", "person", "result", "followup" and "ignore" to a header or a list
    of them. With the roster as `people`, the column of names that fits it is the one that is read.
    """
    layout = open_sheet(path, encoding, columns, sheet, people)
    if not layout:
        results = Results()
        state = "is empty" if as_path(path).exists() else "does not exist yet"
        results.notes = [f"{path} {state}, so there are no results so far."]
        return results
    results = tests_in(layout)
    results.notes = [_summary(layout, results), *layout.table.notes, *_unused(layout)]
    results.check_against = partial(_check_against, layout)
    return results


def open_sheet(
    source: Any,
    encoding: str | None,
    columns: Columns | None,
    sheet: str | None = None,
    people: Population | None = None,
    content: bytes | None = None,
) -> Layout | None:
    """The sheet with its columns accounted for, or None if there is nothing in it.

    `content` stands in for the file's own bytes.
    """
    chosen = chosen_headers(columns)
    if content is None and not hasattr(source, "itertuples"):
        path = as_path(source)
        if not os.path.lexists(path) or is_blank(path):
            return None
    score = partial(header_score, chosen=chosen)
    table = read_table(source, score, encoding, sheet, content=content, runs_on=_runs_on)
    return find_layout(table, chosen, Directory(people.names) if people else None)


def _runs_on(header: str) -> bool:
    """Whether a last column with this header may be followed by more members."""
    kind, stem, numbered = heading(header)
    return kind == "person" and (numbered or stem.endswith("s") or stem == "people")


def _check_against(layout: Layout, people: Population) -> None:
    refuse_other_names(layout, Directory(people.names))


def tests_in(layout: Layout) -> Results:
    """Every test of a sheet: each pool, and then its members' follow-ups."""
    tests = Results()
    for label, pool in pools_in(layout).items():
        names = [name for entry in pool for name in entry.names]
        tests += [LabTest(label, names, pool[0].result), *_followups(layout, label, pool)]
    if len(tests) > MAX_TESTS:
        raise ValueError(f"{layout.table.source} has more than the limit of {MAX_TESTS:,} tests")
    cells = [normal_label(row.at(at)) for row in layout.table.rows for at in layout.test[-1:]]
    tests.next_number = 1 + max((int(cell) for cell in cells if cell.isdecimal()), default=0)
    return tests


def pools_in(layout: Layout) -> dict[str, list[Entry]]:
    """Each pool's rows, by its label."""
    table = layout.table
    rows = zip(table.rows, _labels(layout), _results(layout), strict=True)
    pools = group(layout, [Entry(row, label, _names(layout, row), r) for row, label, r in rows])
    for label, pool in pools.items():
        typed = {entry.result for entry in pool} - {PENDING}
        if layout.ours and len(typed) == 1 and any(entry.result == PENDING for entry in pool):
            pool[:] = [entry._replace(result=min(typed)) for entry in pool]
            table.notes.append(
                f"Test {label} is {min(typed)} in some rows and pending in the rest. A pool has one "
                f"result, so it counts as {min(typed)}."
            )
        _check_pool(layout, label, pool)
    worded = [label for label in pools if not label.isdecimal()]
    if 0 < len(worded) < len(pools) and len(layout.people) == 1:
        table.notes.append(
            f"{table.source} labels some tests by number and some not: {worded[0]!r} counts as a "
            "test of its own."
        )
    return pools


def _labels(layout: Layout) -> list[str]:
    table = layout.table
    if not layout.test:
        return [str(number) for number in range(1, len(table.rows) + 1)]
    *outer, own = layout.test
    scopes, labels = [filled_down(layout, at) for at in outer], []
    # Beside a Pool column, an earlier `record` may have numbered its rows in the Test column.
    spare = [at for at in layout.others if heading(table.header[at]).kind == "test"]
    taken = {normal_label(row.at(own)) for row in table.rows}
    for row in table.rows:
        at = next((at for at in spare if row.at(at).isdecimal() and not row.at(own)), own)
        label = normal_label(table.cell(row, at))
        if NO_VALUE.fullmatch(label):
            raise table.fault(row, at, f"{row.at(at)!r} does not say which test this is")
        label = f"test {label}" if at != own and label in taken else label
        labels.append(" / ".join([*(scope[row.number] for scope in scopes), label]))
    return labels


def _names(layout: Layout, row: Row) -> list[str]:
    names, at = layout.names(row), layout.people[0][0]
    if not names:
        raise layout.table.fault(row, at, "the cell is empty")
    if heading(layout.table.header[at]).stem.endswith("s"):  # "Members" may list them in one cell
        return [
            part.strip() for name in names for part in re.split(r"[;|\n]", name) if part.strip()
        ]
    return names


def _results(layout: Layout) -> list[str]:
    """Each row's result. Every column of results, and every other column, must allow it."""
    table, found = layout.table, []
    signs = {at for at in layout.result if any(plain(row.at(at)) == "+" for row in table.rows)}
    spelt = False  # whether a row above says "negative" in words
    for row in table.rows:
        cells = {at: plain(row.at(at)) for at in layout.result}
        said = {at: cell for at, cell in cells.items() if not NO_VALUE.fullmatch(cell)}
        said |= {at: cell for at, cell in cells.items() if cell in DASHES and at in signs}
        main = layout.result[0]
        if not said and status_columns(layout, row):
            said = {main: PENDING}
        if not said:
            said = {main: plain(table.cell(row, main))}
            if said[main] in DASHES and spelt and not layout.ours:
                cause = "this dash may mean no result, since rows above spell 'negative' out"
                raise table.fault(row, main, f"{cause}. Write the result in words")
        for at, cell in said.items():
            if cell not in MEANINGS:
                cause = f"{row.at(at)!r} is not one of {', '.join(RESULTS)}, {PENDING}"
                raise table.fault(row, at, f"{cause}. {way_out('result', 'ignore')}")
        if len({MEANINGS[cell] for cell in said.values()}) > 1:
            raise refusal(table, said, f"disagree in row {row.number}", "result", "followup")
        cell = next(iter(said.values()))
        spelt |= MEANINGS[cell] == "negative" and cell not in DASHES
        _check_others(layout, row, cell)
        found.append(MEANINGS[cell])
    return found


def status_columns(layout: Layout, row: Row) -> list[int]:
    """The columns, besides the results, in which a row says that its test is still out."""
    others = (at for at, kind in layout.others.items() if kind not in ("person", "personal"))
    return [at for at in others if plain(row.at(at)) in WAITING]


def _check_others(layout: Layout, row: Row, said: str) -> None:
    for at, kind in layout.others.items() if MEANINGS[said] in ("negative", "positive") else ():
        cell = plain(row.at(at))
        against_dash = said in DASHES and (
            (kind == "signal" and re.fullmatch(r"[1-3]\d([.,]\d+)?", cell))
            or (kind != "control" and re.search(r"\bpos(itive)?\b|(?<!not )\bdetected", cell))
        )
        if against_dash or (cell in DOUBTS and kind not in ("person", "personal", "signal")):
            cause = f"disagree in row {row.number}: {said!r} beside {row.at(at)!r}"
            raise refusal(layout.table, [layout.result[0], at], cause, "ignore")


def _check_pool(layout: Layout, label: str, pool: list[Entry]) -> None:
    table, rows, result = layout.table, dict[str, int](), pool[0].result
    hint = "" if layout.ours else f". {way_out('test', 'result')}"
    for row, _, names, here in pool:
        if here != result:
            cause = f"test {label} is {here} here but {result} above, and a pool has one result"
            raise table.fault(row, layout.result[0], cause + hint)
        for name in names:
            if name in rows:
                cause = f"{name!r} is already in test {label}, in row {rows[name]}"
                raise table.fault(row, layout.people[0][0], cause + hint)
            rows[name] = row.number
    for at in (at for at, kind in layout.others.items() if kind == "size"):
        if (size := normal_label(pool[0].row.at(at))).isdecimal() and size != str(len(rows)):
            cause = f"says {size} for test {label}, in which {len(rows)} are named"
            raise refusal(table, [at], cause, "test", "person", "ignore")
    # Beside "Pool Result", a plain "Result" that is positive for all may be each member's own.
    main, *more = layout.result
    second = [at for at in more if any(plain(e.row.at(at)) not in ("", *DASHES) for e in pool)]
    both = second and any(entry.row.at(main) for entry in pool) and "result" not in layout.named
    own = any("pool" not in words(table.header[at]) for at in second)
    pooled = "pool" in words(table.header[main]) and len(rows) > 1
    if both and own and pooled and result == "positive":
        cause = f"are both positive for test {label}, which may be one test or one for each member"
        raise refusal(table, layout.result, cause, "followup", "ignore")


def _followups(layout: Layout, label: str, pool: list[Entry]) -> list[LabTest]:
    """The members' own tests. After a negative pool, a negative only repeats the pool's result."""
    table, tests = layout.table, []
    for at in layout.followup:
        # Beside a plus, a dash may be a negative or no test at all.
        signs = any(plain(entry.row.at(at)) == "+" for entry in pool)
        for row, _, names, result in pool:
            cell = plain(row.at(at))
            if NO_VALUE.fullmatch(cell) and not (signs and cell in DASHES):
                continue
            if cell not in MEANINGS or len(names) > 1 or cell in DASHES:
                cause = f"does not give one person's result in words in row {row.number}"
                raise refusal(table, [at], cause, "ignore")
            if result == "negative" and MEANINGS[cell] == "positive":
                raise refusal(
                    table, [*layout.result, at], f"disagree in row {row.number}", "ignore"
                )
            if result != "negative":
                tests.append(LabTest(f"{label} / {names[0]}", names, MEANINGS[cell]))
    return tests


def _summary(layout: Layout, tests: list[LabTest]) -> str:
    table, counts = layout.table, Counter(test.result for test in tests)
    shown = ["positive", *(result for result in counts if result != "positive")]
    used = [
        f"pools from {table.titles(layout.test) or 'the rows'}",
        f"people from {table.titles(sum(layout.people, []))}",
        f"results from {table.titles(layout.result)}",
        *([f"follow-ups from {table.titles(layout.followup)}"] if layout.followup else []),
    ]
    return (
        f"Read {len(tests):,} test{'s' * (len(tests) != 1)} from {table.source} "
        f"({', '.join(f'{counts[result]} {result}' for result in shown)}): {'; '.join(used)}."
    )


def _unused(layout: Layout) -> list[str]:
    table = layout.table
    used = {*layout.test, *sum(layout.people, []), *layout.result, *layout.followup}
    unused = [at for at, title in enumerate(table.header) if title or at in layout.others]
    unused = [at for at in unused if at not in used]
    return [f"Not used: {table.titles(unused, most=len(unused))}."] if unused else []
