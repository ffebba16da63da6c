import openpyxl
import pytest
from cases import FAILING
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest import lab

PEOPLE = pt.Population([1] * 5, [0.9] * 5, ["Ana Olmo", "O'Neil, José", "007", "2", "Bo"])


@pytest.fixture
def read(tmp_path):
    def read(text, code="utf-8", **options):
        (tmp_path / "here.csv").write_bytes(text.encode(code))
        return lab.read_present(tmp_path / "here.csv", PEOPLE, **options)

    return read


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Ana Olmo\nO'Neil, José\n\n7\n", ["Ana Olmo", "O'Neil, José", "007"]),
        ("name\nO'Neil, José\nbo\nBo", ["O'Neil, José", "Bo"]),
        ('#,Sample ID,Received\n1,Bo,9:00\n2,"O\'Neil, José",9:05', ["O'Neil, José", "Bo"]),
        ("Last name;First name\nOlmo;Ana", ["Ana Olmo"]),
        ("name\n", []),
        ("\n", []),
    ],
)
@pytest.mark.parametrize("code", ["utf-8", "utf-16"])
def test_lists_and_tables(read, text, names, code):
    assert read(text, code) == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Bo\nAnna Olmo", "row 2: 'Anna Olmo' is not in the roster"),
        ("Boo\nAna Olmo", "row 1: 'Boo' is not in the roster"),
        ("name,arrived\nBo,yes\nAna Olmo,maybe", "row 3, column 'arrived'"),
        ("name,krank\nBo,\nAna Olmo,x", "row 2, column 'krank'"),
        ("name,notes\nBo,\nAna Olmo,at home", "column 'notes'"),
        ("name,barcode\nBo,A17\nAna Olmo,", "column 'barcode'"),
        ("name,Mon,Tue\nBo,P,P\nAna Olmo,P,A", '--present-column "Mon"'),
        ("name,here\nBo,y\nBo,n", "present in another row"),
        ("Bo\nname\nAna Olmo", "row 1.*move the header"),
        ("name,Present,Absent\nBo,x,x", "row 2.*differ"),
        ("Absent today\nname\nBo", "row 1.*Absent today"),
        ("Absent students\nBo", "the absent"),
        ("name,Date\nBo,9 Mar 2026\nAna Olmo,10 Mar 2026", "several days"),
        ("name,Day\nBo,Monday\nAna Olmo,Tuesday", "several days"),
        ("Bo,Ana Olmo", "one name a line"),
    ],
)
def test_doubt_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "name,arrived\nBo,yes\nAna Olmo,no",
        "name,arrived\nBo,x\nAna Olmo,",
        "name,arrived\nBo,8:05\nAna Olmo,",
        "name,Attendance\nBo,P\nAna Olmo,A",
        "name,Present,Absent\nBo,x,\nAna Olmo,,x",
        "name,class,present,notes\nBo,7B,Y,late\nAna Olmo,7B,N,",
    ],
)
def test_a_register_leaves_out_those_without_a_yes(read, text):
    present = read(text)
    assert present == ["Bo"] and "not marked present: 'Ana Olmo'" in " ".join(present.notes)


@pytest.mark.parametrize(
    ("name", "present"), [("present_absent_column", ["Ana"]), ("present_no_show", ["Ana", "Cy"])]
)
def test_ben_is_not_present(name, present):
    people = pt.read_population(FAILING / "roster.csv")
    assert lab.read_present(FAILING / f"{name}.csv", people) == present


def test_the_user_says_which_column_marks_attendance(read):
    text = "name,Mon,Tue\nBo,x,x\nAna Olmo,x,"
    assert read(text, column="Tue") == ["Bo"]
    assert read(text, column="name") == ["Ana Olmo", "Bo"]


@pytest.mark.parametrize("column", [None, "Attendance"])
def test_a_register_of_two_days_is_refused(column):
    folder = FAILING.with_name("marks")
    with pytest.raises(ValueError, match="several days.*2026-3-10"):
        lab.read_present(
            folder / "two_days.csv", pt.read_population(folder / "roster.csv"), column=column
        )


@pytest.mark.parametrize(
    "text",
    [
        "Name,Arrived\nAna Olmo,2026-03-09 08:00\nBo,2026-03-09 9:15:30 PM",
        "Name,Date\nAna Olmo,09/03/2026\nBo,9/3/2026",
        "Name,Date of birth\nAna Olmo,2010-03-09\nBo,2011-04-10",
    ],
)
def test_one_day_is_read(read, text):
    assert read(text) == ["Ana Olmo", "Bo"]


def test_a_row_that_a_filter_hides_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for name in "Bo", "Ana Olmo":
        book.active.append([name])
    book.active.row_dimensions[1].hidden = True
    book.save(tmp_path / "here.xlsx")
    with pytest.raises(ValueError, match="row 1.*hidden"):
        lab.read_present(tmp_path / "here.xlsx", PEOPLE)


UNKNOWN = st.text("bcdfgkqvwzßжλ", min_size=4, max_size=9)


@given(UNKNOWN, UNKNOWN | st.just(""), st.sampled_from(["", "yes", "x", "present"]))
def test_an_unknown_mark_never_counts_as_present(tmp_path_factory, header, mark, other):
    path = tmp_path_factory.mktemp("present") / "here.csv"
    path.write_text(f"name,{header}\nBo,{other}\nAna Olmo,{mark}", encoding="utf-8")
    if mark or other:
        with pytest.raises(ValueError, match="may change who is present"):
            lab.read_present(path, PEOPLE)
    else:
        assert lab.read_present(path, PEOPLE) == ["Ana Olmo", "Bo"]
