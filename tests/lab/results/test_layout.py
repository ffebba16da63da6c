"""Random histories, written in random layouts, are read exactly, held or refused."""

import csv
import io
import random

import pytest

import pooltest as pt

FIRST = ["Ana", "Ben", "José", "Zoë", "Kai", "Mei", "Omar", "Ida", "Lou", "Noor", "Raúl", "Sam"]
NAMES = [f"{first} Olmo{'s' * (at % 3)}" for at, first in enumerate(FIRST)]
IDS = [f"S{number:03}" for number in range(12)]
WORDS = [("negative", "positive"), ("Neg", "Pos"), ("Not Detected", "Detected"), ("-", "+")]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman"]

# A column's cell, from the numbers of the test, the row and the day, and a source of chance.
HARMLESS = {
    "Result Date": lambda test, row, day, rng: f"2021-03-0{day + 1}",
    "#": lambda test, row, day, rng: row + 1,
    "Age": lambda test, row, day, rng: rng.randrange(20, 60),
    "Test ID": lambda test, row, day, rng: 500 + row,
}
AWKWARD = {
    "Collected": lambda test, row, day, rng: f"2021-02-{rng.randrange(26, 29)}",
    "Department": lambda test, row, day, rng: rng.choice(["Art", "Maths"]),
    "Well": lambda test, row, day, rng: f"A{test + 1}",
    "Zone": lambda test, row, day, rng: rng.choice("XY"),
    "Result": lambda *_: "-",
    "Result 2": lambda *_: "",
    "Notes": lambda test, row, day, rng: rng.choice(["", "late", "low volume"]),
    "Operator": lambda test, row, day, rng: "AB"[test % 2] + "K",
    "Test": lambda *_: "PCR",
    "Assay": lambda *_: "SARS-CoV-2 RT-PCR",
    "Pool": lambda *_: "A",
}
DAYS = {"Date": "2021-03-0{}", "Run": "R{}", "Plate": "{}", "Tanda": "T{}", "Lauf": "{}"}


def written(rng, ordinary):
    """A sheet's bytes, the tests in it, and the roster."""
    names = rng.choice([NAMES, IDS])
    sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 6))]
    tests = [(tuple(rng.sample(names, size)), rng.random() < 0.5) for size in sizes]
    wide, words, per_day = rng.random() < 0.4, rng.choice(WORDS), rng.randint(1, 3)
    restarts, prefix = not ordinary and rng.random() < 0.6, rng.choice(["", "P", "Pool "])
    split = names is NAMES and rng.random() < 0.3
    person = rng.choice(
        ["Name", "Person", "Student"] if names is NAMES else ["Sample ID", "Barcode"]
    )
    people = ["First Name", "Last Name"] if split else [person]
    if wide:
        people = [f"{title} {place}" for place in range(1, 5) for title in people]
    extras = rng.sample(sorted(HARMLESS.items()), rng.randint(0, 3))
    if not ordinary:
        extras += rng.sample(sorted(AWKWARD.items()), rng.randint(0, 2))
    if restarts:
        title, form = rng.choice(sorted(DAYS.items()))
        extras.append((title, lambda test, row, day, rng: form.format(day + 1)))
    label = rng.choice(["Pool", "Pool ID", "Pool #"])
    header = [label, rng.choice(["Result", "Pool Result", "Outcome"]), *(t for t, _ in extras)]
    rows = []
    for test, (members, positive) in enumerate(tests):
        number = test % per_day if restarts else test
        for some in [members] if wide else [[name] for name in members]:
            cells = [cell(test, len(rows), test // per_day, rng) for _, cell in extras]
            parts = [part for name in some for part in (name.split() if split else [name])]
            rows.append(([f"{prefix}{number + 1}", words[positive], *cells], parts))
    order = rng.sample(range(len(header)), len(header))
    place = rng.choice([len(header), rng.randint(0, len(header))])  # of the people
    ragged = place == len(header) and rng.random() < 0.5
    text = io.StringIO()
    writer = csv.writer(text, delimiter=rng.choice(",;\t"))
    for cells, parts in [(header, people), *rows]:
        cells = [cells[at] for at in order]
        spare = [""] * (0 if ragged else len(people) - len(parts))
        writer.writerow([*cells[:place], *parts, *spare, *cells[place:]])
    expected = [(members, "positive" if positive else "negative") for members, positive in tests]
    encoding = rng.choice(ENCODINGS)
    return text.getvalue().encode(encoding), encoding, expected, names


@pytest.mark.parametrize("ordinary", [True, False])
def test_a_sheet_is_read_exactly_or_refused(ordinary, tmp_path):
    path, refused, trials = tmp_path / "sheet.csv", 0, 600
    for seed in range(trials):
        rng = random.Random(seed)
        content, encoding, expected, names = written(rng, ordinary)
        path.write_bytes(content)
        people = pt.Population([1] * 12, [0.9] * 12, names) if seed % 2 else None
        code = encoding if "mac" in encoding else None
        means = {"-": "negative"}  # since a sheet may have no plus
        try:
            tests = pt.read_results(path, code, people=people, means=means)
        except ValueError as error:
            assert not ordinary, f"{error}\n{content.decode(encoding)}"
            refused += 1
        else:
            held = {label for label, _ in tests.unread}
            found = [(names, "negative" if at in held else said) for at, names, said in tests]
            assert found == expected and not (ordinary and held), content.decode(encoding)
    assert refused < trials * 0.7
