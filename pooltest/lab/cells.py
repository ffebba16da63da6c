"""What is known of a cell beside someone's name: that it is harmless, or that it says yes or no.

A header is known only if all of its words are, so "Date" is harmless and "Date cancelled" is not.
Whatever is not known here is quoted or refused, so a gap in these lists costs a question and no more.
"""

import re
from functools import lru_cache

from pooltest.lab.records import plain
from pooltest.sheets.table import words


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that change nothing in a header.
NEUTRAL = _set(
    "of the in at on de is was no nr num number # id code sample specimen swab tube test pool run "
    "lab result student employee staff patient participant person member pupil today"
)
WHEN = _set("date time day week month year timestamp datetime fecha datum hora dob birthdate")
STEPS = _set(
    "collection collected sampling sampled receipt received arrival arrived report reported tested "
    "analysis analysed analyzed reviewed verified approved entered performed check birth"
)
CODES = _set("well position plate rack batch lot barcode accession id mrn serial row line index")
CODES |= _set("# no nr number sn age phone room tube")
WHO = _set("operator technician tech analyst reviewer initials by name first last surname forename")
GROUPS = _set("department dept class grade form role team ward building site sex gender email")
GROUPS |= _set("instrument homeroom")

TOOK_PART = _set(
    "present arrived arrival received here attended attendance attending collected sampled tested "
    "valid passed pass accepted ok qc checked signed signature anwesend presente asistencia aanwezig"
)
DID_NOT = _set(
    "absent absence away missing invalid rejected cancelled canceled void voided excluded failed qns "
    "abwesend ausente afwezig"
)
# These mean the same under any header. A bare yes or no takes its meaning from the header.
HERE = _set("present p here arrived received attended collected tested anwesend presente présent")
HERE |= {"checked in", "signed in", "aanwezig"}
AWAY = _set("absent a abs away missing sick excused rejected abwesend ausente absente afwezig")
AWAY |= {"no show", "no-show", "noshow", "dna", "pending", "awaiting"}
YES = _set("yes y true 1 x ✓ ✔ ☑ ✅ ok pass passed valid accepted ja j sí si oui sim")
NO = _set("no n false 0 ✗ ✘ ❌ ☐ fail failed invalid nein non nee não")
MOMENT = re.compile(r"\d{1,2}:\d\d|\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}|\d{1,2}/\d{1,2}")
CALENDAR = re.compile(
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|st|nd|rd|th|am|pm|t|z|utc|gmt|week"
)


@lru_cache(maxsize=4096)
def _harmless_kind(header: str) -> str:
    """What a header is known to stand over: "when", "text" or "code". It is "" if not known."""
    said = {word for word in words(header) if not word.isdecimal()}
    for kind, core in ("when", WHEN), ("text", WHO | GROUPS), ("code", CODES):
        if said & core and said <= core | NEUTRAL | STEPS | CODES:
            return kind
    return "when" if said & STEPS and said <= STEPS | NEUTRAL else ""


CODE = re.compile(r"([^\W\d]{1,8}[ _-]?)?\d[\d./_-]*([^\W\d]{1,2}[\d./_-]*)*")
LONGEST_CODE = 80  # characters that are looked at. More would let one huge cell slow the match
WORDS_IN_A_NAME = 3  # of an operator or a team. More would quote less, and could hide a remark


def is_code(cell: str) -> bool:
    """Whether a cell is a number or an id, such as A12 or "Plate 3", with no room for a remark."""
    return bool(CODE.fullmatch(cell[:LONGEST_CODE]))


def is_harmless(header: str, cell: str) -> bool:
    """Whether this is a date, well, operator or the like, by its header and by its own look."""
    kind = _harmless_kind(header)
    letters = re.findall(r"[^\W\d_]+", cell.casefold())
    if kind == "when":
        dated = letters or re.search(r"[1-9]", cell)
        return bool(dated) and all(map(CALENDAR.fullmatch, letters))
    if kind == "code":
        return is_code(cell) or (len(cell) == 1 and cell.isalpha())
    return (
        kind == "text" and len(cell.split()) <= WORDS_IN_A_NAME and not re.search(r"[()!?:]", cell)
    )


def marks_arrival(header: str) -> bool:
    """Whether a gap in this harmless column, as in the times or barcodes, may mean no sample."""
    return _harmless_kind(header) in ("when", "code")


@lru_cache(maxsize=4096)
def asks(header: str) -> bool | None:
    """True if a yes under this header means that the sample counts, False if that it does not."""
    said = set(words(header))
    negated = bool(said & {"not", "non"})
    said -= {"not", "non"}
    if said == {"no", "show"}:
        return False
    filler = (NEUTRAL - {"no"}) | {"status", "y", "n"} | WHEN
    if said & TOOK_PART and said <= TOOK_PART | filler:
        return not negated
    if said & DID_NOT and said <= DID_NOT | filler:
        return negated
    return None


def took_part(header: str, cell: str) -> bool | None:
    """Whether a cell says that someone's sample is there and counts. None if it says neither."""
    text = plain(cell)
    means = asks(header)
    if means is not None and (text in YES or MOMENT.match(text)):
        return means
    if means is not None and text in NO:
        return not means
    if text in HERE:
        return True
    if text in AWAY or text.removeprefix("not ") in HERE:
        return False
    return None
