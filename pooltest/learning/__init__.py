"""The learned policies. Training needs torch; playing shipped weights does not."""

from pooltest.checks import has_extra, install_hint
from pooltest.learning.buckets import COUNT_SCALE, UTILITY_SCALE
from pooltest.learning.episodes import Episodes
from pooltest.learning.training import train_first_policy, train_grid, train_supervised_models
