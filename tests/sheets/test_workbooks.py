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
    with pytest.raises(ValueError, match="tabs are.*'People'.*--sheet"):
        pt.read_population(tmp_path / "r.xlsx")
    assert contents(pt.read_population(tmp_path / "r.xlsx", sheet="People")) == EXPECTED

    sheet["B4"] = "=1+1"
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(ValueError, match="row 4, column 'Utility'.*formula"):
        pt.read_population(tmp_path / "r.xlsx", sheet="People")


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
    content = (tmp_path / "r.xlsx").read_bytes()
    first, second = (
        [aside for _, aside in read_workbook(content, tab)] for tab in book.sheetnames[2:]
    )
    assert first == ['a comment, "First"; hidden', ""] and second == [
        "",
        'a comment, "Second"; hidden',
    ]


def test_a_huge_tab_is_refused_before_it_is_read(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ900000"] = "name"
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(ValueError, match="2,000,000 cells"):
        pt.read_population(tmp_path / "r.xlsx")
