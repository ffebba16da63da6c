"""A meaning explains a cell, and never hides one that speaks against a clearance."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest import lab

FILES = Path(__file__).parents[1] / "marks"
PEOPLE = pt.read_population(FILES / "roster.csv", quiet=True)
TICKS = ["Clear=negative", "Flag=positive"]
CODES = ["0=negative", "1=positive"]


@pytest.fixture
def ask(cli):
    def ask(*more, means=(), roster="roster.csv"):
        options = [f"--means={pair}" for pair in means]
        setting = "--budget", 8, "--max-pool", 4, "--method", "greedy_dynamic", "--json"
        return cli("next", FILES / roster, *setting, *more, *options)

    return ask


@pytest.fixture
def sheet(tmp_path):
    def sheet(text):
        path = tmp_path / "sheet.csv"
        path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return path

    return sheet


@pytest.mark.parametrize(
    ("name", "means", "cause"),
    [
        ("not_swabbed", ["Swabbed=present"], "row 3, column 'Swabbed': 'no' says"),
        ("not_present", ["Present=present"], "row 2, column 'Present': 'no' says"),
        ("absent_x", ["x=present"], "row 2, column 'Absent': 'x' says"),
        ("invalid_flag", TICKS, "'Clear', 'Flag' disagree in row 2"),
        ("no_result_column", CODES, '--result-column "Vaccinated"'),
    ],
)
def test_sheets_that_are_refused(ask, name, means, cause):
    outcome = ask("--results", FILES / f"{name}.csv", means=means)
    assert outcome.status != 0
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("name", "means", "cleared", "quoted"),
    [
        ("no_under_clear", TICKS, ["Ana", "Bo"], {("1", "Bo"): ['Clear: "no" (row 3)']}),
        ("x_is_inconclusive", [*TICKS, "x=inconclusive"], ["Ana"], {}),
        ("second_test", CODES, ["Ana", "Bo"], {("1", "Ana"): ['Test 2: "1" (row 2)']}),
    ],
)
def test_sheets_that_are_read(ask, name, means, cleared, quoted):
    path = FILES / f"{name}.csv"
    advice = json.loads(ask("--results", path, means=means).out)
    assert advice["cleared"] == cleared
    assert bool(advice["doubts"]) == bool(quoted)
    assert pt.read_results(path, means=means).unread == quoted


@pytest.mark.parametrize("column", [[], ["--present-column", "Attendance"]])
def test_a_register_of_two_days_is_refused(ask, column):
    outcome = ask("--present", FILES / "two_days.csv", *column)
    assert outcome.status != 0
    assert "2026-03-09, 2026-03-10" in outcome.err


@pytest.mark.parametrize(
    ("text", "days"),
    [
        (
            "Name,Arrived / Ana,2026-03-09T08:00:00Z / Bo,2026-03-10T08:00:00Z",
            "2026-03-09, 2026-03-10",
        ),
        ("Name,Day / Ana,Monday / Bo,Tuesday", "Monday, Tuesday"),
        ("Name,Session / Ana,9 Mar 2026 / Bo,10 Mar 2026", "9 Mar 2026, 10 Mar 2026"),
        ("Ana,3/9/26 8:00 AM / Bo,3/10/26 8:00 AM", "3/9/26, 3/10/26"),
    ],
)
def test_several_days_however_they_are_written(sheet, text, days):
    with pytest.raises(ValueError, match=re.escape(f"several days ({days})")):
        lab.read_present(sheet(text), PEOPLE)


@pytest.mark.parametrize(
    "text",
    [
        "Name,Arrived / Ana,2026-03-09 08:00 / Bo,2026-03-09 9:15:30 PM",
        "Name,Date / Ana,09/03/2026 / Bo,9/3/2026",
        "Name,Date of birth / Ana,2010-03-09 / Bo,2011-04-10",
        "Name,Badge no / Ana,12-345-678 / Bo,12-345-679 / Ana,12-345-680",
    ],
)
def test_one_day_is_read(sheet, text):
    assert lab.read_present(sheet(text), PEOPLE) == ["Ana", "Bo"]


@pytest.mark.parametrize("filler", ["-9", "NA"])
def test_a_filler_is_reported_as_nobody_in_the_roster(ask, sheet, filler):
    path = sheet((FILES / "padded.csv").read_text(encoding="utf-8").replace("-9", filler).strip())
    columns = [f"--person-column=Mem{place}" for place in range(1, 5)]
    columns += ["--result-column=Z", "--ignore-column=psz"]
    said = ask("--results", path, *columns, means=CODES, roster="roster_numbers.csv").err
    assert f"row 4: '{filler}' is not in the roster" in said
    assert "leave the cell empty" in said


@pytest.mark.parametrize(
    "text",
    [
        "Pool,Name,Result / 1,Zed,neg / 1,Zed,neg",
        "Pool,Name,Result,Status / 1,Zed,neg,QNS",
        "Pool,Name,Result,Pool size / 1,Ana,neg,1 / 1,Zed,neg,1",
    ],
)
def test_a_stranger_comes_before_any_other_complaint(sheet, text):
    with pytest.raises(ValueError, match="'Zed' is not in the roster"):
        pt.read_results(sheet(text), people=PEOPLE)


@pytest.mark.parametrize(
    "text",
    [
        "Pool,Name,Result / 1,Ana,neg / 1,Ana,neg",
        "Pool,Name,Result,Status / 1,Ana,neg,QNS",
        "1,Bo,negative / Pool,Name,Result / 2,Ana,neg",
    ],
)
def test_no_remedy_deletes_a_test(sheet, text):
    with pytest.raises(ValueError, match=r"row \d") as refusal:
        pt.read_results(sheet(text), people=PEOPLE)
    assert "delete" not in str(refusal.value).lower()


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("Pool,Name,Negative / 1,Ana,0", CODES),
        ("Pool,Name,Pool positive? / 1,Ana,x", ["x=negative"]),
        ("Pool,Name,Clear,Flag / 1,Ana,,x", [*TICKS, "x=negative"]),
        ("Pool,Name,Clear,Flag / 1,Ana,no,", [*TICKS, "no=negative"]),
    ],
)
def test_a_meaning_does_not_reverse_a_header_of_results(sheet, text, means):
    with pytest.raises(ValueError, match="says the opposite"):
        pt.read_results(sheet(text), means=means)


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("Name,Absent / Ana,x / Bo,", "x=present"),
        ("Name,Absent / Ana,x / Bo,", "Absent=present"),
        ("Name,Present / Ana,no / Bo,yes", "no=present"),
    ],
)
def test_nor_a_header_of_attendance(sheet, text, means):
    with pytest.raises(ValueError, match="says the opposite"):
        lab.read_present(sheet(text), PEOPLE, means=[means])


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("Name,Attendance / Ana,x / Bo,/", ["x=absent", "/=present"]),
        ("Name,Attendance code / Ana,1 / Bo,0", ["1=absent", "0=present"]),
        ("Name,Swabbed / Ana,x / Bo,✓", ["Swabbed=present", "x=absent"]),
    ],
)
def test_a_registers_own_marks_still_count(sheet, text, means):
    assert lab.read_present(sheet(text), PEOPLE, means=means) == ["Bo"]


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("Pool,Name,PCR / 1,Ana,0 / 2,Bo,1", CODES),
        ("Pool,Name,Result (0 = negative) / 1,Ana,0 / 2,Bo,1", CODES),
        ("Pool,Name,Result,Tested,Room / 1,Ana,0,1,1 / 2,Bo,1,1,1", CODES),
        ("Pool,Name,Wert / 1,Ana,frei / 2,Bo,belastet", ["frei=negative", "belastet=positive"]),
        ("Pool,Name,Clear,Flag / 1,Ana,yes,no / 2,Bo,no,yes", TICKS),
        ("Pool,Name,Result,Swabbed / 1,Ana,neg,yes / 2,Bo,pos,yes", ["Swabbed=present"]),
        ("Pool,Name,Result,Attendance / 1,Ana,neg,Tardy / 2,Bo,pos,P", ["Tardy=present"]),
    ],
)
def test_an_ordinary_sheet_is_read_with_no_doubt(sheet, text, means):
    tests = pt.read_results(sheet(text), means=means)
    assert tests == [("1", ("Ana",), "negative"), ("2", ("Bo",), "positive")]
    assert not tests.unread


def test_two_kinds_of_tick_do_not_part_a_pool(sheet):
    path = sheet("Pool,Name,Result,Swabbed / 1,Ana,pos,x / 1,Bo,pos,yes")
    assert pt.read_results(path, means=["Swabbed=present"]) == [("1", ("Ana", "Bo"), "positive")]


def test_a_word_for_pending_in_a_status_column(sheet):
    path = sheet("Pool,Name,Result,Status / 1,Ana,,Aguardando")
    assert pt.read_results(path, means=["Aguardando=pending"])[0].result == "pending"
    assert pt.fill_result(path, 1, "negative", means=["Aguardando=pending"])[0].result == "negative"


def test_a_result_is_recorded_in_words_where_x_is_no_tick(sheet):
    path = sheet("Pool,Name,Clear,Flag / 1,Ana,✓,")
    tests = pt.record_result(path, ["Bo"], "negative", means=[*TICKS, "x=inconclusive"])
    assert tests[-1] == ("2", ("Bo",), "negative")


# For each column: the cells that agree with a clearance if it is read as its header says, and the others.
COLUMNS = {
    "Clear": (["x", "✓", "yes", "1"], ["no", "0", "Invalid", "?", "fail"]),
    "Flag": (["no", "0", "-"], ["x", "yes", "1", "Invalid", "?", "fail"]),
    "Result": (["negative", "0", "Livre"], ["positive", "1", "Fraco"]),
    "Swabbed": (["yes", "x", "1"], ["no", "0", "n/a", "later"]),
    "Present": (["yes", "x", "1"], ["no", "0", "later"]),
    "Absent": (["no", "0"], ["x", "yes", "1"]),
    "Status": (["Final"], ["Faltou", "QNS", "later"]),
    "Test 2": (["0", "1"], ["Fraco"]),
    "Vaccinated": ([], ["0", "1", "no"]),
    "Notes": ([], ["later", "x"]),
}
HEADER_MEANS = [*TICKS, "Swabbed=present", "Present=present", "Absent=absent"]
WORDS = ["x", "0", "1", "no", "Livre", "Fraco", "Faltou", "later"]
ANY_MEANING = ["negative", "positive", "inconclusive", "pending", "present", "absent"]
A_MEANING = st.sampled_from(HEADER_MEANS) | st.builds(
    "{}={}".format, st.sampled_from(WORDS), st.sampled_from(ANY_MEANING)
)


@st.composite
def marked_sheets(draw):
    """Rows by name, which mostly agree with a negative, and the meanings that they need and more."""
    by_ticks = draw(st.booleans())
    others = draw(st.lists(st.sampled_from(list(COLUMNS)[3:]), max_size=2, unique=True))
    results = ["Clear", "Flag"] if by_ticks else ["Result"]
    rows = {}
    for name in PEOPLE.names[: draw(st.integers(1, 3))]:
        rows[name] = {"Pool": str(draw(st.integers(1, 2))), "Name": name}
        for header in results + others:
            agreeing, against = COLUMNS[header]
            rows[name][header] = draw(st.sampled_from([*agreeing * 4, "", "", *against]))
    needed = TICKS if by_ticks else draw(st.sampled_from([[], CODES, ["Livre=negative"]]))
    pairs = [*draw(st.lists(A_MEANING, max_size=3)), *needed]
    return rows, dict(pair.split("=") for pair in pairs)


def quoted_by_name(folder, rows, means):
    """For each person who is cleared, the headers that are quoted. None for a refusal."""
    lines = [next(iter(rows.values())), *(row.values() for row in rows.values())]
    (folder / "marks.csv").write_text("\n".join(map(",".join, lines)), encoding="utf-8")
    try:
        tests = pt.read_results(folder / "marks.csv", people=PEOPLE, means=means)
    except ValueError:
        return None
    quoted = {}
    for label, names, result in tests:
        for name in names if result == "negative" else ():
            quotes = [quote.partition(": ") for quote in tests.unread.get((label, name), ())]
            quoted[name] = {header for header, _, _ in quotes}
            for header, _, cell in quotes:
                assert cell.startswith(f'"{rows[name][header]}"' if rows[name][header] else "empty")
    return quoted


def is_explained(header, cell, means):
    """Whether a cell is known to agree with a clearance. It is written without the reader's rules."""
    meaning = means.get(cell)
    if header == "Result":
        return (meaning if meaning in ANY_MEANING[:4] else cell) == "negative"
    asks = header in ("Present", "Absent") or means.get(header) == "present"
    if meaning in ("absent", "pending", "inconclusive") or (meaning == "positive" and not asks):
        return False
    if header == "Swabbed" and not asks:
        return False
    is_own_word = cell in ("Faltou", "later") and meaning == "present"
    return cell in COLUMNS[header][0] or (is_own_word and (asks or header == "Status"))


@settings(max_examples=1000)
@given(marked_sheets())
def test_no_cell_beside_a_clearance_is_both_unexplained_and_unquoted(tmp_path_factory, drawn):
    rows, means = drawn
    quoted = quoted_by_name(tmp_path_factory.getbasetemp(), rows, means) or {}
    for name, headers in quoted.items():
        for header, cell in list(rows[name].items())[2:]:
            assert not cell or header in headers or is_explained(header, cell, means)


@settings(max_examples=1000)
@given(marked_sheets(), A_MEANING)
def test_a_meaning_removes_no_doubt_about_a_cell_that_it_does_not_explain(
    tmp_path_factory, drawn, pair
):
    rows, means = drawn
    word, meaning = pair.split("=")
    means.pop(word, None)
    more = means | {word: meaning}
    before = quoted_by_name(tmp_path_factory.getbasetemp(), rows, means) or {}
    after = quoted_by_name(tmp_path_factory.getbasetemp(), rows, more) or {}
    for name in before.keys() & after.keys():
        for header in before[name] - after[name]:
            assert word in (header, rows[name][header])
            assert is_explained(header, rows[name][header], more)
