from concurrent.futures import ThreadPoolExecutor

import pytest
from cases import SHEET

import pooltest as pt

TESTS = [("1", ("Ana", "José"), "positive"), ("2", ("José",), "negative")]


SAVED = {
    "clean": SHEET.encode(),
    "no last newline": SHEET.strip().encode(),
    "Excel": SHEET.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
    "Unicode text": SHEET.replace(",", "\t").encode("utf-16"),
    "typed": "Week 3\n\nName, Result, Test #, Notes\nAna, POS, 01, late\n\nJosé, +, 1\nJosé, Neg, 2".encode(),
    "odd labels": "test,person,result\n１,Ana,positive.\n1e+00,José,+\n2.0,José,-\n".encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_recording_keeps_the_sheet_however_it_was_saved(way, tmp_path):
    path = tmp_path / "results.csv"
    path.write_bytes(SAVED[way])
    assert pt.read_results(path) == TESTS
    pt.record_result(path, ["Bo", "a;b,c"], "inconclusive")
    assert path.read_bytes().startswith(SAVED[way])
    pt.record_result(path, ["Łucja"], "negative")
    added = [("3", ("Bo", "a;b,c"), "inconclusive"), ("4", ("Łucja",), "negative")]
    assert pt.read_results(path) == TESTS + added


def test_results_recorded_at_once_are_all_kept(tmp_path):
    with ThreadPoolExecutor(4) as threads:
        list(
            threads.map(
                lambda n: pt.record_result(tmp_path / "r.csv", [f"p{n}"], "negative"), range(12)
            )
        )
    assert len({test.names for test in pt.read_results(tmp_path / "r.csv")}) == 12
