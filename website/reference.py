"""The pages of the API reference, made from the docstrings of the names at the front doors."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from typing import Any

import pooltest as pt
from pooltest.drawing.style import label
from pooltest.experiments.instances import Instance, Instances
from pooltest.experiments.paired import Difference
from pooltest.lab.attendance import Present
from pooltest.lab.roster import Roster
from pooltest.learning.weights import Weights
from pooltest.model.audit import Audit
from pooltest.paper.shipped_rows import Rows
from pooltest.paper.stored_plans import Solved
from pooltest.readouts.plan import ReadoutPlan
from pooltest.scenarios.scenario import Score

DOORS = {
    "pooltest": "Plans and chances",
    "pooltest.readouts": "Tests that say more",
    "pooltest.scenarios": "Errors and households",
    "pooltest.paper": "The paper's experiments",
    "pooltest.paper.verdicts": "The claims' verdicts",
    "pooltest.lab": "A lab's roster and results",
    "pooltest.lesson": "Teaching",
    "pooltest.learning": "Training",
}
# Classes that a door's functions give back, but that nobody has to import.
RETURNED = {
    "pooltest": [Audit, Roster],
    "pooltest.readouts": [ReadoutPlan],
    "pooltest.scenarios": [Score],
    "pooltest.paper": [Difference, Instance, Instances, Rows, Solved],
    "pooltest.lab": [Present],
    "pooltest.learning": [Weights],
}
# They need the `learning` extra, so they are at no front door, and `conf.py` stands in for that extra.
ENVIRONMENTS = "PooledTestingEnv", "PoolEnv"
METHODS = (
    "Every method by its name, as `--method` and `paper.compare` take it. Each is a function of "
    "`(population, budget, max_pool)` that returns a :class:`Plan`."
)
PROPERTY = property | cached_property


def names_at(door: str) -> dict[str, Any]:
    """What a front door lists in `__all__`, by name."""
    module = import_module(door)
    return {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}


def is_ours(item: Any) -> bool:
    """Whether this is one of our functions or classes, and not a constant or a type's alias."""
    has_body = inspect.isroutine(item) or inspect.isclass(item)
    return has_body and getattr(item, "__module__", "").startswith("pooltest")


def public_code() -> Iterator[tuple[str, Any]]:
    """Every public function and class, and each class's methods and properties, by full name."""
    for door in DOORS:
        for name, item in names_at(door).items():
            if not is_ours(item):
                continue
            yield f"{door}.{name}", item
            for member in vars(item) if inspect.isclass(item) else ():
                value = getattr(item, member, None)
                if not member.startswith("_") and (is_ours(value) or isinstance(value, PROPERTY)):
                    yield f"{door}.{name}.{member}", value


def faults_of(item: Any) -> Iterator[str]:
    """What the docstring of a public name lacks."""
    text = inspect.cleandoc(item.__doc__ or "")
    if not text or text.startswith(f"{getattr(item, '__name__', '')}("):  # a dataclass's own
        yield "has no docstring"
        return
    if isinstance(item, PROPERTY):
        return
    signature = inspect.signature(item)
    entries = re.findall(r"^([\w*, \\]+?)(?: : .*)?\n {4}\S", text, re.M)
    explained = set(re.findall(r"\w+", " ".join(entries)))
    for name, parameter in signature.parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            yield f"hides its arguments behind *{name}"
        elif name not in explained and name != "self" and not name.startswith("_"):
            yield f"does not explain its argument {name}"
    returns = not inspect.isclass(item) and signature.return_annotation not in (None, "None")
    if returns and not re.search(r"^(Returns|Yields)\n---", text, re.M):
        yield "does not say what it returns"


def faults() -> list[str]:
    """A sentence for each thing that the reference would lack."""
    return [f"{name} {fault}" for name, item in public_code() for fault in faults_of(item)]


def page(door: str) -> str:
    """The reStructuredText of one door's page: a table of its names, and then each in full."""
    title = f"{DOORS[door]}: ``{door}``"
    names = {name: item for name, item in names_at(door).items() if is_ours(item)}
    lines = [title, "=" * len(title), "", f".. automodule:: {door}", "", ".. autosummary::", ""]
    lines += [f"   {name}" for name in names]
    for name, item in names.items():
        if inspect.isclass(item):
            lines += ["", f".. autoclass:: {name}", "   :members:"]
            if door != "pooltest" and item is names_at("pooltest").get(name):
                lines.append("   :no-index:")  # a class may be indexed only once
        else:
            lines += ["", f".. autofunction:: {name}"]
    if door == "pooltest":
        lines += ["", ".. data:: METHODS", "", f"   {METHODS}", ""]
        lines += [f"   - :func:`{name}`: {label(name)}" for name in pt.METHODS]
    if door == "pooltest.learning":
        lines += ["", "Gymnasium environments", "-" * 22]
        for name in ENVIRONMENTS:
            lines += ["", f".. autoclass:: {door}.environments.{name}", "   :members:"]
    if door in RETURNED:
        lines += ["", "What these give back", "-" * 20]
        for item in RETURNED[door]:
            lines += ["", f".. autoclass:: {item.__module__}.{item.__name__}()", "   :members:"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(*faults(), sep="\n")
