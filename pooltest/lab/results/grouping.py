"""Which rows of a results sheet are one pool.

Rows with one label are, unless the labels start again: each day, plate or run. Any column that changes
within a label could be the sign of that. It is shown to be harmless, or shown to split, or refused.
"""

import re
from collections import defaultdict
from itertools import groupby, pairwise

from pooltest.lab.cells import is_code
from pooltest.lab.records import NO_VALUE
from pooltest.lab.results.labels import filled_down, normal_label
from pooltest.lab.results.layout import Entry, Layout, refusal
from pooltest.sheets.table import words

CLOCK = re.compile(r"[ t]?(\d{1,2}):(\d\d)(?::[\d.]+)? ?(am|pm)?")
COLLECTION = {"collected", "collection", "received", "sample", "sampled", "specimen", "swab"}
ONE_RUN = 10  # minutes within which an instrument may stamp the rows of one pool


def group(layout: Layout, entries: list[Entry]) -> dict[str, list[Entry]]:
    """Each pool's rows, under a label of its own."""
    if len(layout.people) > 1:
        return _a_pool_a_row(layout, entries)
    pools = _by_label(entries)
    columns = {at: _values(layout, at, entries) for at in layout.others}
    suspects = {at: v for at, v in columns.items() if _could_split(layout, at, v, entries, pools)}
    if suspects:
        return _split(layout, entries, pools, suspects)
    if not layout.ours and "test" not in layout.named:
        _refuse_restarts(layout, entries)
        _refuse_serial_labels(layout, entries, columns)
    if apart := _apart(entries):
        layout.table.notes.append(f"The rows of test {apart} are apart; they count as one pool.")
    return pools


def _by_label(entries: list[Entry]) -> dict[str, list[Entry]]:
    pools = defaultdict(list)
    for entry in entries:
        pools[entry.label].append(entry)
    return dict(pools)


def _comes_back(values: list[str]) -> str:
    """The first value that returns after another, or ""."""
    seen = set()
    for value, _ in groupby(values):
        if value in seen:
            return value
        seen.add(value)
    return ""


def _apart(entries: list[Entry]) -> str:
    return _comes_back([entry.label for entry in entries])


def _values(layout: Layout, at: int, entries: list[Entry]) -> dict[int, str]:
    """A column's cells by row number, with times of day that mean one run made equal."""
    if layout.others[at] != "scope":
        return {entry.row.number: normal_label(entry.row.at(at)) for entry in entries}
    values = filled_down(layout, at)
    began: dict[tuple[str, str, str], tuple[int, str]] = {}
    collected = set(words(layout.table.header[at])) & COLLECTION
    for entry in entries:
        if clock := CLOCK.search(value := values[entry.row.number]):
            day, minute = CLOCK.sub("", value), 60 * int(clock[1]) + int(clock[2])
            start, first = began.setdefault((entry.label, day, clock[3]), (minute, value))
            close = abs(minute - start) <= ONE_RUN
            values[entry.row.number] = day if collected else first if close else value
    return values


def _could_split(
    layout: Layout,
    at: int,
    values: dict[int, str],
    entries: list[Entry],
    pools: dict[str, list[Entry]],
) -> bool:
    kind = layout.others[at]
    within = [[values[entry.row.number] for entry in pool] for pool in pools.values()]
    within = [[cell for cell in cells if not NO_VALUE.fullmatch(cell)] for cells in within]
    if all(len(set(cells)) < 2 for cells in within):
        return False
    if kind in ("personal", "note", "earlier", "person", "serial", "signal", "size", "result"):
        return False
    if kind == "scope":
        return True
    cells = sum(within, [])
    numbers_rows = len(set(cells)) == len(cells)
    if kind == "test":
        return not numbers_rows
    if _apart(entries):
        return not (numbers_rows and len(cells) == len(entries) > 3)
    changing = [p for p, some in zip(pools.values(), within, strict=True) if len(set(some)) > 1]
    negative = all(pool[0].result == "negative" and not _clashes(pool) for pool in changing)
    if negative and not all(map(is_code, cells)):
        return (
            False  # words, which are quoted beside the cleared: perhaps notes in another language
        )
    # Each label's rows stand together. Had labels restarted, this column would change in blocks.
    mixed = any(map(_comes_back, within))
    return kind not in ("trait", "staff") and not mixed and not (numbers_rows and len(pools) > 1)


def _clashes(pool: list[Entry]) -> bool:
    names = [name for entry in pool for name in entry.names]
    return len({entry.result for entry in pool} - {""}) > 1 or len(set(names)) < len(names)


def _split(
    layout: Layout,
    entries: list[Entry],
    pools: dict[str, list[Entry]],
    suspects: dict[int, dict[int, str]],
) -> dict[str, list[Entry]]:
    """The pools of a sheet whose labels plainly start again. If that is not plain, it is refused."""
    table, (at, values) = layout.table, next(iter(suspects.items()))
    scopes = [values[entry.row.number] for entry in entries]
    split = _by_label(
        [e._replace(label=f"{s} / {e.label}") for s, e in zip(scopes, entries, strict=True)]
    )
    shown = any(map(_clashes, pools.values())) or (
        _apart(entries) and len(split) > len(set(scopes))
    )
    if (
        shown
        and layout.others[at] == "scope"
        and not set(words(table.header[at])) & COLLECTION
        and not _comes_back(scopes)
        and not any(map(_clashes, split.values()))
        and all(
            len({v[e.row.number] for e in p}) == 1
            for p in split.values()
            for v in suspects.values()
        )
    ):
        table.notes.append(f"The labels start again with each {table.header[at]!r}.")
        layout.test.insert(0, at)
        del layout.others[at]
        return split
    seen = {label: {values[e.row.number] for e in pool} - {""} for label, pool in pools.items()}
    label = max(seen, key=lambda label: len(seen[label]) > 1)
    one, two, *_ = sorted(seen[label])
    cause = (
        f"changes within test {label} ({one!r}, {two!r}), so that may be one pool or several. If "
        f"labels start again, name both it and {table.titles(layout.test)} as test columns; if not, "
        "ignore it"
    )
    raise refusal(table, [at], cause, "test", "ignore")


def _refuse_restarts(layout: Layout, entries: list[Entry]) -> None:
    """1, 1, 2, 2, 1, 1 with nothing to tell the days apart."""
    blocks = [(label, len(list(rows))) for label, rows in groupby(e.label for e in entries)]
    order = {label: place for place, label in enumerate(dict(blocks))}
    counts_up = all(order[b] in (0, order[a] + 1) for (a, _), (b, _) in pairwise(blocks))
    names = [entry.names[0].casefold() for entry in entries]
    long_blocks = sum(size > 1 for _, size in blocks)
    if _apart(entries) and counts_up and long_blocks > 1 and names != sorted(names):
        cause = (
            f"seems to start again at {blocks[0][0]!r}. Give each pool its own label; or, if all "
            "rows with one label are one pool, name this as the test column"
        )
        raise refusal(layout.table, layout.test, cause, "test")


def _refuse_serial_labels(
    layout: Layout, entries: list[Entry], columns: dict[int, dict[int, str]]
) -> None:
    """A test number for each row, beside a column that may be the real pool."""
    if len({entry.label for entry in entries}) < len(entries) or "pool" in words(
        layout.table.header[layout.test[0]]
    ):
        return
    for at, values in columns.items():
        said = set(words(layout.table.header[at]))
        if layout.others[at] in ("group", "unknown") or said & {"batch", "well"}:
            pools = _by_label([e._replace(label=values[e.row.number]) for e in entries])
            if (
                0 < len(pools) < len(entries)
                and "" not in pools
                and not any(map(_clashes, pools.values()))
            ):
                cause = "could each say which pool a row is in"
                raise refusal(layout.table, [*layout.test, at], cause, "test", "ignore")


def _a_pool_a_row(layout: Layout, entries: list[Entry]) -> dict[str, list[Entry]]:
    """Members across columns. A label that returns is another pool, unless its row may run on."""
    scopes = [_values(layout, at, entries) for at, kind in layout.others.items() if kind == "scope"]
    pools: dict[str, list[Entry]] = {}
    pool: list[Entry] = []
    for entry in entries:
        if (
            pool
            and pool[-1].label == entry.label
            and not _clashes([*pool, entry])
            and all(scope[entry.row.number] == scope[pool[-1].row.number] for scope in scopes)
        ):
            # One name a row and nothing else is how `record` writes a pool that does not fit.
            if any(len(e.names) > 1 or any(map(e.row.at, layout.others)) for e in (*pool, entry)):
                cause = (
                    f"is {entry.label!r} in rows {pool[-1].row.number} and {entry.row.number}, which "
                    "may be one pool or two. Put each pool on one row, with its own label"
                )
                raise refusal(layout.table, layout.test, cause, "test")
            pool.append(entry)
        else:
            again = f" (row {entry.row.number})" if entry.label in pools else ""
            pools[entry.label + again] = pool = [entry]
    return pools
