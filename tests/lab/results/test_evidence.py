"""Nobody is cleared against the evidence on their own row."""

import csv
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from cases import FAILING
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment

import pooltest as pt
from pooltest.lab.records import WAITING, plain
from pooltest.lab.results.columns import POOL_LABEL

PEOPLE = pt.read_population(FAILING / "roster.csv", quiet=True)


@pytest.fixture
def ask(cli):
    """`next` on a file of the failing inputs, or on rows with " / " between them."""

    def ask(sheet, *more, roster="roster.csv"):
        paths = []
        for name, text in ("roster.csv", roster), ("r.csv", sheet):
            if " / " in text:
                Path(name).write_text(text.replace(" / ", "\n"), encoding="utf-8")
            paths.append(name if " / " in text else FAILING / text)
        setting = "--budget", 4, "--max-pool", 3, "--method", "greedy_dynamic", "--json"
        outcome = cli("next", paths[0], "--results", paths[1], *setting, *more)
        return (json.loads(outcome.out) if outcome.status == 0 else {}) | {"said": outcome.err}

    return ask


@pytest.mark.parametrize(
    ("sheet", "named"),
    [
        ("previous_result.csv", ["'Result'", "'Previous result'"]),
        ("other_assay.csv", ["'COVID result'", "'Flu result'"]),
        ("Pool,Name,Flu result,COVID result / 1,Ana,negative,", ["'COVID result'", "'Flu result'"]),
        ("Pool,Name,Result,Xq / 1,Ana,-,negative", ["'Result'", "'Xq'"]),
        ("control_as_result.csv", ["needs a column for the result"]),
        ("Pool,Name,N1 Ct,B2M / 1,Ana,,Not detected", ["'B2M' may be a control"]),
        ("Pool,Name,Previous result / 1,Ana,negative", ["needs a column for the result"]),
        ("absent_status.csv", ["row 3", "'Absent'"]),
        ("absent_note.csv", ["row 3", "'no sample'"]),
        ("struck_out.xlsx", ["row 3", "struck out"]),
        ("Pool,Name,Result,Flag / 1,Ana,neg, / 1,Ben,neg,QNS", ["row 3", "'QNS'"]),
        ("Pool,Name,Result,Present / 1,Ana,neg,Y / 1,Ben,neg,N", ["row 3", "'N'"]),
        ("Pool,Name,Result,Rejected / 1,Ana,neg, / 1,Ben,neg,x", ["row 3", "'x'"]),
        ("control_failed.csv", ["row 2", "'Internal control'", "'Not detected'"]),
        ("run_not_valid.csv", ["row 2", "'Run valid'", "'No'"]),
        ("Run status:,FAILED / Pool,Name,Result / 1,Ana,neg", ["row 1", "failed"]),
        ("Pool,Sample,Result / 1,Ana,neg / PC,Positive control,neg", ["row 3", "may have failed"]),
        ("header_sorted_last.csv", ["row 1", "reads as data"]),
        ("Pool,Name,Result / 1,Ana,neg / * her tube leaked", ["row 3", "her tube leaked"]),
        ("barcode_rounded.csv", ["rounded"]),
        ("retest_column.csv", ["'result', 'retest'", "--followup-column"]),
        ("left_roster.csv", ["'Gus'", "keep them in the roster", "--absent"]),
        ("test,person,result / 1,Ana,neg / 1,Ben, / 2,Cy,neg / 2,Di,neg", ["row 3", "empty"]),
        ("Pool,Name,Result / Pool 1,Ana,pos / pool-01,Ben,neg", ["a pool has one result"]),
    ],
)
def test_refusals_name_the_cause(ask, sheet, named):
    advice = ask(sheet)
    assert "cleared" not in advice and all(part in advice["said"] for part in named), advice


@pytest.mark.parametrize(
    "sheet",
    ["count_as_person.csv", "Pool,Samples,Result / A,3,neg", "No.,Pool,Result / 2,A,neg"],
)
def test_a_count_or_a_serial_number_is_no_person(ask, sheet):
    advice = ask(sheet, roster="roster_numbered.csv")
    assert "cleared" not in advice and "count" in advice["said"].partition("error")[2]


@pytest.mark.parametrize(
    ("sheet", "roster", "cleared"),
    [
        ("serial_as_person.csv", "roster_pupil.csv", ["Ben"]),
        ("No.,Pool,Kind,Result / 1,A,Ben,neg", "No.,Kind,Risk / 1,Ana,0.1 / 2,Ben,0.1", ["2"]),
        ("test,person,result / 1,2,negative", "roster_pupil.csv", ["Ben"]),
        ("ID,Pool,Name,Result / 1,A,Ben,neg", "ID,Name,Risk / 1,Ana,0.1 / 2,Ben,0.1", ["Ben"]),
        ("merged.xlsx", "roster.csv", ["Ana", "Ben"]),
        ("result_once.csv", "roster.csv", ["Ana", "Ben"]),
        ("by_student_id.csv", "roster_id_and_name.csv", ["Ana"]),
        ("Pool,Badge,Result / 1,77,neg", "Name,Badge,Risk / Ana,76,0.1 / Ben,77,0.1", ["Ben"]),
        ("Pool,Barcode,Result / 1,2,neg", "id,Barcode,Risk / 1,2,0.1 / 2,1,0.1", ["1"]),
        ("Pool,Student ID,Result / 1,1001.0,neg", "roster_id_and_name.csv", ["Ana"]),
        ("members_commas.csv", "roster.csv", ["Ana", "Ben"]),
        ('Pool,Members,Result / 1,"Olmo, Ana",neg', 'name,risk / "Olmo, Ana",.1', ["Olmo, Ana"]),
        ("participants.csv", "roster.csv", ["Ana", "Ben"]),
        ("Pool,Nom,Prénom,Résultat / 1,OLMO,Ana,négatif", "name,risk / Ana Olmo,.1", ["Ana Olmo"]),
        ("Sample Name,Members,Call / Pool 1,Ana; Ben,neg / NTC,,neg", "roster.csv", ["Ana", "Ben"]),
        ("nonreactive.csv", "roster.csv", ["Ana"]),
        ("control_wells.csv", "roster.csv", ["Ana"]),
        (
            "Date,Well,Operator,Barcode,Assay,Pool,Name,Result,Run valid,Internal control,Ct / "
            "3 May 2021,A1,K. Lo,AB-0071,RT-PCR,1,Ana,neg,yes,Detected,Undetermined",
            "roster.csv",
            ["Ana"],
        ),
    ],
)
def test_plain_sheets_are_read_with_no_doubts(ask, sheet, roster, cleared):
    advice = ask(sheet, roster=roster)
    assert (advice.get("cleared"), advice.get("doubts")) == (cleared, {}), advice["said"]
    assert advice["tests_left"] == 3


def test_what_was_left_out_or_joined_is_said(ask):
    assert "Left out as controls: 'NTC' in row 3" in ask("control_wells.csv")["said"]
    advice = ask("label_spacing.csv")
    assert (advice["infected"], advice["tests_left"]) == ([], 3) and "'Pool1'" in advice["said"]


def test_more_words_for_results():
    words = ["Reactive", "Undetected", "Not-Detected", "Equivocal"]
    tests = pt.read_results(pd.DataFrame({"test": range(4), "person": "Ana", "result": words}))
    assert [test.result for test in tests] == ["positive", "negative", "negative", "inconclusive"]


@pytest.mark.parametrize(
    ("header", "ana", "ben"),
    [
        ("Notes", "late", "absent last week"),
        ("Megjegyzés", "késett", "nincs minta"),
        ("Date", "2021-03-01", "2021-03-01 (never came)"),
        ("Date withdrawn", "", "2021-03-01"),
        ("Well", "", "skipped"),
        ("Symptoms", "", "absent"),
        ("Previous result", "", "positive"),
        ("Ct", "Undetermined", "31.2"),
        ("Xq", "", "Not detected"),
    ],
)
def test_other_cells_are_quoted_until_their_column_is_ignored(ask, header, ana, ben):
    sheet = f"Pool,Name,Result,{header} / 1,Ana,neg,{ana} / {1 + (header == 'Date')},Ben,neg,{ben}"
    advice = ask(sheet)
    assert advice["cleared"] == ["Ana", "Ben"]
    assert advice["doubts"]["Ben"] == [f'{header}: "{ben}" (row 3)']
    assert ask(sheet, "--ignore-column", header)["doubts"] == {}


def test_a_gap_among_ticks_and_a_follow_ups_row_are_quoted(ask):
    ticks = ask("Pool,Name,Result,Present / 1,Ana,neg,x / 1,Ben,neg,")
    assert ticks["doubts"] == {"Ben": ["Present: empty (row 3)"]}
    later = ask("Pool,Name,Result,Follow-up result,Notes / 1,Ana,pos,pos,a / 1,Ben,pos,neg,b")
    assert later["doubts"] == {"Ben": ['Notes: "b" (row 3)']}


def test_what_a_workbook_shows_besides_text(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in ["test", "person", "result"], [1, "Ana", "negative"], [2, "Ben", "positive"]:
        sheet.append(row)

    def read():
        book.save(tmp_path / "r.xlsx")
        return pt.read_results(tmp_path / "r.xlsx")

    sheet["B2"].comment = Comment("swab dropped", "")
    sheet.row_dimensions[3].hidden = True
    assert len(read()) == 2 and "hides some rows, which were read too: 3" in read().notes[1]
    assert "swab dropped" in str(pt.advise(PEOPLE, read(), 2, 2))
    sheet.row_dimensions[2].hidden = True
    with pytest.raises(ValueError, match="row 2.*hidden"):
        read()
    sheet["B2"] = CellRichText(TextBlock(InlineFont(strike=True), "Ana"))
    with pytest.raises(ValueError, match="row 2.*struck out"):
        read()


KNOWN = ["Date", "Well", "Operator", "Barcode", "Result", "Status", "Control", "Present", "Name"]
NEW_WORD = st.text("bcdfgjkqvwxzßжλ名", min_size=4, max_size=8)
HEADERS = st.one_of(
    NEW_WORD,
    st.just(""),
    st.tuples(st.sampled_from(KNOWN), NEW_WORD).map(" ".join),
    st.tuples(NEW_WORD, st.sampled_from(KNOWN)).map(" ".join),
)
LOOKS_FINE = ["ok", "yes", "negative", "Detected", "-", "n/a", "0", "2021-03-01", "A1", "Ana", "Cy"]
TEXTS = st.sampled_from(LOOKS_FINE) | st.text(
    st.characters(codec="utf-8", categories=["L", "N", "P", "S"], exclude_characters="'")
    | st.just(" "),
    min_size=1,
).filter(lambda text: text.strip() and text == pt.text.tidy(text))
LAYOUTS = [
    [["test", "person", "result"], ["1", "Ana", "negative"], ["1", "Ben", "negative"]],
    [["Pool", "Name", "Result"], ["1", "Ana", "neg"], ["1", "Ben", ""]],
    [["Pool", "Name", "Result"], ["1", "Ana", "pos"], ["2", "Ben", "-"]],
    [["Pool", "Members", "Outcome"], ["1", "Di", "pos"], ["2", "Ana; Ben", "neg"]],
    [
        ["Pool", "Name", "Result", "Follow-up"],
        ["1", "Ana", "pos", "pos"],
        ["1", "Ben", "pos", "neg"],
    ],
]


@settings(max_examples=1000)
@given(st.sampled_from(LAYOUTS), HEADERS, TEXTS, TEXTS | st.just(""), st.integers(0, 3))
@example(layout=LAYOUTS[2], header="", text="QUEUED", above="", place=0)
@example(layout=LAYOUTS[0], header="bbbb", text="POOL0", above="POOL0", place=0)
def test_any_text_under_an_unknown_header_is_refused_or_quoted(
    tmp_path_factory, layout, header, text, above, place
):
    path = tmp_path_factory.getbasetemp() / "unknown.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        for row, cell in zip(layout, [header, above, text], strict=True):
            csv.writer(file).writerow([*row[:place], cell, *row[place:]])
    try:
        tests = pt.read_results(path, people=PEOPLE)
        advice = pt.advise(PEOPLE, tests, len(tests), 3)
    except ValueError:
        return
    _label, names, result, *_ = layout[-1]
    if result in ("-", "") and plain(text) in WAITING:  # that is no result yet
        assert tests[-1].result == "pending" and "Ben" not in advice.cleared
        return
    assert "Ben" in advice.cleared
    is_the_label = POOL_LABEL.fullmatch(plain(text)) and tests[-1].label.startswith("pool")
    is_among_members = not header and layout[0][place - 1] == "Members"
    if is_the_label or is_among_members or plain(text) in plain(names).split("; "):
        return  # the cell was read, or only repeats one of the row's names
    assert text in str(advice) and any(text in quote for quote in advice.as_json()["doubts"]["Ben"])


@pytest.mark.parametrize(
    ("before", "added"),
    [
        ("Pool,Student ID,Result\n1,1002,pos\n1,1003,pos\n", "2,1001,pending\n2,1002,pending\n"),
        ("Pool,Name,Result\n1,Ben,pos\n1,Cy,\n", "2,Ana,pending\n2,Ben,\n"),
    ],
)
def test_new_rows_name_people_and_place_results_as_the_sheet_does(read, tmp_path, before, added):
    people = read("Student ID,Name,Risk\n1001,Ana,0.1\n1002,Ben,0.1\n1003,Cy,0.1")
    path = tmp_path / "r.csv"
    path.write_text(before)
    pt.record_result(path, ["Ana", "Ben"], "pending", people=people)
    assert pt.fill_result(path, 2, "negative", people=people)[1][1:] == (("Ana", "Ben"), "negative")
    assert path.read_text() == before + added.replace("pending", "negative")


def test_a_sheet_that_needs_the_roster_says_so():
    with pytest.raises(ValueError, match="people="):
        pt.advise(PEOPLE, pt.read_results(FAILING / "members_commas.csv"), 2, 2)
