"""What `--method` names: one of our methods, `file.py:function`, `module:function`, or a function."""

import inspect
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from pooltest.checks import one_of
from pooltest.files import as_path
from pooltest.paper.added.failures import FAILURES, describe_error
from pooltest.paper.added.sources import (
    Sources,
    is_library,
    is_reserved,
    modules_under,
    read_sources,
    source_of,
)
from pooltest.registry import METHODS, OPTIONS, Method, method_named

Spec = str | Method
SHAPE = "(population, budget, max_pool)"


@dataclass(frozen=True)
class InMemory:
    """A policy that is a function already."""

    name: str  # its `method` in the tables
    function: Method

    @contextmanager
    def loaded(self) -> Iterator[Method]:
        """The function, for use inside."""
        yield self.function

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_worker_copy, (self.name, self._worker_copy)

    @cached_property
    def _worker_copy(self) -> bytes:
        """The function with the reader's code as it is now, so that a worker imports no older one."""
        import cloudpickle

        theirs = [module for module in list(sys.modules.values()) if _is_the_readers(module)]
        for module in theirs:
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(self.function))
        finally:
            for module in set(theirs):
                cloudpickle.unregister_pickle_by_value(module)


def _from_worker_copy(name: str, pickled: bytes) -> InMemory:
    import cloudpickle

    return InMemory(name, cloudpickle.loads(pickled))


def _is_the_readers(module: Any) -> bool:
    if not inspect.ismodule(module) or vars(module).get("__name__") not in sys.modules:
        return False
    filename = vars(module).get("__file__") or ""
    return filename.endswith(".py") and not is_library(filename)


@dataclass(frozen=True)
class InModule:
    """A policy that is imported wherever it runs: from `sources`, if they hold its module."""

    name: str
    sources: Sources
    module: str
    function: str

    @contextmanager
    def loaded(self) -> Iterator[Method]:
        """The function, for use inside. It may import its neighbours as it runs."""
        with self.sources.importable():
            try:
                module = import_module(self.module)
            except FAILURES as error:
                raise ValueError(
                    f"{self.name} cannot be loaded.\n{describe_error(error)}"
                ) from None
            if not hasattr(module, self.function):
                place = self.name.rpartition(":")[0]
                one_of(f"function of {place}", self.function, _functions_in(module))
            yield getattr(module, self.function)


def _functions_in(module: Any) -> list[str]:
    own = inspect.getmembers(module, inspect.isfunction)
    return [name for name, function in own if function.__module__ == module.__name__]


Policy = InMemory | InModule


def policies_of(specs: Sequence[Spec], weights: str = "") -> list[Policy]:
    """The policies, each under a name of its own, and each known to load and take the usual arguments.

    A spec that is given twice counts once. `weights` is a folder of models for our learned methods.
    """
    policies: dict[str, Policy] = {}
    for at, spec in enumerate(specs):
        if spec in specs[:at]:
            continue
        policy = _policy(spec, weights)
        place, _, function = policy.name.rpartition(":")
        number = 1
        while policy.name in policies:
            number += 1
            policy = replace(policy, name=f"{place} {number}:{function}")
        _check_arguments(policy)
        policies[policy.name] = policy
    return list(policies.values())


def _policy(spec: Spec, weights: str) -> Policy:
    if callable(spec):
        return InMemory(f"notebook:{_name_of(spec)}", spec)
    place, _, function = spec.rpartition(":")
    if place.endswith(".py"):
        return _from_file(as_path(place).expanduser(), function)
    if spec.endswith(".py"):
        raise ValueError(f"name a function in that file too, as in {spec}:my_policy")
    if not place or place in METHODS:
        return InMemory(one_of("method", spec, [*METHODS, *OPTIONS]), method_named(spec, weights))
    if not all(part.isidentifier() for part in place.split(".")):
        raise ValueError(f"{spec!r} is not one of our methods, file.py:function or module:function")
    return InModule(spec, _sources_of_module(place), place, function)


def _name_of(function: Method) -> str:
    if isinstance(function, partial):
        return _name_of(function.func)
    return getattr(function, "__name__", type(function).__name__)


def _from_file(path: Path, function: str) -> InModule:
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    module = path.stem
    if is_reserved(module) or not module.isidentifier():
        module = "readers_policy"
    whole = path.resolve()
    sources = read_sources(whole.parent, {module: source_of(whole)})
    return InModule(f"{path.name}:{function}", sources, module, function)


def _sources_of_module(module: str) -> Sources:
    """Its code, if it is in this folder or elsewhere on Python's path. Installed code stays put."""
    top = module.partition(".")[0]
    spec = PathFinder.find_spec(top, [str(Path.cwd()), *sys.path])
    places = [*(spec.submodule_search_locations or []), spec.origin] if spec else []
    if not places or places[0] is None or is_library(places[0]):
        return Sources({})
    folder = Path(places[0]).resolve().parent
    return read_sources(folder, modules_under(folder, top))


def _check_arguments(policy: Policy) -> None:
    with policy.loaded() as function:
        try:
            inspect.signature(function).bind(None, None, None)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"{policy.name} must be a function of {SHAPE} that returns a Plan: {error}"
            ) from None
