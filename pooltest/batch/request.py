"""Checking a request to run notebooks, so that every mistake is refused before any work."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pooltest.batch.declared import Declared, declared_in, literal
from pooltest.batch.parameters import NOTEBOOKS, PARTS, PLUMBING, convert, defaults_of, not_taken
from pooltest.checks import listed, one_of, require_extra
from pooltest.experiments.assumptions import checked_scenario
from pooltest.experiments.policies import policies_of
from pooltest.experiments.populations import named_by
from pooltest.files import as_path, shipped
from pooltest.notices import notify
from pooltest.scenarios.belief import MOST_TESTS

FLAGS = {"extra_methods": "--method", "population": "--population", "scenario": "--scenario"}
# For a study in a scenario, where each further test takes three times as long to score.
SCENARIO_BUDGETS = [2, 3, 5]


class Job(NamedTuple):
    """A notebook file, what it says of itself, and the parameters to inject."""

    source: Path
    declared: Declared
    parameters: dict[str, Any]

    @property
    def values(self) -> dict[str, Any]:
        """Of all its parameters."""
        return self.declared.defaults | self.parameters

    @property
    def is_trial(self) -> bool:
        """Whether its results may differ from the defaults', as an edited copy's may."""
        name, defaults, *_ = self.declared
        is_copy = name in NOTEBOOKS and self.source.resolve().parent != shipped("notebooks")
        return is_copy or any(
            self.values[key] != defaults[key] for key in defaults.keys() - PLUMBING
        )


def plan_runs(names: Sequence[str], given: Mapping[str, Any], quick: bool) -> list[Job]:
    """A job for each named notebook, or for all. Each takes those of `given` that it has a use for."""
    if "out_dir" in given:
        raise ValueError("use --out for out_dir")
    wanted = [
        one for name in map(str, listed(names) or NOTEBOOKS) for one in PARTS.get(name, [name])
    ]
    sources = dict.fromkeys(map(_find, wanted))
    jobs = [_job(source, given, quick) for source in sources]
    for name in given:
        if name in PLUMBING:
            convert(name, given[name], PLUMBING[name])
        same = {name, "populations"} if name == "population" else {name}
        without = [job.source.stem for job in jobs if same.isdisjoint(job.parameters)]
        if len(without) == len(jobs) and name not in PLUMBING:
            if name in FLAGS:
                raise ValueError(not_taken(name, without).replace(name, FLAGS[name], 1))
            one_of("parameter", name, {key: None for job in jobs for key in job.values})
        if without and given[name] != "":
            notify(not_taken(name, without))
    return jobs


def _job(source: Path, given: Mapping[str, Any], quick: bool) -> Job:
    """One notebook, with those of the values that it has a parameter for, each of them checked."""
    name, defaults, injected, untagged = declared = declared_in(source)
    for overwritten in sorted(untagged & {"out_dir", *given} - {"n_jobs", "scheduler"}):
        raise ValueError(
            f"{source} sets {overwritten} itself, and would ignore ours. Give the cell that sets "
            "it the tag `parameters`, in JupyterLab's Property Inspector"
        )
    if quick and name not in NOTEBOOKS:
        notify(f"--quick has no effect on {source.stem}, which is not one of our notebooks")
    known = defaults_of(name)
    given = (NOTEBOOKS.get(name, {}) if quick else {}) | _with_population(given, known)
    parameters = {key: injected[key] for key in injected if key not in {*PLUMBING, *given}}
    if parameters:
        notify(f"{source} has been run before, and keeps that run's parameters: {parameters}")
    for key, value in given.items():
        if key in known and (key in defaults or key in PLUMBING):
            parameters[key] = convert(key, value, known[key])
        elif key in defaults:
            parameters[key] = _like(defaults[key], value)
    job = Job(source, declared, parameters)
    has_own_budgets = name in NOTEBOOKS and "budgets" not in parameters
    if (
        parameters.get("scenario")
        and has_own_budgets
        and max(listed(defaults["budgets"])) > MOST_TESTS
    ):
        parameters["budgets"] = SCENARIO_BUDGETS
        notify(f"With a scenario the budgets are {SCENARIO_BUDGETS}, unless you give --set budgets")
    _check({key: parameters[key] for key in parameters if key in known}, job.values)
    return job


def _with_population(given: Mapping[str, Any], known: Mapping[str, Any]) -> dict[str, Any]:
    """`population` stands for a study's `populations` too, where it may be a list."""
    if "population" not in given:
        return dict(given)
    specs = listed(given["population"]) or [""]
    if len(specs) > 1 and "population" in known:
        raise ValueError("notebooks 03 and 04 take one population. For several, run notebook 13")
    return {"populations": specs, **given, "population": specs[0]}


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
    stem = by_number.get(name.zfill(2), path.name.removesuffix(".ipynb"))
    one_of("notebook", stem, [*NOTEBOOKS, *PARTS])
    if path.name != name or stem in PARTS:
        raise ValueError(f"there is no file {name}; for the shipped notebook, give just {stem}")
    return shipped("notebooks") / f"{stem}.ipynb"


def _check(given: Mapping[str, Any], values: Mapping[str, Any]) -> None:
    """That the packages, code and files which the `given` parameters need are there, and sound."""
    if given.get("scheduler"):
        require_extra("dask", "Running on a Dask cluster")
    if given.get("retrain") or given.get("train_into"):
        require_extra("learning", "Training")
    for function in filter(callable, (item for value in given.values() for item in listed(value))):
        raise ValueError(
            "each notebook runs in a process of its own, so name the function as "
            f"file.py:function, and do not pass {function!r}"
        )
    policies_of(given.get("methods", ()), given.get("extra_methods", ()))
    if given.get("population") or given.get("scenario") or "populations" in given:
        groups = [instances for instances, _ in named_by(values)]
        if values.get("scenario"):
            checked_scenario(values["scenario"], groups, listed(values.get("budgets", ())))
