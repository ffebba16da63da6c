import nbformat

from pooltest.batch.request import plan_runs


def test_an_edited_copy_may_have_magics_among_its_parameters(root, tmp_path):
    notebook = nbformat.read(root / "notebooks" / "01_examples.ipynb", 4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    cell.source = f"%matplotlib inline\n!echo hello\n{cell.source}"
    nbformat.write(notebook, tmp_path / "01_examples.ipynb")
    (job,) = plan_runs([str(tmp_path / "01_examples.ipynb")], {"seed": "3"}, quick=False)
    assert job.parameters == {"seed": 3}
