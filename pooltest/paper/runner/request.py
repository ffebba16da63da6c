"""Checking a request to run notebooks, so that every mistake is refused before any work."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pooltest.checks import listed, one_of, require_extra
from pooltest.files import as_path, shipped
from pooltest.paper.added.specs import policies_of
from pooltest.paper.runner.parameters import NOTEBOOKS, PLUMBING, convert, parameters_of


class Job(NamedTuple):
    """A notebook file, and the parameters to inject."""

    source: Path
    parameters: dict[str, Any]


def plan_runs(names: Sequence[str], given: Mapping[str, Any], quick: bool) -> list[Job]:
    """A job for each named notebook, or for all. Each takes those of `given` that it has a use for."""
    asked_for = listed(names) or list(NOTEBOOKS)
    sources = list(dict.fromkeys(_find(str(name)) for name in asked_for))  # each once
    values = _checked(given, sources)
    return [_job(source, values, quick) for source in sources]


def adds_methods(jobs: Sequence[Job]) -> bool:
    """Whether any of these jobs runs a method of the reader's choosing."""
    return any(job.parameters.get("extra_methods") for job in jobs)


def _job(source: Path, values: Mapping[str, Any], quick: bool) -> Job:
    """One notebook, with those of the values that it has a parameter for."""
    parameters: dict[str, Any] = {}
    if quick:
        parameters.update(NOTEBOOKS[source.stem].quick)
    for name, value in values.items():
        if name in parameters_of(source.stem):
            parameters[name] = value
    return Job(source, parameters)


def _find(name: str) -> Path:
    """A shipped notebook by its name or number, or a reader's copy of one by its path."""
    path = as_path(name)
    by_number = {known.partition("_")[0]: known for known in NOTEBOOKS}
    meant = by_number.get(name.zfill(2), path.name.removesuffix(".ipynb"))
    stem = one_of("notebook", meant, NOTEBOOKS)
    if path.is_file():
        return path
    if path.name != name:
        raise ValueError(f"there is no file {name}; for the shipped notebook, give just {stem}")
    return shipped("notebooks") / f"{stem}.ipynb"


def _checked(given: Mapping[str, Any], sources: Sequence[Path]) -> dict[str, Any]:
    """The parameters, converted to their types."""
    if "out_dir" in given:
        raise ValueError("use --out for out_dir")
    valid = dict.fromkeys(name for source in sources for name in parameters_of(source.stem))
    if given.get("extra_methods") and "extra_methods" not in valid:
        raise ValueError("--method adds to notebooks 02, 03 and 04, and none of them was chosen")
    named = {}
    for name, value in given.items():
        known = name if name in PLUMBING else one_of("parameter", name, valid)
        named[known] = value
    values = convert(named)
    if values.get("scheduler"):
        require_extra("dask", "Running on a Dask cluster")
    if values.get("retrain") or values.get("train_into"):
        require_extra("learning", "Training")
    if values.get("extra_methods"):
        _check_added(values["extra_methods"], sources)
    return values


def _check_added(specs: list[Any], sources: Sequence[Path]) -> None:
    for spec in specs:
        if not isinstance(spec, str):
            raise ValueError(
                "each notebook runs in a process of its own, so name the function as "
                f"file.py:function, and do not pass {spec!r}"
            )
    for source in sources:
        takes_them = "extra_methods" in parameters_of(source.stem)
        if takes_them and b"extra_methods" not in source.read_bytes():
            raise ValueError(
                f"{source} is from a release before --method, and would ignore it. "
                "`pooltest notebooks` makes new copies"
            )
    policies_of(specs)
