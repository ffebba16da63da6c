"""Tests that say more than yes or no: a count of the infected, or a band of viral load.

>>> import pooltest as pt
>>> from pooltest import readouts
>>> people = pt.Population([1, 1], [0.9, 0.9])
>>> plan = readouts.greedy(people, budget=2, max_pool=2, readout=readouts.Count())
>>> plan.next_pool([((0, 1), 1)])
(0,)
>>> plan.cleared([((0, 1), 1), ((0,), 1)])  # person 0 was the one
{1}

The files, in the order to read them:

- `kinds`: what a test reads, and the clues that its readings give.
- `knowledge`: what those clues imply, and who is cleared.
- `plan`: a plan and its exact welfare. `pooltest.scenarios` makes such plans too.
- `optimal_search`: the best plan, for a few people.
- `greedy_search`: the best next test, for many. It scores its candidates with `tallies`.
"""

from pooltest.readouts.greedy_search import greedy
from pooltest.readouts.kinds import Bands, Count
from pooltest.readouts.optimal_search import optimal

__all__ = ["Bands", "Count", "greedy", "optimal"]
