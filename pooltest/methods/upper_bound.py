"""A proven upper bound on the expected welfare of every plan. The proof is in docs/upper-bound.md.

For any prices 0 <= w_i <= u_i, no plan clears more than

    sum of w_i * p_i  +  B * (the value of the best single test when utilities are u - w).

The best prices are the duals of a linear programme over how often each pool is tested. We add its
pools as they are needed. Each round's bound holds whatever the solver did, so we keep the lowest.
"""

import numpy as np

from pooltest.methods.static.greedy_disjoint import best_in_turn
from pooltest.model.population import Population, check_setting

MAX_ROUNDS = 300
WORK = 5_000_000  # people times pools found; large cases get fewer rounds, and a looser bound
SLACK = 5e-5  # good prices make countless pools nearly tie, so the search may stop this short
CLOSE_ENOUGH = 2e-4  # relative distance from the programme's optimum
MARGIN = 1 + 2e-9  # covers rounding


def upper_bound(population: Population, budget: int, max_pool: int) -> float:
    """A number that the expected welfare of no plan, static or dynamic, can exceed."""
    import highspy

    budget, max_pool = check_setting(population, budget, max_pool)
    people = population.worth_testing()
    utility, p = population.utility[people], population.p_healthy[people]
    best = float(utility @ p)  # the bound when w = u
    if budget == 0 or budget >= len(people):
        return best * MARGIN if budget else 0.0

    # Row i limits person i's chance of being cleared, as a share of p_i. The last is the budget.
    unit = (utility * p).max()
    programme = highspy.Highs()
    programme.silent()
    limits = np.append(np.ones(len(people)), budget)
    programme.addRows(len(limits), np.full(len(limits), -np.inf), limits, 0, [], [], [])
    prices, reached = np.zeros(len(people)), 0.0
    for _ in range(min(MAX_ROUNDS, 1 + WORK // (len(people) * (budget + 2)))):
        pools, slack = best_in_turn(utility - prices, p, budget + 2, max_pool, SLACK)
        top = (utility - prices)[pools[0]].sum() * p[pools[0]].prod() if pools else 0.0
        best = min(best, float(prices @ p + budget * top * np.exp(slack)))
        if best <= reached * (1 + CLOSE_ENOUGH + slack):
            break
        for pool in pools:
            chance = p[pool].prod()
            rows, shares = [*pool, len(people)], [*(chance / p[pool]), 1.0]
            programme.addCol(
                -utility[pool].sum() * chance / unit, 0, np.inf, len(rows), rows, shares
            )
        programme.run()
        reached = -programme.getObjectiveValue() * unit
        duals = -np.array(programme.getSolution().row_dual[:-1]) * unit
        prices = np.clip(duals, 0, utility * p) / p
        prices = np.minimum(prices, utility)
    return best * MARGIN
