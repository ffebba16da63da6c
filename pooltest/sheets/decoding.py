"""Turning the bytes of a user's file into text, whatever saved it."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Detectors do badly on a few short names, so the usual Western code pages get the first try.
WESTERN = ("cp1252", "mac_roman", "cp850", "cp1250")


class Decoded(NamedTuple):
    """The text, with any byte-order mark still on it, and whether the encoding is a guess."""

    text: str
    encoding: str
    guessed: bool


# UTF-16 without its mark is known by its zero bytes, which are half of any Latin text.
HEAD_BYTES = 2000  # that are looked at. Fewer could all be of one name in another script
ONE_ZERO_IN = 5  # bytes. A higher number would take more binary files for text


def decode(content: bytes, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else as UTF-8, else as `encoding`, else by a reported guess."""
    known = next((name for mark, name in MARKS.items() if content.startswith(mark)), encoding)
    head = content[:HEAD_BYTES]
    # One option serves a roster and its results, and only one of them may be in an old code page.
    if encoding and not content.isascii() and b"\0" not in head:
        with suppress(UnicodeError):
            return Decoded(content.decode(), "utf-8", False)
    if not known and head.count(0) > len(head) / ONE_ZERO_IN:
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        decoded = Decoded(content.decode(known or "utf-8"), known or "utf-8", False)
    except LookupError:
        raise ValueError(f"there is no text encoding called {known!r}") from None
    except UnicodeError as error:
        if known:
            raise ValueError(f"it is not valid {known} text ({error})") from None
        decoded = _guess(content)
    if "\0" in decoded.text.rstrip("\0"):
        raise ValueError("it is not a text file; save it as CSV or xlsx")
    return decoded


def _guess(content: bytes) -> Decoded:
    """Decode text that is not UTF-8, unless so much of it is that the file must be a mixture."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    as_utf8 = ["\ufffd" not in line.decode(errors="replace") for line in lines]
    if sum(as_utf8) * 2 >= len(lines):
        line = lines[as_utf8.index(False)].decode(errors="replace")[:60]
        raise ValueError(
            f"it mixes UTF-8 with another encoding, in the line {line!r}; save it again"
        )
    for encoding in WESTERN:
        text = content.decode(encoding, errors="replace")
        if _looks_western(text):
            return Decoded(text, encoding, True)
    from charset_normalizer import from_bytes

    match = from_bytes(content).best()
    if match is None:
        raise ValueError("its text encoding is unknown; save it as UTF-8, or name the encoding")
    return Decoded(content.decode(match.encoding), match.encoding, True)


ACCENTS_IN_A_ROW = 3  # More would pass other scripts as Western, and fewer would fail real names
MARKS_BY_A_WORD = "’\xa0–“”«»°´"
FALSE_LETTERS = "ƒˆ"  # letters to Python, but in a name they are signs of the wrong code page


def _looks_western(text: str) -> bool:
    """No long runs of accents, and no symbols or stray capitals within words."""
    for match in re.finditer(r"[^\x00-\x7f]+", text):
        run = match.group()
        before = text[match.start() - 1 : match.start()]
        after = text[match.end() : match.end() + 1]
        stray_capital = before.islower() and run[0].isupper()
        if len(run) > ACCENTS_IN_A_ROW or "\ufffd" in run or stray_capital:
            return False
        touches_a_word = before.isalpha() or after.isalpha()
        if touches_a_word and not all(map(_fits_in_a_word, run)):
            return False
    return True


def _fits_in_a_word(character: str) -> bool:
    if character.isalpha():
        return character not in FALSE_LETTERS
    return character in MARKS_BY_A_WORD
