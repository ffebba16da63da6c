import openpyxl
import pytest
from cases import EXPECTED, contents
from openpyxl.chart import BarChart
from openpyxl.comments import Comment

import pooltest as pt
from pooltest.sheets.workbooks import read_workbook


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("People")
    for row in ["Week 3"], [], ["Name", "Utility", "Chance healthy"], *zip(*EXPECTED, strict=True):
        sheet.append(row)
    sheet["A6"], sheet["A6"].number_format = 7, "000"
    for cell in sheet["C"]:
        cell.number_format = "0%"
    book.save(tmp_path / "r.xlsx")
    assert contents(pt.read_population(tmp_path / "r.xlsx")) == EXPECTED

    sheet["B4"] = "=1+1"
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(ValueError, match="row 4, column 'Utility'.*formula"):
        pt.read_population(tmp_path / "r.xlsx")


def test_each_sheet_keeps_its_own_hidden_rows_and_comments(tmp_path):
    book = openpyxl.Workbook()
    book.active.sheet_state = "hidden"
    book.create_chartsheet("Chart").add_chart(BarChart())
    for number, title in enumerate(["First", "Second"], 1):
        sheet = book.create_sheet(title)
        sheet["A1"], sheet["A2"] = "a", "b"
        sheet.row_dimensions[number].hidden = True
        sheet.cell(number, 1).comment = Comment(title, "")
    book.save(tmp_path / "r.xlsx")
    sheets = read_workbook((tmp_path / "r.xlsx").read_bytes(), max_rows=10)
    assert {title: [(row.hidden, row.comments) for row in sheets[title]] for title in sheets} == {
        "First": [(True, ("First",)), (False, ())],
        "Second": [(False, ()), (True, ("Second",))],
    }
