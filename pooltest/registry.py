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
from pooltest.learning.ppo_people import VARIANTS as PEOPLE_VARIANTS
from pooltest.learning.ppo_people import ppo_people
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

# The paper's static methods, its dynamic ones, and those that it does not have.
_STATIC: list[Method] = [individual, greedy_disjoint, optimal_disjoint, milp, optimal_overlapping]
_DYNAMIC: list[Method] = [greedy_dynamic, optimal_dynamic, supervised, ppo]
_OURS: list[Method] = [
    refined_disjoint,
    refined_overlapping,
    in_rounds,
    greedy_joint,
    learned_greedy,
    ppo_people,
    lookahead,
]
METHODS = {method.__name__: method for method in _STATIC + _DYNAMIC + _OURS}

# The options that each variant's name stands for.
OPTIONS: dict[str, dict[str, Any]] = {
    "greedy_dynamic:gibbs": {"posterior": "gibbs"},
    "greedy_dynamic:conic": {"single_test": "conic"},
    "greedy_dynamic:gibbs_early": {"posterior": "gibbs_early"},
    "greedy_dynamic:algorithm1": {"posterior": "gibbs", "single_test": "conic"},
    "supervised:authors": {"variant": "authors"},
    "in_rounds:3": {"rounds": 3},
    "in_rounds:4": {"rounds": 4},
    "refined_overlapping:max_uses=2": {"max_uses": 2},
    "refined_overlapping:max_uses=3": {"max_uses": 3},
    "in_rounds:max_uses=2": {"max_uses": 2},
    "lookahead:2": {"effort": 2},
    "lookahead:wide": {"breadth": 4},
    **{f"ppo:{variant}": {"variant": variant} for variant in VARIANTS},
    **{f"ppo_people:{variant}": {"variant": variant} for variant in PEOPLE_VARIANTS},
}


@dataclass(frozen=True)
class Abilities:
    """What a lab run may ask of a method, beyond making a plan.

    If it `plans_runs`, the search for rounds chooses its pools when there are several or some are pending;
    if `only_runs`, even a single pool. One with a `fixed_setting` was trained for one N and B, and must be
    given the roster and the budget as they are. Its `run_options` apply to the whole sheet.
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
    """What a method, or a partial of one, can do in a lab run: nothing special, if it is the user's own."""
    if isinstance(method, partial):
        return abilities_of(method.func)
    for ours, abilities in ABILITIES.items():  # not looked up, since a user's may be unhashable
        if ours is method:
            return abilities
    return Abilities()


def options_of(method: Method) -> dict[str, Any]:
    """The options that are set on a partial of a method, such as `method_named` gives for a variant."""
    if isinstance(method, partial):
        return options_of(method.func) | method.keywords
    return {}


def method_named(name: str, weights: str = "") -> Method:
    """A method of `METHODS`, or a variant of one. A learned one reads the folder `weights`, if given.

    >>> options_of(method_named("ppo:4+"))
    {'variant': '4+'}
    """
    one_of("method", name, [*METHODS, *OPTIONS])
    plain_name, _colon, _variant = name.partition(":")
    method = METHODS[plain_name]
    options = dict(OPTIONS.get(name, {}))
    if weights and accepts(method, "weights"):
        options["weights"] = weights
    return partial(method, **options) if options else method


def accepts(method: Method, option: str) -> bool:
    """Whether `method` has an option of this name, such as "rng" or "weights"."""
    return option in inspect.signature(method).parameters
