"""Methods by name. A colon picks a variant, as in `ppo:5+` and `greedy_dynamic:gibbs`."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from pooltest.checks import one_of
from pooltest.learning.adjusted_plan import learned_greedy
from pooltest.learning.imitation import supervised
from pooltest.learning.ppo_plan import ppo
from pooltest.learning.ppo_stages import VARIANTS
from pooltest.methods.disjoint import optimal_disjoint
from pooltest.methods.fixed_overlap import refined_overlapping
from pooltest.methods.greedy import greedy_dynamic, greedy_joint
from pooltest.methods.integer_programme import milp
from pooltest.methods.optimal import optimal_dynamic
from pooltest.methods.overlapping import optimal_overlapping
from pooltest.methods.refined import refined_disjoint
from pooltest.methods.rollout import lookahead
from pooltest.methods.rounds import in_rounds
from pooltest.methods.simple_static import greedy_disjoint, individual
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
