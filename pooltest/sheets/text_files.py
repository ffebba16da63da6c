"""The text of a CSV file, and its rows."""

import csv
import io
import re
from collections.abc import Iterator

PADDING = "\0\x1a"  # with which some programs end a file
WINDOWS = "cp1252"
# What another code page looks like when it is read as Windows' own: "JosŽ", "Jos‚" or "Èâàí".
GARBLED = re.compile(r"[a-z][À-ÞŠŽŒŸ‚ƒ‡¢£¤]|[ˆ˜]|[^\x00-\x7f]{4}")


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the first encoding that fits. One option serves files of which some are UTF-8."""
    from charset_normalizer import from_bytes, utils

    codes = ["utf_8", "utf_16", utils.iana_name(encoding or WINDOWS), "utf_16_le"]
    # The library's own ranking takes some short UTF-8 files for Windows', so our order decides.
    matches = from_bytes(content, cp_isolation=codes, threshold=float("inf"))
    for match in sorted(matches, key=lambda match: codes.index(match.encoding)):
        text = str(match).rstrip(PADDING)
        if match.encoding == WINDOWS and not encoding and GARBLED.search(text):
            break
        if "\0" not in text:
            return text, match.encoding
    raise ValueError("it is not text that we can read. Save it as UTF-8, or give --encoding")


def records(text: str, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    """Each row as it is written, and its cells. A quoted cell may span lines."""
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            written = lines[start : reader.line_num]
            if len(written) > 1:  # a stray quote would silently swallow the rows after it
                list(csv.reader(written, reader.dialect, strict=True))
            start = reader.line_num
            yield "".join(written), cells
    except csv.Error as error:
        raise ValueError(f"row {start + 1} has a quote that never closes ({error})") from None
