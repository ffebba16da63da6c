"""Methods by name, and what each can do in a lab run.

A colon picks a variant, as in `ppo:5+` and `greedy_dynamic:gibbs`.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from pooltest.checks import one_of
from pooltest.learning.learned_greedy import learned_greedy
from pooltest.learning.ppo import ppo
from pooltest.learning.ppo_stages import VARIANTS
from pooltest.learning.supervised import supervised
from pooltest.methods.dynamic.greedy import greedy_dynamic, greedy_joint
from pooltest.methods.dynamic.in_rounds import in_rounds
from pooltest.methods.dynamic.lookahead import lookahead
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.methods.static.greedy_disjoint import greedy_disjoint
from pooltest.methods.static.individual import individual
from pooltest.methods.static.milp import milp
from pooltest.methods.static.optimal_disjoint import optimal_disjoint
from pooltest.methods.static.optimal_overlapping import optimal_overlapping
from pooltest.methods.static.refined_disjoint import refined_disjoint
from pooltest.methods.static.refined_overlapping import refined_overlapping
from pooltest.model.plan import Plan

Method = Callable[..., Plan]

_STATIC: list[Method] = [individual, greedy_disjoint, optimal_disjoint, milp, optimal_overlapping]
_DYNAMIC: list[Method] = [greedy_dynamic, optimal_dynamic, supervised, ppo]
_OURS: list[Method] = [
    refined_disjoint,
    refined_overlapping,
    in_rounds,
    greedy_joint,
    learned_greedy,
    lookahead,
]
METHODS = {method.__name__: method for method in _STATIC + _DYNAMIC + _OURS}

OPTIONS: dict[str, dict[str, Any]] = {
    "greedy_dynamic:gibbs": {"posterior": "gibbs"},
    "greedy_dynamic:conic": {"single_test": "conic"},
    "greedy_dynamic:gibbs_early": {"posterior": "gibbs_early"},
    **{f"in_rounds:{count}": {"rounds": count} for count in (3, 4)},
    **{f"refined_overlapping:max_uses={cap}": {"max_uses": cap} for cap in (2, 3)},
    "in_rounds:max_uses=2": {"max_uses": 2},
    "lookahead:2": {"effort": 2},
    "lookahead:wide": {"breadth": 4},
    **{f"ppo:{variant}": {"variant": variant} for variant in VARIANTS},
}


@dataclass(frozen=True)
class Abilities:
    """What a lab run may ask of a method, beyond making a plan.

    Attributes
    ----------
    plans_runs
        The search for rounds chooses its pools when there are several, or some are pending.
    only_runs
        That search chooses even a single pool.
    fixed_setting
        It was trained for one number of people and one budget, and reads only the results. So it
        must be given the roster and the budget as they are.
    run_options
        Its options that a lab run applies to the whole sheet: `max_uses` and `rounds`.
    """

    plans_runs: bool = False
    only_runs: bool = False
    fixed_setting: bool = False
    run_options: tuple[str, ...] = ()


ABILITIES: dict[Method, Abilities] = {
    lookahead: Abilities(plans_runs=True),
    in_rounds: Abilities(plans_runs=True, only_runs=True, run_options=("max_uses", "rounds")),
    refined_overlapping: Abilities(run_options=("max_uses",)),
    supervised: Abilities(fixed_setting=True),
}


def abilities_of(method: Method) -> Abilities:
    """What `method` can do in a lab run.

    Parameters
    ----------
    method
        Any method, or a `functools.partial` of one.

    Returns
    -------
    Abilities
        None of them for a function of the user's own, whatever it is called.
    """
    if isinstance(method, partial):
        return abilities_of(method.func)
    return next((able for ours, able in ABILITIES.items() if ours is method), Abilities())


def options_of(method: Method) -> dict[str, Any]:
    """The options that are set on `method`.

    Parameters
    ----------
    method
        Any method, or a `functools.partial` of one, such as `method_named` gives for a variant.

    Returns
    -------
    dict
        Each option's value, by its name.
    """
    if isinstance(method, partial):
        return options_of(method.func) | method.keywords
    return {}


def method_named(name: str, weights: str = "") -> Method:
    """The method with its variant's options set. Learned ones read `weights`, if that is given."""
    method = METHODS[one_of("method", name, [*METHODS, *OPTIONS]).partition(":")[0]]
    options = dict(OPTIONS.get(name, {}))
    if weights and accepts(method, "weights"):
        options["weights"] = weights
    return partial(method, **options) if options else method


def accepts(method: Method, option: str) -> bool:
    """Whether `method` has an option of this name."""
    return option in inspect.signature(method).parameters
