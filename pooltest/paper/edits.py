"""Keeping a running notebook true to its parameters, whichever cells a reader reruns.

When a cell changes a parameter, every variable that was made since the run began is forgotten. So no old
result can be shown or written under the new parameters. A cell that needs one is told which cell makes it.
"""

from collections.abc import Callable, Mapping
from functools import cache
from types import ModuleType
from typing import Any

from pooltest.notices import ipython_shell
from pooltest.paper.runner.declared import assigned

# It is given the names that a cell has set, with their values.
Changed = Callable[[Mapping[str, Any]], list[str]]


class _Watch:
    """What the cells of one kernel have made."""

    changed: Changed
    parameters: set[str]

    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.older = set(shell.user_ns)  # than the first run
        # Each variable, with the first line of the first cell to set it.
        self.made: dict[str, str] = {}
        self.forgotten: dict[str, str] = {}  # each variable, with what to tell a cell that needs it
        shell.events.register("post_run_cell", self.after_cell)

    def after_cell(self, result: Any) -> None:
        """IPython calls this, even if the cell failed."""
        names, cell = self.shell.user_ns, result.info.raw_cell
        try:
            just_set = {name: names[name] for name in assigned(cell) if name in names}
        except SyntaxError:
            just_set = {}
        if changed := " and ".join(self.changed(just_set)):
            self.forget(changed, but=set(just_set))
        for name in names.keys() - self.older - self.parameters:
            if not (name.startswith("_") or _is_code(names[name])):
                self.made.setdefault(name, cell.strip().partition("\n")[0])

    def forget(self, changed: str, but: set[str]) -> None:
        """Remove the variables, which may rest on the old value of what has `changed`."""
        for name in self.made.keys() - but:
            self.shell.user_ns.pop(name, None)
            self.forgotten[name] = (
                f"`{name}` was made before {changed} changed. Run all cells, or rerun the cell that "
                f"starts `{self.made[name]}`"
            )
        if "run" in self.made:
            print(
                f"{changed} changed, so earlier results are forgotten. Run the cells below again."
            )
        self.made.clear()
        self.shell.set_custom_exc((NameError, ValueError), self.explain)

    def explain(self, shell: Any, kind: Any, error: Exception, trace: Any, **_: Any) -> None:
        """Show an error: in one sentence, if a forgotten variable is behind it."""
        cause: BaseException | None = error
        while cause and not isinstance(cause, NameError):  # a sweep rewords a reader's error
            cause = cause.__context__
        words = self.forgotten.get(getattr(cause, "name", ""))
        error.args = (words,) if words else error.args
        shell.showtraceback((kind, error, trace), exception_only=bool(words))


def _is_code(value: Any) -> bool:
    """Whether it holds no result. A function reads the variables afresh, unless it is a closure."""
    is_plain_function = callable(value) and not getattr(value, "__closure__", None)
    return is_plain_function or isinstance(value, ModuleType)


_watch_of = cache(_Watch)


def watch(namespace: Mapping[str, Any], parameters: set[str], changed: Changed) -> None:
    """Start to watch these parameters, if `namespace` is that of a running notebook."""
    shell = ipython_shell()
    if shell and shell.user_ns is namespace:
        vars(_watch_of(shell)).update(parameters=parameters, changed=changed)
