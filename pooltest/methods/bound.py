"""A proven upper bound on the expected welfare of every plan. The proof is in docs/upper-bound.md.

For any prices 0 <= w_i <= u_i, no plan clears more than

    sum of w_i * p_i  +  B * (the value of the best single test when utilities are u - w).

The best prices are the duals of a linear programme over how often each pool is tested. We add its
pools as they are needed. Each round's bound holds whatever the solver did, so we keep the lowest.
"""

import numpy as np

from pooltest.methods.simple_static import greedy_pools
from pooltest.model.population import Population, check_setting

MAX_ROUNDS = 300
CLOSE_ENOUGH = 1e-4  # relative distance from the programme's optimum
MARGIN = 1 + 2e-9  # covers rounding, and the tolerance of the single-test search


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
    for _ in range(MAX_ROUNDS):
        reduced = utility - prices
        pools = [list(pool) for pool in greedy_pools(reduced, p, budget + 2, max_pool)]
        top = reduced[pools[0]].sum() * p[pools[0]].prod() if pools else 0.0
        best = min(best, float(prices @ p + budget * top))
        if best <= reached * (1 + CLOSE_ENOUGH):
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
