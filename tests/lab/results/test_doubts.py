"""Nobody is cleared on a guess."""

import csv
import re
import shlex
from pathlib import Path

import openpyxl
import pytest
from cases import FAILING
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment

import pooltest as pt

FILES = Path(__file__).parents[1] / "doubtful"
ROSTER = FILES / "roster.csv"
ANA, BEN = "Ana Ruiz", "Ben Cole"
PEOPLE = pt.read_population(FAILING / "roster.csv", quiet=True)


@pytest.mark.parametrize(
    ("name", "options", "quoted"),
    [
        ("swab_dropped", [], 'Notes: "swab dropped" (row 3)'),
        ("swab_dropped", ["--means", "swab dropped=inconclusive"], '"swab dropped" (row 3)'),
        ("swab_dropped", ["--ignore-column", "Notes"], '"swab dropped" (row 3)'),
        ("not_swabbed", [], 'Swabbed: "N" (row 3)'),
        ("not_swabbed", ["--means", "Swabbed=present"], 'Swabbed: "N" (row 3)'),
        ("remark_under_collected_by", [], 'Collected by: "swab dropped" (row 3)'),
        ("note_for_whole_pool", [], '"whole pool spilled - re-do" (row 2)'),
        ("redo_pending", [], '"first swab dropped - re-do" (row 4)'),
        ("redo_positive", [], '"swab dropped" (row 3)'),
    ],
)
def test_a_pool_is_held(advised, name, options, quoted):
    advice = advised(ROSTER, "--results", FILES / f"{name}.csv", *options)
    assert advice["cleared"] == advice["infected"] == []
    assert list(advice["doubts"]) == [ANA, BEN] and {ANA, BEN} <= set(advice["pending"])
    assert all(quoted in " ".join(quotes) for quotes in advice["doubts"].values())


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("dash.csv", [], 'row 3.*--means "-=MEANING"'),
        ("title_says_failed.csv", [], "row 1.*RUN FAILED"),
        ("controls_above_header.csv", [], "row 1.*Positive control"),
        ("absent_as_pool.csv", [], "row 3, column 'Pool'.*absent"),
        ("second_tab.xlsx", [], "filled tabs.*--results-sheet"),
        ("two_targets.csv", [], "one target's rows"),
        ("two_targets.csv", ["--test-column=Target", "--test-column=Pool"], "one target's rows"),
    ],
)
def test_a_sheet_is_refused(advised, name, options, cause):
    advice = advised(ROSTER, "--results", FILES / name, *options)
    assert "cleared" not in advice and re.search(cause, advice["said"])


def test_the_remedies_of_those_refusals(advised):
    dash = advised(ROSTER, "--results", FILES / "dash.csv", "--means", "-=pending")
    assert (dash["cleared"], dash["pending"]) == ([], [BEN, "Cara Diaz"])
    book = FILES / "second_tab.xlsx"
    assert advised(ROSTER, "--results", book, "--results-sheet", "Pools")["cleared"] == [ANA, BEN]


def test_a_title_that_names_someone_is_refused(advised, sheet):
    path = sheet(f"{BEN} never came / Pool,Name,Result / 1,{BEN},neg")
    assert "row 1" in advised(ROSTER, "--results", path)["said"].partition("error")[2]


def test_a_list_of_the_absent_is_refused(advised):
    for more in [], ["--present-column", "Absent"]:
        advice = advised(ROSTER, "--present", FILES / "absent.csv", *more)
        assert "pool" not in advice and "the absent" in advice["said"]


def test_a_priority_is_no_utility_until_an_option_says(advised):
    asking = FILES / "roster_priority.csv", "--budget", 1, "--max-pool", 2
    assert re.search("'priority'.*--utility-column", advised(*asking)["said"])
    assert advised(*asking, "--utility-column", "priority")["pool"] == ["Clerk", "Visitor"]
    assert pt.read_population(asking[0], utility="none").utility.tolist() == [1] * 4


def test_only_saving_and_recording_start_a_sheet_and_they_say_so(advised, cli):
    assert re.search("no sheet dya.csv.*--save", advised(ROSTER, "--results=dya.csv")["said"])
    with pytest.raises(ValueError, match="dya.csv"):
        pt.read_results("dya.csv")
    assert cli("record", "dya.csv", "--test", 1, "--result", "negative").status == 1
    assert not list(Path().iterdir())
    assert "Started the sheet a.csv" in advised(ROSTER, "--results", "a.csv", "--save")["said"]
    recording = "record", "b.csv", "--result", "negative", ANA
    assert "Started the sheet b.csv" in cli(*recording).err
    assert "Started" not in cli(*recording).err


@pytest.mark.parametrize(
    ("header", "ana", "ben"),
    [
        ("Notes", "late", "late"),
        ("Megjegyzés", "késett", "nincs minta"),
        ("", "", "?"),
        ("Date", "2021-03-01", "2021-03-01 (never came)"),
        ("Date", "", "declined"),
        ("Date withdrawn", "", "2021-03-01"),
        ("Well", "A1", "skipped"),
        ("Tube", "Y", "N"),
        ("Sample", "1", "0"),
        ("Barcode", "A17", "none2"),
        ("Operator", "JM", "KL"),
        ("Operator", "", "KL"),
        ("Present", "x", ""),
        ("Previous result", "", "positive"),
    ],
)
def test_the_option_that_a_doubt_gives_settles_it(advised, sheet, header, ana, ben):
    path = sheet(f"test,person,result,{header} / 1,Ana,neg,{ana} / 1,Ben,neg,{ben} / 2,Cy,pending,")
    asking = FAILING / "roster.csv", "--results", path
    advice = advised(*asking)
    quote = advice["doubts"]["Ben"][-1]
    assert advice["cleared"] == [] and f'"{ben}" (row 3)' in quote
    settled = advised(*asking, *shlex.split(re.search(r'--\S+ ".*?"', quote)[0]))
    assert (settled["cleared"], settled["doubts"]) == (["Ana", "Ben"], {})


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Notes", "no sample"),
        ("Status", "Pending"),
        ("Present", "N"),
        ("Rejected", "x"),
        ("Run valid", "No"),
        ("Internal control", "Not detected"),
        ("Ct", "31.2"),
        ("Result", "Positive"),
    ],
)
def test_no_option_settles_a_cell_that_speaks_against_the_result(sheet, header, cell):
    path = sheet(f"Pool,Name,Pool result,{header} / 1,Ana,neg,{cell}")
    tests = pt.read_results(path, columns={"ignore": header})
    assert tests == [("1", ("Ana",), "pending")] and "empty the cell" in tests.unread["1", "Ana"][0]


@pytest.mark.parametrize(
    "name", ["absent_note", "absent_status", "control_failed", "run_not_valid"]
)
def test_a_voided_sample_or_run_clears_nobody(name):
    assert [test.result for test in pt.read_results(FAILING / f"{name}.csv")] == ["pending"]


def test_an_ordinary_export_has_no_doubts(sheet):
    people = pt.read_population(
        sheet("Name,Class,Risk / Ana,7A,.1 / Ben,7B,.1 / Cy,7B,.1", "p.csv")
    )
    header = "Date,Well,Operator,Class,Barcode,Assay,Pool,Name,Result,Run valid,Internal control,Ct"
    rows = [
        "3 May 2021,A1,K. Lo,7A,AB-71,RT-PCR,1,Ana,pos,yes,Detected,24.1",
        "3 May 2021,A1,K. Lo,7B,AB-72,RT-PCR,1,Ben,pos,yes,Detected,24.1",
        "4 May 2021,A1,K. Lo,7B,AB-73,RT-PCR,2,Ben,neg,yes,Detected,Undetermined",
        ",,,,,,3,Cy,pending,,,",
    ]
    tests = pt.read_results(sheet(" / ".join([header, *rows])), people=people)
    advice = pt.advise(people, tests, 3, 2)
    assert (advice.cleared, advice.infected, advice.doubts) == (["Ben"], ["Ana"], {})


@pytest.mark.parametrize(
    ("text", "held"),
    [
        ("test,person,result / 1,Ana,neg / never came,Ben,neg", ["Ana", "Ben"]),
        ("Pool,Name,Result,With / 1,Ana,pos,Ben / 2,Ben,neg, / 3,Cy,neg,", ["Ben"]),
        ("Pool,Name,Result,Notes / 1,Ana,neg, / 2,Ben,neg, / NTC,NTC,neg,cracked", ["Ana", "Ben"]),
        ("Pool,Name,Result,Follow-up,Notes / 1,Ana,pos,pos, / 1,Ben,pos,neg,b", ["Ben"]),
        ("Pool,Name,Result,Notes / 1,ana,invalid,late / 2,ANA,neg, / 3,Ben,neg,", ["Ana"]),
        ("test,person,result,date / 1,Ana,neg,1 May / 1,Ben,pending,2 May", ["Ana", "Ben"]),
    ],
)
def test_whom_a_doubt_is_about(sheet, text, held):
    advice = pt.advise(PEOPLE, pt.read_results(sheet(text)), 4, 2)
    assert list(advice.doubts) == held and not set(held) & set(advice.cleared)


def test_a_doubt_under_another_id_needs_the_roster(sheet):
    people = pt.read_population(FAILING / "roster_id_and_name.csv")
    path = sheet("test,person,result,notes / 1,Ana,negative, / 2,1001,pending,again")
    assert pt.advise(people, pt.read_results(path, people=people), 2, 2).cleared == []
    with pytest.raises(ValueError, match="people="):
        pt.advise(people, pt.read_results(path), 2, 2)


def test_a_held_pool_is_not_at_the_lab(sheet):
    path = sheet("test,person,result,notes / 1,Ana,negative,late")
    with pytest.raises(ValueError, match="already negative"):
        pt.fill_result(path, 1, "positive")
    assert pt.record_result(path, ["Ana"], "negative").awaited() == []


def test_what_a_workbook_shows_besides_text(tmp_path):
    book = openpyxl.Workbook()
    tab = book.active
    for row in ["test", "person", "result"], [1, "Ana", "negative"], [2, "Ben", "negative"]:
        tab.append(row)

    def advice():
        book.save(tmp_path / "r.xlsx")
        return pt.advise(PEOPLE, pt.read_results(tmp_path / "r.xlsx"), 2, 2)

    tab["B2"].comment = Comment("swab fell", "")
    assert advice().cleared == ["Ben"] and "swab fell" in str(advice())
    tab.row_dimensions[3].hidden = True
    assert advice().cleared == [] and "hidden" in advice().doubts["Ben"][0]
    tab["B2"] = CellRichText(TextBlock(InlineFont(strike=True), "Ana"))
    with pytest.raises(ValueError, match="row 2.*struck out"):
        advice()


# Valid sheets. All clear Ana and Ben, and some clear Cy or Di.
LAYOUTS = [
    "test,person,result / 1,Ana,negative / 1,Ben,negative / 2,Ben,pending / 3,Cy,negative",
    "Pool,Name,Result / 1,Ana,neg / 1,Ben, / 2,Ben,pos / 2,Cy, / 3,Di,neg",
    "Pool,Name,Result / 1,Ana,- / 2,Ana,+ / 2,Cy,+ / 3,Ben,- / 3,Di,-",
    "Pool,Members,Outcome / 1,Di; Ana,pos / 2,Ana; Ben,neg / 3,Cy,neg",
    "Pool,Person 1,Person 2,Result / 1,Ana,Ben,neg / 2,Cy,Ben,invalid / 3,Di,,neg",
    "Pool,Name,Result,Follow-up / 1,Ana,pos,neg / 1,Ben,pos,neg / 1,Cy,pos,pos / 2,Di,neg,",
]
KNOWN = ["Date", "Well", "Operator", "Collected by", "Barcode", "Status", "Present", "Absent", "Ct"]
KNOWN += ["Notes", "Class", "Plate", "Student ID", "Internal control", "Assay", "Tube", "Pool size"]
NEW_WORD = st.text("bcdfgjkqvwxzßжλ名", min_size=4, max_size=8)
HEADERS = st.sampled_from(KNOWN) | NEW_WORD | st.just("")
ANYTHING = st.text(st.characters(codec="utf-8", categories=["L", "N", "P", "S", "Zs"]), min_size=1)
LOOKS_FINE = ["ok", "yes", "no", "negative", "Detected", "-", "0", "2021-03-01", "A1", "Ana", "Cy"]
# No header's form has such a word, so a remark is never understood, whatever stands around it.
REMARKS = st.tuples(st.sampled_from(["", *LOOKS_FINE]), NEW_WORD, st.just("") | ANYTHING)
TEXTS = st.tuples(st.just(True), REMARKS.map(" ".join)) | st.tuples(
    st.just(False), st.sampled_from(LOOKS_FINE) | ANYTHING
)


@settings(max_examples=1000)
@given(st.sampled_from(LAYOUTS), HEADERS, st.integers(0, 4), st.data())
def test_random_text_clears_nobody(tmp_path_factory, layout, header, place, data):
    """Text goes into some rows, under a new column or at the end of a cell that has a role."""
    path = tmp_path_factory.getbasetemp() / "random.csv"

    def read(rows):
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        tests = pt.read_results(path, people=PEOPLE)
        return tests, pt.advise(PEOPLE, tests, len(tests), 3)

    top, *rows = (line.split(",") for line in layout.split(" / "))
    tests, before = read([top, *rows])
    named = [set(re.findall(r"Ana|Ben|Cy|Di", " ".join(row))) for row in rows]
    # One row is left alone, since one operator throughout is harmless, whatever their name.
    places = st.integers(0, len(rows) - 1)
    texts = data.draw(st.dictionaries(places, TEXTS, min_size=1, max_size=len(rows) - 2))
    unread = {at for at, (is_a_remark, _) in texts.items() if is_a_remark}
    if data.draw(st.integers(0, 3)):
        top.insert(place, header)
        for at, row in enumerate(rows):
            row.insert(place, texts.get(at, (False, ""))[1])
        if header not in KNOWN:  # there, no text at all is understood
            unread = {at for at, (_, text) in texts.items() if text.strip()}
    else:
        for at in unread:
            rows[at][place % len(top)] += " " + texts[at][1]
    try:
        _, after = read([top, *rows])
    except ValueError:
        return
    assert set(after.cleared) <= set(before.cleared)
    if not header and top[place - 1 : place] in (["Members"], ["Person 2"]):
        return  # a cell there names one more member, so it was understood
    doubted = set().union(*(named[at] for at in unread))
    safe = [test for test in tests if test.result == "negative" and doubted.isdisjoint(test.names)]
    assert set(after.cleared) <= {name for test in safe for name in test.names}
