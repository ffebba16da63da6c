"""Tests that err, and people who live together: exact scores, and plans that know about both.

>>> import pooltest as pt
>>> from pooltest import scenarios
>>> people = pt.Population([1, 1, 1], [0.9, 0.9, 0.6])
>>> homes = scenarios.Households(["a", "a", "b"], correlation=0.4)
>>> day = scenarios.Scenario(people, assay=pt.Assay(0.93, 0.99), miss_cost=10, health=homes)
>>> plan = scenarios.replan(day, budget=2, max_pool=3)
>>> plan.next_pool()
(0, 1)
>>> round(day.score(plan).net, 2)
1.86

The files, in the order to read them:

- `health`: the chance that everyone in a set is healthy.
- `belief`: that chance after some readings, by one formula.
- `scenario`: the assumptions together, and the score of any plan under them.
- `search`: improving some disjoint pools, one or two people at a time.
- `plans`: three ways to use that search.
"""

from pooltest.scenarios.health import Households
from pooltest.scenarios.plans import disjoint, greedy, replan
from pooltest.scenarios.scenario import Scenario

__all__ = ["Households", "Scenario", "disjoint", "greedy", "replan"]
