"""How each claim is judged: a function goes from a notebook's results to a list of claims.

- `small` has the worked examples and Table 1 (notebooks 01 and 02).
- `large` has Table 2, its figures and PPO (03 to 05).
- `approximations` has the sampler, the conic programme and the weighted estimator (06).
- `ours` has the methods beyond the paper (07, 10 and 15).
- `richer` has the tests that say more than yes or no (12).
"""

from pooltest.paper.verdicts.approximations import approximations
from pooltest.paper.verdicts.large import budget_sweep, large_instances, ppo_training
from pooltest.paper.verdicts.ours import beyond_greedy, learned_greedy, overlap_or_waiting
from pooltest.paper.verdicts.richer import richer_outcomes
from pooltest.paper.verdicts.small import examples, small_instances

__all__ = [
    "approximations",
    "beyond_greedy",
    "budget_sweep",
    "examples",
    "large_instances",
    "learned_greedy",
    "overlap_or_waiting",
    "ppo_training",
    "richer_outcomes",
    "small_instances",
]
