"""Labels, results and control wells, in the layouts that the guide shows."""

import pandas as pd
import pytest
from cases import FAILING

import pooltest as pt


@pytest.fixture
def ask(advised, sheet):
    """`next` on a file of the failing inputs, or on rows with " / " between them."""

    def ask(results, *more, roster="roster.csv"):
        paths = [
            sheet(text, name) if " / " in text else FAILING / text
            for name, text in (("roster.csv", roster), ("r.csv", results))
        ]
        return advised(paths[0], "--results", paths[1], *more)

    return ask


@pytest.mark.parametrize(
    ("results", "named"),
    [
        ("previous_result.csv", ["row 2", "'Result'", "empty"]),
        ("other_assay.csv", ['--result-column "COVID result"', '--result-column "Flu result"']),
        ("control_as_result.csv", ["--result-column"]),
        ("struck_out.xlsx", ["row 3", "struck out"]),
        ("Run status:,FAILED / Pool,Name,Result / 1,Ana,neg", ["row 1", "FAILED"]),
        ("Pool,Sample,Result / 1,Ana,neg / PC,Positive control,neg", ["row 3", "failed"]),
        ("header_sorted_last.csv", ["row 1", "move the header"]),
        ("Pool,Name,Result / 1,Ana,neg / * her tube leaked", ["row 3", "no name"]),
        ("Pool,Name,Result,Present / 1,Ana,pos,no", ["row 2", "'Present'"]),
        ("Pool,Name,Result / 1,Ana,pos / one,Ben,pos", ["'one'", '--test-column "Pool"']),
        ("Pool,Name,Result,Notes / 1,Ana,pos,no sample", ["row 2", "'no sample'"]),
        ("barcode_rounded.csv", ["row 2", "4.20117e+15"]),
        ("retest_column.csv", ['--followup-column "retest"']),
        ("left_roster.csv", ["'Gus'", "keep them in the roster", "--absent"]),
        ("test,person,result / 1,Ana,neg / 1,Ben, / 2,Cy,neg / 2,Di,neg", ["row 3", "empty"]),
        ("Pool,Name,Result / Pool 1,Ana,pos / pool-01,Ben,neg", ["row 3", "both"]),
        ("Pool,Name,Result / 1,Ana,- / 2,Ben,+ / 3,Cy,Not detected", ["row 2", '"-=MEANING"']),
        ("Pool,Members,Result / 1,Ana; Ben,neg / 1,Cy; Di,neg", ["one pool, or several"]),
        ("Pool,Name,Result,Follow-up / 1,Ana,neg,pos", ["row 2", "'Follow-up'"]),
    ],
)
def test_refusals_name_the_cause(ask, results, named):
    advice = ask(results)
    assert "cleared" not in advice and all(part in advice["said"] for part in named), advice


@pytest.mark.parametrize(
    "results", ["count_as_person.csv", "Pool,Samples,Result / A,3,neg", "No.,Pool,Result / 2,A,neg"]
)
def test_a_count_or_a_serial_number_is_no_person(ask, results):
    advice = ask(results, roster="roster_numbered.csv")
    assert "cleared" not in advice and "--person-column" in advice["said"]


@pytest.mark.parametrize(
    ("results", "roster", "cleared"),
    [
        ("serial_as_person.csv", "roster_pupil.csv", ["Ben"]),
        ("test,person,result / 1,2,negative", "roster_pupil.csv", ["Ben"]),
        ("merged.xlsx", "roster.csv", ["Ana", "Ben"]),
        ("result_once.csv", "roster.csv", ["Ana", "Ben"]),
        ("by_student_id.csv", "roster_id_and_name.csv", ["Ana"]),
        ("Pool,Tag,Result / 1,77,neg", "Name,Tag,Risk / Ana,76,0.1 / Ben,77,0.1", ["Ben"]),
        ("Pool,Barcode,Result / 1,2,neg", "id,Barcode,Risk / 1,2,0.1 / 2,1,0.1", ["1"]),
        ("Pool,Student ID,Result / 1,1001.0,neg", "roster_id_and_name.csv", ["Ana"]),
        ("members_commas.csv", "roster.csv", ["Ana", "Ben"]),
        ('Pool,Members,Result / 1,"Olmo, Ana",neg', 'name,risk / "Olmo, Ana",.1', ["Olmo, Ana"]),
        ("participants.csv", "roster.csv", ["Ana", "Ben"]),
        ("Pool,Nom,Prénom,Résultat / 1,OLMO,Ana,négatif", "name,risk / Ana Olmo,.1", ["Ana Olmo"]),
        ('Pool,Name,Result / 1,"Li, Al",neg', "First name,Surname,risk / Al,Li,.1", ["Al Li"]),
        ("nonreactive.csv", "roster.csv", ["Ana"]),
        ("control_wells.csv", "roster.csv", ["Ana"]),
        ("Week 3 / Pool,Name,Result / A,Ana,neg", "roster.csv", ["Ana"]),
    ],
)
def test_plain_sheets_are_read_with_no_doubts(ask, results, roster, cleared):
    advice = ask(results, roster=roster)
    assert (advice.get("cleared"), advice.get("doubts")) == (cleared, {}), advice["said"]
    assert advice["tests_left"] == 5


def test_two_spellings_of_a_label_are_one_pool_and_a_control_is_noted(ask):
    assert "control: row 3" in ask("control_wells.csv")["said"]
    advice = ask("label_spacing.csv")
    assert (advice["infected"], advice["tests_left"]) == ([], 5)


def test_more_words_for_results():
    words = ["Reactive", "Undetected", "Not-Detected", "Equivocal"]
    tests = pt.read_results(pd.DataFrame({"test": range(4), "person": "Ana", "result": words}))
    assert [test.result for test in tests] == ["positive", "negative", "negative", "inconclusive"]
