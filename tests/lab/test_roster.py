import pandas as pd
import pytest
from cases import CLEAN, FAILING, SHEETS, contents, with_header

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
            "'probability'.*--healthy-column",
        ),
        (CLEAN.replace("0.95", "95"), "row 2, column 'p_healthy'.*95%"),
        (CLEAN.replace("0.95", "95%"), "row 3, column 'p_healthy'.*95%"),
        (CLEAN.replace("0.8", ""), "row 3, column 'p_healthy'.*empty"),
        (CLEAN.replace(",0.8", ""), "row 3, column 'p_healthy'.*empty"),
        (CLEAN.replace("Zoë", ""), "row 3, column 'name'.*empty"),
        (CLEAN.replace("0.8", "nan"), "row 3, column 'p_healthy'.*not a number"),
        (CLEAN.replace("007", "Zoë"), "row 4, column 'name'.*duplicate of row 3"),
        (CLEAN.replace("2.5", "-2"), "row 2, column 'utility'.*from 0"),
        (CLEAN.replace("0.95", "0,95"), "row 2, column 4"),
        (CLEAN.replace("Zoë", '"Zoë'), "row 3 has a quote"),
        ("name;utility;p_healthy\na;1.234;1\n", "row 2, column 'utility'.*thousands"),
        ("name,p_healthy,p_infected\na,0.9,0.2\n", "--infected-column"),
        ("name,risk\na,0.1\nb,0.2\nTotal:,0.3\n", "row 4, column 'name'.*summary"),
        ((FAILING / "roster_class_average.csv").read_text(), "row 3, column 'Name'.*summary"),
        ("name,risk\na,0.1\nYear 7 mean,0.1\nb,0.2\n", "row 3, column 'name'.*summary"),
        ("Ana,0.1\nname,risk\nBo,0.2\n", "row 1.*reads as data"),
        ("name,utility\na,1\n", "--healthy-column"),
        ("name,weight,risk\na,70,0.1\n", "'weight'.*--utility-column"),
        ((FAILING.with_name("own_words") / "roster_points_row.csv").read_text(), "row 2.*summary"),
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


@pytest.mark.parametrize(
    ("name", "risk"),
    [("literal_percent.xlsx", 0.005), ("permille.csv", 0.0005), ("well.csv", 0.05)],
)
def test_units_and_wells(name, risk):
    assert pt.read_population(FAILING / f"roster_{name}").p_healthy.tolist() == [1 - risk]


def test_a_unit_counts_in_a_column_that_the_user_names(read):
    people = read('name,"cases per 100,000"\nAna,50', p_infected="cases per 100,000")
    assert people.p_healthy.tolist() == [0.9995]


def test_people_who_only_look_like_summaries_or_captions(read):
    assert read("Prevalence,0.05\nname,risk\nSum Li,0.1\nAna Mean,0.2").names == (
        "Sum Li",
        "Ana Mean",
    )


def test_namesakes_go_by_their_ids(read):
    people = read("ID,Pupil,risk\n11,Ana,0.1\n12,Ana,0.1\n13,Bo,0.1")
    assert pt.advise(people, [pt.LabTest(1, ["Bo", "11"], "negative")], 1, 2).cleared == [
        "11",
        "13",
    ]
    with pytest.raises(ValueError, match="'Ana' could be several people"):
        pt.advise(people, [pt.LabTest(1, "Ana", "negative")], 1, 2)
