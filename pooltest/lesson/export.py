"""Two games as plain data, for a page of your own that looks everything up and computes nothing.

A truth is a number whose bit i says that person i is healthy. What a player knows is the set of
truths that fit their results, and each such set has its chances under the key that lists it.
"""

from itertools import combinations
from typing import Any

import numpy as np

from pooltest.inference.posterior import posterior
from pooltest.lesson.classes import classroom, designed_class
from pooltest.methods.dynamic.greedy import greedy_dynamic
from pooltest.methods.dynamic.optimal import optimal_dynamic
from pooltest.methods.static.optimal_overlapping import optimal_overlapping
from pooltest.model.history import History
from pooltest.model.population import Population
from pooltest.registry import Method

RIVALS: dict[str, Method] = {
    "Best fixed pools": optimal_overlapping,
    "Greedy": greedy_dynamic,
    "Optimal plan": optimal_dynamic,
}


def web_games() -> list[dict[str, Any]]:
    """Two games as plain data: the designed class and a random one.

    Returns
    -------
    list of dict
        Each game as plain data for JSON: its people and setting, the rivals' play against every
        possible truth, and everyone's chances after any results.
    """
    return [
        export_game("Four people, designed", designed_class(), budget=2, max_pool=3),
        export_game("Five people, drawn at random", classroom(0, n=5), budget=3, max_pool=3),
    ]


def export_game(title: str, people: Population, budget: int, max_pool: int) -> dict[str, Any]:
    """One game as plain data, with the rivals' play against every possible truth."""
    n = len(people)
    plans = {name: method(people, budget, max_pool) for name, method in RIVALS.items()}
    truths = []
    for bits in range(2**n):
        healthy = [bool(bits >> person & 1) for person in range(n)]
        chance = np.where(healthy, people.p_healthy, 1 - people.p_healthy).prod()
        if chance > 0:
            plays = {
                name: {"tests": plan.play(healthy), "welfare": plan.realized_welfare(healthy)}
                for name, plan in plans.items()
            }
            truths.append({"bits": bits, "chance": float(chance), "plays": plays})
    return {
        "title": title,
        "names": people.names,
        "utility": people.utility.tolist(),
        "budget": budget,
        "max_pool": max_pool,
        "truths": truths,
        "expected": {name: plan.expected_welfare() for name, plan in plans.items()},
        "chances": _chances(people, [truth["bits"] for truth in truths], budget, max_pool),
    }


def _chances(
    people: Population, truths: list[Any], budget: int, max_pool: int
) -> dict[str, list[float]]:
    pools = [p for size in range(1, max_pool + 1) for p in combinations(range(len(people)), size)]
    known: dict[tuple[int, ...], History] = {tuple(truths): ()}
    for _ in range(budget):
        for fitting, history in list(known.items()):
            for pool in pools:
                mask = sum(1 << person for person in pool)
                for positive in False, True:
                    if left := tuple(bits for bits in fitting if (bits & mask != mask) == positive):
                        known.setdefault(left, (*history, (pool, positive)))
    return {
        ",".join(map(str, fitting)): posterior(people, history).round(4).tolist()
        for fitting, history in known.items()
    }
