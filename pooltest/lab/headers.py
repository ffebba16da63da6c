"""The kind of column that each header names, in a roster, a results sheet or a register.

docs/formats.md prints this table. A header that is not in it has no kind, and its column no role.
"""

from functools import lru_cache

from pooltest.sheets.table import words

# Words that several kinds share.
WHO = "person student pupil patient participant employee staff member subject individual agent"
PEOPLE = "people persons members students pupils patients participants employees names ids"
ID = "id identifier number no nr # code"
SAMPLE = "sample specimen swab"
CHANCE = "p pr prob probability chance likelihood % percent pct rate being prior baseline 1"
# Each kind, the words of which its header has one, and the others that it may have. The first fit counts.
KINDS = [
    ("serial", "# no nr number row line index serial", ""),
    ("pool", "pool", f"{ID} name label barcode test tube"),
    ("test", "test", f"{ID} label"),
    ("size", "size count number no #", f"{PEOPLE} samples pool in"),
    ("first", "first given forename forenames firstname prenom vorname", f"{WHO} name 1"),
    ("last", "last family surname surnames lastname nom nachname apellidos", f"{WHO} name 1"),
    ("name", "name fullname nombre cardholder", f"{WHO} full 1"),
    ("person", WHO, "1"),
    ("people", PEOPLE, f"{WHO} {SAMPLE} pool in"),
    ("id", f"{ID} mrn badge card", f"{WHO} 1"),
    ("sample", f"{SAMPLE} barcode accession email", f"{WHO} {ID} name 1"),
    ("utility", "utility utilities utilidad", "baseline"),
    ("value", "value benefit welfare u", ""),
    ("rank", "priority weight importance", "value benefit welfare"),
    ("healthy", "healthy health negative uninfected phealthy", CHANCE),
    ("infected", "infected infection positive risk prevalence pinfected", CHANCE),
    ("result", "result results outcome call resultado resultat ergebnis", "pool test final"),
    ("followup", "follow followup reflex individual", "up result test"),
    ("retest", "retest repeat rerun confirmation", "result test"),
    ("status", "status valid qc", f"{SAMPLE} result test run"),
    ("present", "present here attendance attended arrived received collected tested", "code"),
    ("present", "in signed checked", "time sign check"),
    ("absent", "absent absence absentees away missing rejected cancelled", f"{PEOPLE} today"),
    ("control", "control", "internal positive"),
    ("ct", "ct cq ntc", "value pool"),
    ("target", "target analyte pathogen virus assay test", "name"),
    ("date", "date time timestamp", "sample test result run collection collected received"),
    ("run", "run plate batch rack lot round day week", ID),
    ("detail", "well position room age phone birth dob", f"{ID} date"),
    ("tube", "tube", ID),
    ("text", "operator technician analyst initials by", "collected tested resulted reviewed"),
    ("text", "class group grade department team role site sex type", f"{SAMPLE} test name"),
    ("note", "note notes comment comments remark remarks", ""),
]
NAMING = ("name", "person", "people", "id", "sample", "last", "first")  # the plainest first


def stem(header: str) -> set[str]:
    """A header's words. Any number, or a letter as in "Sample B", counts as "1"."""
    said = set(words(header)) - {"of", "the"}
    return {"1" if word.isdecimal() or word in set("abcdefgh") else word for word in said}


@lru_cache(maxsize=4096)
def kind(header: str) -> str:
    """What a header says that its column holds, or "" if it is not known."""
    said = stem(header)
    for name, needed, allowed in KINDS:
        if said & set(needed.split()) and said <= set(f"{needed} {allowed}".split()):
            return name
    return ""


def of_kind(kinds: dict[int, str], *wanted: str) -> list[int]:
    """The columns of the first of these kinds that has any."""
    best = next((one for one in wanted if one in kinds.values()), None)
    return [at for at, one in kinds.items() if one == best]


def naming(kinds: dict[int, str]) -> list[list[int]]:
    """The plainest columns that name people: one for each name, or a first and a last."""
    pairs = list(map(list, zip(of_kind(kinds, "first"), of_kind(kinds, "last"), strict=False)))
    if pairs and "name" not in kinds.values():
        return pairs
    return [[at] for at in of_kind(kinds, *NAMING)]
