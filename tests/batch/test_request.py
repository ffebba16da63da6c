import json

import nbformat
import pytest

from pooltest.batch.request import plan_runs


def test_an_edited_copy_may_have_magics_among_its_parameters(root, tmp_path):
    notebook = nbformat.read(root / "notebooks" / "01_examples.ipynb", 4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    cell.source = f"%matplotlib inline\n!echo hello\n{cell.source}"
    nbformat.write(notebook, tmp_path / "01_examples.ipynb")
    (job,) = plan_runs([str(tmp_path / "01_examples.ipynb")], {"seed": "3"}, quick=False)
    assert job.parameters == {"seed": 3}


def names(*asked):
    return [job.source.stem for job in plan_runs(asked, {}, quick=False)]


def test_the_paper_is_the_first_six_notebooks_and_none_runs_twice():
    assert [name[:2] for name in names("paper", "table2", "3")] == [f"0{n}" for n in range(1, 7)]
    assert len(names()) == 15


@pytest.mark.parametrize("file", ["table1.csv", "table2.csv", "figure1.png", "figure2.png"])
def test_a_table_or_a_figure_names_the_notebook_that_makes_it(root, file):
    manifest = json.loads((root / "figures" / "manifest.json").read_bytes())
    assert names(file.partition(".")[0]) == [manifest[file]["notebook"]]


@pytest.mark.parametrize(("name", "cause"), [("tabel2", "table2"), ("paper.ipynb", "no file")])
def test_a_name_that_is_nearly_right_is_refused_with_the_right_one(name, cause):
    with pytest.raises(ValueError, match=cause):
        names(name)
