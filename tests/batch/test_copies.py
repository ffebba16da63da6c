from pooltest.batch.parameters import NOTEBOOKS


def test_copying_the_notebooks_out_keeps_edits(cli, tmp_path):
    cli("notebooks", "class")
    (tmp_path / "class" / "08_lesson.ipynb").write_text("mine")
    assert "kept" in cli("notebooks", "class").out
    assert sorted(path.stem for path in (tmp_path / "class").iterdir()) == list(NOTEBOOKS)
    assert (tmp_path / "class" / "08_lesson.ipynb").read_text() == "mine"
