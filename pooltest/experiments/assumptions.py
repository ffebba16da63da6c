"""What `--scenario` names: a function from people to the `Scenario` in which every plan is scored."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pooltest.experiments.failures import FAILURES, describe_error
from pooltest.experiments.instances import Instance
from pooltest.experiments.policies import InMemory, Policy, code_of, name_of
from pooltest.experiments.store import key_of
from pooltest.model.population import are_alike
from pooltest.scenarios import Households, Scenario
from pooltest.scenarios.belief import check_budget

PROBES = 32  # sets of people on which two models of health must agree to count as the same


def checked_scenario(
    spec: Any, groups: Iterable[Sequence[Instance]], budgets: Iterable[int]
) -> Policy:
    """A function or `file.py:function`, which is known to take each group's largest instance."""
    if not callable(spec) and ":" not in str(spec):
        raise ValueError(
            f"a scenario is a function of the people, or file.py:function, not {spec!r}"
        )
    for budget in budgets:
        check_budget(budget)
    scenario = InMemory(name_of(spec), spec) if callable(spec) else code_of(spec)
    _described(scenario, [max(group, key=lambda one: len(one[0])) for group in groups])
    return scenario


def in_scenario(
    about: pd.DataFrame, scenario: Policy, instances: Sequence[Instance]
) -> pd.DataFrame:
    """What `about_each` gave, with the scenario in words, and a fingerprint that covers its model too."""
    words, models = _described(scenario, instances)
    marks = [int(model[:15], 16) for model in models]
    return about.assign(fingerprint=about["fingerprint"].to_numpy() ^ marks, scenario=words)


def _described(scenario: Policy, instances: Sequence[Instance]) -> tuple[str, list[str]]:
    """The assumptions in words, and for each instance a key that differs if its model does.

    Assumptions that vary with the instance go by the function's name.
    """
    words, keys = set(), []
    with scenario.loaded() as function:
        for people, *_ in instances:
            try:
                day: Any = function(people)
                if not isinstance(day, Scenario):
                    raise TypeError(f"it must return a Scenario, not {type(day).__name__}")
                sets = np.random.default_rng(0).random((PROBES, len(people))) < 5 / len(people)
                chances = day._prior.all_healthy(sets).tobytes()
            except FAILURES as error:
                failed = f"the scenario {scenario.name} failed on {len(people):,} people"
                raise ValueError(f"{failed}.\n{describe_error(error, function)}") from None
            own = [] if are_alike(day.people, people) else ["its own chances or utilities"]
            words.add(", ".join([*own, *_assumptions(day)]) or "no assumption dropped")
            keys.append(key_of(day.assay, day.miss_cost, chances, day.people.utility.tobytes()))
    return words.pop() if len(words) == 1 else scenario.name, keys


def _assumptions(day: Scenario) -> Iterator[str]:
    for name in () if day.assay.perfect else ("sensitivity", "specificity"):
        first, *others = (f"{100 * rate:.6g}%" for rate in np.ravel(getattr(day.assay, name)))
        yield " to ".join([f"{name} {first}", *others[-1:]])
    if day.miss_cost:
        yield f"a miss costs {day.miss_cost:g}"
    if isinstance(day.health, Households):
        yield f"households at correlation {day.health.correlation:g}"
    elif day.health:
        yield f"health by {name_of(day.health)}"
