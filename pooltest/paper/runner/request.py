"""Checking a request to run notebooks, so that every mistake is refused before any work."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pooltest.checks import listed, one_of, require_extra
from pooltest.files import as_path, shipped
from pooltest.notices import notify
from pooltest.paper.added.specs import policies_of
from pooltest.paper.assumptions import checked_scenario
from pooltest.paper.populations import named_by
from pooltest.paper.runner.declared import Declared, declared_in, literal
from pooltest.paper.runner.parameters import (
    NOTEBOOKS,
    PLUMBING,
    READERS,
    convert,
    not_taken,
    parameters_of,
)
from pooltest.scenarios.belief import MOST_TESTS

FLAGS = {"extra_methods": "--method", "population": "--population", "populations": "--population"}
FLAGS["scenario"] = "--scenario"
# For a study in a scenario, where each further test takes three times as long to score.
SCENARIO_BUDGETS = [2, 3, 5]


class Job(NamedTuple):
    """A notebook file, and the parameters to inject."""

    source: Path
    parameters: dict[str, Any]


def plan_runs(names: Sequence[str], given: Mapping[str, Any], quick: bool) -> list[Job]:
    """A job for each named notebook, or for all. Each takes those of `given` that it has a use for."""
    if "out_dir" in given:
        raise ValueError("use --out for out_dir")
    asked_for = listed(names) or list(NOTEBOOKS)
    notebooks = {source: declared_in(source) for source in map(_find, map(str, asked_for))}
    valid: dict[str, None] = {}
    for source, (name, defaults, _, untagged) in notebooks.items():
        valid |= dict.fromkeys([*defaults, *(parameters_of(name) if name in NOTEBOOKS else ())])
        for overwritten in sorted(untagged & {"out_dir", *given} - {"n_jobs", "scheduler"}):
            raise ValueError(
                f"{source} sets {overwritten} itself, and would ignore ours. Give the cell that sets "
                "it the tag `parameters`, in JupyterLab's Property Inspector"
            )
    asked = given
    given = _with_population(given, valid)
    for name in given.keys() - valid.keys() - set(PLUMBING):
        if name in FLAGS:
            raise ValueError(
                not_taken(name, [one.stem for one in notebooks]).replace(name, FLAGS[name], 1)
            )
        one_of("parameter", name, valid)
    convert({name: given[name] for name in PLUMBING if name in given})
    jobs = [_job(source, declared, given, quick) for source, declared in notebooks.items()]
    for name in asked:
        same = {name, "populations"} if name == "population" else {name}
        without = [job.source.stem for job in jobs if same.isdisjoint(job.parameters)]
        if without and asked[name] != "":
            notify(not_taken(name, without))
    return jobs


def _with_population(given: Mapping[str, Any], valid: Mapping[str, Any]) -> dict[str, Any]:
    """`population` stands for a study's `populations` too, where it may be a list."""
    given = dict(given)
    if "population" not in given:
        return given
    specs = listed(given.pop("population")) or [""]
    if "populations" in valid:
        given.setdefault("populations", specs)
    if "population" in valid or "populations" not in valid:
        if len(specs) > 1:
            raise ValueError(
                "notebooks 03 and 04 take one population. For several, run notebook 13"
            )
        given["population"] = specs[0]
    return given


def adds_methods(jobs: Sequence[Job]) -> bool:
    """Whether any of these jobs runs a method of the reader's choosing."""
    return any(job.parameters.get("extra_methods") for job in jobs)


def _job(source: Path, declared: Declared, given: Mapping[str, Any], quick: bool) -> Job:
    """One notebook, with those of the values that it has a parameter for, each of them checked."""
    name, defaults, injected, _ = declared
    known = parameters_of(name)
    quick_sizes = NOTEBOOKS.get(name, READERS).quick if quick else {}
    if quick and name not in NOTEBOOKS:
        notify(f"--quick has no effect on {source.stem}, which is not one of our notebooks")
    earlier = {
        key: injected[key] for key in injected if key not in {*PLUMBING, *given, *quick_sizes}
    }
    if earlier:
        notify(f"{source} has been run before, and keeps that run's parameters: {earlier}")
    ours = {key: value for key, value in given.items() if key in known}
    for key in ours.keys() - defaults.keys() - set(PLUMBING):
        if name in NOTEBOOKS and ours[key]:
            raise ValueError(
                f"{source} has no parameter {key}, and would ignore it. `pooltest notebooks` makes "
                "fresh copies"
            )
    parameters: dict[str, Any] = {**earlier, **quick_sizes, **convert(ours, name)}
    most_tests = max(listed(defaults.get("budgets") or 0)) if name in NOTEBOOKS else 0
    if parameters.get("scenario") and "budgets" not in parameters and most_tests > MOST_TESTS:
        parameters["budgets"] = SCENARIO_BUDGETS
        notify(f"With a scenario the budgets are {SCENARIO_BUDGETS}, unless you give --set budgets")
    _check({key: parameters[key] for key in parameters if key in known}, defaults | parameters)
    for key in given.keys() & defaults.keys() - set(known):
        parameters[key] = _like(defaults[key], given[key])
    return Job(source, parameters)


def _like(default: Any, value: Any) -> Any:
    """A value for a parameter of the reader's own. Text from `--set` takes the kind of the default."""
    if not isinstance(value, str) or isinstance(default, str):
        return value
    if isinstance(default, list | tuple) and not value.startswith(("[", "(")):
        return [_like(default[0] if default else None, item) for item in value.split(",") if item]
    return literal(value.title() if isinstance(default, bool) else value, value)


def _find(name: str) -> Path:
    """A shipped notebook by its name or number, or a reader's own by its path."""
    path = as_path(name)
    if path.is_file():
        return path
    by_number = {known.partition("_")[0]: known for known in NOTEBOOKS}
    stem = one_of(
        "notebook", by_number.get(name.zfill(2), path.name.removesuffix(".ipynb")), NOTEBOOKS
    )
    if path.name != name:
        raise ValueError(f"there is no file {name}; for the shipped notebook, give just {stem}")
    return shipped("notebooks") / f"{stem}.ipynb"


def _check(given: Mapping[str, Any], values: Mapping[str, Any]) -> None:
    """That the packages, code and files which the `given` parameters need are there, and sound."""
    if given.get("scheduler"):
        require_extra("dask", "Running on a Dask cluster")
    if given.get("retrain") or given.get("train_into"):
        require_extra("learning", "Training")
    methods = [*given.get("extra_methods", ()), *given.get("methods", ())]
    functions = [given.get("population", ""), given.get("scenario", "")]
    for spec in [*methods, *given.get("populations", ()), *functions]:
        if not isinstance(spec, str):
            raise ValueError(
                "each notebook runs in a process of its own, so name the function as "
                f"file.py:function, and do not pass {spec!r}"
            )
    policies_of(methods)
    if given.get("population") or given.get("scenario") or "populations" in given:
        groups = [instances for instances, _ in named_by(values)]
        if values.get("scenario"):
            checked_scenario(values["scenario"], groups, listed(values.get("budgets", ())))
