"""What a row's label says of the method that ran. Figures of training come from the weights' own records."""

import inspect

from pooltest.drawing.style import label
from pooltest.experiments.policies import Policy
from pooltest.learning.ppo_people import load_policy
from pooltest.learning.ppo_stages import AS_CODED, AS_DESCRIBED, Stage
from pooltest.learning.supervised import load_model
from pooltest.methods.static.milp import milp

PAPERS_TEXT = "as in the paper's text"
_OPTIONS = inspect.signature(milp).parameters
MILP = f"MILP (HiGHS, {_OPTIONS['segments'].default} segments, {_OPTIONS['gap'].default:.0%} gap)"


def describe(policy: Policy, n: int, budget: int, max_pool: int, weights: str = "") -> str:
    """The label of one of our methods, or the name that a reader gave."""
    name = label(policy.name)
    family, _, variant = policy.name.partition(":") if policy.name == policy.ours else ("", "", "")
    if family == "milp":
        return MILP
    if family == "supervised":
        record = load_model(n, budget, min(max_pool, n), weights, variant or "ours").record
        labelled = f"{record['instances']:,} labelled instances"
        if variant:
            return f"{name} ({labelled})"
        return f"{name}, {PAPERS_TEXT} ({labelled}; we add sorting and legal pools)"
    if family == "ppo" and variant:
        records = [policy.record for policy in Stage(variant, max_pool, budget, weights).load()]
        if variant in AS_DESCRIBED:
            name += f", {PAPERS_TEXT}"
        elif variant in AS_CODED and any(one.get("trainer") != "authors" for one in records):
            name = f"PPO {variant.removeprefix('authors-')}, authors' rules and our trainer"
        steps = " and ".join(sorted({f"{one['steps'] / 1e6:.3g}M" for one in records}))
        return f"{name} ({steps} steps a budget)" if steps else f"{name} (best single test only)"
    if family == "ppo_people":
        return f"{name} ({load_policy(variant, weights).record['steps'] / 1e6:.3g}M steps)"
    return name
