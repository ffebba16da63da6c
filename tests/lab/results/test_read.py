import json
import shutil

import pandas as pd
import pytest
from cases import SHEETS

import pooltest as pt

BOTH, ANA, BEN = ("Ana", "Ben"), ("Ana",), ("Ben",)


def found(tests):
    return [test[1:] for test in tests]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "r.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return pt.read_results(tmp_path / "r.csv", **options)

    return read


@pytest.mark.parametrize(
    ("name", "tests", "cleared", "infected"),
    [
        ("wide", [(BOTH, "positive")], [], []),
        ("tworesults", [(BOTH, "positive")], [], []),
        ("followup", [(BOTH, "positive"), (ANA, "positive"), (BEN, "negative")], ["Ben"], ["Ana"]),
        ("testid", [(BOTH, "positive")], [], []),
        ("assay", [(ANA, "positive"), (BEN, "positive")], [], ["Ana", "Ben"]),
        ("sampleid", [(ANA, "negative")], ["Ana"], []),
        ("resultdate", [(ANA, "negative")], ["Ana"], []),
    ],
)
def test_layouts_that_are_easy_to_misread(cli, name, tests, cleared, infected):
    sheet = SHEETS / f"{name}.csv"
    assert found(pt.read_results(sheet)) == tests
    setting = "--budget", 4, "--max-pool", 3, "--json"
    outcome = cli("next", SHEETS / "roster.csv", "--results", sheet, *setting)
    advice = json.loads(outcome.out)
    assert (advice["cleared"], advice["infected"]) == (cleared, infected)
    assert f"{name}.csv: {len(tests)}." in outcome.err


def test_one_label_on_two_days_is_refused_until_the_user_says(cli):
    command = "next", SHEETS / "roster.csv", "--budget", 4, "--max-pool", 3, "--results"
    said = cli(*command, SHEETS / "daily.csv").err
    assert all(part in said for part in ("'Date'", "2021-3-1", "2021-3-2", "--test-column"))
    both = "--test-column", "Date", "--test-column", "Pool"
    assert "infected (2)" in cli(*command, SHEETS / "daily.csv", *both).out
    assert "infected (0)" in cli(*command, SHEETS / "daily.csv", "--ignore-column", "Date").out


@pytest.mark.parametrize(
    ("text", "tests"),
    [
        ("Pool,Result,Members / 1,pos,Ana,Ben / 2,neg,Ben", [(BOTH, "positive"), (BEN, "negative")]),
        ("Pool,Members,Result / 1,Ana; Ben,pos", [(BOTH, "positive")]),
        ("Pool,Name 1,Name 2,Result / 1,Ana,Ben,pos / 2,Ben,neg", [(BOTH, "positive"), (BEN, "negative")]),
        ("Sample A,Sample B,Outcome / Ana,Ben,pos / Ben,-,neg", [(BOTH, "positive"), (BEN, "negative")]),
        ("#,Pool,Name,Result / 1,7,Ana,pos / 2,7,Ben,pos", [(BOTH, "positive")]),
        ("Pool,First Name,Last Name,Result / 1,Ana,Olmo,neg", [(("Ana Olmo",), "negative")]),
    ],
)  # fmt: skip
def test_other_ordinary_layouts(read, text, tests):
    assert found(read(text)) == tests


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Pool,Name,Result,Retest Result / 1,Ana,neg,pos", ["Retest Result"]),
        ("Pool,Name,Result,Outcome / 1,Ana,neg,positive", ["Result", "Outcome"]),
        ("Date,Pool,Name,Result / 1 May,1,Ana,pos / 2 May,1,Ben,neg", ["Date"]),
        ("Pool,Name,Result,Student 2 / 1,Ana,pos,Ben", ["Student 2"]),
        ("Pool,Name,Result,Ct / 1,Ana,-,24.1", ["Result"]),
        ("Plate,Pool,Name,Result / A,1,Ana,pos / B,1,Ben,pos", ["Plate"]),
        ("Test,Tube,Name,Result / 1,T1,Ana,pos / 2,T1,Ben,pos", ["Tube"]),
        ("Name,Test,Result / Ana,PCR,pos / Ben,PCR,pos", ["Test"]),
        ("Pool,Who,Result / 1,Ana,pos", ["Who"]),
    ],
)
def test_a_refusal_names_the_columns_and_the_way_out(read, text, columns):
    with pytest.raises(ValueError, match=r"--\w+-column.*columns=|--means.*means=") as refusal:
        read(text)
    assert all(repr(column) in str(refusal.value) for column in columns)


def test_users_name_the_columns_and_hear_what_was_left(read):
    columns = {"test": "x", "person": ["a", "b"], "result": "y"}
    tests = read("x,a,b,y,Memo / 1,Ana,Ben,pos,late", columns=columns)
    assert found(tests) == [(BOTH, "positive")] and tests.notes[-1] == "Not used: 'Memo'."
    with pytest.raises(ValueError, match="Did you mean 'person'"):
        read("x,a,y / 1,Ana,pos", columns={"persons": "a"})


def test_no_cell_chooses_the_column_of_people(read):
    people = pt.Population([1, 1], [0.9, 0.9], ["S1", "S2"])
    text = "Pool,Name,Sample ID,Result / 1,Ana,S1,pos"
    with pytest.raises(ValueError, match="'Ana' is not in the roster.*--person-column"):
        read(text, people=people)
    chosen = read(text, people=people, columns={"person": "Sample ID"})
    assert found(chosen) == [(("S1",), "positive")]


def test_a_pools_stated_size_is_checked(read):
    assert found(read("Pool,Name,Pool Size,Result / 1,Ana,1,neg")) == [(ANA, "negative")]
    with pytest.raises(ValueError, match="'Pool Size'.*test 1"):
        read("Pool,Name,Pool Size,Result / 1,Ana,2,pos")


def test_a_first_row_of_data_is_no_header(read):
    for columns in {}, {"test": "column 1", "person": "column 2", "result": "column 3"}:
        with pytest.raises(ValueError, match="reads as data|which column is"):
            read("Pool 1,Ana,Positive / Pool 2,Ben,Negative", columns=columns)


def test_a_dataframe_is_a_sheet_too():
    frame = pd.DataFrame({"test": [1, 1], "person": [1001, 1002], "result": "positive"})
    assert found(pt.read_results(frame)) == [(("1001", "1002"), "positive")]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("Pool,Person 1,Person 2,Result / 1,Ana,Ben,pos / 2,Cai,,negative / 2,Dee,,negative", 2),
        ("Pool,Name,Test,Result / 1,Ana,PCR,pos / ,Cai,2,negative / ,Dee,2,negative", 2),
        ("Test ID,Pool ID,Name,Result / 501,P1,Ana,pos / 502,,Cai,negative / 502,,Dee,negative", 2),
        ("Pool ID,Name,Pool Result,Result / P1,Ana,pos,- / 2,Cai,,negative / 2,Dee,,negative", 2),
        ("Date,Pool,Name,Result / 2021-03-01,1,Ana,pos / ,2,Cai,negative / ,2,Dee,negative", 2),
        ("test,person,result,notes / 1,Ana,pos,late / 2,Cai,negative, / 2,Dee,negative,", 2),
    ],
)
def test_rows_that_release_9375ec0_added_to_a_labs_sheet_are_read(read, text, last):
    tests = found(read(text))
    assert len(tests) == last and tests[0][1] == "positive"
    assert tests[-1] == (("Cai", "Dee"), "negative")


STORED = SHEETS.with_name("stored")
FORMAT_1 = [
    ("1", ("Ana", "O'Neil, José", "=1+1", "a;b"), "positive"),
    ("2", ("007", "Zoë"), "negative"),
    ("3", ("Ana",), "inconclusive"),
]
FORMAT_2 = [*FORMAT_1, ("4", ("Ana", 'say "hi"'), "pending"), ("5", ("=1+1",), "negative")]
FORMATS = pytest.mark.parametrize(
    ("name", "tests"), [("format_1", FORMAT_1), ("format_2", FORMAT_2)]
)


@FORMATS
def test_a_sheet_that_a_release_wrote_opens_whole_and_keeps_its_bytes(name, tests, tmp_path):
    path = shutil.copy(STORED / f"{name}.csv", tmp_path)
    assert pt.read_results(path) == tests
    label = str(len(tests) + 1)
    pt.record_result(path, ["Bo"], "pending")
    assert pt.fill_result(path, label, "negative") == [*tests, (label, ("Bo",), "negative")]
    before = (STORED / f"{name}.csv").read_bytes()
    assert (tmp_path / f"{name}.csv").read_bytes() == before + f"{label},Bo,negative\n".encode()


ADDED = ["notes", "Date", "Pool", "Name", "Members", "Result", "Pool result", "Test", "Follow-up"]
ADDED += ["Retest", "Assay", "Plate", "Pool size", "Status", "Present", "Operator", "Xq", ""]


@FORMATS
@pytest.mark.parametrize("header", ADDED)
@pytest.mark.parametrize("cell", ["", "see me {}", "2021-03-{}", "A{}", "7"])
@pytest.mark.parametrize("template", ["{row},{cell}", "{cell},{row}"])
def test_it_does_so_with_any_column_that_its_user_added(
    name, tests, header, cell, template, tmp_path
):
    top, *rows = (STORED / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    lines = [template.format(row=row, cell=cell.format(at + 10)) for at, row in enumerate(rows)]
    content = "\n".join([template.format(row=top, cell=header), *lines, ""]).encode()
    (path := tmp_path / "r.csv").write_bytes(content)
    read = pt.read_results(path)
    held = {label for label, _ in read.unread}
    assert [(at, names, "negative" if at in held else said) for at, names, said in read] == tests
    assert len(pt.record_result(path, ["Bo"], "positive")) == len(tests) + 1
    assert path.read_bytes().startswith(content)


def test_follow_ups_that_a_user_added_are_tests_and_their_notes_are_doubts(tmp_path):
    rows = "1,Ana,positive,negative\n1,Bo,positive,positive\n1,Ed,positive,no\n"
    rows += "2,Cy,negative,\n3,Di,negative,phone her\n"
    (path := tmp_path / "r.csv").write_text("test,person,result,Follow-up\n" + rows)
    assert [(test.label, test.result) for test in pt.read_results(path)] == [
        ("1", "positive"),
        ("1 / Ana", "negative"),
        ("1 / Bo", "positive"),
        ("2", "negative"),
        ("3", "pending"),
    ]
    assert len(pt.read_results(path, columns={"ignore": "Follow-up"})) == 3
    assert len(pt.record_result(path, ["Ed"], "negative")) == 6
