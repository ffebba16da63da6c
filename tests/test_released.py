"""Programs and notebooks written for an earlier release keep working.

A file in `released/` lists what one release offered: each import path with its names, their arguments
and members; each command's options; and each notebook's parameters. Add a file at each release.
"""

import inspect
import json
import subprocess
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
import typer
from processes import POOLTEST, run

from pooltest import _old_paths
from pooltest.cli.app import app
from pooltest.paper.runner.parameters import parameters_of

RELEASED = {
    path.stem: json.loads(path.read_bytes())
    for path in sorted(Path(__file__).with_name("released").glob("*.json"))
}


def of_every_release(part):
    return [(release, name) for release, offered in RELEASED.items() for name in offered[part]]


def found(path):
    module, _, names = path.partition(":")
    item = import_module(module)
    for name in names.split("."):
        item = getattr(item, name)
    return item


@pytest.mark.parametrize(("release", "path"), of_every_release("names"))
def test_names_and_arguments(release, path):
    item, before = found(path), RELEASED[release]["names"][path]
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
        gathers = now[name].kind in (now[name].VAR_POSITIONAL, now[name].VAR_KEYWORD)
        optional = gathers or now[name].default is not inspect.Parameter.empty
        assert optional, f"{name} is new, and required"


@pytest.mark.parametrize("release", RELEASED)
def test_commands_and_notebook_parameters(release):
    commands = typer.main.get_command(app).commands
    for name, options in RELEASED[release]["commands"].items():
        assert set(options) <= {option for p in commands[name].params for option in p.opts}
    for name, parameters in RELEASED[release]["notebooks"].items():
        assert set(parameters) <= set(parameters_of(name))


@pytest.mark.slow
@pytest.mark.parametrize(("release", "name"), of_every_release("notebooks"))
def test_the_released_notebooks_run_unchanged(release, name, root, tmp_path):
    shown = subprocess.run(
        ["git", "show", f"{release}:notebooks/{name}.ipynb"], cwd=root, capture_output=True
    )
    if shown.returncode:
        pytest.skip(f"this copy of the project has no commit {release}")
    (tmp_path / f"{name}.ipynb").write_bytes(shown.stdout)
    run(*POOLTEST, "reproduce", f"{name}.ipynb", "--quick", "--jobs", 1, cwd=tmp_path)
    ran = nbformat.read(tmp_path / "build" / f"{name}.ipynb", 4)
    released = nbformat.reads(shown.stdout.decode(), 4)
    assert {cell.source for cell in released.cells} <= {cell.source for cell in ran.cells}


@pytest.mark.parametrize("old", _old_paths.MOVED)
def test_an_old_module_can_be_imported(old):
    names = [name for name in vars(import_module(f"pooltest.{old}")) if not name.startswith("_")]
    assert names or not _old_paths.MOVED[old]
