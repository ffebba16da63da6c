"""Programs and notebooks written for release 9375ec0 keep working.

`released.json` lists what it offered: each import path with its names, their arguments and members;
each command's options; and each notebook's parameters. Add to it at a release, and remove nothing.
"""

import inspect
import json
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
import typer
from processes import POOLTEST, run

from pooltest.cli.app import app
from pooltest.paper.parameters import parameters_of

RELEASE = "9375ec0"
RELEASED = json.loads(Path(__file__).with_name("released.json").read_bytes())


def found(path):
    module, _, names = path.partition(":")
    item = import_module(module)
    for name in names.split("."):
        item = getattr(item, name)
    return item


@pytest.mark.parametrize("path", RELEASED["names"])
def test_names_and_arguments(path):
    item, before = found(path), RELEASED["names"][path]
    if before is None:
        return
    now = inspect.signature(item).parameters
    old = dict(argument.partition("=")[::2] for argument in before)
    positional = [name for name in old if not name.startswith("*")]
    assert [p.name for p in now.values() if p.kind == p.POSITIONAL_OR_KEYWORD][
        : len(positional)
    ] == positional
    for name, default in old.items():
        parameter = now[name.lstrip("*")]
        assert default in ("", repr(parameter.default)), name
    for name in set(now) - {name.lstrip("*") for name in old}:
        assert now[name].default is not inspect.Parameter.empty, f"{name} is new, and required"


def test_commands_and_notebook_parameters():
    commands = typer.main.get_command(app).commands
    for name, options in RELEASED["commands"].items():
        assert set(options) <= {option for p in commands[name].params for option in p.opts}
    for name, parameters in RELEASED["notebooks"].items():
        assert set(parameters) <= set(parameters_of(name))


@pytest.mark.slow
@pytest.mark.parametrize("name", RELEASED["notebooks"])
def test_the_released_notebooks_run_unchanged(name, root, tmp_path):
    shown = subprocess.run(
        ["git", "show", f"{RELEASE}:notebooks/{name}.ipynb"], cwd=root, capture_output=True
    )
    if shown.returncode:
        pytest.skip(f"this copy of the project has no commit {RELEASE}")
    (tmp_path / f"{name}.ipynb").write_bytes(shown.stdout)
    run(*POOLTEST, "reproduce", f"{name}.ipynb", "--quick", "--jobs", 1, cwd=tmp_path)
    assert "from pooltest.presentation.run" in (tmp_path / "build" / f"{name}.ipynb").read_text()
