"""The notebooks' parameters: which notebook takes which, and what values are allowed.

papermill passes some values as strings and some whole numbers as floats, so all are converted here.
"""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pooltest.checks import listed, one_of, real_number, whole_number
from pooltest.files import shipped
from pooltest.lab.means import checked_means
from pooltest.learning.ppo_stages import MAX_POOLS, VARIANTS
from pooltest.model.assay import Assay
from pooltest.paper.added.specs import name_of
from pooltest.paper.authors import FILES
from pooltest.paper.runner.declared import declared_in
from pooltest.registry import METHODS, OPTIONS


def _whole(name: str, value: Any, least: int = 0, most: int = 10**7) -> int:
    """A whole number, or the text of one, such as "1e3"."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = int(value) if value.strip().isdecimal() else float(value)
    return whole_number(name, value, least, most)


def _real(name: str, value: Any, most: float) -> float:
    """A number from 0 to `most`, or the text of one."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    return real_number(name, value, 0, most)


def _flag(name: str, value: Any) -> bool:
    word = one_of(name, str(value).lower(), ("true", "false", "1", "0"))
    return word in ("true", "1")


def _text(name: str, value: Any) -> str:
    return "" if value is None else str(value)


def _path(name: str, value: Any) -> str:
    return os.path.expanduser(_text(name, value))


def _columns(name: str, value: Any) -> dict[str, Any]:
    """A dict, or one in JSON."""
    with suppress(ValueError, TypeError):
        value = json.loads(value or "{}")
    if not isinstance(value, dict):
        raise ValueError(f'{name} must look like {{"test": ["Date", "Pool"]}}, not {value!r}')
    return value


def _means(name: str, value: Any) -> dict[str, str]:
    """A dict, one in JSON, or WORD=MEANING with commas between several."""
    is_pairs = isinstance(value, str) and not value.startswith("{")
    return checked_means(_items(name, value) if is_pairs else _columns(name, value))


def _existing(name: str, value: Any, holding: tuple[str, ...] = ("",)) -> str:
    """No path, or one that exists. A folder must have the files in `holding`."""
    path = _path(name, value)
    if not path:
        return path
    for member in holding:
        if not Path(path, member).exists():
            raise ValueError(f"{name}: {Path(path, member)} does not exist")
    return path


def _texts(name: str, value: Any) -> list[str]:
    """A list, a JSON list, or one item."""
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError):
            value = json.loads(value)
    return [str(item) for item in listed(value) if item != ""]


def _methods(name: str, value: Any) -> list[Any]:
    """Names and functions. In one text, as papermill's `-p` gives, commas separate them."""
    if isinstance(value, str):
        return [item.strip(" '\"[]") for item in _items(name, value)]
    methods = listed(value)
    for method in methods:
        if not isinstance(method, str) and not callable(method):
            raise ValueError(f"{name} takes names and functions, not {method!r}")
    return methods


def _items(name: str, value: Any) -> list[str]:
    """As `_texts`, but a comma inside a text separates items too."""
    items = []
    for text in _texts(name, value):
        items += text.split(",")
    return items


def _rates(name: str, value: Any) -> list[float]:
    """One rate, or one for each pool size."""
    try:
        rates = [float(item.strip(" []()")) for item in _items(name, value)]
    except ValueError:
        raise ValueError(f"{name} takes numbers from 0 to 1, not {value!r}") from None
    Assay(**{name: rates})  # refuses a rate that is out of range
    return rates


def _several(
    name: str, value: Any, convert: Callable[[str, Any], Any], least: int = 1
) -> list[Any]:
    """At least `least` values, each once."""
    items = [item.strip(" '\"[]()") for item in _items(name, value)]
    values = list(dict.fromkeys(convert(name, item) for item in items if item))
    if len(values) < least:
        raise ValueError(f"{name} needs at least one value")
    return values


def _prevalence(name: str, value: Any) -> float | None:
    """A mean chance of infection, such as 0.05 or 5%; or nothing, for the population's own."""
    if value is None or str(value).strip() in ("", "None"):
        return None
    with suppress(ValueError):
        text = str(value).strip()
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    return real_number(name, value, 0, 0.5)


def _population(name: str, value: Any) -> Any:
    if not isinstance(value, str | os.PathLike | None) and not callable(value):
        raise ValueError(f"{name} takes a name, a path or a function, not {value!r}")
    return value if callable(value) else _text(name, value)


def _count(name: str, value: Any) -> int:
    """A number of instances, or 0 for the usual one."""
    return _whole(name, value) and _whole(name, value, least=2)


def _some_of(name: str, value: Any, choices: tuple[Any, ...], least: int = 1) -> list[Any]:
    """At least `least` of `choices`, each once."""
    by_text = {str(choice): choice for choice in choices}
    return _several(name, value, lambda name, item: by_text[one_of(name, item, by_text)], least)


_size = partial(_whole, least=1, most=1000)
_people = partial(_whole, least=1, most=10_000)

# Each takes a parameter's name, for its message, and the value given.
CONVERTERS: dict[str, Callable[[str, Any], Any]] = {
    "seed": partial(_whole, most=2**63),
    "n_jobs": partial(_whole, least=-1, most=1024),
    "out_dir": _path,
    "scheduler": _text,
    "n_instances": partial(_whole, least=2),
    "milp_instances": _whole,
    "conic_instances": partial(_whole, least=2),
    "lookahead_instances": partial(_whole, least=2),
    "extra_instances": partial(_whole, least=2),
    "map_instances": partial(_whole, least=2),
    "samples": partial(_whole, least=2),
    "authors_data": partial(_existing, holding=tuple(FILES.values())),
    "retrain": _flag,
    "weights": _existing,
    "variants": partial(_some_of, choices=tuple(VARIANTS)),
    "max_pools": partial(_some_of, choices=MAX_POOLS),
    "live_steps": partial(_whole, most=10**10),
    "train_into": _path,
    "train_steps": partial(_whole, most=10**10),
    "roster": _existing,
    "results": _path,
    "columns": _columns,
    "means": _means,
    "encoding": _text,
    "forecast_seconds": _whole,
    "budget": _size,
    "max_pool": _size,
    "method": partial(one_of, choices=[*METHODS, *OPTIONS]),
    "extra_methods": _methods,
    "absent": _texts,
    "pools": _size,
    "save": _flag,
    "present": _existing,
    "max_uses": _whole,
    "sensitivity": _rates,
    "specificity": _rates,
    "population": _population,
    "scenario": _population,
    "populations": _methods,
    "n_people": _people,
    "prevalence": _prevalence,
    "prevalences": partial(_several, convert=_prevalence, least=0),
    "budgets": partial(_several, convert=_size),
    "methods": _methods,
    "cache": _path,
    "miss_cost": partial(_real, most=10**6),
    "correlation": partial(_real, most=1),
}
PATHS = ("authors_data", "weights", "train_into", "roster", "results", "present")
PLUMBING = ("n_jobs", "out_dir", "scheduler", "cache")  # these never change a result


class Notebook(NamedTuple):
    """What its parameters cell does not say of a notebook.

    `--quick` gives it the `quick` values, and its claims are about the `usual` ones. It may have
    `converters` of its own. Only one that we do not ship lists its `parameters`, besides `SHARED`.
    """

    parameters: tuple[str, ...] = ()
    quick: Mapping[str, int] = {}
    usual: Mapping[str, Any] = {}
    converters: Mapping[str, Callable[[str, Any], Any]] = {}


SHARED = ("seed", "n_jobs", "out_dir")
_THE_PAPERS = {"population": "", "n_people": 50, "prevalence": None, "max_pools": [5, 3]}
_ANY_SETTING: dict[str, Callable[[str, Any], Any]] = {
    "n_instances": _count,
    "max_pools": partial(_several, convert=_size),
    "variants": partial(_some_of, choices=tuple(VARIANTS), least=0),
}
_GRID = {"populations": ["realistic"], "prevalences": [0.01, 0.05, 0.2], "n_people": [50]}
_GRID |= {"budgets": [5, 8, 10, 15], "max_pools": [5], "scenario": ""}
NOTEBOOKS = {
    "01_examples": Notebook(),
    "02_small_instances": Notebook(quick={"n_instances": 100}),
    "03_large_instances": Notebook(
        quick={"n_instances": 200, "milp_instances": 0},
        usual={**_THE_PAPERS, "budgets": [5]},
        converters=_ANY_SETTING,
    ),
    "04_budget_sweep": Notebook(
        quick={"n_instances": 200},
        usual={**_THE_PAPERS, "budgets": [1, 2, 3, 4, 5]},
        converters=_ANY_SETTING,
    ),
    "05_ppo_training": Notebook(quick={"n_instances": 100}),
    "06_posteriors": Notebook(quick={"n_instances": 20, "conic_instances": 4, "samples": 1000}),
    "07_beyond_greedy": Notebook(
        quick={"n_instances": 40, "extra_instances": 6, "map_instances": 3}
    ),
    "08_lesson": Notebook(quick={"n_instances": 40}),
    "09_your_population": Notebook(quick={"samples": 20}),
    "10_overlap_or_waiting": Notebook(quick={"n_instances": 4}),
    "11_imperfect_tests": Notebook(quick={"n_instances": 4}),
    "12_richer_outcomes": Notebook(quick={"n_instances": 10}),
    "13_your_study": Notebook(
        quick={"n_instances": 8},
        usual=_GRID,
        converters={**_ANY_SETTING, "n_people": partial(_several, convert=_people)},
    ),
    "14_households": Notebook(quick={"n_instances": 4}),
}
READERS = Notebook(("scheduler", "cache", "weights"))  # what `Run` acts on in any other notebook


def parameters_of(notebook: str) -> tuple[str, ...]:
    """The names of the parameters that we know a notebook to have a use for."""
    source = shipped("notebooks") / f"{notebook}.ipynb"
    if notebook in NOTEBOOKS and source.is_file():
        return tuple(name for name in declared_in(source).defaults if name in CONVERTERS)
    return (*SHARED, *NOTEBOOKS.get(notebook, READERS).parameters)


def not_taken(name: str, notebooks: Sequence[str]) -> str:
    """The notice that a parameter has no effect on some notebooks, with where it has one."""
    takers = ", ".join(known[:2] for known in NOTEBOOKS if name in parameters_of(known))
    words = f"{name} has no effect on {', '.join(notebooks)}"
    if name.startswith("population") and any(one[:2] in ("11", "14") for one in notebooks):
        return (
            f"{words}. For errors or households with your own people, give notebook 13 a --scenario"
        )
    return f"{words}. It is for notebooks {takers}" if takers else words


def convert(values: Mapping[str, Any], notebook: str = "") -> dict[str, Any]:
    """The values in their proper types, for one notebook. One that is out of range is refused."""
    converters = {**CONVERTERS, **NOTEBOOKS.get(notebook, READERS).converters}
    return {name: converters[name](name, value) for name, value in values.items()}


def is_usual(notebook: str, parameters: Mapping[str, Any]) -> bool:
    """Whether these leave the notebook's own experiment as it is, or at only some of its pool sizes."""
    usual = NOTEBOOKS.get(notebook, READERS).usual
    given = {**usual, **parameters}
    if given.get("population") == "paper":
        given["population"] = ""
    if given.get("prevalence") == 0.5:
        given["prevalence"] = None
    same = [given[name] == value for name, value in usual.items() if name != "max_pools"]
    return all(same) and (not usual or set(given["max_pools"]) <= set(usual["max_pools"]))


def plain_values(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The numbers, texts and lists of them in a reader's notebook, which we take for its parameters."""
    found = {}
    for name, value in namespace.items():
        items = value if isinstance(value, list | tuple) else [value]
        is_ipythons = name.startswith("_") or name == "In"
        if not is_ipythons and all(isinstance(item, str | int | float | None) for item in items):
            found[name] = value
    return found


def without_folders(value: Any) -> Any:
    """A path or a function by its last name, and a list of them likewise."""
    if isinstance(value, list | tuple):
        return list(map(without_folders, value))
    if callable(value):
        return f"notebook:{name_of(value)}"
    return Path(value).name if isinstance(value, str) else value
