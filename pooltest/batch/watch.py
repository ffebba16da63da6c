"""A running notebook's parameters, held to the values that its run began with.

Nothing here hooks into IPython, and nothing is deleted. Each time that the run is called, it compares.
"""

import inspect
import json
import linecache
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

from pooltest.batch.parameters import (
    CHECKS,
    IN_ANY_NOTEBOOK,
    NOTEBOOKS,
    PLUMBING,
    convert,
    defaults_of,
    not_taken,
    recorded,
)
from pooltest.checks import listed
from pooltest.experiments.store import key_of

MAY_CHANGE = {*PLUMBING, "extra_methods"}  # rows say which methods they are of
RUN_ON = (
    "Select the set-up cell, which has `run = paper.Run(...)`, and choose Run > Run Selected Cell "
    "and All Below"
)
CHANGED = (
    "`{}` is a parameter of this notebook, and has changed from {} to {} since the run began. If a later "
    "cell sets it, remove that line or rename it there, and run all cells. If you changed it in the first "
    f"cell, and ran that: {RUN_ON}"
)
OLD_ROWS = (
    f"these results were made before `{{}}` changed. {RUN_ON}. For a table of several runs' rows, use "
    "paper.summary and paper.latex"
)
OLD_CELL = "the cell that defines `{}` has been edited since its results were made. Run all cells"
OLD_FUNCTION = (
    "`{0}` holds an older version of `{1}`, which has been defined again since. Set `{0}` below that "
    "function, and not in the first cell. For a policy, use the cell under 'Your own policy'"
)


class Parameters:
    """Those of one notebook, as its variables in `namespace` have them."""

    def __init__(self, notebook: str, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.defaults = {
            name: value for name, value in defaults_of(notebook).items() if name in namespace
        }
        self.began = {name: self._converted(name) for name in self.defaults}
        self.others = {} if notebook in NOTEBOOKS else _plain_values(namespace)
        if notebook in NOTEBOOKS and "run" not in namespace:  # so only papermill has set these
            for name in sorted(CHECKS.keys() & namespace.keys() - {*self.defaults, *PLUMBING}):
                if not callable(namespace[name]):
                    print(not_taken(name, [notebook]))

    def _converted(self, name: str) -> Any:
        return convert(name, self.namespace.get(name), self.defaults[name])

    def now(self) -> dict[str, Any]:
        """Their values, to which the variables are set too. One that has changed is an error."""
        values = {}
        for name, began in self.began.items():
            try:
                values[name] = self._converted(name)
            except ValueError as error:
                raise ValueError(f"{self._changed(name)}. Also, {error}") from None
            for function in filter(self._is_outdated, listed(values[name])):
                raise ValueError(OLD_FUNCTION.format(name, function.__name__))
            if values[name] != began and name not in MAY_CHANGE:
                raise ValueError(self._changed(name))
        self.namespace.update(values)
        return IN_ANY_NOTEBOOK | values

    def _changed(self, name: str) -> str:
        values = self.began[name], self.namespace.get(name)
        return CHANGED.format(name, *map(reprlib.repr, values))

    def cells_of(self, values: Iterable[Any]) -> dict[str, str]:
        """The names of the notebook's functions among these, by fingerprints of their cells."""
        cells = {}
        for value in values:
            is_from_here = inspect.isfunction(value) and value.__globals__ is self.namespace
            if is_from_here and self._is_held(value):
                text = linecache.getlines(value.__code__.co_filename)
                cells[key_of(value.__name__, text)] = value.__name__
        return cells

    def _is_outdated(self, value: Any) -> bool:
        """Whether it is a function of the notebook's that no variable holds any longer."""
        is_from_here = getattr(value, "__globals__", None) is self.namespace
        is_named = is_from_here and value.__qualname__ in self.namespace
        return is_named and not self._is_held(value)

    def _is_held(self, value: Any) -> bool:
        """Whether some variable of the notebook holds this very object."""
        return any(value is other for other in self.namespace.values())

    def recorded(self) -> dict[str, Any]:
        """Those that decide the results, for the manifest. A reader's own count while they are unchanged."""
        given = self.now()
        ours = {name: recorded(given[name]) for name in ["seed", *self.defaults]}
        theirs = {
            name: value for name, value in self.others.items() if self.namespace.get(name) is value
        }
        return {name: value for name, value in (theirs | ours).items() if name not in MAY_CHANGE}

    def check_rows(self, origin: Mapping[str, Any]) -> None:
        """Refuse rows, or what was made of them, if they rest on other parameters or on older code."""
        now = json.loads(json.dumps(self.recorded()))
        for stamp in map(json.loads, origin.get("run", ())):
            for name, value in stamp["parameters"].items():
                if now.get(name, value) != value:
                    raise ValueError(OLD_ROWS.format(name))
            for key, name in stamp["cells"].items():
                if key not in self.cells_of(self.namespace.values()):
                    raise ValueError(OLD_CELL.format(name))


def _plain_values(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The numbers, texts and lists of them in a reader's notebook, which we take for its parameters."""
    found = {}
    for name, value in namespace.items():
        items = value if isinstance(value, list | tuple) else [value]
        is_ipythons = name.startswith("_") or name == "In"
        if not is_ipythons and all(isinstance(item, str | int | float | None) for item in items):
            found[name] = value
    return found
