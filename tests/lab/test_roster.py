import pandas as pd
import pytest
from cases import CLEAN, SHEETS, contents, with_header

import pooltest as pt


def test_it_says_what_it_used_and_takes_orders(read, capsys):
    assert read("id,p_healthy,age\na,0.9,30\n").utility.tolist() == [1]
    said = capsys.readouterr().err
    assert all(part in said for part in ("'id'", "utility 1", "healthy from 'p_healthy'", "'age'"))
    chosen = read(
        "who,utility,points,probability\na,1,5,0.25\n",
        name="who",
        utility="points",
        p_infected="probability",
    )
    assert contents(chosen) == (("a",), [5], [0.75])
    assert "cp1252" in " ".join(read(CLEAN.encode("cp1252")).notes)
    assert read("name,p_healthy\nИван,1\n".encode("cp1251"), encoding="cp1251").names == ("Иван",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            with_header("name,utility,probability"),
            "row 1, column 'probability'.*healthy or of being infected",
        ),
        (CLEAN.replace("0.95", "95"), "row 2, column 'p_healthy'.*write 95%"),
        (CLEAN.replace("0.95", "95%"), "row 3, column 'p_healthy'.*no percent sign"),
        (CLEAN.replace("0.8", ""), "row 3, column 'p_healthy'.*empty"),
        (CLEAN.replace(",0.8", ""), "row 3, column 'p_healthy'.*empty"),
        (CLEAN.replace("Zoë", ""), "row 3, column 'name'.*empty"),
        (CLEAN.replace("0.8", "nan"), "row 3, column 'p_healthy'.*not a number"),
        (CLEAN.replace("007", "Zoë"), "row 4, column 'name'.*duplicate of row 3"),
        (CLEAN.replace("2.5", "-2"), "row 2, column 'utility'.*negative"),
        (CLEAN.replace("0.95", "0,95"), "row 2 has more cells"),
        (CLEAN.replace("Zoë", '"Zoë'), "row 3 has a quote"),
        ("name;utility;p_healthy\na;1.234;1\n", "row 2, column 'utility'.*thousands"),
        ("name,p_healthy,p_infected\na,0.9,0.2\n", "row 2.*add up to 1"),
        ("name,risk\na,0.1\nb,0.2\nTotal:,0.3\n", "row 4, column 'name'.*summary"),
        ("name,utility\na,1\n", "none of the headers"),
        ("name,p_healthy\n", "nobody under it"),
        ("", "empty"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "roster.csv: it"),
    ],
)
def test_what_is_wrong_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_the_example_is_marked_as_invented(root):
    path = root / "data" / "example_roster.csv"
    assert "Invented" in path.read_text(encoding="utf-8") and len(pt.read_population(path)) == 130


def test_a_formula_filled_down_past_the_last_person():
    assert pt.read_population(SHEETS / "fill.xlsx").names == ("Ana", "Bo")


def test_names_in_two_columns(read):
    assert pt.read_population(SHEETS / "forenames.csv").names == ("Ana Olmo",)
    assert read("Student First Name,Student Last Name,risk\nAna,Olmo,0.05").names == ("Ana Olmo",)


def test_a_dataframes_index_gives_the_names():
    frame = pd.DataFrame({"p_healthy": [0.9, 0.8]}, index=[1001, 1002])
    assert pt.read_population(frame).names == ("1001", "1002")
    assert pt.read_population(frame.assign(name=["a", "b"])).names == ("a", "b")
