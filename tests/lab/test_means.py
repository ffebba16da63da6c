"""A lab says what its words mean, and every refusal has a remedy."""

import csv
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest import lab
from pooltest.lab.means import ATTENDANCE, OUTCOMES
from pooltest.paper.runner.parameters import convert

FILES = Path(__file__).with_name("own_words")
SCHOOL = pt.read_population(FILES / "roster_school.csv", quiet=True)
FIRST_THREE = ["Amara Okoye", "Ben Lindqvist", "Chloé Marchand"]
TICKS = "--means", "Positive=positive", "--means", "Negative=negative"


@pytest.fixture
def ask(cli):
    def ask(*more, roster="roster_school.csv"):
        setting = "--budget", 20, "--max-pool", 5, "--method", "greedy_dynamic", "--json"
        outcome = cli("next", FILES / roster, *setting, *more)
        return (json.loads(outcome.out) if outcome.status == 0 else {}) | {"said": outcome.err}

    return ask


def sheet(path, text):
    path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("name", "roster", "refusal", "remedy", "cleared"),
    [
        ("dash_first.csv", "roster.csv", '"-=MEANING"', ["--means", "-=inconclusive"], ["Cleo"]),
        ("dash_ct.csv", "roster.csv", "'Ct' says '21.3'", ["--means", "-=positive"], []),
        (
            "portuguese.csv",
            "roster.csv",
            '--means "Não Detectável=MEANING"',
            ["--means", "NÃO DETECTÁVEL=negative"],
            ["Ada"],
        ),
        (
            "row_as_header.csv",
            "roster.csv",
            '--test-column "poolnumber"',
            ["--test-column", "poolnumber"],
            ["Ada", "Bram"],
        ),
        (
            "ticks.csv",
            "roster_school.csv",
            '--means "Positive=MEANING" --means "Negative=MEANING"',
            TICKS,
            FIRST_THREE,
        ),
        (
            "tubes.xlsx",
            "roster_school.csv",
            '--test-column "Tube" (',
            ["--test-column", "Tube"],
            [*FIRST_THREE, "Gita Shrestha", "Hugo Peña", "Ines Duarte"],
        ),
    ],
)
def test_a_refusal_and_its_remedy(ask, name, roster, refusal, remedy, cleared):
    refused = ask("--results", FILES / name, roster=roster)
    assert "cleared" not in refused and refusal in refused["said"]
    read = ask("--results", FILES / name, *remedy, roster=roster)
    assert read["cleared"] == cleared
    assert ("As given: " in read["said"]) == ("--means" in remedy)


def test_an_export_is_read_by_the_column_that_holds_the_rosters_ids(ask):
    advice = ask("--results", FILES / "lims.csv")
    assert advice["cleared"] == [SCHOOL.names[at] for at in (0, 1, 2, 6, 7, 8)]
    assert advice["tests_left"] == 17 and "people from 'MRN'" in advice["said"]


def test_a_name_that_does_not_bear_such_an_id_out_is_quoted(tmp_path):
    text = 'Pool,Name,Tutor,Result / 1,"Vale, Ada",S1001,neg'
    tests = pt.read_results(sheet(tmp_path / "r.csv", text), people=SCHOOL)
    assert 'Name: "Vale, Ada" (row 2)' in tests.unread["1", "Amara Okoye"]


def test_a_gradebooks_maximum_is_no_person(ask):
    assert (
        "row 2, column 'Student': this looks like a summary"
        in ask(roster="roster_points_row.csv")["said"]
    )


@pytest.mark.parametrize("people", [SCHOOL, None])
def test_a_first_row_of_data_is_no_header(tmp_path, people):
    path = sheet(tmp_path / "r.csv", "Pool 1,Amara Okoye,Positive / Pool 2,Dev Raman,Negative")
    for columns in {}, {"test": "column 1", "person": "column 2", "result": "column 3"}:
        with pytest.raises(ValueError, match="row 1: (this reads as data|a results sheet needs)"):
            pt.read_results(path, people=people, columns=columns)


@pytest.mark.parametrize(
    ("name", "refusal", "remedy", "present"),
    [
        ("register.csv", '--means "Tardy=MEANING"', {"means": {"Tardy": "present"}}, (0, 2, 3, 5)),
        ("sign_in.csv", "", {}, (0, 1, 2)),
        ("badges.csv", '--present-column "Cardholder"', {"column": "Cardholder"}, (0, 3, 5, 7)),
        ("badges.csv", "'Door'", {"column": "Card ID"}, (0, 3, 5, 7)),
    ],
)
def test_registers(name, refusal, remedy, present):
    if refusal:
        with pytest.raises(ValueError, match=refusal):
            lab.read_present(FILES / name, SCHOOL)
    assert lab.read_present(FILES / name, SCHOOL, **remedy) == [SCHOOL.names[at] for at in present]


def test_marks_of_attendance_under_columns_of_their_own(ask, tmp_path):
    text = "Nome,Pontual,Atrasado,Faltou / S1001,x,, / S1002,,x, / S1003,,,x / S1004,,,"
    means = {"Pontual": "present", "Atrasado": "present", "Faltou": "absent"}
    path = sheet(tmp_path / "here.csv", text.replace("Nome", "Name"))
    assert lab.read_present(path, SCHOOL, means=means) == FIRST_THREE[:2]
    advice = ask("--present", path, *(f"--means={word}={means[word]}" for word in means))
    assert advice["pool"] == FIRST_THREE[:2] and advice["said"].count("'Faltou' means absent") == 1


@pytest.mark.parametrize(
    ("rows", "options", "quoted"),
    [
        ("1,Ada,-, / 1,Bram,,", {}, True),
        ("1,Ada,-, / 1,Bram,-, / 2,Cleo,+,", {}, False),
        ("1,Ada,-, / 1,Bram,-,", {"means": {"-": "negative"}}, False),
        ("1,Ada,-,21.3 / 1,Bram,-,21.3 / 2,Cleo,+,", {"columns": {"ignore": "Ct"}}, True),
        # As `record` leaves them:
        ("1,Ada,-, / 1,Bram,-, / 2,Cleo,+, / 3,Ada,negative,", {}, False),
        ("1,Ada,-, / 1,Bram,-, / 2,Cleo,Not detected, / 3,Ada,pending,", {}, True),
    ],
)
def test_a_dash_is_plain_only_where_the_sheet_shows_it(tmp_path, rows, options, quoted):
    tests = pt.read_results(sheet(tmp_path / "r.csv", f"Pool,Name,Result,Ct / {rows}"), **options)
    assert tests[0] == ("1", ("Ada", "Bram"), "negative")
    assert [("1", name) in tests.unread for name in ("Ada", "Bram")] == [quoted] * 2


def test_a_word_counts_only_where_it_can_be_a_result(tmp_path):
    text = "Pool,Name,Wert,Room / 1,0,0,1 / 0,1,1,2"
    own = {"means": {0: "negative", 1: "positive"}, "columns": {"result": "Wert"}}
    tests = pt.read_results(sheet(tmp_path / "r.csv", text), **own)
    assert not tests.unread
    assert tests == [("1", ("0",), "negative"), ("0", ("1",), "positive")]


def test_a_word_for_an_absence_voids_a_result(tmp_path):
    path = sheet(tmp_path / "r.csv", "Pool,Name,Result,Status / 1,Ada,neg,Faltou")
    with pytest.raises(ValueError, match="row 2, column 'Status'"):
        pt.read_results(path, means={"Faltou": "absent"})


def test_recording_keeps_the_labs_words_and_ticks(cli, ask):
    shutil.copy(FILES / "ticks.csv", "r.csv")
    before = Path("r.csv").read_text(encoding="utf-8")
    said = cli("record", "r.csv", "--result", "sem", "Dev Raman", *TICKS, "--means", "sem=negative")
    assert said.status == 0 and "'sem' means negative" in said.err
    assert ask("--results", "r.csv", "--save", *TICKS)["pools"][0]["label"] == "4"
    assert cli("record", "r.csv", "--test", 4, "--result", "positive", *TICKS).status == 0
    old, new, *filled = Path("r.csv").read_text(encoding="utf-8").removeprefix(before).split("\n")
    assert old == "3,Dev Raman,,X" and all(row.endswith(",X,") for row in [new, *filled[:-1]])


@pytest.mark.parametrize(
    ("means", "cause"),
    [
        (["Tardy"], "WORD=MEANING"),
        (["=negative"], "WORD=MEANING"),
        (["Tardy=late"], "meaning of 'Tardy'"),
        (["P=positive", "p=present"], "cannot mean present"),
        (["Positive=negative"], "cannot mean negative"),
    ],
)
def test_a_bad_meaning_is_refused(ask, means, cause):
    advice = ask(*(f"--means={pair}" for pair in means))
    assert "cleared" not in advice and cause in advice["said"]


@pytest.mark.parametrize("given", [{"a=b": "absent"}, '{"a=b": "absent"}', "a=b=absent"])
def test_the_notebooks_parameter(given):
    assert convert({"means": given}) == {"means": {"a=b": "absent"}}


# Sheets of any sort. Each of the people is in one row, so a row's cells are about that person alone.
RESULT_WORDS = [
    ("negative", "positive"),
    ("Not detected", "Detected"),
    ("-", "+"),
    ("-", "pos"),
    ("Não Detectável", "Detectável"),
    ("0", "1"),
]
AGAINST = {
    "QNS",
    "Positive",
    "21.3",
    "no sample",
}  # none of these may stand unseen beside a clearance
OTHER_COLUMNS = {
    "Ct": ["", "Undetermined", "21.3"],
    "Status": ["Final", "QNS", "Pending"],
    "Result Status": ["Final", "Pending"],
    "Notes": ["", "late", "no sample"],
    "Antigen result": ["", "Negative", "Positive", "Fraco"],
    "Follow-up": ["", "-", "Negative", "Positive", "Fraco"],
    "Retest result": ["", "Positive"],
    "Date": ["2026-01-01", "2026-01-02"],
    "Group": ["A", "B"],
    "Pool size": ["1", "2"],
    "Student 2": ["", "Lena Müller"],
    "Partner": ["", "Kofi Mensah"],
    "Positive": ["", "X"],
    "": ["", "", "QNS"],
}


@st.composite
def sheets(draw):
    """A header and some rows, each of which has its pool's result unless it is given a dash."""
    words = draw(st.sampled_from(RESULT_WORDS))
    others = draw(st.lists(st.sampled_from(sorted(OTHER_COLUMNS)), max_size=2, unique=True))
    heads = ["Pool", "Pool", "Tube"], ["Name", "Name", "Quem"], ["Result", "Pool result", "Wert"]
    header = [draw(st.sampled_from(some)) for some in heads]
    rows = []
    for pool in range(1, draw(st.integers(1, 3)) + 1):
        result = draw(st.sampled_from([*words, *words, "-"]))
        for _ in range(draw(st.integers(1, 2))):
            cells = [draw(st.sampled_from(OTHER_COLUMNS[other])) for other in others]
            rows.append([pool, SCHOOL.names[len(rows)], result, *cells])
    return [*header, *others], rows


def written(folder, header, rows):
    path = folder / "sheet.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def clearances(path, **options):
    """Each person who is cleared, with what is quoted beside them; or the refusal."""
    try:
        tests = pt.read_results(path, people=SCHOOL, **options)
    except ValueError as error:
        return str(error)
    cleared = {}
    for label, names, result in tests:
        for name in names if result == "negative" else ():
            quotes = tests.unread.get((label, name), ())
            cleared.setdefault(name, set()).update(quote.rpartition(" (row")[0] for quote in quotes)
    return cleared


@settings(max_examples=400)
@given(sheets(), st.randoms(use_true_random=False))
def test_the_order_of_the_rows_changes_no_clearance(tmp_path_factory, drawn, random):
    header, rows = drawn
    folder = tmp_path_factory.getbasetemp()
    found = [clearances(written(folder, header, random.sample(rows, len(rows)))) for _ in range(4)]
    read = [one for one in found if isinstance(one, dict)]
    assert all(one == read[0] for one in read)
    # Only the order can show that labels start again, that a row continues a pool, or that a
    # blank repeats a first row.
    by_order = re.compile("changes within test|start again|one pool or two|the cell is empty")
    refused = [one for one in found if isinstance(one, str) and not by_order.search(one)]
    assert not (read and refused)


def suggestions(refusal, meanings):
    """Each set of options that a refusal suggests, as pairs, with each meaning that may be given."""
    option = r"""--[a-z-]+ (?:"[^"]*"|'[^']*')"""
    for found in re.findall(rf"{option}(?: {option})*", refusal):
        for meaning in meanings if "MEANING" in found else [""]:
            typed = shlex.split(found.replace("MEANING", meaning))
            yield list(zip(typed[::2], typed[1::2], strict=True))


def as_keywords(options):
    columns = {}
    for flag, value in options:
        if flag != "--means":
            role = flag.removeprefix("--").removesuffix("-column")
            columns.setdefault(role, {})[value] = None
    means = [value for flag, value in options if flag == "--means"]
    return {"columns": {role: list(headers) for role, headers in columns.items()}, "means": means}


REMEDY = re.compile(r"--[a-z]|Add one|Correct|Write|[Dd]elete|Put |Give each|the cell is empty")


@settings(max_examples=400)
@given(sheets(), st.randoms(use_true_random=False))
def test_each_suggestion_gets_past_its_refusal_and_clears_nobody_in_silence(
    tmp_path_factory, drawn, random
):
    header, rows = drawn
    path = written(tmp_path_factory.getbasetemp(), header, rows)
    options = []
    found = clearances(path)
    while isinstance(found, str) and (ways := list(suggestions(found, OUTCOMES))):
        after = [clearances(path, **as_keywords(options + way)) for way in ways]
        assert found not in after, (options, ways)
        way, found = random.choice(list(zip(ways, after, strict=True)))
        options += way
    if isinstance(found, str):
        assert REMEDY.search(found) or "cannot mean" in found
        return
    told = {pair.rpartition("=")[0] for pair in as_keywords(options)["means"]}
    for _, name, _, *cells in rows:
        if name in found:
            for cell in AGAINST.intersection(cells) - told:
                assert any(cell in quote for quote in found[name]), (options, found)


MARKS = [
    ["x", ""],
    ["Tardy", "Present", "Absent"],
    ["8:02 AM", ""],
    ["yes", "no"],
    ["Porta A"],
    ["P", ""],
]


@settings(max_examples=200)
@given(st.data())
def test_each_suggestion_for_a_register_gets_past_its_refusal(tmp_path_factory, data):
    titles = st.sampled_from(["Present", "Absent", "Faltou", "Time In", "Notes", "Door", ""])
    header = ["Name", *data.draw(st.lists(titles, min_size=1, max_size=2))]
    marks = [st.sampled_from(data.draw(st.sampled_from(MARKS))) for _ in header[1:]]
    rows = [[name, *map(data.draw, marks)] for name in FIRST_THREE]
    path = written(tmp_path_factory.getbasetemp(), header, rows)

    def refusal(options):
        means = [value for flag, value in options if flag == "--means"]
        try:
            lab.read_present(
                path, SCHOOL, column=dict(options).get("--present-column"), means=means
            )
        except ValueError as error:
            return str(error)
        return ""

    options = []
    while ways := list(suggestions(said := refusal(options), ATTENDANCE)):
        assert said not in [refusal(options + way) for way in ways], options
        options += data.draw(st.sampled_from(ways))
    assert not said or "List only the people present" in said
