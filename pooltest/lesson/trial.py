"""Exercise 7's trial: a student's method must be their own, and beat `greedy_disjoint`."""

import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

from pooltest.lesson.classes import classroom
from pooltest.lesson.marking import REPLIES
from pooltest.methods.static.greedy_disjoint import greedy_disjoint
from pooltest.model.plan import Plan
from pooltest.model.population import Population, are_alike

# A method is tried on random groups. More or larger ones would judge it more surely, and keep the
# student waiting longer.
GROUPS = 30
PEOPLE = 8
BUDGET = 3
MAX_POOL = 4

OUR_METHODS = ("pooltest.methods.", "pooltest.learning.")  # the modules that hold them


def try_method(method: Any, seed: int) -> str:
    """The reply to a method, tried on the groups of one student's seed."""
    if not callable(method):
        return "Not yet: give a function."
    try:
        return _judged(method, [classroom(100 * seed + number, PEOPLE) for number in range(GROUPS)])
    except Exception as error:  # whatever a student's code raises
        return f"Not yet: your method fails with {type(error).__name__}: {error}"


def _judged(method: Any, groups: list[Population]) -> str:
    plans = [method(people, BUDGET, MAX_POOL) for people in groups]
    if not all(map(_is_as_asked, plans, groups)):
        return "Not yet: return a Plan for the people, budget and largest pool that you are given."
    if _calls_our_methods(lambda: method(groups[0], BUDGET, MAX_POOL).expected_welfare()):
        return "Not yet: that uses one of pooltest's own methods. Write a rule of your own."
    rivals = [greedy_disjoint(people, BUDGET, MAX_POOL) for people in groups]
    share = _total_welfare(plans) / _total_welfare(rivals)
    if share > 1 + 1e-9:  # by more than rounding
        return REPLIES["correct"]
    return f"Not yet: {share:.0%} of greedy_disjoint's welfare. {_hint(plans)}"


def _is_as_asked(plan: Any, people: Population) -> bool:
    return (
        isinstance(plan, Plan)
        and plan.budget <= BUDGET
        and plan.max_pool <= MAX_POOL
        and are_alike(plan.population, people)
    )


def _calls_our_methods(work: Callable[[], object]) -> bool:
    """Whether `work` runs any of them, however it is wrapped.

    Comparing plans would not do, since a student may well find one of our methods for themselves.
    """
    modules = set()

    def watch(frame: FrameType, _event: str, _argument: Any) -> None:
        modules.add(frame.f_globals.get("__name__", ""))

    theirs = sys.getprofile()
    sys.setprofile(watch)
    try:
        work()
    finally:
        sys.setprofile(theirs)
    return any(module.startswith(OUR_METHODS) for module in modules)


def _total_welfare(plans: list[Plan]) -> float:
    return sum(plan.expected_welfare() for plan in plans)


def _hint(plans: list[Plan]) -> str:
    if all(len(plan.next_pool([]) or ()) <= 1 for plan in plans):
        return "It starts with one person alone. Could that test clear more?"
    return "Does it weigh a pool's prize against its risk, and use the results so far?"
