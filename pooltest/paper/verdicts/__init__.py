"""How each claim is judged: one function a notebook, from its results to a list of `Claim`s."""

from pooltest.paper.verdicts.approximations import approximations
from pooltest.paper.verdicts.large import budget_sweep, large_instances, ppo_training
from pooltest.paper.verdicts.ours import (
    beyond_greedy,
    imperfect_tests,
    learned_greedy,
    overlap_or_waiting,
)
from pooltest.paper.verdicts.small import examples, small_instances
