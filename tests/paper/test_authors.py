import pytest

from pooltest.paper.authors import COLUMNS, FILES, read_authors


def test_the_authors_files_are_parsed_and_never_run(tmp_path):
    row = f"\"open('{tmp_path / 'ran'}', 'w')\"" + ",1" * len(COLUMNS)
    (tmp_path / FILES[3]).write_text(f"agents,{','.join(COLUMNS.values())}\n{row}\n")
    with pytest.raises(ValueError, match="row 2, column 'agents'"):
        read_authors(tmp_path, 3)
    assert not (tmp_path / "ran").exists()
