import ast
import json
import os
import re
import shutil
import sys

import nbformat
import pandas as pd
import pytest
from processes import POOLTEST, run

from pooltest.batch.parameters import NOTEBOOKS, convert, defaults_of, is_usual
from pooltest.paper.teaching import DIFFER

slow = pytest.mark.slow


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_committed_notebooks_are_clean_and_complete(root, name):
    notebook = nbformat.read(root / "notebooks" / f"{name}.ipynb", 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert cells[0].metadata.tags == ["parameters"]
    defaults = {
        line.targets[0].id: ast.literal_eval(line.value) for line in ast.parse(cells[0].source).body
    }
    assert defaults == defaults_of(name)
    assert {key: convert(key, value, value) for key, value in defaults.items()} == defaults
    assert is_usual(name, defaults)
    # nbval compares nothing in a cell that has no count.
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert sum("nbval-ignore-output" in cell.metadata.get("tags", []) for cell in cells) <= 2
    assert set(notebook.metadata) == {"kernelspec", "language_info"}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebooks_ask_teach_and_lead_on(root, name):
    cells = nbformat.read(root / "notebooks" / f"{name}.ipynb", 4).cells
    prose, code = (
        [c.source for c in cells if c.cell_type == kind] for kind in ("markdown", "code")
    )
    assert "?**" in prose[0] and "arxiv.org/abs/2601.22419v1" in prose[0]
    assert "Things to try" in prose[-1] and re.search(
        r"\*\*Next:\*\*.*\]\(\d\d_\w+\.ipynb\)", prose[-1]
    )
    for link in re.findall(r"\]\((?!https:)([^)#]+)", "\n".join(prose)):
        assert (root / "notebooks" / link).exists(), link
    assert max(len(source.splitlines()) for source in code) <= 30
    if name[:2] not in ("04", "09"):
        assert any("$$" in text for text in prose)
        assert "by the library. They agree." in shown(cells)
    assert DIFFER not in shown(cells)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_cells_read_plainly(root, name):
    for cell in nbformat.read(root / "notebooks" / f"{name}.ipynb", 4).cells:
        if cell.cell_type == "code":
            assert not cell.source.endswith("else None")
            assert "assert " not in cell.source or "solution" in cell.metadata.get("tags", [])


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_tree_shows_in_a_notebook_that_is_not_trusted(root, name):
    for cell in nbformat.read(root / "notebooks" / f"{name}.ipynb", 4).cells:
        for output in cell.get("outputs", []):
            assert "image/svg+xml" not in output.get(
                "data", {}
            )  # which nbconvert needs Inkscape for
            if re.match(r"<.*: N=\d+, B=", output.get("data", {}).get("text/plain", "")):
                assert "image/png" in output.data


def test_the_shipped_tables_are_at_full_scale_and_meet_their_targets(root):
    """nbval holds the same numbers, as the notebooks show them, to a fresh run."""
    table1, table2, beyond = (
        pd.read_csv(root / f"figures/{n}.csv") for n in ("table1", "table2", "beyond")
    )
    table2 = table2[table2.method != "milp"]
    assert set(table1.instances) == {1000} and set(table2.instances) == {10_000}
    both = pd.concat([table1, table2], ignore_index=True)
    learned = both.method.str.match("ppo|supervised")
    assert (both[~learned].ses_apart.dropna().abs() <= 3).all()
    theirs = table2[table2.method.str.match("ppo:authors")]
    assert len(theirs) == 8
    assert ((theirs["mean"] / theirs.paper_mean - 1).abs() <= 0.025).all()
    assert len(table2) == 2 * 7  # the paper's six methods, and exact greedy
    policies = pd.read_csv(root / "figures/ppo_text.csv").query("method.str.match('ppo')")
    assert len(policies) == 8 and (policies["mean"] >= policies.paper_mean).all()
    plans = beyond[beyond.method != "upper_bound"]
    assert set(plans.instances) == {500}  # the same ones, so the ratios below are paired
    means = beyond.pivot(index="method", columns="max_pool", values="mean")
    gain = means.loc["lookahead"] / means.loc["greedy_dynamic"]
    assert gain[5] >= 1.019 and gain[3] >= 1.015
    assert means[5]["upper_bound"] <= 1.2 * means[5]["lookahead"]


def papermill(root, folder, name, **parameters):
    """What the notebook shows, run by plain papermill. It must write no other file."""
    flags = [word for item in parameters.items() for word in ("-p", *item)]
    before = set(folder.iterdir())
    run(
        sys.executable,
        "-m",
        "papermill",
        root / "notebooks" / f"{name}.ipynb",
        "out.ipynb",
        *flags,
        cwd=folder,
    )
    locks = set(folder.glob(".*.csv.lock"))  # of a sheet that it was told to save to
    assert set(folder.iterdir()) - before - locks == {folder / "out.ipynb"}
    return nbformat.read(folder / "out.ipynb", 4).cells


def shown(cells, kind="text/plain"):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return "\n".join(
        output.get("data", {}).get(kind, "") or output.get("text", "") * (kind == "text/plain")
        for output in outputs
    )


@slow
def test_the_lesson_runs_for_another_student(root, tmp_path):
    cells = papermill(root, tmp_path, "08_lesson", seed=17, n_instances=4)
    solutions = [cell for cell in cells if "solution" in cell.metadata.tags]
    assert len(solutions) >= 6
    assert all(
        "assert" in cell.source and cell.metadata.jupyter.source_hidden for cell in solutions
    )
    committed = nbformat.read(root / "notebooks" / "08_lesson.ipynb", 4).cells
    assert "my_method" in shown(cells) and shown(cells, "image/png") != shown(
        committed, "image/png"
    )


@slow
def test_the_authors_instances_run_through_the_notebook(root, reference, tmp_path):
    given = {"authors_data": reference, "n_instances": "1e1", "retrain": "false", "n_jobs": 1}
    assert "largest difference, N=5" in shown(
        papermill(root, tmp_path, "02_small_instances", **given)
    )


@slow
def test_a_readers_roster_runs_through_the_notebook(root, tmp_path):
    (tmp_path / "r.csv").write_text("name,risk\n<b>x</b>,5%\n$a_b$,10%\n=1+1,2%\nBo,1%\n")
    (tmp_path / "t.csv").write_text(
        "test,person,result,notes\n1,'=1+1,negative,\n2,Bo,negative,late\n"
    )
    given = {"roster": "r.csv", "results": "t.csv", "absent": "Bo", "budget": 3}
    cells = papermill(root, tmp_path, "09_your_population", **given, save="true", sensitivity=0.9)
    assert (tmp_path / "t.csv").read_text().count(",pending") == 2
    assert "is infected: =1+1 (0.20%)" in shown(cells) and "Pool 3 (2):" in shown(cells)
    assert 'notes: "late" (row 3)' in shown(cells) and "not cleared: Bo" in shown(cells)
    assert "&lt;b&gt;x" in shown(cells, "text/html") and "<b>x" not in shown(cells, "text/html")


def nbval(root, notebook):
    """The command that checks a notebook with the settings of `make test`."""
    settings = "-c", root / "pyproject.toml", "--nbval", "--nbval-current-env"
    return sys.executable, "-m", "pytest", *settings, notebook


@slow
@pytest.mark.skipif(os.name != "posix", reason="Windows has only ports")
def test_nbvals_kernels_cannot_race_for_a_port(root, tmp_path):
    code = (
        "import ipykernel\nassert ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbformat.write(notebook, tmp_path / "ports.ipynb")
    assert "1 passed" in run(*nbval(root, "ports.ipynb"), cwd=tmp_path).stdout


@slow
def test_nbval_fails_when_a_result_is_changed(root, tmp_path):
    text = (root / "notebooks" / "01_examples.ipynb").read_text(encoding="utf-8")
    (tmp_path / "changed.ipynb").write_text(text.replace("0.2466", "0.2467"), encoding="utf-8")
    said = run(*nbval(root, "changed.ipynb"), cwd=tmp_path, ok=False).stdout
    changed = sum("0.2466" in shown([cell]) for cell in nbformat.reads(text, 4).cells)
    assert changed and f" {changed} failed" in said and "0.2467" in said  # and no other cell


FAST_CLOCKS = """
import pathlib, time

def hurried(clock):
    start = clock()
    return lambda: start + 5 * (clock() - start)

for name in "time", "monotonic", "perf_counter", "process_time":
    setattr(time, name, hurried(getattr(time, name)))
pathlib.Path(__file__).with_suffix(".ran").touch()
"""


@slow
def test_the_forecast_is_the_same_when_the_clocks_run_five_times_as_fast(root, tmp_path):
    startup = tmp_path / "profile_default" / "startup"  # IPython runs these files in each kernel
    startup.mkdir(parents=True)
    (startup / "clocks.py").write_text(FAST_CLOCKS)
    name = "09_your_population.ipynb"
    (tmp_path / name).write_bytes((root / "notebooks" / name).read_bytes())
    run(*nbval(root, name), cwd=tmp_path, env=os.environ | {"IPYTHONDIR": str(tmp_path)})
    assert (startup / "clocks.ran").exists()


@slow
def test_a_folder_of_weights_from_before_the_authors_rows_still_serves(root, tmp_path):
    (tmp_path / "mine").mkdir()
    for path in (root / "data" / "weights").iterdir():
        if not re.search("authors|memory|pay", path.name):
            shutil.copy(path, tmp_path / "mine")
    given = (
        "--quick",
        "--out",
        ".",
        "--set",
        "variants=5+,authors-4",
        "--set",
        "weights=mine",
        "--set",
        "n_instances=10",
    )
    run(*POOLTEST, "reproduce", "02", "03", *given, cwd=tmp_path)
    manifest = json.loads((tmp_path / "figures" / "manifest.json").read_bytes())
    for name, ours in ("table1.csv", "supervised"), ("table2.csv", "ppo:5+"):
        methods = pd.read_csv(tmp_path / "figures" / name).method
        assert ours in set(methods)
        assert methods.str.contains("authors").any()
        assert "the shipped ones serve: ppo4_authors_g3" in " ".join(manifest[name]["notes"])


@pytest.mark.parametrize(
    "name", [name for name in NOTEBOOKS if "extra_methods" in defaults_of(name)]
)
def test_a_readers_policy_has_one_marked_place_above_the_experiment(root, name):
    cells = nbformat.read(root / "notebooks" / f"{name}.ipynb", 4).cells
    (place,) = (
        at for at, cell in enumerate(cells) if "your-policy" in cell.metadata.get("tags", [])
    )
    assert cells[place - 1].source.startswith("## Your own policy")
    assert any("extra_methods=extra_methods" in cell.source for cell in cells[place:])


@slow
@pytest.mark.skipif(not shutil.which("pandoc"), reason="it needs pandoc")
def test_the_lesson_converts_to_latex_with_its_trees(root, tmp_path):
    pytest.importorskip("nbconvert")
    lesson = root / "notebooks" / "08_lesson.ipynb"
    run(sys.executable, "-m", "nbconvert", "--to", "latex", "--output-dir", tmp_path, lesson)
    assert len(list(tmp_path.rglob("*.png"))) > 3 and not list(tmp_path.rglob("*.svg"))
