import pytest

from pooltest.lab import headers
from pooltest.lab.headers import KINDS, kind


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Pool #", "pool"),
        ("PoolID", "pool"),
        ("No.", "serial"),
        ("No. of samples", "size"),
        ("Number in pool", "size"),
        ("Student No.", "id"),
        ("Person 2", "person"),
        ("Sample B", "sample"),
        ("Sample IDs", "people"),
        ("Student First Name", "first"),
        ("Résultat", "result"),
        ("Result Date", "date"),
        ("Date collected", "date"),
        ("Collected", "present"),
        ("Collected by", "text"),
        ("P(negative)", "healthy"),
        ("Risk (%)", "infected"),
        ("Previous result", ""),
        ("Result 2", ""),
        ("Not infected", ""),
        ("Date cancelled", ""),
        ("probability", ""),
    ],
)
def test_a_header_is_known_only_if_all_its_words_are(header, expected):
    assert kind(header) == expected


def test_the_manual_prints_the_whole_table(root):
    manual = (root / "docs" / "formats.md").read_text(encoding="utf-8")
    shared = {name: getattr(headers, name) for name in ("WHO", "PEOPLE", "ID", "SAMPLE", "CHANCE")}
    assert all(f"| {name} | {words} |" in manual for name, words in shared.items())
    for name, words in shared.items():
        manual = manual.replace(name, words)
    assert [row for row in KINDS if f"| {' | '.join(row)} |" not in manual] == []
