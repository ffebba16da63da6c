"""Which columns of a results sheet hold the tests, the people and the results.

Every column gets a kind, from its header and its cells. Where two could serve and it matters which,
the sheet is refused. `pools.py` then asks whether a column that is left over could split a pool.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pooltest.checks import listed, one_of
from pooltest.lab.headers import heading, meaning
from pooltest.lab.names import Directory
from pooltest.lab.records import DASHES, MEANINGS, NO_VALUE, plain
from pooltest.sheets.table import Row, Table, matching, words
from pooltest.text import unescaped

ROLES = ("test", "person", "result", "followup", "ignore")
OURS = ("test", "person", "result")  # the headers that pooltest writes
ASSAY = re.compile(
    r"pcr|antigen|antibody|rapid|cov(id|\W?\d)|sars|corona|influenza|swab|saliva|elisa|serolog"
    r"|\b(ag|lf[adt]|rat|rdt|lamp|naat|flu|rsv|hiv|hpv|panel|pooled|individual)\b"
)
VIRUS = re.compile(r"cov\W?2|covid\W?19|2019\W?ncov")  # digits that number no test
SPARE = {*DASHES, "—", "--", "n/a", "#n/a", "empty", "(empty)", "none"}
FOLLOWUP = {"follow", "followup", "individual", "reflex", "deconvolution"}
Columns = Mapping[str, Any]  # from each of ROLES to a header, or to a list of them


@dataclass
class Layout:
    """The columns in use, by position, and the kind of each of the others."""

    table: Table
    test: list[int]  # together they label a pool; with none, each row is a pool
    people: list[list[int]]  # each member's columns: one, or a first and a last name
    result: list[int]  # the pool's result, and any columns that repeat it
    followup: list[int]
    others: dict[int, str]  # not those that the user said to ignore
    named: set[str]  # the roles whose columns the user chose

    @property
    def ours(self) -> bool:
        """Whether this is pooltest's own format, whose headers have a stated meaning."""
        used = [*self.test, *sum(self.people, []), *self.result]
        return tuple(self.table.header[at].casefold() for at in used) == OURS

    def names(self, row: Row) -> list[str]:
        """The people in one row."""
        return _names(row, self.people)


def way_out(*roles: str) -> str:
    """How a user says which column is which."""
    flags = " or ".join(f"--{role}-column" for role in roles)
    return f'Say which column is which with {flags} (in Python, columns={{"{roles[0]}": ...}})'


def refusal(table: Table, columns: Iterable[int], cause: str, *roles: str) -> ValueError:
    """An error that names the columns, the cause and the way out."""
    return ValueError(f"{table.source}: {table.titles(columns)} {cause}. {way_out(*roles)}")


def chosen_headers(columns: Columns | None) -> dict[str, list[str]]:
    """A user's choice of columns, checked."""
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must map some of {', '.join(ROLES)} to headers, not {columns!r}")
    given = {one_of("role", role, ROLES): listed(names) for role, names in (columns or {}).items()}
    return {role: list(map(str, headers)) for role, headers in given.items() if headers}


def header_score(cells: list[str], chosen: dict[str, list[str]]) -> int:
    """How much a row looks like the header of a results sheet."""
    kinds = {heading(cell).kind for cell in cells[:100]}
    found = sum(bool(kinds & some) for some in ({"pool", "test"}, {"person"}, {"result"}))
    return found + sum(bool(matching(cells, name)) for names in chosen.values() for name in names)


def find_layout(table: Table, chosen: dict[str, list[str]], roster: Directory | None) -> Layout:
    """Account for every column of `table`."""
    given = {role: [table.column(name) for name in names] for role, names in chosen.items()}
    taken = {at for places in given.values() for at in places}
    kinds = {at: _kind(table, at) for at in range(len(table.header)) if at not in taken}
    kinds = {at: kind for at, kind in kinds.items() if kind != "empty"}
    people = (
        _members(table, given["person"]) if "person" in given else _people(table, kinds, roster)
    )
    _realign(table, people, [*given.get("result", []), *_of(kinds, "result")])
    result, followup = _results(table, kinds, given)
    test = given.get("test") or _labels(table, kinds, len(people) > 1)
    used = {*test, *sum(people, []), *result, *followup}
    others = {at: kind for at, kind in kinds.items() if at not in used}
    layout = Layout(table, test, people, result, followup, others, set(given))
    refuse_other_names(layout, roster)
    return layout


def _of(kinds: dict[int, str], *wanted: str) -> list[int]:
    return [at for at, kind in kinds.items() if kind in wanted]


def _filled(table: Table, at: int) -> list[str]:
    return [cell for row in table.rows if not NO_VALUE.fullmatch(cell := plain(row.at(at)))]


def _kind(table: Table, at: int) -> str:
    """A header's kind, unless the cells under it say otherwise."""
    kind, cells = heading(table.header[at]).kind, set(_filled(table, at))
    if not table.header[at] and not any(row.at(at) for row in table.rows):
        return "empty"
    if kind in ("person", "pool", "control", "result"):
        return kind
    if kind == "test":
        unnumbered = [cell for cell in cells if not re.search(r"\d", VIRUS.sub("", cell))]
        return "scope" if any(map(ASSAY.search, unnumbered)) else kind
    verdicts = [MEANINGS.get(cell) in ("negative", "positive") for cell in cells]
    if any(verdicts) and (kind != "personal" or all(verdicts)):
        return "result"
    dated = cells and all(re.match(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}", cell) for cell in cells)
    return "scope" if dated and kind == "unknown" else kind


def _missing(table: Table, role: str, aside: str = "") -> ValueError:
    return ValueError(
        f"{table.source}, row {table.header_row}: a results sheet needs a column for the {role}, and "
        f"none of {table.titles(range(len(table.header)))} is one{aside}. {way_out(role)}"
    )


def _names(row: Row, people: list[list[int]]) -> list[str]:
    names = [" ".join(unescaped(row.at(at)) for at in part).strip() for part in people]
    spare = len(people) > 1  # a short pool's other places may hold a dash or the like
    return [name for name in names if name and not (spare and name.casefold() in SPARE)]


def _members(table: Table, columns: list[int]) -> list[list[int]]:
    """One member a column, except that first and last names pair up in order."""
    parts = {at: meaning(heading(table.header[at]).stem)[0] for at in columns}
    firsts, lasts = ([at for at in columns if parts[at] == part] for part in ("first", "last"))
    if len(firsts) != len(lasts):
        return [[at] for at in columns]
    pairs = [list(pair) for pair in zip(firsts, lasts, strict=True)]
    return sorted(pairs + [[at] for at in columns if at not in firsts + lasts])


def _people(table: Table, kinds: dict[int, str], roster: Directory | None) -> list[list[int]]:
    """Columns with one header, bar a number, are a pool's members. Other headers are other ids."""
    families: dict[tuple[float, str], list[int]] = defaultdict(list)
    for at in _of(kinds, "person") or _of(kinds, "serial")[:1]:
        stem = heading(table.header[at]).stem
        role, rank = meaning(stem)
        split = role in ("first", "last")
        families[(3.5, "") if split else (5 if stem == "person" else rank, stem)].append(at)
    if not families:
        raise _missing(table, "person")
    for (_, stem), columns in families.items():  # members may run on, under no header of their own
        if stem.endswith("s") or stem == "people" or heading(table.header[columns[-1]]).numbered:
            while (after := columns[-1] + 1) < len(table.header) and not table.header[after]:
                columns.append(after)
    options = {key: _members(table, columns) for key, columns in families.items()}

    def merit(key: tuple[float, str]) -> tuple[bool, float]:
        rows = [_names(row, options[key]) for row in table.rows]
        known = roster and all(n and None not in map(roster.knows, n) for n in rows)
        half = not key[1] and len(options[key][0]) == 1  # a first name with no last one
        return bool(known), -1 if half else key[0]

    best, *rest = sorted(options, key=merit, reverse=True)
    for key in rest:
        numbered = heading(table.header[families[key][-1]]).numbered
        if merit(key) == merit(best) or (numbered and len(options[key]) != len(options[best])):
            cause = "could be the same people, or more members of the pool"
            raise refusal(table, families[best] + families[key], cause, "person", "ignore")
    return options[best]


def _realign(table: Table, people: list[list[int]], results: list[int]) -> None:
    """A short pool may have no empty cells for its spare places, so that its result comes early."""
    last = people[-1][-1]
    after = [at for at in results if at > last]
    for row in table.rows if len(people) > 1 and after else ():
        early = [at for at, *_ in people[1:] if plain(row.at(at)) in MEANINGS]
        if early and not row.at(after[0]) and row.at(early[0]) not in DASHES:
            gap = after[0] - early[0]
            if not any(row.cells[len(table.header) - gap :]) and after[0] == last + 1:
                row.cells[early[0] : early[0]] = [""] * gap


def _results(
    table: Table, kinds: dict[int, str], given: dict[str, list[int]]
) -> tuple[list[int], list[int]]:
    """The columns of the pool's result, and of its members' own tests afterwards."""
    said = {at: set(words(table.header[at])) for at in _of(kinds, "result")}
    followup = given.get("followup", [])
    if "result" in given:
        return given["result"], followup
    if not said:
        raise _missing(table, "result")
    headed = [at for at in said if heading(table.header[at]).kind == "result"]
    result = sorted(said, key=lambda at: ("pool" not in said[at], at not in headed))
    if not followup and not all(said[at] & FOLLOWUP for at in result):
        followup = [at for at in result if said[at] & FOLLOWUP]
    return [at for at in result if at not in followup], followup


def _labels(table: Table, kinds: dict[int, str], wide: bool) -> list[int]:
    """A pool's own label comes before a test's, which may number the rows or name the assay."""

    def grouping(at: int) -> list[int]:
        first: dict[str, int] = {}
        return [first.setdefault(plain(row.at(at)), len(first)) for row in table.rows]

    found = [at for at in _of(kinds, "pool") if _filled(table, at) or not _of(kinds, "test")]
    found = found or _of(kinds, "test") or _of(kinds, "group")
    if not found and not wide:
        assay = [at for at in kinds if heading(table.header[at]).kind == "test"]
        raise _missing(table, "test", f" ({table.titles(assay)} names an assay)" if assay else "")
    titles = [table.header[at] for at in found]
    if len(set(titles)) < len(titles) or any(grouping(at) != grouping(found[0]) for at in found):
        raise refusal(table, found, "could each say which pool a row is in", "test", "ignore")
    return found[:1]


def refuse_other_names(layout: Layout, roster: Directory | None) -> None:
    """Refuse a sheet that names people outside the columns in use: they may be in the pool too."""
    table = layout.table
    everyone = roster or Directory([name for row in table.rows for name in layout.names(row)])
    for at in _of(layout.others, "person", "unknown", "trait", "personal", "group"):
        cells = [(row, unescaped(row.at(at))) for row in table.rows if row.at(at)]
        by_number = layout.others[at] == "person" or (
            layout.others[at] == "unknown" and None not in (everyone.knows(c) for _, c in cells)
        )
        for row, cell in cells:
            person = everyone.knows(cell) if by_number or not cell.isdecimal() else None
            if person is not None and person not in map(everyone.knows, layout.names(row)):
                cause = f"names {cell!r} in row {row.number}, who may be in that pool too"
                raise refusal(table, [at], cause, "person", "ignore")
