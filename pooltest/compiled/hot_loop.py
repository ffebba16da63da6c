"""A hot loop and those that it calls. They run together: all as plain Python, or all compiled."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from types import CodeType, FunctionType
from typing import Any, cast


class HotLoop:
    """A marked function, and the options that Numba is to compile it with."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(cast(Any, self), function)
        self.function = cast(FunctionType, function)
        self.options = options

    def __reduce__(self) -> str:
        return self.function.__qualname__  # by name, as a function is pickled

    @cached_property
    def callees(self) -> dict[str, "HotLoop"]:
        """The hot loops that this one calls, by the names that it knows them by."""
        known = self.function.__globals__
        used = _names_in(self.function.__code__)
        return {name: known[name] for name in used if isinstance(known.get(name), HotLoop)}

    @cached_property
    def family(self) -> set["HotLoop"]:
        """This one, and all that it calls, at any remove."""
        others = [callee.family for callee in self.callees.values() if callee is not self]
        return {self}.union(*others)

    def copy(self, made: dict["HotLoop", Any], finish: Callable[..., Any] | None = None) -> Any:
        """A copy of the function that calls copies of its callees. Each is kept in `made`.

        If there is a `finish`, each copy is handed to it with its options, and replaced by the result.
        """
        if self not in made:
            known = dict(self.function.__globals__)
            copy = FunctionType(self.function.__code__, known)
            if finish:
                copy = finish(copy, self.options)
            for name, callee in self.callees.items():
                known[name] = copy if callee is self else callee.copy(made, finish)
            made[self] = copy
        return made[self]


def _names_in(code: CodeType) -> list[str]:
    """The outside names that a function uses, and the functions inside it."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names_in(constant)
    return names
