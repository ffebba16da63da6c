"""The rest of a row, beside its label, names and result. Nothing beside a clearance goes unseen.

Each filled cell there has one of three fates. It is known to void the sample or the run, and the sheet
is refused. It is known to be harmless, or to bear the result out. Or it is quoted beside the person's
name. That last is the rule, so a word or a language that we lack cannot clear anyone in silence.

Cells are checked and quoted as they were written. A meaning that the lab gives may explain a cell, or add
a doubt about it, and never lifts what the cell or its header is known to say.
"""

import re

from pooltest.lab.cells import NO, YES, asks, is_code, is_harmless, took_part
from pooltest.lab.headers import heading
from pooltest.lab.means import OUTCOMES, how_to_say
from pooltest.lab.records import DASHES, MEANINGS, NO_VALUE, PENDING, SPELLINGS, WAITING, plain
from pooltest.lab.results.columns import is_plainly_result
from pooltest.lab.results.controls import (
    NO_SIGNAL,
    PASSED,
    control_passed,
    expected_of_well,
    is_known_target,
)
from pooltest.lab.results.layout import Entry, Layout, values_in, way_out
from pooltest.lab.results.outcomes import belies_a_dash, dash_is_plain
from pooltest.sheets.table import Row, words
from pooltest.text import unescaped

# Whole cells only: "absent last week" voids nothing, and is quoted.
VOIDS = re.compile(
    r"((sample|specimen|swab|tube|test|run|plate|control|controls|qc) )*(status )?("
    r"not (tested|run|received|collected|sampled|valid|processed|performed|present|submitted)"
    r"|absent|no show|qns|quantity not sufficient|insufficient( sample| volume)?|rejected|cancell?ed"
    rf"|leaked|contaminated|mislabell?ed|fail|error|{'|'.join(SPELLINGS['inconclusive'])})"
    r"|no (sample|specimen|swab|tube)( received| given| provided| collected)?"
    r"|(sample|specimen|swab|tube) (missing|lost)"
)
FINISHED = {
    "done",
    "final",
    "complete",
    "completed",
    "tested",
    "reported",
    "resulted",
    "valid",
    "ok",
}
OF_THE_STATUS = {"status", "test", "result", "run", "report"}
OF_THE_ASSAY = {"test", "assay", "type", "method", "sample", "specimen"}
ONE_ASSAY = re.compile(
    r"((sars-cov-2|covid(-19)?) )?(rt-)?(q?pcr|lamp|naat|antigen)|(nasal )?swab|saliva"
)
MEND = (
    "If the pool was run without this person, take only them out of it. If they were alone in it, or "
    "the run failed, write inconclusive"
)
NO_OBJECTION = ("", "negative", "present")  # meanings that do not speak against a clearance


def refuse_voided(layout: Layout, entries: list[Entry]) -> None:
    """Refuse a result that something on its row, or over the table, is known to void."""
    table = layout.table
    table.refuse_struck(layout.used, f"{MEND}. Then clear the line")
    entries = [entry for entry in entries if entry.result in ("negative", "positive", "")]
    if not entries:
        return
    for row in table.above:
        title = " ".join(words(" ".join(row.cells)))
        if VOIDS.fullmatch(title):
            cause = f"the title says {title!r}. If the run failed, write inconclusive for its pools"
            raise ValueError(f"{table.source}, row {row.number}: {cause}")
    for entry in entries:
        row = entry.row
        for at, kind in layout.others.items():
            if row.at(at) and _is_voided(layout, entry, at, kind):
                cell = layout.as_written(row, at)
                cause = f"{cell!r} says that {table.titles(layout.result)} does not count"
                raise table.fault(row, at, f"{cause}. {MEND}{way_out(table, ('ignore', [at]))}")


def _is_voided(layout: Layout, entry: Entry, at: int, kind: str) -> bool:
    """Whether a cell voids its row's result: as it is written, or by what the lab says of it."""
    if layout.meant(entry.row, at) in ("absent", "inconclusive", PENDING) and layout.is_status(at):
        return True
    cells = layout.as_written(entry.row, at), entry.row.at(at)
    headers = layout.table.header[at], *layout.questions(at)
    return any(_voids(header, kind, cell, entry.result) for header in headers for cell in cells)


def _voids(header: str, kind: str, cell: str, result: str) -> bool:
    """Whether a cell is known to say that its row's result does not count."""
    if kind in ("personal", "earlier", "signal"):  # "Symptoms: absent" is not about the sample
        return False
    if kind == "control" and result != "positive" and control_passed(header, cell) is False:
        return True
    if asks(header) is not None and (counts := took_part(header, cell)) is not None:
        return not counts
    if kind not in ("person", "note") and plain(cell) in WAITING:
        return True
    return bool(VOIDS.fullmatch(" ".join(words(cell))))


def without_control_wells(layout: Layout) -> list[Row]:
    """The rows that are people's. Control wells are named in a note, or refused if they failed."""
    table = layout.table
    kept = []
    controls = []
    for row in table.rows:
        name, expected = _control_in(layout, row)
        if not expected:
            kept.append(row)
            continue
        cell = next(filter(None, map(row.at, layout.result)), "")
        passed = MEANINGS.get(plain(cell)) in (expected, PENDING) or plain(cell) in PASSED
        if cell and not passed:
            cause = (
                f"the control {name!r} reads {cell!r}, not {expected}, so its run may have failed. "
                "If so, write inconclusive for that run's pools. Then delete this row"
            )
            if plain(cell) not in MEANINGS:
                cause += f". {how_to_say([cell], OUTCOMES)}"
            raise table.fault(row, layout.result_column, cause)
        controls.append(f"{name!r} in row {row.number} ({cell or 'no result'})")
    if controls:
        table.notes.append(f"Left out as controls: {', '.join(controls)}.")
    return kept


def _control_in(layout: Layout, row: Row) -> tuple[str, str]:
    """A row's name, and the result that it must have if it is a control well."""
    label = row.at(layout.test[-1]) if layout.test else ""
    name, *more = layout.names(row) or [label]
    if more or (layout.roster and layout.roster.knows(name) is not None):
        return name, ""
    labelled = expected_of_well(label, unsure_too=True) or "control" in words(label)
    expected = expected_of_well(name, unsure_too=bool(labelled))
    if not expected and layout.roster and not layout.ours:
        expected = expected_of_well(name, unsure_too=True)
    return name, expected


class Unread:
    """Finds what must be quoted from the rows of one sheet that clear someone."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.values = {at: set(values_in(layout.table, at)) for at in layout.others}
        # No header says that the ids in use are those of the people tested, so names must bear them out.
        headed = heading(layout.table.header[layout.name_column]).kind == "person"
        self.by_ids_alone = not headed and "person" not in layout.named
        self.unsure = [at for at in layout.result if not dash_is_plain(layout, at)]

    def dash_in(self, pool: list[Entry]) -> list[str]:
        """The quotation for all of a pool that a dash clears, unless the sheet shows what one means."""
        for entry in pool:
            for at in self.unsure:
                if entry.result == "negative" and plain(entry.row.at(at)) in DASHES:
                    cell = f"{_title(self.layout, at)}: {_quoted(entry.row.at(at))}"
                    return [f"{cell}, taken as negative (row {entry.row.number})"]
        return []

    def of(self, entry: Entry) -> list[str]:
        """The quotations from one clearing row. A hidden row clears nobody, and is refused."""
        layout = self.layout
        table = layout.table
        row = entry.row
        if row.hidden:
            cause = f"this row is hidden, and would clear {entry.names[0]!r}. Show it, and check it"
            raise table.fault(row, layout.name_column, cause)
        columns = [at for at in layout.others if not self._is_known(entry, at)]
        columns += [at for at in layout.ignored if self._would_refuse(entry, at)]
        if entry.result == "negative":  # its pool clears it, whatever its own result cells say
            for at in layout.result + layout.followup:
                is_another = MEANINGS.get(plain(row.at(at)), "negative") != "negative"
                if is_another or (at in layout.ticks and not self._is_a_plain_mark(row, at)):
                    columns.append(at)
        cells = {at: _quoted(layout.as_written(row, at)) for at in sorted(columns)}
        quotes = [f"{_title(layout, at)}: {cell}" for at, cell in cells.items()]
        quotes += [f"a comment: {_quoted(comment)}" for comment in row.comments]
        return [f"{quote} (row {row.number})" for quote in quotes]

    def _is_a_plain_mark(self, row: Row, at: int) -> bool:
        """Whether a cell among the ticks agrees with a negative: a yes under that, or a no elsewhere."""
        mark = plain(self.layout.as_written(row, at))
        if self.layout.told.of(mark) not in NO_OBJECTION:
            return False
        if self.layout.ticks[at] == "negative":
            agrees = mark in YES
        else:
            agrees = (mark in NO or mark in DASHES) and not VOIDS.fullmatch(mark)
        return agrees or not mark or MEANINGS.get(plain(row.at(at))) == "negative"

    def _would_refuse(self, entry: Entry, at: int) -> bool:
        """Whether an ignored cell is known to speak against a clearance. It is quoted all the same."""
        kind, cell = self.layout.ignored[at], entry.row.at(at)
        if not cell:
            return False
        if any(plain(entry.row.at(own)) in DASHES for own in self.layout.result) and belies_a_dash(
            kind, cell
        ):
            return True
        if kind == "result" and not NO_VALUE.fullmatch(plain(cell)):
            is_explained = self.layout.meant(entry.row, at) in NO_OBJECTION
            return MEANINGS.get(plain(cell)) != "negative" or not is_explained
        return _is_voided(self.layout, entry, at, kind)

    def _is_known(self, entry: Entry, at: int) -> bool:
        """Whether a cell is known to be harmless or to bear the result out, and so needs no quoting."""
        header = self.layout.table.header[at]
        kind = self.layout.others[at]
        cell = unescaped(entry.row.at(at))
        text = plain(cell)
        questions = self.layout.questions(at)
        meant = self.layout.meant(entry.row, at)
        if not cell:  # a gap says something only where others have a tick, or a result
            return not (self.values[at] and (any(map(asks, questions)) or at in self.layout.rivals))
        if kind == "note" or at in entry.row.struck:
            return False
        is_their_own = kind != "unknown" and self._names_the_same(entry, header, cell)
        if meant not in NO_OBJECTION and kind != "result" and not is_their_own:
            return False
        if questions:
            answers = [took_part(question, cell) for question in questions]
            return all(answers) or (meant == "present" and False not in answers)
        if kind in ("control", "signal") and not is_known_target(header):
            return False
        if kind == "control":
            return bool(control_passed(header, cell))
        if kind == "result":
            agrees = MEANINGS.get(text) == entry.result or NO_VALUE.fullmatch(text)
            return is_plainly_result(header) and bool(agrees)
        if kind == "signal":
            return text in NO_SIGNAL or bool(NO_VALUE.fullmatch(text))
        if kind == "size":
            return cell.isdecimal()  # it is checked against the pool
        if is_their_own or (meant == "present" and self.layout.is_status(at)):
            return True
        if kind == "person" and self.by_ids_alone and not is_code(cell):
            return set(words(cell)) <= set(words(" ".join(entry.names)))
        if "status" in words(header) and set(words(header)) <= OF_THE_STATUS:
            return text in FINISHED
        if header and set(words(header)) <= OF_THE_ASSAY and len(self.values[at]) == 1:
            return bool(ONE_ASSAY.fullmatch(text)) or is_code(cell)
        if heading(header).kind in ("person", "serial", "pool", "test", "group") and is_code(cell):
            return True
        return is_harmless(header, cell)

    def _names_the_same(self, entry: Entry, header: str, cell: str) -> bool:
        """Whether a cell is another name or id of one of the row's own people."""
        roster = self.layout.roster
        if not roster or (person := roster.knows(cell, header)) is None:
            return False
        return person in map(roster.knows, entry.names)


def _title(layout: Layout, at: int) -> str:
    return layout.table.header[at] or f"column {at + 1}"


def _quoted(cell: str) -> str:
    return f'"{cell}"' if cell else "empty"
