"""Three plans that aim at a scenario's net welfare. Each is a local search, and may miss the optimum."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pooltest.methods.static.optimal_disjoint import optimal_disjoint
from pooltest.methods.static.refined_disjoint import refined_disjoint
from pooltest.model.history import History, Pool
from pooltest.model.population import check_setting
from pooltest.readouts import Count
from pooltest.readouts.plan import Choice, ReadoutPlan
from pooltest.scenarios.belief import Belief, check_budget
from pooltest.scenarios.scenario import Scenario
from pooltest.scenarios.search import TIE, Search

YES_OR_NO = Count(most=1)


def disjoint(scenario: Scenario, budget: int, max_pool: int) -> ReadoutPlan:
    """Fixed pools that share nobody, chosen for the scenario.

    It is never worse than the disjoint pools that ignore the scenario, which are one of its two starts.

    Parameters
    ----------
    scenario
        The people, the test, the cost of a miss and the model of health.
    budget
        The most tests (B), up to ten. A test that would lose more than it gains is not used.
    max_pool
        The most people in one pool (G).

    Returns
    -------
    ReadoutPlan
        With its `pools`, the most valuable first.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest import scenarios
    >>> homes = scenarios.Households("abab", correlation=0.5)
    >>> day = scenarios.Scenario(pt.Population([1] * 4, [0.7] * 4), health=homes)
    >>> scenarios.disjoint(day, budget=2, max_pool=2).pools
    ((0, 2), (1, 3))
    """
    budget, max_pool = _checked(scenario, budget, max_pool)
    search = Search(scenario._prior, scenario.miss_cost, max_pool)
    try:
        ignoring = optimal_disjoint(scenario.people, budget, max_pool).pools
    except ValueError:  # it is out of reach
        ignoring = refined_disjoint(scenario.people, budget, max_pool).pools
    one_by_one: list[Pool] = []
    for _ in range(budget):
        one_by_one = search.improve([*one_by_one, ()])

    def net(pools: list[Pool]) -> float:
        return scenario._total((1.0, scenario._prior, pool) for pool in pools).net

    pools = search.improve(_padded(list(ignoring or ()), budget))
    if net(one_by_one) > net(pools) * (1 + TIE):
        pools = one_by_one
    choose = partial(_in_order, pools)
    return _plan(scenario, budget, max_pool, choose, "Disjoint pools", pools=tuple(pools))


def greedy(scenario: Scenario, budget: int, max_pool: int) -> ReadoutPlan:
    """After each reading, the pool that adds most net welfare, found by adding, dropping and swapping.

    Parameters
    ----------
    scenario, budget, max_pool
        As for `disjoint`.

    Returns
    -------
    ReadoutPlan
        It stops early if it finds no pool that is worth testing.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest import scenarios
    >>> day = scenarios.Scenario(pt.Population([1, 1], [0.9, 0.6]), pt.Assay(0.8), miss_cost=10)
    >>> plan = scenarios.greedy(day, budget=2, max_pool=2)
    >>> plan.next_pool(), plan.next_pool([((0,), False)])  # person 1 is not worth the risk
    ((0,), None)
    """
    budget, max_pool = _checked(scenario, budget, max_pool)
    choose = partial(_best_pool, scenario.miss_cost, max_pool)
    return _plan(scenario, budget, max_pool, choose, "Greedy")


def replan(scenario: Scenario, budget: int, max_pool: int) -> ReadoutPlan:
    """Test the best of `disjoint`'s pools, improve the others on the new belief, and repeat.

    The pools that are left are expected to be worth what they were, so it is never worse than `disjoint`.

    Parameters
    ----------
    scenario, budget, max_pool
        As for `disjoint`.

    Returns
    -------
    ReadoutPlan
        It also goes on from a history of other pools than its own.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest import scenarios
    >>> day = scenarios.Scenario(pt.Population([1, 1], [0.9, 0.9]), pt.Assay(specificity=0.8))
    >>> scenarios.replan(day, budget=3, max_pool=1).next_pool([((0,), True), ((1,), False)])
    (0,)
    """
    fixed = disjoint(scenario, budget, max_pool)
    planned: dict[History, list[Pool]] = {(): list(fixed.pools or ())}
    choose = partial(_pools_left, scenario.miss_cost, fixed.budget, fixed.max_pool, planned)
    return _plan(scenario, fixed.budget, fixed.max_pool, choose, "Replanning")


def _in_order(pools: list[Pool], belief: Belief) -> list[Pool]:
    return pools[len(belief.history) :]


def _best_pool(miss_cost: float, max_pool: int, belief: Belief) -> list[Pool]:
    return Search(belief, miss_cost, max_pool).improve([()])


def _pools_left(
    miss_cost: float, budget: int, max_pool: int, planned: dict[History, list[Pool]], belief: Belief
) -> list[Pool]:
    """The pools that were planned before the last test, less that test, and improved."""
    if belief.before and belief.history not in planned:
        tested, _ = belief.history[-1]
        earlier = _pools_left(miss_cost, budget, max_pool, planned, belief.before)
        kept = [tuple(sorted(set(pool) - belief.cleared)) for pool in earlier if pool != tested]
        search = Search(belief, miss_cost, max_pool)
        planned[belief.history] = search.improve(_padded(kept, budget - len(belief.history)))
    return planned[belief.history]


def _padded(pools: list[Pool], tests: int) -> list[Pool]:
    return (pools + [()] * tests)[:tests]


def _checked(scenario: Scenario, budget: int, max_pool: int) -> tuple[int, int]:
    if not isinstance(scenario, Scenario):
        raise ValueError(
            f"give a Scenario, such as Scenario(people), not a {type(scenario).__name__}"
        )
    budget, max_pool = check_setting(scenario.people, budget, max_pool)
    return check_budget(budget), max_pool


def _plan(
    scenario: Scenario,
    budget: int,
    max_pool: int,
    choose: Callable[[Belief], list[Pool]],
    name: str,
    pools: tuple[Pool, ...] | None = None,
) -> ReadoutPlan:
    """The plan that tests the first of the pools that `choose` gives."""
    rule = partial(_first, choose)
    setting = scenario.people, budget, max_pool, YES_OR_NO
    return ReadoutPlan(*setting, False, rule, name, start=scenario._prior, pools=pools)


def _first(choose: Callable[[Belief], list[Pool]], belief: Any) -> Choice | None:
    pools = choose(belief)
    return Choice(pools[0], gain=belief.yields(pools[0])[0]) if pools else None
