import openpyxl
import pytest
from cases import EXPECTED, contents

import pooltest as pt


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
