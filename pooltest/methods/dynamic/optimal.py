"""The exactly best dynamic plan, by whichever of two searches suits the problem.

`optimal_few_people` keeps a chance for every set of people, so it takes any budget but few people.
`optimal_few_tests` keeps a list of pools, so it takes many people but only two or three tests.
"""

import math
from functools import partial

from pooltest.inference.best_pool import joint_pool
from pooltest.methods.dynamic.lookahead import lookahead
from pooltest.methods.dynamic.optimal_few_people import best_next_pool, check_size
from pooltest.methods.dynamic.optimal_few_tests import NO_LIMIT, FewTests, TooLargeError
from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting

# With more people than this, two or three tests go to `optimal_few_tests`. It prunes much harder, but
# takes longer to set up.
FEW_PEOPLE = 12


def optimal_dynamic(population: Population, budget: int, max_pool: int) -> Plan:
    """The dynamic plan with the highest expected welfare, found exactly.

    With pools of 5 it reaches the paper's 50 people at 3 tests, and 8 people at 4. A long search for
    the first pool starts when that pool is first asked for.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).

    Returns
    -------
    Plan
        A dynamic plan, which works out each pool when it is asked for.

    Raises
    ------
    ValueError
        If the setting is not valid, or the search would not finish. `lookahead` takes any size.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[4, 3, 2], p_healthy=[0.9, 0.8, 0.5])
    >>> plan = pt.optimal_dynamic(people, budget=2, max_pool=2)
    >>> plan.next_pool()
    (0, 1)
    >>> round(plan.expected_welfare(), 2)
    6.48
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    n_people = len(population.worth_testing())
    search = None
    if budget in (2, 3) and n_people > FEW_PEOPLE:
        search = _start_few_tests(population, budget, max_pool)
    if search is None:
        check_size(n_people, budget, max_pool)
        rule = partial(best_next_pool, budget, max_pool)
    else:
        rule = partial(_next_of_few_tests, search, budget, max_pool)
    return Plan(population, budget, max_pool, rule, "optimal_dynamic")


def _start_few_tests(population: Population, budget: int, max_pool: int) -> FewTests | None:
    """The search for the first of two or three tests, or None if it would not finish."""
    guess: Pool = ()
    if budget == 3:  # a good plan to beat lets the search prune from the start
        guess = lookahead(population, budget, max_pool).next_pool() or ()
    try:
        return FewTests(State.of(population), budget, max_pool, guess)
    except TooLargeError:
        return None


def _next_of_few_tests(first_search: FewTests, budget: int, max_pool: int, state: State) -> Pool:
    """The best next pool. The plan has been accepted, so its later searches get no limit."""
    if not state.history:
        return first_search.first_pool
    tests_left = budget - len(state.history)
    if tests_left == 1:
        return joint_pool(state, max_pool, math.inf)
    return FewTests(state, tests_left, max_pool, limit=NO_LIMIT).first_pool
