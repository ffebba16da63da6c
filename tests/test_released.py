"""Programs written for an earlier release keep working.

A file in `released/` lists what one release offered: each import path with its names, their arguments
and members; each command's options; each notebook's parameters; and the names that each module defined.
At each release, add a file with `tools/record_release.py`.
"""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest
import typer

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


# Tuning constants and helpers that an old module has lost. No notebook, manual or front door had them.
NEVER_OFFERED = {
    "drawing.trees": "LEVELS ROWS ROW GAP LETTER",
    "experiments.checkpoints": "sweep_key load_chunk save_chunk",
    "inference.noisy_sampling": "EFFORT NoisyDraws",
    "inference.sampling": "MOST_OPEN CHUNK as_lists",
    "lab.arrivals": "NO ARRIVAL",
    "lab.choosing": "PLANNING_COST TOGETHER AS_IF_INDEPENDENT",
    "lab.columns": "OURS SPARE way_out refuse_other_names",
    "lab.forecasts": "FEWEST",
    "lab.pools": "ONE_RUN",
    "learning.evolution": "SETTINGS VALIDATION",
    "learning.imitation": "HIDDEN",
    "learning.imitation_training": "BATCH",
    "methods.bound": "WORK MARGIN",
    "methods.climb": "PROMISING rescored",
    "methods.few_tests": "QUICK BATCH CORE",
    "methods.optimal": "SMALL",
    "methods.rollout": "THRIFT PROMISING WIDTH ROLLOUTS FEWEST WORK SHORTLIST_FROM CLOSE",
    "methods.round_search": "WORK BETTER",
    "methods.rounds": "BRANCHES FEW TRIALS SPLITS THRIFT SWAPS",
    "methods.simple_static": "plainly_best disjoint_shortlist best_first",
    "paper.comparison": "LUCK",
    "presentation.results": "COLUMNS",
    "presentation.run": "CLAIMS_HEADING",
    "presentation.style": "COLOURS OTHER colour canvas",
    "presentation.tables": "LATEX",
    "presentation.trees": "LEVELS ROWS ROW GAP LETTER",
}


@pytest.mark.parametrize("old", _old_paths.MOVED)
def test_an_old_module_has_the_names_that_it_defined(old):
    path = f"pooltest.{old}"
    versions = [each["modules"][path] for each in RELEASED.values() if path in each["modules"]]
    assert versions, "no release had this module"
    lost = set().union(*versions) - set(vars(import_module(path)))
    assert lost == set(NEVER_OFFERED.get(old, "").split())
