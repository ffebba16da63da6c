import re

import nbformat

from pooltest.batch.parameters import NOTEBOOKS


def test_copying_the_notebooks_out_keeps_edits(cli, tmp_path):
    cli("notebooks", "class")
    (tmp_path / "class" / "08_lesson.ipynb").write_text("mine")
    assert "kept" in cli("notebooks", "class").out
    assert sorted(path.stem for path in (tmp_path / "class").iterdir()) == list(NOTEBOOKS)
    assert (tmp_path / "class" / "08_lesson.ipynb").read_text() == "mine"


def test_a_copy_has_the_same_code_and_no_dead_link(cli, root, tmp_path):
    cli("notebooks", "class")
    prose = ""
    for copy in (tmp_path / "class").iterdir():
        theirs, ours = (nbformat.read(at, 4).cells for at in (copy, root / "notebooks" / copy.name))
        for cell, original in zip(theirs, ours, strict=True):
            assert cell == original or cell.cell_type == "markdown"
            prose += cell.source if cell.cell_type == "markdown" else ""
    links = re.findall(r"\]\((?!https:)([^)#]+)", prose)
    assert links and [link for link in links if not (tmp_path / "class" / link).exists()] == []
    assert "The manual (`docs/own-policy.md`" in prose
