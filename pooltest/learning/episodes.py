"""Many training episodes, stepped together in compiled code. Needs neither torch nor Gymnasium.

An episode draws a fresh population and its hidden health. The learner builds the first pool, one
action a step. When it stops or the pool is full, the policies for the lower budgets play the next
tests, the best single test comes last, and the reward is the realized welfare of the whole plan.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pooltest.checks import whole_number
from pooltest.compiled import compiled
from pooltest.learning.buckets import (
    MAX_BANDS,
    UTILITY_LEVELS,
    Singles,
    draw_person,
    next_pool,
    sort_into_buckets,
)
from pooltest.learning.weights import Weights, stacked
from pooltest.model.chance import after_negative, after_positive
from pooltest.model.population import Flags, Floats, Ints, Population

PEOPLE = 50  # N in training


class Board(NamedTuple):
    """The state of every episode, one row each."""

    utility: Floats
    p_healthy: Floats
    healthy: Flags
    bucket: Ints
    seen: Singles  # the observation
    pools: Ints  # [episode, test, place], padded with -1


class Episodes:
    """`count` episodes with `len(lower) + 2` tests; `lower` holds the policies for budgets 2, 3, ..."""

    def __init__(
        self, count: int, max_pool: int, bands: int, lower: Sequence[Weights] = (), seed: int = 0
    ) -> None:
        count = whole_number("count", count, least=1)
        max_pool = whole_number("max_pool", max_pool, 1, PEOPLE)
        self.bands = whole_number("bands", bands, 1, MAX_BANDS)
        self.n_actions = self.bands * UTILITY_LEVELS + 1
        self.lower = stacked(lower)
        self.board = Board(
            utility=np.empty((count, PEOPLE)),
            p_healthy=np.empty((count, PEOPLE)),
            healthy=np.empty((count, PEOPLE), np.bool_),
            bucket=np.empty((count, PEOPLE), np.int64),
            seen=np.empty((count, self.n_actions + 1), np.float32),
            pools=np.empty((count, len(lower) + 2, max_pool), np.int64),
        )
        self.reset(np.random.default_rng(seed))

    def reset(self, rng: np.random.Generator) -> Singles:
        """Start every episode again, drawing from `rng` from now on. Returns the observations."""
        self.rng = rng
        return self.restart(np.ones(len(self.board.seen), np.bool_))

    def restart(self, which: Flags) -> Singles:
        """Start the flagged episodes again. Returns all observations."""
        _deal(self.board, which, self.bands, self.rng)
        return self.board.seen.copy()

    def step(self, actions: ArrayLike) -> tuple[Floats, Flags]:
        """Take one action in each episode. Returns the rewards, and which episodes ended."""
        chosen = np.array(actions, np.int64)
        if chosen.shape != (len(self.board.seen),) or not (
            chosen.min() >= 0 and chosen.max() < self.n_actions
        ):
            raise ValueError(f"give each episode one action from 0 to {self.n_actions - 1}")
        return _step(self.board, chosen, self.lower, self.bands, self.rng)

    def population(self, episode: int = 0) -> Population:
        """The people of one episode."""
        return Population(self.board.utility[episode], self.board.p_healthy[episode])

    def pools(self, episode: int = 0) -> list[tuple[int, ...]]:
        """The pools of one episode so far."""
        rows = self.board.pools[episode]
        return [tuple(sorted(row[row >= 0].tolist())) for row in rows if row[0] >= 0]


@compiled
def _deal(board: Board, which: Flags, bands: int, rng: np.random.Generator) -> None:
    for episode in range(len(which)):
        if which[episode]:
            utility, p_healthy = board.utility[episode], board.p_healthy[episode]
            for person in range(len(utility)):
                # A draw's whole and fractional parts are independent.
                draw = rng.random() * UTILITY_LEVELS
                utility[person], p_healthy[person] = 1 + int(draw), draw - int(draw)
                board.healthy[episode, person] = rng.random() < p_healthy[person]
            board.pools[episode].fill(-1)
            sort_into_buckets(utility, p_healthy, bands, board.bucket[episode], board.seen[episode])


@compiled
def _step(
    board: Board, actions: Ints, lower: Floats, bands: int, rng: np.random.Generator
) -> tuple[Floats, Flags]:
    rewards, ended = np.zeros(len(actions)), np.zeros(len(actions), np.bool_)
    budget, max_pool = board.pools.shape[1:]
    luck = np.empty(max_pool)
    for episode in range(len(actions)):
        utility, p_healthy = board.utility[episode], board.p_healthy[episode]
        pools, bucket, seen = board.pools[episode], board.bucket[episode], board.seen[episode]
        size = 0
        while size < max_pool and pools[0, size] >= 0:
            size += 1
        if size < max_pool:
            person = draw_person(utility, p_healthy, bucket, seen, actions[episode], rng.random())
            pools[0, size] = person
            size += person >= 0
            if person >= 0 and size < max_pool:
                continue

        ended[episode] = True
        pool, positives = pools[0, :size], pools[0, :0]
        for test in range(budget):
            if test > 0:
                for place in range(max_pool if test < budget - 1 else 0):
                    luck[place] = rng.random()
                pool = next_pool(lower, bands, utility, p_healthy, positives, budget - test, luck)
            negative, gain = True, 0.0
            for place, person in enumerate(pool):
                pools[test, place] = person
                negative &= board.healthy[episode, person]
                gain += utility[person]
            if negative:
                rewards[episode] += gain
                utility, p_healthy = after_negative(utility, p_healthy, pool)
            else:
                positives = after_positive(positives, pool)
    return rewards, ended
