"""What `--method` names: one of our methods, `file.py:function`, `module:function`, or a function."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from importlib import import_module, invalidate_caches
from pathlib import Path
from typing import Any

import cloudpickle

from pooltest.checks import listed, one_of
from pooltest.experiments.failures import FAILURES, describe_error
from pooltest.experiments.sources import Copy, Sources, is_library, readers_modules
from pooltest.files import as_path
from pooltest.methods.upper_bound import upper_bound
from pooltest.registry import METHODS, Method, accepts, method_named
from pooltest.scenarios import disjoint, greedy, replan

Spec = str | Method
Methods = Iterable[Spec] | Mapping[str, Spec]
BOUND = "upper_bound"  # may be listed among the methods; it has only an expected value
# These are given the experiment's scenario, where other methods are given its people.
TOLD = {f"scenario:{plan.__name__}": plan for plan in (disjoint, greedy, replan)}


@dataclass(frozen=True, eq=False)
class InMemory:
    """A policy that is a function already."""

    name: str  # its `method` in the tables
    function: Callable[..., Any]
    ours: str = ""  # its name among our methods, if it was asked for by that

    @contextmanager
    def loaded(self) -> Iterator[Method]:
        """The function, for use inside."""
        yield self.function

    @cached_property
    def is_the_readers(self) -> bool:
        """Whether it may hold code that is not pooltest's, as a closure of ours can."""
        inner = self.function.func if isinstance(self.function, partial) else self.function
        is_ours = str(getattr(inner, "__module__", "")).startswith("pooltest.")
        return not is_ours or bool(getattr(inner, "__closure__", None))

    @property
    def recorded(self) -> str:
        """What its rows say ran."""
        return "notebook:" * self.is_the_readers + name_of(self.function)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.ours:
            return InMemory, (self.name, self.function, self.ours)
        return _from_worker_copy, (self.name, self._worker_copy)

    @cached_property
    def _worker_copy(self) -> bytes:
        """The function with the reader's code as it is now, so that a worker imports no older one."""
        theirs = readers_modules()
        for module in theirs:
            cloudpickle.register_pickle_by_value(module)
        copy = io.BytesIO()
        try:
            _Pickler(copy).dump(self.function)
        except FAILURES as error:
            raise ValueError(
                f"{self.name} cannot be copied for the workers ({error}). Put it in a "
                "file and name it as file.py:function, or use one job"
            ) from None
        finally:
            for module in theirs:
                cloudpickle.unregister_pickle_by_value(module)
        return copy.getvalue()


class _Pickler(cloudpickle.Pickler):
    """It also carries a reader's `lru_cache` functions, which cloudpickle would only name."""

    def reducer_override(self, item: Any) -> Any:
        if type(item) is type(lru_cache(len)):
            by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            if item.__module__ in by_value:
                return _remembering, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _remembering(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


def _from_worker_copy(name: str, pickled: bytes) -> InMemory:
    return InMemory(name, cloudpickle.loads(pickled))


@dataclass(frozen=True, eq=False)
class InModule:
    """A function that is imported wherever it runs: from `sources`, if they hold its module."""

    name: str
    sources: Sources
    module: str
    function: str
    ours = ""
    is_the_readers = True

    @property
    def recorded(self) -> str:
        """What its rows say ran, with which version of its code."""
        return self.name + f" (code {self.sources.digest})" * bool(self.sources.copies)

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
                functions = dict(inspect.getmembers(module, inspect.isfunction))
                one_of(f"function of {place}", self.function, functions)
            yield getattr(module, self.function)


Policy = InMemory | InModule


def policies_of(
    methods: Methods, extra_methods: Methods = (), weights: str = ""
) -> tuple[list[Policy], list[str]]:
    """Every method as a policy under a name of its own, and the names of the extra ones.

    One that is listed twice counts once. `weights` is a folder of models for our learned methods.
    """
    policies: dict[str, Policy] = {}
    specs: dict[str, Spec] = {}

    def name_for(given: str, spec: Spec) -> str:
        for name, other in specs.items():
            if other == spec and not given:
                return name
        policy = _policy_of(spec, weights)
        name = wanted = given or policy.name
        place, colon, function = wanted.rpartition(":")
        number = 1
        while name in policies:
            number += 1
            name = f"{place} {number}:{function}" if colon else f"{function} {number}"
        policies[name], specs[name] = replace(policy, name=name), spec
        return name

    def names_for(some: Methods) -> list[str]:
        if isinstance(some, Mapping):
            return [name_for(str(name), spec) for name, spec in some.items()]
        return [name_for("", spec) for spec in listed(some)]

    names_for(methods)
    added = names_for(extra_methods)
    return list(policies.values()), added


def _policy_of(spec: Any, weights: str) -> Policy:
    """One policy, which is known to load and to take the usual arguments."""
    policy: Policy
    spec = spec.__name__ if spec in METHODS.values() else spec
    if callable(spec):  # it must not pass for one of ours
        policy = InMemory("notebook:" * (name_of(spec) in METHODS) + name_of(spec), spec)
    elif not isinstance(spec, str):
        raise ValueError(f"a method is a name or a function, and not a {type(spec).__name__}")
    elif spec in (BOUND, *TOLD):
        return InMemory(spec, TOLD.get(spec, upper_bound), ours=spec)
    elif spec.rpartition(":")[0] in ("", *METHODS) and not spec.endswith(".py"):
        return InMemory(spec, method_named(spec, weights), ours=spec)
    else:
        policy = code_of(spec)
    with policy.loaded() as function:
        options = ["rng"] if callable(function) and accepts(function, "rng") else []
        shape = "(population, budget, max_pool) that returns a Plan"
        shape += " (learning.as_method makes one of an agent)"
        check_arguments(policy.name, function, shape, 3, options)
    return policy


def code_of(spec: str) -> InModule:
    """The reader's function that `file.py:function` or `module:function` names, read afresh."""
    place, _, function = spec.rpartition(":")
    invalidate_caches()  # a file may be newer than Python's list of its folder
    if place.endswith(".py"):
        return _from_file(as_path(place), function)
    if spec.endswith(".py"):
        raise ValueError(f"name a function in that file too, as in {spec}:my_function")
    if not all(part.isidentifier() for part in place.split(".")):
        raise ValueError(f"{spec!r} is not one of our names, file.py:function or module:function")
    folders = [folder for folder in map(os.path.abspath, ["", *sys.path]) if not is_library(folder)]
    return InModule(spec, Sources(folders), place, function)


def _from_file(path: Path, function: str) -> InModule:
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    module, whole = path.stem, path.resolve()
    if module in {*sys.stdlib_module_names, "pooltest", "__main__"} or not module.isidentifier():
        module = "readers_policy"
    sources = Sources([str(whole.parent)], {module: Copy(module, str(whole))})
    return InModule(f"{path.name}:{function}", sources, module, function)


def name_of(function: Callable[..., Any]) -> str:
    """What a function, a partial of one, or a callable object is called."""
    if isinstance(function, partial):
        return name_of(function.func)
    return getattr(function, "__name__", type(function).__name__)


def check_arguments(
    name: str, function: Any, shape: str, count: int, options: Iterable[str]
) -> None:
    """Refuse a function that cannot be called with `count` arguments and these options."""
    try:
        inspect.signature(function).bind(*[None] * count, **dict.fromkeys(options))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a function of {shape}: {error}") from None
