import pytest

import pooltest as pt
from pooltest import lab

PEOPLE = pt.Population([1] * 5, [0.9] * 5, ["Ana Olmo", "O'Neil, José", "007", "2", "Bo"])


@pytest.fixture
def read(tmp_path):
    def read(text, code="utf-8"):
        (tmp_path / "here.csv").write_bytes(text.encode(code))
        return lab.read_present(tmp_path / "here.csv", PEOPLE)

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
        ("name,arrived\nBo,yes\nAna Olmo,no", "row 3, column 'arrived'"),
        ("name,arrived\nBo,x\nAna Olmo,", "row 3, column 'arrived'"),
        ("Bo,Ana Olmo", "one a row"),
    ],
)
def test_doubt_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
