"""The learned policies. Training PPO or the supervised model needs torch; nothing else does."""

from pooltest.checks import has_extra, install_hint
from pooltest.learning.agents import as_method
from pooltest.learning.buckets import COUNT_SCALE, UTILITY_SCALE
from pooltest.learning.episodes import Episodes
from pooltest.learning.learned_greedy import adjustments, load_network, seed_files
from pooltest.learning.learned_greedy_training import train_greedy
from pooltest.learning.training import train_first_policy, train_grid, train_supervised_models

__all__ = [
    "COUNT_SCALE",
    "UTILITY_SCALE",
    "Episodes",
    "adjustments",
    "as_method",
    "has_extra",
    "install_hint",
    "load_network",
    "seed_files",
    "train_first_policy",
    "train_greedy",
    "train_grid",
    "train_supervised_models",
]
