"""What a column's header says that it holds: `meaning` in a roster, `heading` in a results sheet.

The kinds of column in a results sheet:

- pool, test, group: a label for the row's pool, from the surest to the least sure.
- scope: a day, plate, run or assay, with which labels may start again.
- person: a name or an id. serial: a row's number. size: how many are in the pool.
- result: this test's. earlier: another test's. control: a control's. signal: a Ct value.
- personal: about the person, as an age is. trait: a class, room, well or status. staff: who ran it.
- note: free text. unknown: anything else.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from pooltest.sheets.table import LONGEST_HEADER, words

PERCENT = {"%", "percent", "percentage", "pct", "perc"}
CHANCE = PERCENT | {"p", "pr", "prob", "proba", "probability", "chance", "likelihood"}
CHANCE |= {"probabilidad"}
HEALTHY = {"healthy", "health", "negative", "uninfected", "well", "sano", "salud"}
INFECTED = {"infected", "infection", "positive", "sick", "ill", "disease", "covid", "unhealthy"}
INFECTED |= {"infeccion", "infectado"}
RISK = {"risk", "prevalence", "riesgo"}
FILLER = {"of", "de", "being", "is", "the", "in", "to", "be", "prior", "baseline", "estimated"}
FILLER |= {"est", "0", "1", "100"}
PERSON = {"person", "student", "employee", "staff", "participant", "patient", "subject", "agent"}
PERSON |= {"individual", "member", "user", "worker", "people", "persona", "pupil"}
PLURALS = {"people", "persons", "members", "students", "patients", "samples", "specimens", "ids"}
PLURALS |= {"participants", "pupils", "employees", "subjects", "individuals", "barcodes"}
SAMPLE = {"sample", "specimen", "barcode", "accession", "swab", "muestra"}
FIRST = {"first", "given", "firstname", "forename", "forenames", "firstnames"}
LAST = {"last", "family", "lastname", "surname", "surnames", "lastnames", "apellido", "apellidos"}
NAME = {"name", "names", "fullname", "nombre", "nom"}
ID = {"id", "identifier", "number", "no", "nr", "#", "code", "index", "email"}
UNITS = {
    r"‰|(per|pro) ?(mil|mille|thousand)\b": 1000,
    r"‱|basis point": 10_000,
    r"ppm|million": 10**6,
}
RUN_TOGETHER = {
    chance + state: [chance, state] for chance in CHANCE for state in HEALTHY | INFECTED
} | {state + chance: [state, chance] for chance in CHANCE | RISK for state in HEALTHY | INFECTED}


class Meaning(NamedTuple):
    """A header's role in a roster, and its rank among headers of that role: the higher, the plainer.

    Roles: name, first, last, utility, healthy, infected, unclear (a chance, but of what?), or "".
    """

    role: str
    rank: int


NO_MEANING = Meaning("", 0)
FULL_NAME = Meaning("name", 4)  # "Name", "Student name"
BARE_PERSON = Meaning("name", 3)  # "Student"
PERSONS_ID = Meaning("name", 2)  # "ID", "Student number"
ANY_ID = Meaning("name", 1)  # "Number", "Email"
SAMPLES_ID = Meaning("name", 0)  # "Barcode"


def meaning(header: str) -> Meaning:
    """What the header of a column in a roster says."""
    said = {part for word in words(header) for part in RUN_TOGETHER.get(word, [word])} - FILLER
    if not said:
        return NO_MEANING
    if said <= CHANCE | HEALTHY | INFECTED | RISK | {"not", "rate"}:
        return _as_a_chance(said)
    if said & {"utility", "utilities", "utilidad", "util"}:
        return Meaning("utility", 3 if len(said) == 1 else 2)
    if said <= {"u", "value", "benefit", "importance", "welfare", "weight", "priority"}:
        return Meaning("utility", 1)
    return _as_a_name(said)


def _as_a_chance(said: set[str]) -> Meaning:
    healthy = bool(said & HEALTHY)
    infected = bool(said & (INFECTED | RISK))
    if healthy == infected:
        names_a_chance = said & ((CHANCE | RISK) - PERCENT)
        return Meaning("unclear", 1) if names_a_chance else NO_MEANING
    if "not" in said:
        healthy = not healthy
    role = "healthy" if healthy else "infected"
    if said == {"well"}:  # more often a place on a plate
        return Meaning(role, 0)
    says_both = said & (CHANCE | RISK) and said & (HEALTHY | INFECTED)
    return Meaning(role, 2 if says_both else 1)


def _as_a_name(said: set[str]) -> Meaning:
    rest = said - NAME - PERSON - {"s"}
    if len(rest) == 1 and rest <= FIRST | LAST:
        (word,) = rest
        # Only the plainest such headers are preferred to a column of ids.
        plainest = not said & PERSON and not word.endswith("s")
        return Meaning("first" if word in FIRST else "last", 1 if plainest else 0)
    if said <= PERSON | NAME | ID | {"full"} and said != {"full"}:
        if said & ID:
            return PERSONS_ID if said & (PERSON | {"id", "identifier"}) else ANY_ID
        return FULL_NAME if said & NAME else BARE_PERSON
    if said & (SAMPLE | PLURALS) and said <= SAMPLE | PLURALS | PERSON | NAME | ID:
        return SAMPLES_ID
    return NO_MEANING


def in_percent(header: str) -> bool:
    """Whether the header says that its numbers are percentages."""
    return out_of(header) == 100


def out_of(header: str) -> int:
    """What the header's numbers are counted out of: 100 for percentages, 1,000 for ‰, or 1."""
    text = header.casefold()
    if stated := re.search(
        r"(?:per|por|pro|pour|/) ?(?P<number>10[0,.' ]*0)(?P<thousands>k?)", text
    ):
        number = int(re.sub(r"\D", "", stated["number"]))
        return number * 1000 if stated["thousands"] else number
    for unit, whole in UNITS.items():
        if re.search(unit, text):
            return whole
    return 100 if set(words(header)) & (PERCENT | {"100"}) else 1


# The kinds of column in a results sheet, by any one word of the header. The first that fits counts.
# These lists only spare users a question: a header that is in none is treated with most suspicion.
KINDS = [
    ("note", "note notes comment comments remark remarks memo observation observations"),
    ("note", "nota notas observaciones observacoes comentario comentarios remarque remarques"),
    ("note", "commentaire commentaires bemerkung bemerkungen anmerkung kommentar notiz hinweis"),
    ("note", "opmerking opmerkingen osservazioni uwagi poznamka примечание 备注 備考"),
    ("personal", "birth dob birthday birthdate age sex gender phone utility risk"),
    ("personal", "symptom symptoms fever cough"),
    ("control", "control controls ctrl kontrolle controle qc ic ipc ntc rnase rnasep rp ms2"),
    ("control", "actin actb gapdh globin housekeeping"),
    ("staff", "by operator technician tech analyst reviewer initials"),
    ("scope", "date time day week month timestamp datetime fecha datum collected received"),
    ("size", "size count"),
    ("signal", "ct cq cycle cycles threshold"),
    ("result", "result results outcome resultado interpretation positive negative detected"),
    ("result", "ergebnis befund resultat risultato esito uitslag wynik"),
    ("scope", "run batch plate rack round site lab assay type method kit lot shift instrument"),
    ("trait", "department dept class grade role team ward building room well position status"),
]
EARLIER = {"previous", "prev", "prior", "last", "earlier", "old", "past", "expected", "anterior"}
GROUP = {"group", "grupo", "gruppe", "groupe", "gruppo"}
HOW_MANY = {"no", "nr", "num", "number", "#", "n", "total"}
LABEL = {"id", "no", "nr", "num", "number", "#", "code", "label", "barcode", "identifier"}
SERIAL = {"#", "no", "nr", "number", "index", "row", "line", "serial", "s", "n", "sn", "sl", "sr"}
ORDINAL = re.compile(r"\d+|[a-z]|st|nd|rd|th|one|two|three|four|five|second|third|fourth|fifth")


class Heading(NamedTuple):
    """A header in a results sheet: its kind, its words less any number, and whether it had one."""

    kind: str
    stem: str
    numbered: bool


@lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    """What the header of a column in a results sheet says."""
    parts = words(re.sub(r"(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", header[:LONGEST_HEADER]))
    stem = [part for part in parts if not ORDINAL.fullmatch(part)]
    if "first" in stem and not set(stem) & NAME:  # "First person", but not "First"
        stem = [part for part in stem if part != "first"] or stem
    if len(stem) < len(parts):  # "Person #2" and "Person no. 2" are "Person 2"
        stem = [part for part in stem if part not in ("#", "no")]
    members = " ".join(part for part in stem if part not in ("pool", "in"))
    return Heading(_kind(parts, set(stem), members), members, numbered=len(stem) < len(parts))


def _kind(parts: list[str], said: set[str], members: str) -> str:
    """The kind that one word suggests, unless the header as a whole says otherwise.

    `parts` are all its words, `said` those that are no number, and `members` its stem.
    """
    kind = next((kind for kind, some in KINDS if said & set(some.split())), "unknown")
    counts = set(parts) & HOW_MANY and said & PLURALS and not any(map(str.isdecimal, parts))
    if kind == "result" and said & {"id", "no", "number", "file", "unit", "units", "value"}:
        return "trait"
    if kind == "result" and said & EARLIER:
        return "earlier"
    if kind == "size" and not said <= {"pool", "size", "count", "sample", "member"}:
        return "trait"
    if kind == "unknown" and counts and said <= HOW_MANY | PLURALS | {"of", "in", "pool"}:
        return "size"
    if parts and set(parts) <= SERIAL:
        return "serial"
    if "pool" in said and said <= LABEL | {"pool", "name", "test", "tube"}:
        return "pool"
    if "test" in said and said <= LABEL | {"test", "name"}:
        return "scope" if "name" in said else "test"
    if said & GROUP and said <= LABEL | GROUP | {"name"}:
        return "group"
    if kind == "unknown" and meaning(members).role in ("name", "first", "last"):
        return "person"
    return kind


def is_plural(header: str) -> bool:
    """Whether a header of people, such as "Members", may stand over several at once."""
    stem = heading(header).stem
    return stem.endswith("s") or stem == "people"
