"""A run's controls, in columns or in wells of their own. They are never people, nor results."""

import re

from pooltest.lab.records import MEANINGS, plain
from pooltest.sheets.table import words

CONTROL = r"(control|ctrl|ctl|kontrolle)"
MUST_BE_NEGATIVE = re.compile(rf"(ntc|nec|(neg|negative|no template|extraction) ?{CONTROL}) ?\d*")
MUST_BE_POSITIVE = re.compile(rf"(ptc|(pos|positive) ?{CONTROL}) ?\d*")
# These could be someone's name or initials, so they count only if the roster lacks them.
SHORT = {"nc": "negative", "blank": "negative", "water": "negative", "pc": "positive"}
IN_EVERY_SAMPLE = {"internal", "ic", "ipc", "rnase", "rnasep", "rp", "ms2", "positive", "pos"}
IN_EVERY_SAMPLE |= {"actin", "actb", "gapdh", "globin", "housekeeping"}
PASSED = {"pass", "passed", "ok", "valid"}
NO_SIGNAL = {"undetermined", "undet", "no ct", "no cq", "no amp", "nd"}
STRONG_CT = re.compile(r"[12]\d([.,]\d+)?|3[0-4]([.,]\d+)?")  # 10 to under 35: any kit accepts it
# The other words that a header of controls or of Ct values may have, and still be known.
TARGETS = {"control", "controls", "ctrl", "qc", "negative", "neg", "ntc"}
TARGETS |= {"result", "status", "value"}
TARGETS |= {"ct", "cq", "cycle", "threshold", "gene", "target", "p", "n", "n1", "n2", "e", "s"}
TARGETS |= {"orf1ab", "rdrp", "sars", "cov", "2", "pool", "mean", *IN_EVERY_SAMPLE}


def is_known_target(header: str) -> bool:
    """Whether every word of a control's or a Ct column's header is one that we know."""
    return set(words(header)) <= TARGETS


def expected_of_well(name: str, unsure_too: bool) -> str:
    """The result that a control well of this name must have, or "" if it names no control."""
    text = " ".join(words(name))
    if MUST_BE_NEGATIVE.fullmatch(text):
        return "negative"
    if MUST_BE_POSITIVE.fullmatch(text):
        return "positive"
    return SHORT.get(text.rstrip("0123456789 "), "") if unsure_too else ""


def control_passed(header: str, cell: str) -> bool | None:
    """Whether a cell in a control's column shows that it worked. None if that is not known."""
    said = set(words(header))
    text = plain(cell)
    if text in PASSED:
        return True
    if text in NO_SIGNAL:
        found = "negative"
    elif STRONG_CT.fullmatch(text):
        found = "positive"
    elif len(text) > 1 and MEANINGS.get(text) in ("negative", "positive"):
        found = MEANINGS[text]
    else:
        return None
    if said & {"negative", "neg", "ntc"}:
        return found == "negative"
    if said & IN_EVERY_SAMPLE:
        return found == "positive"
    return None
