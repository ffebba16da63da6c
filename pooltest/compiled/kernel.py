"""The `@compiled` decorator, which compiles a function only when that pays.

Compiling takes seconds, and small problems take milliseconds in plain Python. So a kernel rents
before it buys: it runs as plain Python until it has spent an allowance of counted steps, over all its
calls. The call that passes the allowance is undone and made again in compiled code, as are all later
ones. The allowance is a share of what compiling would cost, so little is lost when the work turns out
to be large. Both ways give the same bits, so the moment of the switch shows in no result.
"""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial, update_wrapper
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

from pooltest.checks import one_of
from pooltest.compiled import cache as disk
from pooltest.compiled.arithmetic import WHEN_COMPILED
from pooltest.compiled.plain import METER, Snapshot, like_compiled, metered_code
from pooltest.notices import notify

Function = TypeVar("Function", bound=Callable[..., Any])

SWITCH = "POOLTEST_COMPILE"  # the environment variable that forces one way
CHOICES = ("auto", "always", "never")

# Python takes about 100 million steps a second. Larger allowances spare more small work from
# compiling, and waste more time before large work.
STEPS_IF_CACHED = 4_000_000  # before Numba is loaded to fetch code that is compiled already
STEPS_IF_UNCACHED = 50_000_000  # before anything is compiled
STEPS_FOR_EACH_BYTE = 4_000  # more, for each byte of code that would have to be compiled

NO_NUMBA = (
    "pooltest: Numba cannot be imported ({}), so this runs as plain Python. The answers are the "
    "same, but large work takes about a hundred times as long"
)


class Kernel:
    """A function that can run in three forms: plain, plain with its steps counted, and compiled.

    A call goes to `run`, which moves on from `_first_run` to `_rent` to the compiled form itself.
    """

    everyone: list["Kernel"] = []
    choice = ""  # in place of the environment's, inside `forced`
    repeats = 1  # how many times each step counts, inside `repeated`

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.function = cast(FunctionType, function)
        self.options = options
        self.forms: dict[str, Callable[..., Any]] = {}
        self.allowance = 0.0  # the steps that it may still take as plain Python
        self.run: Callable[..., Any] = self._first_run
        Kernel.everyone.append(self)

    def __call__(self, *arguments: Any) -> Any:
        return self.run(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__  # by name, as a function is pickled

    def _first_run(self, *arguments: Any) -> Any:
        """Choose how to start, and make the call."""
        choice = Kernel.choice or one_of(SWITCH, os.environ.get(SWITCH) or "auto", CHOICES)
        if choice == "never":
            self.run = partial(like_compiled, self.form("plain"))
        elif choice == "always" or (_numba_is_loaded() and disk.holds(self.function)):
            self._buy()
        elif disk.holds(self.function):
            self.allowance = STEPS_IF_CACHED
            self.run = self._rent
        else:
            self.allowance = self._cost_of_compiling()
            self.run = self._rent
        return self.run(*arguments)

    def _rent(self, *arguments: Any) -> Any:
        """Make the call as plain Python. If the allowance runs out, undo it and buy."""
        before = Snapshot(arguments)
        granted = self.allowance / Kernel.repeats
        METER.left = granted - before.steps
        try:
            return like_compiled(self.form("metered"), *arguments)
        except METER.Spent:
            before.restore()
        finally:
            self.allowance -= (granted - METER.left) * Kernel.repeats
        self._buy()
        return self.run(*arguments)

    def _buy(self) -> None:
        """Use compiled code from now on, if there is a compiler."""
        if _numba_works():
            self.run = self.form("compiled")
        else:
            self.run = partial(like_compiled, self.form("plain"))

    def _cost_of_compiling(self) -> float:
        """In steps: it grows with the code of this kernel and of all those that it calls."""
        needed = {self}
        waiting = [self]
        while waiting:
            for callee in waiting.pop().callees().values():
                if callee not in needed:
                    needed.add(callee)
                    waiting.append(callee)
        size = 0
        for kernel in needed:
            size += sum(len(code.co_code) for code in _with_inner(kernel.function.__code__))
        return STEPS_IF_UNCACHED + STEPS_FOR_EACH_BYTE * size

    def callees(self) -> dict[str, "Kernel"]:
        """The kernels that this one calls, by the names that it knows them by."""
        known = self.function.__globals__
        callees = {}
        for code in _with_inner(self.function.__code__):
            for name in code.co_names:
                if isinstance(known.get(name), Kernel):
                    callees[name] = known[name]
        return callees

    def form(self, kind: str) -> Callable[..., Any]:
        """A copy of the function, "plain", "metered" or "compiled", that calls copies of that kind."""
        if kind in self.forms:
            return self.forms[kind]
        # The copy has its own globals, in which names can be bound to other forms.
        known = self.function.__globals__ | {"METER": METER}
        code = metered_code(self.function) if kind == "metered" else self.function.__code__
        copy = FunctionType(code, known)
        form: Callable[..., Any] = copy
        if kind == "compiled":
            from pooltest.compiled.native import to_numba

            for name, value in known.items():
                if isinstance(value, FunctionType):
                    known[name] = WHEN_COMPILED.get(value, value)
            form = to_numba(copy, self.options)
        for name, callee in self.callees().items():
            known[name] = form if callee is self else callee.form(kind)
        return self.forms.setdefault(kind, form)


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _numba_is_loaded() -> bool:
    return "pooltest.compiled.native" in sys.modules


@cache
def _numba_works() -> bool:
    try:
        import pooltest.compiled.native  # noqa: F401
    except (ImportError, OSError) as error:
        if multiprocessing.parent_process() is None:
            notify(NO_NUMBA.format(error))
        return False
    return True


def compiled(function: Function) -> Function:
    """Mark a hot loop, which is compiled once it has done enough work. It takes no keywords."""
    return cast(Function, Kernel(function))


def compiled_lean(function: Function) -> Function:
    """`compiled`, for a function that makes no array: it skips counting references to them."""
    return cast(Function, Kernel(function, _nrt=False))


def compiled_inline(function: Function) -> Function:
    """`compiled`, for a function that is pasted into its callers.

    It suits a thin layer over large kernels, which Numba would compile again in every layer, and a
    small step of a hot loop that has one caller.
    """
    return cast(Function, Kernel(function, inline="always"))


@contextmanager
def repeated(count: int) -> Iterator[None]:
    """Say that the work inside is a sample of `count` times as much, so that it can compile early."""
    outer = Kernel.repeats
    Kernel.repeats = outer * max(count, 1)
    try:
        yield
    finally:
        Kernel.repeats = outer


@contextmanager
def forced(choice: str) -> Iterator[None]:
    """Run every kernel inside as POOLTEST_COMPILE would with this value, as if for the first time."""
    outer = Kernel.choice
    runs = {kernel: (kernel.run, kernel.allowance) for kernel in Kernel.everyone}
    Kernel.choice = one_of(SWITCH, choice, CHOICES)
    for kernel in Kernel.everyone:
        kernel.run = kernel._first_run
    try:
        yield
    finally:
        Kernel.choice = outer
        for kernel in Kernel.everyone:
            kernel.run, kernel.allowance = runs.get(kernel, (kernel._first_run, 0.0))
