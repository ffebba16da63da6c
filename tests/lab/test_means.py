"""A lab says what its words mean. A meaning explains a cell, and never hides one."""

import shutil
from pathlib import Path

import pytest

import pooltest as pt
from pooltest import lab
from pooltest.batch.parameters import convert
from pooltest.lab.means import SPELLINGS

FILES = Path(__file__).with_name("own_words")
MARKS = Path(__file__).with_name("marks")
ROSTER = FILES / "roster_school.csv"
SCHOOL = pt.read_population(ROSTER, quiet=True)
FIRST_THREE = list(SCHOOL.names[:3])
SIX = [*FIRST_THREE, *SCHOOL.names[6:9]]
TICKS = "--means", "Positive=positive", "--means", "Negative=negative"
FLAGS = ["Clear=negative", "Flag=positive"]
CODES = ["0=negative", "1=positive"]


@pytest.mark.parametrize(
    ("name", "roster", "refusal", "remedy", "cleared"),
    [
        ("dash_first.csv", "roster.csv", '"-=MEANING"', ["--means=-=inconclusive"], ["Cleo"]),
        ("dash_ct.csv", "roster.csv", '"-=MEANING"', ["--means=-=negative"], []),
        (
            "portuguese.csv",
            "roster.csv",
            '"Não Detectável=',
            ["--means=NÃO DETECTÁVEL=negative"],
            ["Ada"],
        ),
        ("ticks.csv", ROSTER, "--means HEADER=RESULT", TICKS, FIRST_THREE),
        (
            "tubes.xlsx",
            ROSTER,
            '--test-column "Tube"',
            ["--test-column=Tube", "--ignore-column=Form"],
            SIX,
        ),
        ("lims.csv", ROSTER, "--person-column", ["--person-column=MRN"], SIX),
        (
            "row_as_header.csv",
            "roster.csv",
            '--person-column "no"',
            [
                "--person-column=no",
                "--result-column=pool_ct",
                "--test-column=poolnumber",
                "--ignore-column=pools",
            ],
            ["Ada", "Bram"],
        ),
    ],
)
def test_a_refusal_and_its_remedy(advised, name, roster, refusal, remedy, cleared):
    asking = FILES / roster, "--results", FILES / name
    refused = advised(*asking)
    assert "cleared" not in refused and refusal in refused["said"]
    assert advised(*asking, *remedy)["cleared"] == cleared


@pytest.mark.parametrize(
    ("name", "means", "results"),
    [
        ("not_swabbed", ["Swabbed=present"], ["pending"]),
        ("not_present", ["Present=present"], ["pending"]),
        ("absent_x", ["x=present"], ["pending"]),
        ("x_is_inconclusive", [*FLAGS, "x=inconclusive"], ["negative", "inconclusive", "positive"]),
        ("second_test", CODES, ["pending", "pending"]),
    ],
)
def test_a_meaning_lifts_no_doubt_about_another_cell(name, means, results):
    assert [test.result for test in pt.read_results(MARKS / f"{name}.csv", means=means)] == results


@pytest.mark.parametrize(
    ("name", "means", "cause"),
    [
        ("invalid_flag", FLAGS, "row 2.*no one result"),
        ("no_under_clear", FLAGS, "row 3.*no one result"),
        ("no_result_column", CODES, '--result-column "Vaccinated"'),
    ],
)
def test_sheets_that_are_refused(name, means, cause):
    with pytest.raises(ValueError, match=cause):
        pt.read_results(MARKS / f"{name}.csv", means=means)


def test_a_filler_is_nobody_in_the_roster():
    people = pt.read_population(MARKS / "roster_numbers.csv")
    columns = {"person": ["Mem1", "Mem2", "Mem3", "Mem4"], "result": "Z"}
    with pytest.raises(ValueError, match="row 4: '-9' is not in the roster"):
        pt.read_results(MARKS / "padded.csv", columns=columns, people=people, means=CODES)


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("Pool,Name,Negative / 1,Ana,0", CODES),
        ("Pool,Name,Pool positive? / 1,Ana,x", ["x=negative"]),
        ("Pool,Name,Clear,Flag / 1,Ana,,x", [*FLAGS, "x=negative"]),
        ("Pool,Name,Clear,Flag / 1,Ana,no,", [*FLAGS, "no=negative"]),
    ],
)
def test_a_meaning_does_not_reverse_a_header(sheet, text, means):
    with pytest.raises(ValueError, match="says the opposite"):
        pt.read_results(sheet(text), columns={"result": "column 3"}, means=means)


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("Pool,Name,PCR / 1,Ana,0 / 2,Bo,1", CODES),
        ("Pool,Name,Result (0 = negative) / 1,Ana,0 / 2,Bo,1", CODES),
        ("Pool,Name,Result,Tested,Room / 1,Ana,0,1,1 / 2,Bo,1,1,1", CODES),
        ("Pool,Name,Wert / 1,Ana,frei / 2,Bo,belastet", ["frei=negative", "belastet=positive"]),
        ("Pool,Name,Clear,Flag / 1,Ana,yes,no / 2,Bo,no,yes", FLAGS),
        ("Pool,Name,Result,Swabbed / 1,Ana,neg,yes / 2,Bo,pos,x", ["Swabbed=present"]),
        ("Pool,Name,Result,Attendance / 1,Ana,neg,Tardy / 2,Bo,pos,P", ["Tardy=present"]),
    ],
)
def test_an_ordinary_sheet_is_read_with_no_doubt(sheet, text, means):
    tests = pt.read_results(sheet(text), columns={"result": "column 3"}, means=means)
    assert tests == [("1", ("Ana",), "negative"), ("2", ("Bo",), "positive")]


@pytest.mark.parametrize(
    ("name", "refusal", "remedy", "present"),
    [
        ("register.csv", '--means "Tardy=MEANING"', {"means": {"Tardy": "present"}}, (0, 2, 3, 5)),
        ("sign_in.csv", "", {}, (0, 1, 2)),
        ("badges.csv", '--present-column "Cardholder"', {"column": "Cardholder"}, (0, 3, 5, 7)),
        ("badges.csv", "may change who is present", {"column": "Card ID"}, (0, 3, 5, 7)),
    ],
)
def test_registers(name, refusal, remedy, present):
    if refusal:
        with pytest.raises(ValueError, match=refusal):
            lab.read_present(FILES / name, SCHOOL)
    assert lab.read_present(FILES / name, SCHOOL, **remedy) == [SCHOOL.names[at] for at in present]


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("Name,Attendance / S1001,x / S1002,/", ["x=absent", "/=present"]),
        ("Name,Attendance code / S1001,1 / S1002,0", ["1=absent", "0=present"]),
        ("Name,Swabbed / S1001,x / S1002,✓", ["Swabbed=present", "x=absent"]),
        (
            "Name,Pontual,Atrasado,Faltou / S1002,,x, / S1003,,,x / S1004,,,",
            ["Pontual=present", "Atrasado=present", "Faltou=absent"],
        ),
    ],
)
def test_a_registers_own_marks(sheet, text, means):
    assert lab.read_present(sheet(text), SCHOOL, means=means) == ["Ben Lindqvist"]


@pytest.mark.parametrize(
    ("text", "pair"),
    [("Name,Absent / S1001,x", "x=present"), ("Name,Here / S1001,no", "no=present")],
)
def test_a_meaning_does_not_reverse_a_header_of_attendance(sheet, text, pair):
    with pytest.raises(ValueError, match="row 2"):
        lab.read_present(sheet(text), SCHOOL, means=[pair])


def test_recording_keeps_the_labs_words_and_ticks(cli, advised):
    shutil.copy(FILES / "ticks.csv", "r.csv")
    before = Path("r.csv").read_text(encoding="utf-8")
    said = cli("record", "r.csv", "--result", "sem", "Dev Raman", *TICKS, "--means", "sem=negative")
    assert said.status == 0 and "'sem' means negative" in said.err
    assert advised(ROSTER, "--results", "r.csv", "--save", *TICKS)["pools"][0]["label"] == "4"
    assert cli("record", "r.csv", "--test", 4, "--result", "positive", *TICKS).status == 0
    old, new, *filled = Path("r.csv").read_text(encoding="utf-8").removeprefix(before).split("\n")
    assert old == "3,Dev Raman,,X" and all(row.endswith(",X,") for row in [new, *filled[:-1]])


def test_a_result_is_recorded_in_words_where_x_is_no_tick(sheet):
    path = sheet("Pool,Name,Clear,Flag / 1,Ana,✓,")
    tests = pt.record_result(path, ["Bo"], "negative", means=[*FLAGS, "x=inconclusive"])
    assert tests[-1] == ("2", ("Bo",), "negative")


def test_a_word_for_pending_in_a_status_column(sheet):
    path = sheet("Pool,Name,Result,Status / 1,Ana,,Aguardando")
    assert pt.read_results(path, means=["Aguardando=pending"])[0].result == "pending"
    assert pt.fill_result(path, 1, "negative", means=["Aguardando=pending"])[0].result == "negative"


@pytest.mark.parametrize(
    ("means", "cause"),
    [
        (["Tardy"], "WORD=MEANING"),
        (["=negative"], "WORD=MEANING"),
        (["Tardy=late"], "meaning of 'Tardy'"),
        (["P=positive", "p=present"], "cannot mean present"),
        (["Positive=negative"], "cannot mean negative"),
        (["Absent=present"], "cannot mean present"),
    ],
)
def test_a_bad_meaning_is_refused(advised, means, cause):
    advice = advised(ROSTER, *(f"--means={pair}" for pair in means))
    assert "cleared" not in advice and cause in advice["said"]


@pytest.mark.parametrize("given", [{"a=b": "absent"}, '{"a=b": "absent"}', "a=b=absent"])
def test_the_notebooks_parameter(given):
    assert convert("means", given, {}) == {"a=b": "absent"}


def test_the_manual_prints_every_word(root):
    manual = (root / "docs" / "formats.md").read_text(encoding="utf-8")
    for meaning, ways in SPELLINGS.items():
        assert f"| `{meaning}` | {ways.replace(',', ', ')} |" in manual
