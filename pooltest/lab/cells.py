"""Whether a cell that has no role is harmless. Its header says which form it must have."""

import re

from pooltest.lab.headers import NAMING, kind
from pooltest.lab.names import Directory, loosely
from pooltest.sheets.table import Row, Table, words

# These may refuse a title, a pool's label or an ignored cell. Their absence proves nothing.
ALARM = r"fail\w*|invalid|void\w*|error|reject\w*|cancel+ed|absen\w+|missing|lost|dropped|spil+(ed|t)|qns"
ALARM += r"|leak\w*|contaminat\w+|mislabel+ed|insufficient|re ?do|do not use|no (sample|swab|show)"
ALARM += "|not (tested|run|received|collected|swabbed|valid|present)"
# The words and numbers of which a date or a time is made.
CALENDAR = "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|oct(ober)?"
CALENDAR += "|(sept?|nov|dec)(ember)?|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
CALENDAR += r"|\d+|st|nd|rd|th|[ap]m|t|z|utc"
# The kinds of column whose cells are numbers or codes.
CODED = ("pool", "test", "run", "tube", "serial", "size", "id", "sample", "detail")


def is_alarming(text: str) -> bool:
    """Whether a text has one of the words that say that something went wrong."""
    return bool(re.search(rf"\b({ALARM})\b", " ".join(words(text))))


def is_moment(cell: str) -> bool:
    """Whether a cell is a date or a time, or a day as a spreadsheet numbers it."""
    is_whole = re.search(r"[1-9].*\W\w|\w\W.*[1-9]|^4\d{4}$|day$", cell[:80])  # no bare number
    return bool(is_whole) and all(re.fullmatch(CALENDAR, part) for part in words(cell))


def day_of(cell: str) -> str:
    """A cell without any time of day, in a form in which 09/03 and 9/3 are equal."""
    return "-".join(map(loosely, words(re.split(r"T?\d\d?:\d\d", cell)[0])))


def is_code(cell: str, header: str = "") -> bool:
    """Whether a cell is a number or an id with no room for a remark, as A12 is, or "Plate B" under Plate."""
    rest = re.sub(rf"(?i)^(({'|'.join(['pool', *words(header)])})[ _#:-]*)+", "", cell)
    # A bare 0 or N may be a no. And with four letters in a row, "lost1" is a remark.
    is_an_id = re.fullmatch(r"(?=.*[1-9])(?!.*[^\W\d_]{4})\w[\w./:-]*", rest)
    return bool(is_an_id) or (rest != cell and len(rest) == 1 and rest.isalnum())


def constant(cells: list[str]) -> str:
    """The one value that a column has throughout, or "". A single row shows no such thing."""
    return cells[0] if len(set(cells)) == 1 < len(cells) else ""


def is_harmless(header: str, cell: str, usual: str, names: list[str], roster: Directory) -> bool:
    """Whether a cell says nothing against these people. `usual` is its column's `constant`."""
    its_kind, meant = kind(header), roster.fits(cell, header)
    if its_kind in ("", "note") or not words(cell) or is_alarming(cell):
        return False
    if meant and meant & set(map(roster.knows, names)):  # the roster's own value for them
        return True
    if its_kind in NAMING and (meant or set(words(cell)) <= set(words(" ".join(names)))):
        return not meant  # someone else's id is a doubt, and a part of their own name is none
    if its_kind in ("text", "target", "test") and cell == usual:
        return True
    is_dated = its_kind in ("date", "run", "detail") and is_moment(cell)
    return is_dated or (its_kind in CODED and is_code(cell, header))


def refuse_false_title(table: Table, roster: Directory) -> None:
    """Above the header may stand titles of one cell each, which name nobody and report no failure."""
    for row in [*table.above, Row(table.header.number, [], table.header.aside)]:
        text = ", ".join(filter(None, [*row, row.aside]))
        # A full name in a title is a remark on that person. A number or one word may be chance.
        named = (one for one in roster.names if one in text and " " in one)
        if sum(map(bool, row)) > 1 or is_alarming(text) or any(named) or roster.fits(text):
            remedy = "If it is data, move the header above it. If not, act on it, then delete it"
            raise ValueError(f"{table.source}, row {row.number}: {text!r} is no title. {remedy}")
