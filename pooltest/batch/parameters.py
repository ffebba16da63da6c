"""The notebooks' parameters. Each is declared here, with the one check of its values.

A notebook's own first cell says which of them it takes, and its defaults. Where a default is a list, so
is the parameter. papermill passes some values as text and some whole numbers as floats, so all are
converted.
"""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from pooltest.batch.declared import declared_in, literal
from pooltest.checks import listed, one_of, real_number, whole_number
from pooltest.experiments.policies import name_of
from pooltest.experiments.populations import USUAL_COUNT
from pooltest.files import shipped
from pooltest.lab.means import checked_means
from pooltest.learning.ppo_stages import VARIANTS
from pooltest.registry import METHODS, OPTIONS

Check = Callable[
    [str, Any], Any
]  # from a parameter's name and one value, to that value in its type


def _number(name: str, value: Any, check: Any, least: float, most: float) -> Any:
    """A number, or the text of one, such as "1e3" or "5%"."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = (
                float(value[:-1]) / 100 if value.endswith("%") else literal(value.strip(), value)
            )
    return check(name, value, least, most)


def _whole(least: int = 0, most: int = 10**7) -> Check:
    return partial(_number, check=whole_number, least=least, most=most)


def _real(most: float) -> Check:
    return partial(_number, check=real_number, least=0, most=most)


def _optional(check: Check) -> Check:
    return lambda name, value: None if str(value) in ("", "None") else check(name, value)


def _flag(name: str, value: Any) -> bool:
    return one_of(name, str(value).lower(), ("true", "false", "1", "0")) in ("true", "1")


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str | int | os.PathLike | None):
        raise ValueError(f"{name} takes a name or a path, not {value!r}")
    return "" if value is None else str(value)


def _path(name: str, value: Any) -> str:
    return os.path.expanduser(_text(name, value))


def _existing(name: str, value: Any) -> str:
    """No path, or one that exists."""
    if not Path(path := _path(name, value)).exists():
        raise ValueError(f"{name}: {path} does not exist")
    return path


def _code(name: str, value: Any) -> Any:
    """A function, or the name of one."""
    return value if callable(value) else _text(name, value)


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
    return checked_means(_items(value, ",") if is_pairs else _columns(name, value))


CHECKS: dict[str, Check] = {
    "seed": _whole(most=2**63),
    "n_jobs": _whole(-1, 1024),
    "n_people": _whole(1, 10_000),
    **dict.fromkeys(["draws", "milp_instances"], _optional(_whole())),
    "variants": lambda name, value: one_of(name, str(value), VARIANTS),
    "method": partial(one_of, choices=[*METHODS, *OPTIONS]),
    "miss_cost": _real(10**6),
    "columns": _columns,
    "means": _means,
    **dict.fromkeys(["n_instances", "samples", "conic_instances", "map_instances"], _whole(2)),
    **dict.fromkeys(["lookahead_instances", "extra_instances"], _whole(2)),
    **dict.fromkeys(["forecast_seconds", "max_uses"], _whole()),
    **dict.fromkeys(["live_steps", "train_steps"], _whole(most=10**10)),
    **dict.fromkeys(["budget", "budgets", "max_pool", "max_pools", "pools"], _whole(1, 1000)),
    **dict.fromkeys(["sensitivity", "specificity", "correlation"], _real(1)),
    **dict.fromkeys(["prevalence", "prevalences"], _optional(_real(0.5))),
    **dict.fromkeys(["population", "populations", "methods", "extra_methods", "scenario"], _code),
    **dict.fromkeys(["authors_data", "weights", "roster", "present"], _existing),
    **dict.fromkeys(["out_dir", "cache", "train_into", "results"], _path),
    **dict.fromkeys(["scheduler", "encoding", "absent"], _text),
    **dict.fromkeys(["retrain", "save"], _flag),
}
PLUMBING = {"n_jobs": 1, "out_dir": "", "scheduler": "", "cache": ""}  # these never change a result
IN_ANY_NOTEBOOK = {"seed": 0, "weights": "", **PLUMBING}  # what a run acts on, and their defaults
# These say which experiment a notebook runs. Its claims are about their defaults.
EXPERIMENT = (
    "population",
    "populations",
    "n_people",
    "prevalence",
    "prevalences",
    "budgets",
    "scenario",
)
PAPERS_INSTANCES = 10_000  # in Table 2 and Figure 2

# Our notebooks, each with the parameters that are its samples' sizes, and their values under `--quick`.
NOTEBOOKS: dict[str, dict[str, int]] = {
    "01_examples": {},
    "02_small_instances": {"n_instances": 100},
    "03_large_instances": {"n_instances": 200, "milp_instances": 0},
    "04_budget_sweep": {"n_instances": 200},
    "05_ppo_training": {"n_instances": 100},
    "06_posteriors": {"n_instances": 20, "conic_instances": 4, "samples": 1000},
    "07_beyond_greedy": {"n_instances": 40, "extra_instances": 6, "map_instances": 3},
    "08_lesson": {"n_instances": 40},
    "09_your_population": {"samples": 20},
    "10_overlap_or_waiting": {"n_instances": 4},
    "11_imperfect_tests": {"n_instances": 4},
    "12_richer_outcomes": {"n_instances": 10},
    "13_your_study": {"n_instances": 8},
    "14_households": {"n_instances": 4},
    "15_ppo_beats_greedy": {"n_instances": 100},
}
# The paper and its parts, each with the notebooks that make it.
PARTS = {
    "paper": list(NOTEBOOKS)[:6],
    "table1": ["02_small_instances"],
    "table2": ["03_large_instances"],
    "figure1": ["03_large_instances"],
    "figure2": ["04_budget_sweep"],
}


@cache
def defaults_of(notebook: str) -> dict[str, Any]:
    """The parameters that a notebook of this name is known to have a use for, and their defaults."""
    if notebook not in NOTEBOOKS:
        return IN_ANY_NOTEBOOK
    return declared_in(shipped("notebooks") / f"{notebook}.ipynb").defaults


def convert(name: str, value: Any, default: Any, check: Check | None = None) -> Any:
    """A parameter's value in its proper type. One that is out of range is refused."""
    check = check or CHECKS[name]
    if isinstance(default, list | tuple):
        separator = "\n" if name == "absent" else ","  # a person's name may hold a comma
        return [check(name, item) for item in _items(value, separator)]
    is_default = isinstance(value, str | int) and str(value) == str(default)
    return default if is_default else check(name, value)


def _items(value: Any, separator: str) -> list[Any]:
    """A list, the text of one, or one item."""
    if isinstance(value, str) and value.startswith(("[", "(")):
        value = literal(value, value.strip("[]()"))
    if isinstance(value, str):
        return [item.strip() for item in value.split(separator) if item.strip()]
    return listed(value)


def not_taken(name: str, notebooks: Sequence[str]) -> str:
    """The notice that a parameter has no effect on some notebooks, with where it has one."""
    takers = ", ".join(known[:2] for known in NOTEBOOKS if name in defaults_of(known))
    words = f"{name} has no effect on {', '.join(notebooks)}"
    if name.startswith("population") and any(one[:2] in ("11", "14") for one in notebooks):
        return (
            f"{words}. For errors or households with your own people, give notebook 13 a --scenario"
        )
    return f"{words}. It is for notebooks {takers}" if takers else words


def is_usual(notebook: str, parameters: Mapping[str, Any]) -> bool:
    """Whether these leave the notebook's own experiment as it is, or at only some of its pool sizes."""
    defaults = defaults_of(notebook)
    given = {**defaults, **parameters}
    also_usual = {"population": "paper", "prevalence": 0.5}
    names = [name for name in EXPERIMENT if name in defaults]
    is_same = all(given[name] in (defaults[name], also_usual.get(name, ())) for name in names)
    sizes = defaults.get("max_pools")
    return is_same and (not sizes or set(given["max_pools"]) <= set(sizes))


def sample_of(notebook: str, parameters: Mapping[str, Any]) -> dict[str, int]:
    """The sizes of a run's samples."""
    names = NOTEBOOKS.get(notebook, ["n_instances"])
    sizes = {name: parameters[name] for name in names if isinstance(parameters.get(name), int)}
    if sizes.get("n_instances") == 0:
        sizes["n_instances"] = PAPERS_INSTANCES if is_usual(notebook, parameters) else USUAL_COUNT
    return sizes


def recorded(value: Any) -> Any:
    """A value as the manifest has it: a function by its name, and a path without its folders."""
    if isinstance(value, list | tuple):
        return list(map(recorded, value))
    if callable(value):
        return f"notebook:{name_of(value)}"
    return Path(value).name if isinstance(value, str) else value
