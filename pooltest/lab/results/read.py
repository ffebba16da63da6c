"""Reading a results sheet: ours, of `test,person,result`, or a lab's own. See docs/formats.md."""

import os
import re
from collections import Counter
from functools import partial
from typing import Any

from pooltest.files import as_path
from pooltest.lab.means import Glossary, Means
from pooltest.lab.names import IF_THEY_LEFT, Directory
from pooltest.lab.records import MEANINGS, LabTest, Results, plain
from pooltest.lab.results.columns import Columns, chosen_headers, find_layout, header_score
from pooltest.lab.results.controls import expected_of_well
from pooltest.lab.results.evidence import Unread, refuse_voided, without_control_wells
from pooltest.lab.results.grouping import group
from pooltest.lab.results.labels import normal_label, row_labels
from pooltest.lab.results.layout import OURS, Entry, Layout, names_in, of_kind, refusal
from pooltest.lab.results.members import may_run_on, refuse_counts, refuse_other_names
from pooltest.lab.results.outcomes import followup_label, followups, row_results, settle_results
from pooltest.model.population import Population
from pooltest.sheets.table import Row, is_blank, read_table

MAX_TESTS = 1000  # in one sheet. More would admit longer campaigns, and longer waits for advice

Quotations = dict[tuple[str, str], list[str]]  # by a test's label and a name


def read_results(
    path: Any,
    encoding: str | None = None,
    *,
    columns: Columns | None = None,
    sheet: str | None = None,
    people: Population | None = None,
    means: Means = None,
) -> Results:
    """The tests in a results sheet. A missing or empty file holds none.

    Parameters
    ----------
    path : path or DataFrame
        A CSV, TSV or xlsx file, in pooltest's layout or a lab's own.
    encoding : str, optional
        The code page of a file that is not UTF-8 or UTF-16. Without it, a guess is reported.
    columns : mapping, optional
        From any of "test", "person", "result", "followup" and "ignore" to a header, or a list of
        them, where the headers do not settle it.
    sheet : str, optional
        Which sheet of a workbook to read.
    people : Population, optional
        The roster. With it, the sheet may name people by any id that the roster holds.
    means : mapping, optional
        From each of the lab's own words to "negative", "positive", "inconclusive", "pending",
        "present" or "absent". For marks under columns of their own, the word is the header.

    Returns
    -------
    Results
        A list of `LabTest`. Its `notes` say what was read. Its `unread` quotes the other cells of
        the rows that clear someone, which `advise` shows beside their names.

    Raises
    ------
    ValueError
        If the sheet is unclear, or a cell voids a result. The message names the row or the columns.

    Examples
    --------
    >>> import pandas as pd
    >>> import pooltest as pt
    >>> sheet = pd.DataFrame({"Pool": [1, 1], "Name": ["Ana", "Ben"], "Result": "Not detected"})
    >>> pt.read_results(sheet)
    [LabTest(label='1', names=('Ana', 'Ben'), result='negative')]
    """
    told = Glossary(means)
    layout = open_sheet(path, encoding, columns, sheet, people, means=told.given)
    if not layout:
        results = Results()
        state = "is empty" if as_path(path).exists() else "does not exist yet"
        results.notes = [f"{path} {state}, so there are no results so far.", *told.notes]
        return results
    results = tests_in(layout)
    results.notes = [_summary(layout, results), *told.notes, *layout.table.notes, *_unused(layout)]
    results.check_against = partial(_check_against, layout)
    return results


def open_sheet(
    source: Any,
    encoding: str | None,
    columns: Columns | None,
    sheet: str | None = None,
    people: Population | None = None,
    content: bytes | None = None,
    means: Means = None,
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
    table = read_table(source, score, encoding, sheet, content=content, runs_on=may_run_on)
    layout = find_layout(table, chosen, Directory.of(people) if people else None, means)
    _refuse_data_as_header(layout)
    table.refuse_data_above(partial(_reads_as_a_test, layout))
    table.rows = without_control_wells(layout)
    _refuse_remarks(layout)
    table.note_hidden()
    refuse_counts(layout)
    refuse_other_names(layout, layout.roster)
    return layout


def _reads_as_a_test(layout: Layout, row: Row) -> bool:
    """Whether a row has a name, and a result or a pool's number, where the header puts them."""
    names = [name for name in layout.names(row) if not expected_of_well(name, unsure_too=False)]
    if names and any(plain(row.at(at)) in MEANINGS for at in layout.result):
        return True
    known = layout.roster and any(layout.roster.by_name(name) for name in names)
    return bool(known) and any(re.search(r"\d", row.at(at)) for at in layout.test)


def _refuse_data_as_header(layout: Layout) -> None:
    """Without a header, the first test would be lost. One sign alone may be a header's."""
    top = layout.table.top
    has_a_label = any(re.search(r"\d", top.at(at)) for at in layout.test)
    has_a_result = not layout.ticks and plain(top.at(layout.result_column)) in MEANINGS
    has_a_name = any(
        layout.roster and layout.roster.knows(name) is not None for name in layout.names(top)
    )
    if has_a_label + has_a_result + has_a_name > 1:
        raise ValueError(
            f"{layout.table.source}, row {top.number}: this reads as data, and no header was found. "
            f"Put one above the first test, such as {','.join(OURS)}"
        )


def _refuse_remarks(layout: Layout) -> None:
    """A row of text alone, such as a footnote, may be about anyone."""
    for row in layout.table.rows:
        if not layout.names(row) and not any(map(row.at, layout.result)):
            text = " ".join(filter(None, row.cells))
            raise ValueError(
                f"{layout.table.source}, row {row.number}: {text[:300]!r} has no name and no result. "
                "If it is a remark, correct the rows that it bears on. Then delete it"
            )


def _check_against(layout: Layout, people: Population) -> None:
    """Refuse a sheet that was read without this roster, if it would be read otherwise with it."""
    roster = Directory.of(people)
    refuse_other_names(layout, roster)
    for row in layout.table.rows:
        informed = names_in(layout.table, row, layout.people, roster)
        if list(map(roster.knows, informed)) != list(map(roster.knows, layout.names(row))):
            cause = "only the roster can tell who this is. Give it to read_results, as people="
            raise layout.table.fault(row, layout.name_column, cause)


def tests_in(layout: Layout) -> Results:
    """Every test of a sheet: each pool, and then its members' follow-ups."""
    tests = Results()
    unread = Unread(layout)
    quotes: Quotations = {}
    try:
        for label, pool in pools_in(layout).items():
            names = [name for entry in pool for name in entry.names]
            later = followups(layout, label, pool)
            tests += [LabTest(label, names, pool[0].result), *later]
            quotes |= _quotations(unread, label, pool, later)
    except ValueError:
        _refuse_strangers(layout)
        raise
    if len(tests) > MAX_TESTS:
        raise ValueError(f"{layout.table.source} has more than the limit of {MAX_TESTS:,} tests")
    tests.next_number = _highest_number(layout) + 1
    tests.unread = quotes
    return tests


def _refuse_strangers(layout: Layout) -> None:
    """A name that is nobody's comes before any other fault, which it may well have caused."""
    advice = " If it only fills a spare place, leave the cell empty." * (len(layout.people) > 1)
    for row in layout.table.rows:
        for name in layout.names(row):
            if layout.roster and layout.roster.knows(name) is None:
                where = f"{layout.table.source}, row {row.number}"
                layout.roster.find(name, where, advice=advice or IF_THEY_LEFT)


def _quotations(unread: Unread, label: str, pool: list[Entry], later: list[LabTest]) -> Quotations:
    """The unread cells of a pool's clearing rows, under the test that clears: its own or a later one."""
    negative_followups = {test.label for test in later if test.result == "negative"}
    quotes = {}
    dash = unread.dash_in(pool)
    for entry in pool:
        followup = followup_label(label, entry.names[0])
        if followup in negative_followups:
            cleared_by = followup
        elif entry.result == "negative":
            cleared_by = label
        else:
            continue
        if found := dash + unread.of(entry):
            for name in entry.names:
                quotes[cleared_by, name] = found
    return quotes


def _highest_number(layout: Layout) -> int:
    """The highest label that is a number, on whatever day or plate, or 0."""
    if not layout.test:
        return 0
    labels = [normal_label(row.at(layout.test[-1])) for row in layout.table.rows]
    return max((int(label) for label in labels if label.isdecimal()), default=0)


def pools_in(layout: Layout) -> dict[str, list[Entry]]:
    """Each pool's rows, by its label."""
    table = layout.table
    entries = []
    for row, label, result in zip(table.rows, row_labels(layout), row_results(layout), strict=True):
        if not (names := layout.names(row)):
            raise table.fault(row, layout.name_column, "the cell is empty")
        entries.append(Entry(row, label, names, result))
    refuse_voided(layout, entries)
    pools = group(layout, entries)
    settle_results(layout, pools)
    for label, pool in pools.items():
        _check_members(layout, label, pool)
    worded = [label for label in pools if not label.isdecimal()]
    if 0 < len(worded) < len(pools) and len(layout.people) == 1:
        table.notes.append(
            f"{table.source} labels some tests by number and some not: {worded[0]!r} counts as a "
            "test of its own."
        )
    return pools


def _check_members(layout: Layout, label: str, pool: list[Entry]) -> None:
    """Refuse a pool that names someone twice, or whose stated size is not its number of names."""
    table = layout.table
    row_of: dict[str, int] = {}
    for entry in pool:
        for name in entry.names:
            if name in row_of:
                cause = f"{name!r} is already in test {label}, in row {row_of[name]}"
                cause += ". Correct the name, or give each pool its own label"
                raise table.fault(entry.row, layout.name_column, cause)
            row_of[name] = entry.row.number
    for at in of_kind(layout.others, "size"):
        size = normal_label(pool[0].row.at(at))
        if size.isdecimal() and size != str(len(row_of)):
            cause = f"says {size} for test {label}, in which {len(row_of)} are named. Correct it"
            raise refusal(table, [at], cause, ("ignore", [at]))


def _summary(layout: Layout, tests: list[LabTest]) -> str:
    table = layout.table
    counts = Counter(test.result for test in tests)
    shown = ["positive", *(result for result in counts if result != "positive")]
    used = [
        f"pools from {table.titles(layout.test) or 'the rows'}",
        f"people from {table.titles(layout.member_columns)}",
        f"results from {table.titles(layout.result)}",
    ]
    if layout.followup:
        used.append(f"follow-ups from {table.titles(layout.followup)}")
    noun = "test" if len(tests) == 1 else "tests"
    tally = ", ".join(f"{counts[result]} {result}" for result in shown)
    return f"Read {len(tests):,} {noun} from {table.source} ({tally}): {'; '.join(used)}."


def _unused(layout: Layout) -> list[str]:
    table = layout.table
    unused = [at for at, title in enumerate(table.header) if title or at in layout.others]
    unused = [at for at in unused if at not in layout.used]
    return [f"Not used: {table.titles(unused, most=len(unused))}."] if unused else []
