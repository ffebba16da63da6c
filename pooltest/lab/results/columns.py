"""Which columns of a results sheet hold the tests, the people and the results.

Every column gets a kind, from its header and its cells. Where two could serve and it matters which,
the sheet is refused. What is left over is checked in `grouping`, `outcomes` and `evidence`.
"""

import re
from collections.abc import Mapping
from typing import Any

from pooltest.checks import listed, one_of
from pooltest.lab.cells import NO, YES, is_code
from pooltest.lab.headers import heading
from pooltest.lab.means import OUTCOMES, Glossary, Means
from pooltest.lab.names import Directory
from pooltest.lab.records import DASHES, MEANINGS, plain
from pooltest.lab.results.controls import expected_of_well
from pooltest.lab.results.layout import (
    Layout,
    could_label,
    each,
    missing,
    of_kind,
    refusal,
    values_in,
)
from pooltest.lab.results.members import find_members, members_in
from pooltest.lab.results.translation import translate
from pooltest.sheets.table import Table, matching, words

ROLES = ("test", "person", "result", "followup", "ignore")
ASSAY = re.compile(
    r"pcr|antigen|antibody|rapid|cov(id|\W?\d)|sars|corona|influenza|swab|saliva|elisa|serolog"
    r"|\b(ag|lf[adt]|rat|rdt|lamp|naat|flu|rsv|hiv|hpv|panel|pooled|individual)\b"
)
VIRUS = re.compile(r"cov\W?2|covid\W?19|2019\W?ncov")  # digits that number no test
POOL_LABEL = re.compile(r"pool[ _#-]*(\d+|[a-z]\d*)")
DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}")
FOLLOWUP = {"follow", "followup", "individual", "reflex", "deconvolution"}
# A header of these words alone means the pool's result, and no other assay's or day's.
PLAINLY_RESULT = {"result", "results", "outcome", "interpretation", "resultado", "ergebnis"}
PLAINLY_RESULT |= {"befund", "resultat", "risultato", "esito", "uitslag", "wynik"}
PLAINLY_RESULT |= {"pool", "pooled", "test", "lab", "final", "overall", "of", "the"}
MAY_BE_RESULT = {"status", "call", "verdict", "reading", "finding", "conclusion", "qualitative"}
ONLY_RESULT = MAY_BE_RESULT - {"status"}
Columns = Mapping[str, Any]  # from each of ROLES to a header, or to a list of them


def chosen_headers(columns: Columns | None) -> dict[str, list[str]]:
    """A user's choice of columns, checked."""
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must map some of {', '.join(ROLES)} to headers, not {columns!r}")
    given = {one_of("role", role, ROLES): listed(names) for role, names in (columns or {}).items()}
    return {role: list(map(str, headers)) for role, headers in given.items() if headers}


CELLS_TO_SCORE = 100  # more would find a header far to the right, and slow the search of wide files


def header_score(cells: list[str], chosen: dict[str, list[str]]) -> int:
    """How much a row looks like the header of a results sheet."""
    texts = {cell: plain(cell) for cell in cells[:CELLS_TO_SCORE]}
    if len(cells) < 2:  # a whole line, as a wrong delimiter leaves it
        return 0
    has_a_result = any(text in MEANINGS for text in texts.values())
    kinds = set()
    for cell, text in texts.items():
        # Beside "Negative", "Student 3" is more likely a person than a header.
        is_data = POOL_LABEL.fullmatch(text) or (has_a_result and heading(cell).numbered)
        if not is_data and text not in MEANINGS:
            kinds.add(heading(cell).kind)
    roles_found = sum(bool(kinds & some) for some in ({"pool", "test"}, {"person"}, {"result"}))
    named = [name for names in chosen.values() for name in names]
    return roles_found + sum(bool(matching(cells, name)) for name in named)


def find_layout(
    table: Table, chosen: dict[str, list[str]], roster: Directory | None, means: Means = None
) -> Layout:
    """Account for every column of `table`."""
    given = {role: [table.column(name) for name in names] for role, names in chosen.items()}
    taken = {at for places in given.values() for at in places}
    free = [at for at in range(len(table.header)) if at not in taken]
    told = Glossary(means)
    as_written = [list(row.cells) for row in table.rows]
    ticks = _translated(table, told, _kinds(table, free), given) if told.given else {}
    kinds = _kinds(table, free)
    people = members_in(table, given.get("person", [])) or find_members(table, kinds, roster)
    _realign(table, people, [*given.get("result", []), *of_kind(kinds, "result")], as_written)

    followup = given.get("followup", [])
    if "result" in given or ticks:
        result = list(dict.fromkeys([*given.get("result", []), *ticks]))
        rivals = []
    else:
        followup = followup or _followups(table, kinds)
        main, *rivals = _likeliest_results(table, kinds, followup, people)
        result = [main]
    test = given.get("test") or _labels(table, kinds, people, result)
    layout = Layout(
        table,
        test,
        people,
        result,
        followup,
        others={},
        named=set(given),
        roster=roster,
        rivals=rivals,
        ticks=ticks,
        told=told,
        written={
            row.number: row._replace(cells=cells)
            for row, cells in zip(table.rows, as_written, strict=True)
        },
    )
    layout.ignored = _kinds(table, [at for at in given.get("ignore", []) if at not in layout.used])
    layout.others = {at: kind for at, kind in kinds.items() if at not in layout.used}
    return layout


def _translated(
    table: Table, told: Glossary, kinds: dict[int, str], given: dict[str, list[int]]
) -> dict[int, str]:
    """Translate the columns that are marked as results, and give the meaning of each column of ticks.

    So with 1 for positive, pool 1 keeps its label, and a 1 under "Vaccinated" is no result.
    """
    named = [*given.get("result", []), *given.get("followup", [])]
    ticks = {at: means for at, means in told.ticks(table).items() if at in [*kinds, *named]}
    ticks = {at: means for at, means in ticks.items() if means in OUTCOMES}
    results = [*named, *of_kind(kinds, "result")]
    is_missing = not (results or ticks)
    for at in of_kind(kinds, "unknown", "trait", "scope"):
        said, cells = words(table.header[at]), values_in(table, at)
        if not all(told.of(cell) in OUTCOMES or cell in MEANINGS for cell in cells):
            continue
        by_header = said and all(ASSAY.fullmatch(word) or word in ONLY_RESULT for word in said)
        by_word = not all(cell in YES | NO or is_code(cell) or len(cell) == 1 for cell in cells)
        if "result" in said or (is_missing and (by_header or by_word)):
            results.append(at)
    translate(table, told, results, ticks)
    return ticks


def is_plainly_result(header: str) -> bool:
    """Whether a header says "result", and nothing of which assay or which time."""
    return heading(header).kind == "result" and set(words(header)) <= PLAINLY_RESULT


def _kinds(table: Table, columns: list[int]) -> dict[int, str]:
    kinds = {at: _kind(table, at) for at in columns}
    return {at: kind for at, kind in kinds.items() if kind != "empty"}


def _kind(table: Table, at: int) -> str:
    """A header's kind, unless the cells under it say otherwise."""
    kind = heading(table.header[at]).kind
    cells = set(values_in(table, at))
    if not table.header[at] and not any(row.at(at) for row in table.rows):
        return "empty"
    if kind in ("person", "unknown") and _holds_pools(cells):
        return "pool"
    verdicts = [MEANINGS.get(cell) in ("negative", "positive") for cell in cells]
    if kind == "result" and "status" in words(table.header[at]):
        return kind if any(verdicts) or cells <= MEANINGS.keys() else "trait"  # such as "Final"
    if kind in ("person", "pool", "control", "result", "earlier", "note"):
        return kind
    if kind == "test":
        unnumbered = [cell for cell in cells if not re.search(r"\d", VIRUS.sub("", cell))]
        return "scope" if any(map(ASSAY.search, unnumbered)) else kind
    if any(verdicts) and kind != "personal":
        return "result"
    dated = cells and all(map(DATE.match, cells))
    return "scope" if dated and kind == "unknown" else kind


def _holds_pools(cells: set[str]) -> bool:
    """To an instrument a pool is a sample, so "Sample Name" may stand over "Pool 1" and controls."""
    samples = [cell for cell in cells if not expected_of_well(cell, unsure_too=True)]
    return bool(samples) and all(map(POOL_LABEL.fullmatch, samples))


def _realign(
    table: Table, people: list[list[int]], results: list[int], as_written: list[list[str]]
) -> None:
    """A short pool may have no empty cells for its spare places, so that its result comes early."""
    result = people[-1][-1] + 1
    if len(people) == 1 or result not in results:
        return
    for row, written in zip(table.rows, as_written, strict=True):
        places = (member[0] for member in people[1:])
        early = next((at for at in places if plain(row.at(at)) in MEANINGS), None)
        if early is None or row.at(result) or row.at(early) in DASHES:
            continue
        gap = result - early
        room_to_shift = not any(row.cells[len(table.header) - gap :])
        if room_to_shift:
            row.cells[early:early] = written[early:early] = [""] * gap


def _followups(table: Table, kinds: dict[int, str]) -> list[int]:
    """The columns of the members' own tests, after their pool's."""
    results = of_kind(kinds, "result")
    found = [at for at in results if FOLLOWUP.intersection(words(table.header[at]))]
    return found if len(found) < len(results) else []


def _likeliest_results(
    table: Table, kinds: dict[int, str], followup: list[int], people: list[list[int]]
) -> list[int]:
    """The one column of results, and after it any whose header makes as good a claim."""

    def claim(at: int) -> tuple[bool, bool, bool]:
        header = table.header[at]
        return "pool" in words(header), heading(header).kind == "result", is_plainly_result(header)

    found = [at for at in of_kind(kinds, "result") if at not in followup]
    if not found:
        aside = table.titles(of_kind(kinds, "control", "earlier"))
        aside = aside and f" ({aside} is a control, or another test)"
        unnumbered = [
            at
            for at in _left_over(kinds, people)
            if not any(map(is_code, set(values_in(table, at)) - YES - NO))
        ]
        raise missing(table, "result", unnumbered, aside)
    strongest = max(map(claim, found))
    best = [at for at in found if claim(at) == strongest]
    best.sort(key=lambda at: not values_in(table, at))  # empty columns last
    header = table.header[best[0]]
    if heading(header).kind != "result":
        _refuse_possible_control(table, kinds, best[0])

    def is_spare(at: int) -> bool:
        """Whether a column holds nothing, under a header that means the same as the first's."""
        same = table.header[at] == header or is_plainly_result(table.header[at])
        return same and "final" not in words(table.header[at]) and not values_in(table, at)

    return [best[0], *(at for at in best[1:] if not is_spare(at))]


def _refuse_possible_control(table: Table, kinds: dict[int, str], at: int) -> None:
    """An unknown header over "Detected", or beside Ct values, may be one of the run's targets."""
    header = table.header[at]
    if ASSAY.search(header.casefold()) or MAY_BE_RESULT.intersection(words(header)):
        return
    if of_kind(kinds, "signal") or set(values_in(table, at)) == {"detected"}:
        raise missing(table, "result", [at], f" ({table.titles([at])} may be a control)")


def _labels(
    table: Table, kinds: dict[int, str], people: list[list[int]], result: list[int]
) -> list[int]:
    """A pool's own label comes before a test's, which may number the rows or name the assay."""

    def grouping(at: int) -> list[int]:
        """Each row's pool by this column, numbered so that columns which agree give equal lists."""
        first: dict[str, int] = {}
        return [first.setdefault(plain(row.at(at)), len(first)) for row in table.rows]

    tests = of_kind(kinds, "test")
    pools = of_kind(kinds, "pool")
    headed = [at for at in pools if heading(table.header[at]).kind == "pool"]
    found = [at for at in headed or pools if values_in(table, at) or not tests]
    found = found or tests or of_kind(kinds, "group")
    if not found and len(people) == 1:
        assay = [at for at in kinds if heading(table.header[at]).kind == "test"]
        aside = f" ({table.titles(assay)} names an assay)" if assay else ""
        raise missing(table, "test", could_label(table, _left_over(kinds, people), result), aside)
    titles = [table.header[at] for at in found]
    if len(set(titles)) < len(titles) or any(grouping(at) != grouping(found[0]) for at in found):
        raise refusal(table, found, "could each say which pool a row is in", *each("test", found))
    return found[:1]


def _left_over(kinds: dict[int, str], people: list[list[int]]) -> list[int]:
    """The columns that could have any role, the least known first."""
    in_use = {at for member in people for at in member}
    found = [at for kind in ("unknown", "trait", "scope", "serial") for at in of_kind(kinds, kind)]
    return [at for at in found if at not in in_use]
