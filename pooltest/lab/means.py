"""The words for results and attendance: the usual ones, and a lab's own from `--means WORD=MEANING`."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from pooltest.checks import listed, one_of
from pooltest.lab.cells import is_moment
from pooltest.lab.headers import kind
from pooltest.lab.records import OUTCOMES
from pooltest.text import as_argument, tidy, unescaped

ATTENDANCE = ("present", "absent")
Means = Mapping[str, str] | Iterable[str] | None  # by word, or as texts such as "Tardy=present"

# Each meaning's other spellings, with commas between them. docs/formats.md prints these.
SPELLINGS = {
    "negative": "neg,-ve,not detected,not-detected,undetected,non-reactive,nonreactive,non reactive,"
    "not reactive,negativo,negativ,négatif,negatif,negatief,no detectado,não detectado",
    "positive": "pos,+,+ve,detected,reactive,positivo,positiv,positif,positief,detectado",
    "inconclusive": "invalid,indeterminate,equivocal,void,failed",
    "pending": "processing,in progress,in process,running,queued,submitted,awaiting,awaiting result,"
    "awaiting results,result pending,pendiente",
    "present": "p,here,arrived,received,attended,collected,tested,checked in,signed in",
    "absent": "a,away,missing,sick,excused,no show,no-show",
    "yes": "y,x,true,1,✓,✔,ok,pass,passed,valid,ja,sí,si,oui,sim",
    "no": "n,false,0,✗,✘,nein,non,não",
    "done": "final,complete,completed,reported",
    "undetermined": "undet,no ct,no cq",
}
USUAL = {way: word for word, ways in SPELLINGS.items() for way in [word, *ways.split(",")]}
DASHES = ("-", "−", "–")  # a negative result, or no result at all


def plain(cell: str) -> str:
    """A cell without the case, width and full stop that do not change its meaning."""
    return unicodedata.normalize("NFKC", unescaped(cell)).casefold().rstrip(".")


class Glossary:
    """What cells and headers mean, by the usual words and by those that a lab gives."""

    def __init__(self, means: Means) -> None:
        given = checked_means(means)
        self._own = {plain(word): meaning for word, meaning in given.items()}
        # All the words again, so that a slip in one is seen.
        self.notes = [f"As given: {word!r} means {meaning}." for word, meaning in given.items()]

    def own(self, cell: str, among: Sequence[str] = OUTCOMES) -> str:
        """What the lab says that a cell means, if that is `among` these. Otherwise ""."""
        meaning = self._own.get(plain(cell), "")
        return meaning if meaning in among else ""

    def of(self, cell: str) -> str:
        """What a cell means where a result belongs, or "" if it is not known."""
        return self.own(cell) or USUAL.get(plain(cell), "")

    def kind(self, header: str) -> str:
        """A header's kind. With Swabbed=present, that column is like one headed Present."""
        return self.own(header, ATTENDANCE) or kind(header)

    def attends(self, asked: str, cell: str) -> bool | None:
        """Whether a cell says that a sample is there, in a column of the kind `asked`. None if unclear."""
        own, usual = self.own(cell, ATTENDANCE), USUAL.get(plain(cell))
        said = {"present": True, "absent": False}.get(usual or "")
        if usual in ("yes", "no") or is_moment(cell):
            said = (usual == "no") == (asked == "absent")
        # No meaning turns a yes or a no against its header. But a 0 may be a code, and not a no.
        if own == "present" and said is False and usual in ("yes", "no") and cell != "0":
            return None
        return own == "present" if own else said


def checked_means(means: Means) -> dict[str, str]:
    """Each word's one meaning. The words for the meanings themselves keep theirs."""
    if isinstance(means, Mapping):
        means = [f"{word}={meaning}" for word, meaning in means.items()]
    given = {}
    settled = {meaning: meaning for meaning in OUTCOMES + ATTENDANCE}
    for pair in listed(means or ()):
        word, _, meaning = map(tidy, str(pair).rpartition("="))
        if not plain(word):
            raise ValueError(f"--means takes WORD=MEANING, such as Tardy=present, not {pair!r}")
        given[word] = one_of(f"meaning of {word!r}", meaning.lower(), OUTCOMES + ATTENDANCE)
        if settled.setdefault(plain(word), given[word]) != given[word]:
            raise ValueError(f"{word!r} means {settled[plain(word)]}, so it cannot mean {meaning}")
    return given


def how_to_say(word: str, meanings: Sequence[str]) -> str:
    """The remedy for a word that we do not know."""
    option = f"--means {as_argument(f'{word}=MEANING')} (in Python, means={{{word!r}: ...}})"
    return f"Say what is meant with {option}, where MEANING is {' or '.join(meanings)}"
