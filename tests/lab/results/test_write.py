from concurrent.futures import ThreadPoolExecutor

import pytest
from cases import SHEET, SHEETS

import pooltest as pt

TESTS = [("1", ("Ana", "José"), "positive"), ("2", ("José",), "negative")]
SAVED = {
    "clean": SHEET.encode(),
    "no last newline": SHEET.strip().encode(),
    "Excel": SHEET.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
    "Unicode text": SHEET.replace(",", "\t").encode("utf-16"),
    "typed": "Week 3\n\nName, Result, Test #, Notes\nAna, POS, 01, late\n\nJosé, +, 1\nJosé, Neg, 2".encode(),
    "odd labels": "test,person,result\n１,Ana,positive.\n1e+00,José,+\n2.0,José,-\n".encode(),
    "wide": "Pool,Person 1,Person 2,Result\n1,Ana,José,positive\n2,José,,negative\n".encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_recording_keeps_the_sheet_however_it_was_saved(way, tmp_path):
    path = tmp_path / "results.csv"
    path.write_bytes(SAVED[way])
    assert pt.read_results(path) == TESTS
    pt.record_result(path, ["Bo", "a;b,c"], "inconclusive")
    assert path.read_bytes().startswith(SAVED[way])
    pt.record_result(path, ["Zoë", "x", "y"], "negative", "cp1252" if way == "Excel" else None)
    added = [("3", ("Bo", "a;b,c"), "inconclusive"), ("4", ("Zoë", "x", "y"), "negative")]
    assert pt.read_results(path) == TESTS + added


@pytest.mark.parametrize(
    ("code", "old", "new"),
    [
        ("cp1250", "Jiří Dvořák", "Čech"),
        ("cp1251", "Иван Петров", "Ольга"),
        ("cp1252", "José", "Zoë"),
        ("cp1253", "Γιώργος", "Ελένη"),
        ("cp1254", "Çağrı Şahin", "Gül"),
        ("mac_roman", "José", "Zoë"),
        ("shift_jis", "山田 太郎", "佐藤"),
    ],
)
def test_earlier_rows_never_change_on_a_guess(code, old, new, tmp_path):
    path, before = tmp_path / "r.csv", f"test,person,result\r\n1,{old},positive\r\n".encode(code)
    path.write_bytes(before)
    with pytest.raises(ValueError, match="encoding"):
        pt.record_result(path, [new], "negative")
    assert path.read_bytes() == before
    pt.record_result(path, [new], "negative", code)
    assert path.read_bytes() == before + f"2,{new},negative\r\n".encode(code)


def test_a_name_that_the_code_page_lacks_changes_nothing(tmp_path):
    (path := tmp_path / "r.csv").write_bytes(SAVED["Excel"])
    with pytest.raises(ValueError, match="UTF-8"):
        pt.record_result(path, ["Łucja"], "negative", "cp1252")
    assert path.read_bytes() == SAVED["Excel"]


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


def test_the_command_asks_for_the_encoding(cli, tmp_path):
    before = (SHEETS / "cp1250.csv").read_bytes()
    (tmp_path / "r.csv").write_bytes(before)
    assert "--encoding" in cli("record", "r.csv", "--result", "negative", "Čech").err
    assert cli("record", "r.csv", "--result", "negative", "Bo").status == 0
    assert (tmp_path / "r.csv").read_bytes() == before + b"2,Bo,negative\r\n"


def test_a_roster_of_sample_ids(cli):
    roster = SHEETS / "sample_roster.csv"
    assert cli("record", "new.csv", "--result", "negative", "S1", "--roster", roster).status == 0
    assert pt.read_results("new.csv") == [("1", ("S1",), "negative")]


def test_results_recorded_at_once_are_all_kept(tmp_path):
    def record(number):
        pt.record_result(tmp_path / "r.csv", [f"p{number}"], "negative")

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(record, range(12)))
    assert len({test.names for test in pt.read_results(tmp_path / "r.csv")}) == 12
