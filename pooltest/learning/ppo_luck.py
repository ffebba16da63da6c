"""The luck of training: how much a policy's welfare wanders between its last checkpoints.

At a constant learning rate a policy never settles, so its score depends on where training stops.
"""

from collections.abc import Sequence

import numpy as np

from pooltest.learning.episodes import Episodes
from pooltest.learning.weights import Weights

CHECKPOINT_STEPS = 250_000  # the authors save a model this often
CHECKPOINTS = 10  # the last ones are scored. More would reach back to where a policy still improves
BATCHES, EPISODES = 20, 5000  # more in all would score each more closely, and take longer


def mean_welfare(
    policy: Weights, max_pool: int, bands: int, lower: Sequence[Weights], rules: Sequence[str]
) -> float:
    """The mean realized welfare of a policy that draws its actions, on the same people every time.

    The other arguments are those of `Episodes`. As in the paper's tables, nobody starts cleared.
    """
    rules = [rule for rule in rules if rule != "starts"]
    welfare = 0.0
    for batch in range(BATCHES):
        episodes = Episodes(EPISODES, max_pool, bands, lower, seed=batch, rules=rules)
        rng = np.random.default_rng([batch, 1])  # apart from the episodes' own draws
        playing = np.ones(EPISODES, np.bool_)  # those that restart no longer count
        while playing.any():
            scores = policy.outputs(episodes.board.seen)
            actions = (scores + rng.gumbel(size=scores.shape)).argmax(axis=1)  # a softmax's draw
            rewards, ended = episodes.step(actions)
            welfare += rewards[playing].sum()
            playing &= ~ended
            episodes.restart(ended)
    return float(welfare / (BATCHES * EPISODES))
