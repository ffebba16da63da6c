"""Reading a results sheet: ours, of `test,person,result`, or a lab's own. See docs/lab.md."""

from functools import partial
from typing import Any

from pooltest.files import as_path
from pooltest.lab.means import Glossary, Means
from pooltest.lab.names import Directory
from pooltest.lab.records import LabTest, Results
from pooltest.lab.results.doubts import find_suspects, with_holds
from pooltest.lab.results.layout import Columns, Layout, header_score
from pooltest.lab.results.pools import Pools, read_pools, settled
from pooltest.model.population import Population
from pooltest.sheets.table import read_table

MAX_TESTS = 1000  # in one sheet. More would admit longer campaigns, and longer waits for advice


def read_results(
    path: Any,
    encoding: str | None = None,
    *,
    columns: Columns = None,
    sheet: str | None = None,
    people: Population | None = None,
    means: Means = None,
) -> Results:
    """The tests in a results sheet. An empty file holds none.

    Parameters
    ----------
    path : path or DataFrame
        A CSV, TSV or xlsx file, in pooltest's layout or a lab's own.
    encoding : str, optional
        The code page of a file that is not UTF-8 or UTF-16. By default it is Windows' cp1252.
    columns : mapping, optional
        From any of "test", "person", "result", "followup" and "ignore" to a header, or a list of
        them, where the headers do not settle it.
    sheet : str, optional
        Which tab of a workbook to read, if several are filled.
    people : Population, optional
        The roster. With it, the sheet may name people by any id that the roster holds.
    means : mapping, optional
        From each of the lab's own words to "negative", "positive", "inconclusive", "pending",
        "present" or "absent". For marks under columns of their own, the word is the header.

    Returns
    -------
    Results
        A list of `LabTest`. Its `notes` say what was read. A negative pool is held, and listed as
        pending, while a row of one of its members has a cell that was not understood. `unread`
        quotes those cells, and `advise` shows them.

    Raises
    ------
    ValueError
        If the file is not there, or the sheet is unclear. The message names the row or the columns.

    Examples
    --------
    >>> import pandas as pd
    >>> import pooltest as pt
    >>> sheet = pd.DataFrame({"Pool": [1, 1], "Name": ["Ana", "Ben"], "Result": "Not detected"})
    >>> pt.read_results(sheet)
    [LabTest(label='1', names=('Ana', 'Ben'), result='negative')]
    """
    if not hasattr(path, "itertuples") and not as_path(path).exists():
        raise ValueError(f"there is no sheet {path}. With no results yet, give none, or --save")
    table = read_table(path, partial(header_score, columns), encoding, sheet)
    layout = Layout(table, columns, Directory(people), Glossary(means))
    results = read_sheet(layout)[1]
    results.check_against = None if people else partial(_check_against, layout, results[:])
    return results


def read_sheet(layout: Layout) -> tuple[Pools, Results]:
    """Each pool's rows; and every test, with a pool's follow-ups after it."""
    table = layout.table
    pools, controls = read_pools(layout)
    suspects = find_suspects(layout, pools)
    pools = {label: settled(layout, label, pool) for label, pool in pools.items()}
    tests = with_holds(layout, pools, controls, suspects)
    if len(tests) > MAX_TESTS:
        raise ValueError(f"{table.source} has more than the limit of {MAX_TESTS:,} tests")
    own_labels = [label.rpartition(" / ")[2] for label in pools]  # on whatever day or plate
    tests.next_number = 1 + max((int(one) for one in own_labels if one.isdecimal()), default=0)
    unused = [at for at in layout.others if at not in layout.followup]
    tests.notes = [
        f"Tests in {table.source}: {len(tests):,}. Pools from {table.titles(layout.test) or 'the rows'}; "
        f"people from {table.titles(layout.members)}; results from {table.titles(layout.result)}.",
        *(f"Left out as a control: row {entry.row.number}." for entry in controls),
        *dict.fromkeys(layout.glossary.notes + table.notes),
        *([f"Not used: {table.titles(unused)}."] if unused else []),
    ]
    return pools, tests


def _check_against(layout: Layout, tests: list[LabTest], people: Population) -> None:
    """Refuse a sheet that was read without this roster, if with it fewer or others are cleared."""
    layout.roster = roster = Directory(people)
    for plain, informed in zip(tests, read_sheet(layout)[1], strict=False):
        is_missed = plain.result == "negative" != informed.result
        if is_missed or [*map(roster.knows, plain.names)] != [*map(roster.knows, informed.names)]:
            raise ValueError(f"test {plain.label} needs the roster. Give read_results people=")
