"""Which Pythons we name, and what `make` does on another."""

import os
import re
import shutil
import sys
import tomllib

import pytest
from processes import run

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="there is no make")


def test_the_metadata_make_the_workflow_and_the_manual_name_the_same_pythons(root):
    def text(name):
        return (root / name).read_text(encoding="utf-8")

    classifiers = tomllib.loads(text("pyproject.toml"))["project"]["classifiers"]
    tested = [line.rpartition(" ")[2] for line in classifiers]
    assert re.findall(r"^TESTED := (.*)", text("Makefile"), re.M) == [" ".join(tested)]
    assert f'python: ["{tested[0]}", "{tested[-1]}"]' in text(".github/workflows/site.yml")
    for page in "README.md", "docs/install.md":
        assert f"Python {tested[0]} to {tested[-1]}" in text(page)


@pytest.mark.slow
@pytest.mark.long
def test_without_wheels_make_names_the_remedy_and_builds_nothing(root, tmp_path):
    """The only package on offer is a source archive, which is not even opened."""
    shutil.copy(root / "Makefile", tmp_path)
    (tmp_path / "constraints.txt").touch()
    (tmp_path / "pyproject.toml").write_text('[build-system]\nrequires = ["invented"]\n')
    (tmp_path / "invented-1.0.tar.gz").write_text("not an archive")
    env = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    options = f"PYTHON={sys.executable}", "CONSTRAINTS=constraints.txt"
    said = run("make", "paper", *options, cwd=tmp_path, env=env, ok=False).stderr
    assert "No matching distribution found for invented" in said
    assert "no wheels for Python 3." in said and "make PYTHON=python3." in said


def test_a_python_that_can_be_neither_found_nor_installed_is_an_error(root, tmp_path):
    command = shutil.which("bash"), root / "tools" / "find_python", "3.99"
    said = run(*command, cwd=tmp_path, env={"PATH": str(tmp_path)}, ok=False)
    assert not said.stdout and "python3.99" in said.stderr and "conda-forge" in said.stderr


def test_binder_keeps_the_jupyterlab_of_its_image(root):
    """pip would take the pinned one, which that image's `notebook` package refuses."""
    by_conda, _, by_pip = (root / "environment.yml").read_text("utf-8").partition("- pip:")
    assert "- jupyterlab\n" in by_conda
    assert "lab" not in by_pip
