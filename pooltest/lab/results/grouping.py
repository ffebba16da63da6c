"""Which rows of a results sheet make one test.

Rows with one label do, unless the labels start again with each day, plate or run. To join two pools, or
to part one, could clear the wrong person. So a sheet that can be read both ways is refused.

`group` applies these rules in order.

1. `_one_pool_a_row`: where members stand across columns, each row is a pool. No other rule applies.
2. `_may_mark_restarts`: a column that changes within a label is a suspect, unless it is harmless:
   by its kind (`NEVER_A_RESTART`), or because it `_numbers_the_rows`, holds
   `_remarks_on_negative_pools`, or `_varies_by_member`.
3. `_labels_plainly_restart`: if the first suspect is a day, plate or run that explains the whole
   sheet, each of its values has its own labels. Any other sheet with a suspect is refused.
4. `_refuse_unmarked_restart`: labels that run 1, 1, 2, 2, 1, 1, with no suspect, are refused.
5. `_refuse_serial_labels`: so is a label for each row, beside a column that may be the real pool.
6. Otherwise the rows with one label are one pool, wherever they stand.

Rules 4 and 5 doubt the column of labels, so they spare pooltest's own format and a column that the
user named.
"""

import re
from collections import defaultdict
from itertools import chain, groupby, pairwise

from pooltest.lab.cells import YES, is_code
from pooltest.lab.records import NO_VALUE
from pooltest.lab.results.labels import filled_down, normal_label
from pooltest.lab.results.layout import Entry, Layout, of_kind, refusal
from pooltest.sheets.table import Row, words

Pools = dict[str, list[Entry]]  # each pool's rows, by its label
Column = dict[int, str]  # cells as they are compared, by row number


def group(layout: Layout, entries: list[Entry]) -> Pools:
    """Each pool's rows, under a label of its own.

    If labels start again, the column that shows it joins `layout.test`.
    """
    if len(layout.people) > 1:
        return _one_pool_a_row(layout, entries)

    pools = _by_label(entries)
    columns = {at: _comparable(layout, at, entries) for at in layout.others}
    suspects = {
        at: column
        for at, column in columns.items()
        if _may_mark_restarts(layout.others[at], column, entries, pools)
    }
    if suspects:
        first = next(iter(suspects))
        if not _labels_plainly_restart(layout, first, suspects, entries, pools):
            raise _one_pool_or_several(layout, first, suspects[first], pools)
        layout.table.notes.append(
            f"The labels start again with each {layout.table.header[first]!r}."
        )
        layout.test.insert(0, first)
        del layout.others[first]
        return _by_scope_and_label(suspects[first], entries)

    if not layout.ours and "test" not in layout.named:
        _refuse_unmarked_restart(layout, entries)
        _refuse_serial_labels(layout, entries, columns)
    if label := _scattered_label(entries):
        layout.table.notes.append(f"The rows of test {label} are apart; they count as one pool.")
    return pools


# Rule 1: members across columns


def _one_pool_a_row(layout: Layout, entries: list[Entry]) -> Pools:
    """A label that returns is another pool, unless its row may continue the one above."""
    scopes = [_comparable(layout, at, entries) for at in of_kind(layout.others, "scope")]
    pools: Pools = {}
    pool: list[Entry] = []
    for entry in entries:
        if pool and _may_continue(pool, entry, scopes):
            _refuse_unless_overflow(layout, pool, entry)
            pool.append(entry)
            continue
        label = entry.label
        if label in pools:
            label += f" (row {entry.row.number})"
        pool = [entry]
        pools[label] = pool
    return pools


def _may_continue(pool: list[Entry], entry: Entry, scopes: list[Column]) -> bool:
    """Whether nothing tells a row from the pool above it: no label, result, name, day or run."""
    above = pool[-1]
    if above.label != entry.label or _cannot_be_one_pool([*pool, entry]):
        return False
    return all(scope[entry.row.number] == scope[above.row.number] for scope in scopes)


def _refuse_unless_overflow(layout: Layout, pool: list[Entry], entry: Entry) -> None:
    """One name a row, and nothing else, is how `record` writes a pool that does not fit across."""
    for member in [*pool, entry]:
        has_other_cells = any(member.row.at(at) for at in layout.others)
        if len(member.names) > 1 or has_other_cells:
            cause = (
                f"is {entry.label!r} in rows {pool[-1].row.number} and {entry.row.number}, which "
                "may be one pool or two. Put each pool on one row, with its own label"
            )
            raise refusal(layout.table, layout.test, cause)


# Rule 2: which columns are suspects

# Kinds of column that describe a person or a result, and so never a day, plate or run.
NEVER_A_RESTART = ("personal", "note", "earlier", "person", "serial", "signal", "size", "result")
# Rows that must all differ before that is taken for numbering. Fewer could be as many days, and to
# ask for more would refuse more small sheets.
FEWEST_NUMBERED_ROWS = 4


def _may_mark_restarts(kind: str, column: Column, entries: list[Entry], pools: Pools) -> bool:
    """Whether a column changes within a label, in a way that nothing harmless explains."""
    by_pool = {label: _filled_cells(column, pool) for label, pool in pools.items()}
    changing = [pools[label] for label, cells in by_pool.items() if len(set(cells)) > 1]
    if not changing or kind in NEVER_A_RESTART:
        return False
    if kind == "scope":
        return True

    cells = list(chain.from_iterable(by_pool.values()))
    if kind == "test":
        return not _numbers_the_rows(cells)
    if _scattered_label(entries):
        # A label that returns is itself a sign of a restart, so only the best excuse will do.
        complete = len(cells) == len(entries)
        return not (_numbers_the_rows(cells) and complete and len(cells) >= FEWEST_NUMBERED_ROWS)
    if _remarks_on_negative_pools(cells, changing):
        return False
    if _varies_by_member(kind, list(by_pool.values())):
        return False
    # Under a single label, cells that all differ may as well be a day for each row.
    return not (_numbers_the_rows(cells) and len(pools) > 1)


def _filled_cells(column: Column, pool: list[Entry]) -> list[str]:
    cells = [column[entry.row.number] for entry in pool]
    return [cell for cell in cells if not NO_VALUE.fullmatch(cell)]


def _numbers_the_rows(cells: list[str]) -> bool:
    """Whether no cell repeats, as with barcodes. A day or a plate would be shared by some rows."""
    return len(set(cells)) == len(cells)


def _remarks_on_negative_pools(cells: list[str], changing: list[list[Entry]]) -> bool:
    """Whether a column holds words, perhaps notes in another language, that change only in negatives.

    Such rows clear the same people as one pool or as several, and the words are quoted beside them.
    """
    for pool in changing:
        if pool[0].result != "negative" or _cannot_be_one_pool(pool):
            return False
    return not all(map(is_code, cells))


def _varies_by_member(kind: str, cells_by_pool: list[list[str]]) -> bool:
    """Whether a column goes with the person, by its header or because it runs A, B, A in a pool.

    Each label's rows stand together here. Had labels restarted, the column would change in blocks.
    """
    return kind in ("trait", "staff") or any(map(_first_to_return, cells_by_pool))


# Rule 3: split by a suspect, or refuse


def _labels_plainly_restart(
    layout: Layout, at: int, suspects: dict[int, Column], entries: list[Entry], pools: Pools
) -> bool:
    """Whether the sheet shows that labels start again with column `at`, and leaves no other doubt."""
    if layout.others[at] != "scope" or _dates_the_sample(layout.table.header[at]):
        return False
    scopes = [suspects[at][entry.row.number] for entry in entries]
    if _first_to_return(scopes):  # a day's rows would stand together
        return False

    split = _by_scope_and_label(suspects[at], entries)
    impossible_unsplit = any(map(_cannot_be_one_pool, pools.values()))
    some_scope_has_several_pools = len(split) > len(set(scopes))
    labels_cycle = bool(_scattered_label(entries)) and some_scope_has_several_pools
    if not (impossible_unsplit or labels_cycle):
        return False
    return all(_is_beyond_doubt(pool, suspects) for pool in split.values())


def _is_beyond_doubt(pool: list[Entry], suspects: dict[int, Column]) -> bool:
    """Whether these rows can be one pool, and no suspect still changes among them."""
    for column in suspects.values():
        if len({column[entry.row.number] for entry in pool}) > 1:
            return False
    return not _cannot_be_one_pool(pool)


def _one_pool_or_several(layout: Layout, at: int, column: Column, pools: Pools) -> ValueError:
    """The refusal of a suspect, which shows the first label within which it changes."""
    values_under = {
        label: sorted({column[entry.row.number] for entry in pool} - {""})
        for label, pool in pools.items()
    }
    label = next(label for label, values in values_under.items() if len(values) > 1)
    one, two = values_under[label][:2]
    cause = (
        f"changes within test {label} ({one!r}, {two!r}), so that may be one pool or several. If "
        f"labels start again, name both it and {layout.table.titles(layout.test)} as test columns; "
        "if not, ignore it"
    )
    return refusal(layout.table, [at], cause, ("test", [at, *layout.test]), ("ignore", [at]))


# Rules 4 and 5: labels that may not be what they seem


def _refuse_unmarked_restart(layout: Layout, entries: list[Entry]) -> None:
    """Refuse 1, 1, 2, 2, 1, 1 with nothing to tell the days apart."""
    if not _scattered_label(entries):
        return
    blocks = [list(block) for _, block in groupby(entries, key=lambda entry: entry.label)]
    labels = [block[0].label for block in blocks]
    names = [entry.names[0].casefold() for entry in entries]
    # Sorting a sheet scatters its labels too, but seldom leaves them counting up in blocks.
    sorted_by_name = names == sorted(names)
    long_blocks = sum(len(block) > 1 for block in blocks)
    if _counts_up_and_starts_over(labels) and long_blocks > 1 and not sorted_by_name:
        cause = (
            f"seems to start again at {labels[0]!r}. Give each pool its own label; or, if all "
            "rows with one label are one pool, name this as the test column"
        )
        raise refusal(layout.table, layout.test, cause, ("test", layout.test))


def _counts_up_and_starts_over(labels: list[str]) -> bool:
    """Whether each label is followed by the next, in order of first appearance, or by the first."""
    place = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    return all(place[later] in (0, place[earlier] + 1) for earlier, later in pairwise(labels))


def _refuse_serial_labels(layout: Layout, entries: list[Entry], columns: dict[int, Column]) -> None:
    """Refuse a test number for each row, beside a column that may be the real pool."""
    header = layout.table.header
    if not _numbers_the_rows([entry.label for entry in entries]):
        return
    if "pool" in words(header[layout.test[0]]):
        return
    for at, column in columns.items():
        names_a_vessel = not {"batch", "well"}.isdisjoint(words(header[at]))
        may_name_pools = layout.others[at] in ("group", "unknown") or names_a_vessel
        if may_name_pools and _would_make_pools(column, entries):
            cause = "could each say which pool a row is in"
            raise refusal(
                layout.table, [*layout.test, at], cause, ("test", [at]), ("test", layout.test)
            )


def _would_make_pools(column: Column, entries: list[Entry]) -> bool:
    """Whether, taken as the labels, a column would join some rows and make no impossible pool."""
    pools = _by_label([entry._replace(label=column[entry.row.number]) for entry in entries])
    joins_rows = 0 < len(pools) < len(entries)
    return joins_rows and "" not in pools and not any(map(_cannot_be_one_pool, pools.values()))


# What the rules share


def _by_label(entries: list[Entry]) -> Pools:
    pools = defaultdict(list)
    for entry in entries:
        pools[entry.label].append(entry)
    return dict(pools)


def _by_scope_and_label(scope: Column, entries: list[Entry]) -> Pools:
    """The pools under labels such as "monday / 1"."""
    return _by_label(
        [entry._replace(label=f"{scope[entry.row.number]} / {entry.label}") for entry in entries]
    )


def _cannot_be_one_pool(rows: list[Entry]) -> bool:
    """Whether these rows have two results, or name someone twice."""
    results = {entry.result for entry in rows} - {""}
    names = [name for entry in rows for name in entry.names]
    return len(results) > 1 or len(set(names)) < len(names)


def _scattered_label(entries: list[Entry]) -> str:
    """The first label whose rows do not all stand together, or ""."""
    return _first_to_return([entry.label for entry in entries])


def _first_to_return(values: list[str]) -> str:
    """The first value that returns after another, or ""."""
    seen = set()
    for value, _ in groupby(values):
        if value in seen:
            return value
        seen.add(value)
    return ""


CLOCK = re.compile(r"[ t]?(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::[\d.]+)? ?(?P<half>am|pm)?")
COLLECTION = {"collected", "collection", "received", "sample", "sampled", "specimen", "swab"}
# An instrument may stamp the rows of one pool this far apart. More would join runs that follow each
# other closely, and fewer would refuse the sheets of slow instruments.
MINUTES_IN_ONE_RUN = 10


def _comparable(layout: Layout, at: int, entries: list[Entry]) -> Column:
    """A column's cells, with times of day that mean one run made equal."""
    if layout.others[at] != "scope":
        return {entry.row.number: _gist(layout, entry.row, at) for entry in entries}
    column = filled_down(layout, at)
    only_the_day_counts = _dates_the_sample(layout.table.header[at])
    first_stamps: dict[tuple[str, str, str], tuple[int, str]] = {}
    for entry in entries:
        stamp = column[entry.row.number]
        clock = CLOCK.search(stamp)
        if not clock:
            continue
        day = CLOCK.sub("", stamp)
        if only_the_day_counts:
            column[entry.row.number] = day
            continue
        minute = 60 * int(clock["hour"]) + int(clock["minute"])
        run = (entry.label, day, clock["half"])
        first_minute, first_stamp = first_stamps.setdefault(run, (minute, stamp))
        if abs(minute - first_minute) <= MINUTES_IN_ONE_RUN:
            column[entry.row.number] = first_stamp
    return column


def _gist(layout: Layout, row: Row, at: int) -> str:
    """A cell, in a form that is the same for two ticks, or for two words of one meaning."""
    cell = normal_label(row.at(at))
    return "present" if cell in YES and layout.questions(at) else layout.meant(row, at) or cell


def _dates_the_sample(header: str) -> bool:
    """Whether a column says when samples were taken, which may differ within one pool."""
    return not COLLECTION.isdisjoint(words(header))
