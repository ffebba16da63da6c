import re
import sys

import nbformat
import pytest
from processes import run

from pooltest import lesson


def test_a_handout_holds_no_solution_and_its_key_passes_its_checks(cli, root, tmp_path):
    assert cli("handout", "--seed", 3, "--seed", 17, "--out", "class").status == 0
    whole = nbformat.read(root / "notebooks" / "08_lesson.ipynb", 4).cells
    worked = [c.source.splitlines() for c in whole if "solution" in c.metadata.get("tags", [])]
    telling = {
        line.strip() for lines in worked for line in lines if re.search(r"#|solution|\*", line)
    }
    keys = []
    for seed in 3, 17:
        text = (tmp_path / "class" / f"handout_{seed}.ipynb").read_text(encoding="utf-8")
        cells = nbformat.reads(text, 4).cells
        source = "\n".join(cell.source for cell in cells)
        assert len(telling) > 15 and not [line for line in telling if line in source]
        assert "solution" not in text.lower() and not any(cell.get("outputs") for cell in cells)
        assert f"seed = {seed} " in source and source.count("quiz.check(") == 7
        key = (tmp_path / "class" / f"key_{seed}.md").read_text(encoding="utf-8")
        keys.append(re.findall(r"Answer: \*\*(.*)\*\*", key))
        quiz = lesson.Quiz(seed)
        for number, answer in enumerate(map(float, keys[-1]), 1):
            assert quiz.check(number, answer) == "Correct." != quiz.check(number, answer * 1.02)
    assert len(keys[0]) == 6 and keys[0] != keys[1]


def test_a_students_work_is_never_overwritten(cli, tmp_path):
    assert cli("handout", "--seed", 1).status == cli("handout", "--seed", 1).status == 0
    (tmp_path / "handouts" / "handout_1.ipynb").write_text("mine")
    assert "nothing was written" in cli("handout", "--seed", 2, "--seed", 1).err
    assert len(list((tmp_path / "handouts").iterdir())) == 2
    assert "seed must be" in cli("handout", "--seed", -1).err


@pytest.mark.slow
def test_a_handout_runs_unanswered_and_with_the_keys_working(tmp_path):
    handout, key = lesson.write_handouts(5, tmp_path)
    notebook = nbformat.read(handout, 4)
    for number, code in enumerate(
        re.findall(r"```python\n(.*?)```", key.read_text("utf-8"), re.S), 1
    ):
        name = "solution" if number < 7 else "sample_solution"
        notebook.cells.append(nbformat.v4.new_code_cell(f"{code}quiz.check({number}, {name})"))
    nbformat.write(notebook, handout)
    run(
        sys.executable,
        "-m",
        "papermill",
        handout,
        "out.ipynb",
        "-p",
        "n_instances",
        4,
        cwd=tmp_path,
    )
    said = re.findall(
        r"'(Not attempted yet|Correct)\.'", (tmp_path / "out.ipynb").read_text("utf-8")
    )
    assert said == ["Not attempted yet"] * 6 + ["Correct"] * 7
