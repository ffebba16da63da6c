"""Imports point one way, and importing the package stays light."""

import ast
import re
import subprocess
import sys

import pytest

import pooltest as pt
from pooltest import checks

ROOMS = ["model", "inference", "methods", "learning", "experiments", "presentation", "cli"]
LEARNING = {"torch", "stable_baselines3", "gymnasium"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_nothing_imports_what_stands_above_it(root):
    def height(name):  # files beside the rooms, such as checks.py, stand below them all
        return ROOMS.index(name) if name in ROOMS else -1

    paths = [path for path in (root / "pooltest").rglob("*.py") if not path.stem.startswith("__")]
    assert {path.parent.name for path in paths} == {*ROOMS, "pooltest"}
    for path in paths:
        for package, *rest in (name.split(".") for name in imports(path)):
            if package == "pooltest":
                assert rest and height(rest[0]) <= height(path.parent.name), (
                    f"{path} imports {rest}"
                )
            assert package not in LEARNING or path.parent.name == "learning", path


def test_importing_and_playing_shipped_weights_load_nothing_heavy():
    code = (
        "import sys, pooltest as pt\n"
        "people = pt.Population([1, 2, 3], [0.9, 0.8, 0.7])\n"
        "assert pt.ppo(people, 2, 3).next_pool([]) and pt.supervised(people, 2, 3).next_pool([])\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"cvxpy", "pulp", "matplotlib", "papermill", "pandas", *LEARNING}
    assert "pooltest" in loaded.stdout.split() and heavy.isdisjoint(loaded.stdout.split())


def test_a_missing_extra_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(checks.EXTRAS, "dask", ("not_installed",))
    outcome = cli("reproduce", "04", "--scheduler", "tcp://127.0.0.1:1")
    assert outcome.status == 1 and 'pip install ".[dask]"' in outcome.err


@pytest.mark.parametrize("folder", ["notebooks", "figures", "docs"])
def test_no_machine_paths_are_shipped(root, folder):
    texts = [
        path
        for path in (root / folder).iterdir()
        if path.suffix in (".ipynb", ".json", ".md", ".csv")
    ]
    assert texts
    for path in texts:
        text = re.sub(r'"image/png": "[^"]*"', "", path.read_text(encoding="utf-8"))
        assert not re.search(r"(?<![\w.])/(home|root|tmp|work|Users)/|site-packages", text), path


def test_public_names_have_docstrings():
    public = [
        getattr(pt, name) for name in pt.__all__ if name not in ("Pool", "History", "METHODS")
    ]
    assert all(item.__doc__ for item in public)
