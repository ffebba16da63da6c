"""What `--population` names: one of our families, a reader's function, or a file of people."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pooltest.checks import listed, one_of, whole_number
from pooltest.drawing.style import counted
from pooltest.experiments.failures import FAILURES, describe_error
from pooltest.experiments.instances import Instance, drawn, families
from pooltest.experiments.policies import check_arguments, code_of, name_of
from pooltest.files import as_path
from pooltest.lab.roster import read_populations
from pooltest.model.population import Population, are_alike
from pooltest.registry import accepts

# A reader's populations are all held in memory, at about 20 bytes a person.
MOST_PEOPLE = 50_000_000  # in all the instances together
USUAL_COUNT = 300  # instances. More narrow the intervals, and take longer

Drawn = tuple[Sequence[Instance], list[str]]  # with notes on what was read or ignored


def draw(
    spec: Any, count: int, seed: int, n_people: int, prevalences: Sequence[float]
) -> list[Drawn]:
    """The instances of one population, at each of `prevalences` if it has such a setting.

    A `count` of 0 takes all of a file's instances, and otherwise the usual number.
    """
    ours = families(count or USUAL_COUNT, seed, n_people)
    if callable(spec):
        name = f"notebook:{name_of(spec)}"
        return _from_function(spec, name, count, seed, n_people, prevalences)
    family = spec.replace("_", " ") or "paper"
    if family in ours:
        if ours[family].tiers or not prevalences:
            return [(ours[family], _unused_prevalence(family, prevalences))]
        return [(replace(ours[family], prevalence=share), []) for share in prevalences]
    if as_path(spec).is_file() and not spec.endswith(".py"):
        instances, notes = _from_file(as_path(spec), count, seed)
        return [(instances, notes + _unused_prevalence(as_path(spec).name, prevalences))]
    if ":" not in spec and "." not in spec:
        one_of("population", spec, ours)
    if not spec.endswith(".py") and not spec.rpartition(":")[2].isidentifier():
        raise ValueError(f"there is no file {spec}")
    code = code_of(spec)
    with code.loaded() as function:
        return _from_function(function, code.name, count, seed, n_people, prevalences)


def _unused_prevalence(name: str, prevalences: Sequence[float]) -> list[str]:
    return [f"{name} sets its own risks, so no prevalence applies to it."] if prevalences else []


def _from_function(
    function: Callable[..., Any],
    name: str,
    count: int,
    seed: int,
    n_people: int,
    prevalences: Sequence[float],
) -> list[Drawn]:
    """Every instance is drawn now, so that a fault shows before any work, and no worker needs the code."""
    count = count or USUAL_COUNT
    whole_number("n_instances times n_people", count * n_people, most=MOST_PEOPLE)

    def instance(number: int, source: str, **options: float) -> Instance:
        def people(rng: Any) -> Population:
            if not isinstance(given := function(rng, n_people, **options), Population):
                raise TypeError(f"it must return a Population, not {type(given).__name__}")
            return given

        try:
            return drawn(people, source, seed, number)
        except FAILURES as error:
            cause = describe_error(error, function)
            raise ValueError(f"{name} failed on instance {number}.\n{cause}") from None

    def instances(source: str, **options: float) -> list[Instance]:
        check_arguments(name, function, "(rng, n_people) that returns a Population", 2, options)
        every = [instance(number, source, **options) for number in range(count)]
        if not are_alike(instance(0, source, **options).population, every[0].population):
            raise ValueError(
                f"{name} gave other people when it was asked for instance 0 again. Draw every random "
                "number from its first argument, `rng`, so that a run can be repeated"
            )
        return every

    if not (prevalences and callable(function) and accepts(function, "prevalence")):
        return [(instances(name), _unused_prevalence(name, prevalences))]
    return [
        (instances(f"{name}, prevalence {100 * share:.10g}%", prevalence=share), [])
        for share in prevalences
    ]


def _from_file(path: Path, count: int, seed: int) -> Drawn:
    populations, read = read_populations(path)
    notes = [note.replace(str(path), path.name) for note in read]
    numbers = list(range(len(populations)))
    if len(populations) == 1:
        people = list(populations.values()) * (count or USUAL_COUNT)
        whole_number("n_instances times the people", len(people) * len(people[0]), most=MOST_PEOPLE)
        numbers = list(range(len(people)))
        name = f"{path.name} (one roster)"
        notes.append("Each instance is these same people, with another draw of who is infected.")
    else:
        people = list(populations.values())[: count or None]
        name = path.name
        notes.append(
            f"It holds {counted(len(numbers), 'instance')}, and the first {len(people):,} are used."
        )
        if all(label.isdecimal() and label == str(int(label[:18])) for label in populations):
            numbers = list(map(int, populations))
        else:
            notes.append("They are numbered from 0, in the order of the file.")
    notes.append(f"{path.name} has its own people, so n_people does not apply to it.")
    pairs = zip(people, numbers, strict=False)
    return [drawn(own, name, seed, number) for own, number in pairs], notes


def named_by(parameters: Mapping[str, Any], usual_count: int = 0) -> list[Drawn]:
    """Every population that a notebook's parameters name, at each size and prevalence."""
    specs = parameters.get("populations", [parameters.get("population", "")])
    sizes = listed(parameters.get("n_people", 50))
    shares = listed(parameters.get("prevalences", parameters.get("prevalence")))
    count = parameters.get("n_instances") or usual_count
    found: list[Drawn] = []
    spec_of: dict[str, Any] = {}
    for spec in dict.fromkeys(specs):
        is_file = isinstance(spec, str) and as_path(spec).is_file()  # which has its own size
        for size in sizes[:1] if is_file else sizes:
            found += draw(spec, count, parameters.get("seed", 0), size, shares)
            name = found[-1][0][0].source  # type: ignore[attr-defined]
            if spec_of.setdefault(name, spec) != spec:
                raise ValueError(
                    f"{spec_of[name]} and {spec} would both be called {name}; rename one"
                )
    if not found:
        raise ValueError("populations and n_people each need at least one value")
    return found
