"""Many training episodes, stepped together in compiled code. Needs neither torch nor Gymnasium.

An episode draws a fresh population and its hidden health. The learner builds the first pool, one
action a step. When it stops or the pool is full, the policies for the lower budgets play the next
tests, the best single test comes last, and the reward is the realized welfare of the whole plan.
`rules` has the ways in which the authors' code departs from this.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pooltest.checks import whole_number
from pooltest.compiled import compiled
from pooltest.learning.buckets import (
    NOBODY,
    POOL_ENTRIES,
    UTILITY_LEVELS,
    Singles,
    draw_person,
    sort_into_buckets,
)
from pooltest.learning.ppo_policy import (
    FIRST_BUDGET,
    MAX_BANDS,
    Networks,
    next_pool,
    stacked,
    stops,
)
from pooltest.learning.rules import Rules, as_remembered, rules_named
from pooltest.learning.weights import Weights
from pooltest.model.chance import after_negative, after_positive
from pooltest.model.population import Flags, Floats, Ints, Population

PEOPLE = 50  # N in training, as in the paper

# Under the rule of starts: with fewer tests than this, this share of episodes has 1 to 5 people cleared.
FRESH_BUDGET = 5
CLEARED_SHARE = 0.15
MOST_CLEARED = 5


class Board(NamedTuple):
    """The state of every episode, one row each."""

    utility: Floats  # [episode, person]
    p_healthy: Floats  # [episode, person]
    healthy: Flags  # [episode, person]: the truth, which the learner does not see
    bucket: Ints  # [episode, person]
    seen: Singles  # [episode, entry]: the observation
    pools: Ints  # [episode, test, place], padded with NOBODY
    turns: Ints  # [episode]: the learner's actions so far


class Episodes:
    """Games of building the first pool for 50 random people, played side by side.

    An observation holds the number of people in each bucket times `COUNT_SCALE`, the pool's chance
    of being negative, and its utility times `UTILITY_SCALE`. An action is a bucket, from which a
    random person joins the pool. The last action stops, as does a pick from an empty bucket.

    Parameters
    ----------
    count : int
        The number of episodes.
    max_pool : int
        The most people in one pool (G), from 1 to 50.
    bands : int
        The number of bands of health (L), from 1 to 20. Each has a bucket for utility 1, 2 and 3.
    lower : sequence of Weights
        The trained policies for budgets 2, 3 and so on, with these `bands`, which play the later
        tests. An episode has `len(lower) + 2` tests.
    seed : int
        Decides the people, their health, and who is drawn from a bucket.
    rules : sequence of str
        Those of the authors' rules to play by: any of "memory", "pay", "empty_picks", "sampling",
        "counts" and "starts". The manual's page on training explains them. By default, the game is
        that of the paper's text.

    Attributes
    ----------
    board : Board
        Arrays with a row for each episode. `board.seen` holds the observations, and `board.healthy`
        the hidden truth.
    n_actions : int
        The number of buckets, plus one.

    Raises
    ------
    ValueError
        If `count`, `max_pool` or `bands` is out of range, or a rule is unknown.

    Examples
    --------
    >>> from pooltest import learning
    >>> episodes = learning.Episodes(count=1, max_pool=2, bands=5)
    >>> best_bucket = episodes.n_actions - 2  # the healthiest band, and utility 3
    >>> rewards, ended = episodes.step([best_bucket])
    >>> ended.tolist()
    [False]
    >>> rewards, ended = episodes.step([best_bucket])  # this fills the pool
    >>> ended.tolist(), len(episodes.pools())
    ([True], 2)
    """

    def __init__(
        self,
        count: int,
        max_pool: int,
        bands: int,
        lower: Sequence[Weights] = (),
        seed: int = 0,
        *,
        rules: Sequence[str] = (),
    ) -> None:
        count = whole_number("count", count, least=1)
        max_pool = whole_number("max_pool", max_pool, 1, PEOPLE)
        self.bands = whole_number("bands", bands, 1, MAX_BANDS)
        self.rules = rules_named(rules)
        n_buckets = self.bands * UTILITY_LEVELS
        self.n_actions = n_buckets + 1
        self.lower = stacked(lower)
        budget = FIRST_BUDGET + len(lower)
        self.board = Board(
            utility=np.empty((count, PEOPLE)),
            p_healthy=np.empty((count, PEOPLE)),
            healthy=np.empty((count, PEOPLE), np.bool_),
            bucket=np.empty((count, PEOPLE), np.int64),
            seen=np.empty((count, n_buckets + POOL_ENTRIES), np.float32),
            pools=np.empty((count, budget, max_pool), np.int64),
            turns=np.empty(count, np.int64),
        )
        self.reset(np.random.default_rng(seed))

    def reset(self, rng: np.random.Generator) -> Singles:
        """Start every episode again.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of every draw from now on.

        Returns
        -------
        numpy.ndarray
            The observations, a row for each episode.
        """
        self.rng = rng
        return self.restart(np.ones(len(self.board.seen), np.bool_))

    def restart(self, which: Flags) -> Singles:
        """Start some episodes again, with new people.

        Parameters
        ----------
        which : numpy.ndarray of bool
            A flag for each episode, such as the `ended` that `step` gives.

        Returns
        -------
        numpy.ndarray
            The observations of all episodes, a row each.
        """
        _deal(self.board, which, self.bands, self.rules, self.rng)
        return self.board.seen.copy()

    def step(self, actions: ArrayLike) -> tuple[Floats, Flags]:
        """Take one action in each episode. Those that end must be restarted before the next step.

        Parameters
        ----------
        actions : array_like of int
            One for each episode, from 0 to `n_actions - 1`.

        Returns
        -------
        rewards : numpy.ndarray
            The realized welfare of each episode that ended, and 0 for the others.
        ended : numpy.ndarray of bool
            Which episodes ended.

        Raises
        ------
        ValueError
            If an action is missing or out of range.
        """
        chosen = np.array(actions, np.int64)
        one_each = chosen.shape == (len(self.board.seen),)
        if not one_each or chosen.min() < 0 or chosen.max() >= self.n_actions:
            raise ValueError(f"give each episode one action from 0 to {self.n_actions - 1}")
        return _step(self.board, chosen, self.lower, self.bands, self.rules, self.rng)

    def population(self, episode: int = 0) -> Population:
        """The people of one episode.

        Parameters
        ----------
        episode : int
            Its number, from 0.

        Returns
        -------
        Population
            Their utilities and prior chances.
        """
        return Population(self.board.utility[episode], self.board.p_healthy[episode])

    def pools(self, episode: int = 0) -> list[tuple[int, ...]]:
        """The pools of one episode so far.

        Parameters
        ----------
        episode : int
            Its number, from 0.

        Returns
        -------
        list of tuple of int
            The pool being built, and the later pools too once the episode has ended. Empty pools
            are left out.
        """
        pools = []
        for places in self.board.pools[episode]:
            members = places[places != NOBODY].tolist()
            if members:
                pools.append(tuple(sorted(members)))
        return pools


@compiled
def _deal(board: Board, which: Flags, bands: int, rules: Rules, rng: np.random.Generator) -> None:
    """Give each flagged episode new people, their hidden health, and empty pools."""
    for episode in range(len(which)):
        if not which[episode]:
            continue
        utility = board.utility[episode]
        p_healthy = board.p_healthy[episode]
        for person in range(len(utility)):
            # One draw serves twice, since its whole and fractional parts are independent.
            draw = rng.random() * UTILITY_LEVELS
            utility[person] = 1 + int(draw)
            p_healthy[person] = draw - int(draw)
            board.healthy[episode, person] = rng.random() < p_healthy[person]
        if rules.starts and board.pools.shape[1] < FRESH_BUDGET and rng.random() < CLEARED_SHARE:
            n_cleared = 1 + int(rng.random() * MOST_CLEARED)  # the first, since all are drawn alike
            for person in range(n_cleared):
                utility[person] = 0.0
                p_healthy[person] = 1.0
                board.healthy[episode, person] = True
        board.pools[episode].fill(NOBODY)
        board.turns[episode] = 0
        bucket, seen = board.bucket[episode], board.seen[episode]
        sort_into_buckets(utility, p_healthy, bands, rules.counts, bucket, seen)


@compiled
def _step(
    board: Board, actions: Ints, lower: Networks, bands: int, rules: Rules, rng: np.random.Generator
) -> tuple[Floats, Flags]:
    """Apply each episode's action to its first pool, and play out those whose pool is complete.

    Playing out is not a function of its own: Numba would work through the pool search once more.
    """
    rewards = np.zeros(len(actions))
    ended = np.zeros(len(actions), np.bool_)
    _, budget, max_pool = board.pools.shape
    luck = np.zeros((2, max_pool))
    for episode in range(len(actions)):
        utility = board.utility[episode]
        p_healthy = board.p_healthy[episode]
        start = (utility, p_healthy)
        pools = board.pools[episode]

        # The learner's action adds one person to the first pool, or stops.
        size = 0
        while size < max_pool and pools[0, size] != NOBODY:
            size += 1
        stopped = False
        if board.turns[episode] < max_pool:
            board.turns[episode] += 1
            bucket = board.bucket[episode]
            seen = board.seen[episode]
            person = draw_person(utility, p_healthy, bucket, seen, actions[episode], rng.random())
            if person != NOBODY:
                pools[0, size] = person
                size += 1
            stopped = stops(actions[episode], person, seen, rules)
        ended[episode] = stopped or board.turns[episode] == max_pool
        if not ended[episode] or (rules.pay and not stopped):
            continue

        # That pool is tested against the truth, and then each one that the lower policies choose.
        pool = pools[0, :size]
        positives = pool[:0]  # none yet
        negative = False
        for test in range(budget):
            tests_left = budget - test
            if test > 0:
                if tests_left > 1:  # the last test is not drawn from buckets
                    for row in range(2 if rules.sampling else 1):
                        for turn in range(max_pool):
                            luck[row, turn] = rng.random()
                known = (utility, p_healthy, positives, negative, pool)
                worth, health = as_remembered(start, known, rules)
                pool, _ = next_pool(lower, bands, rules, worth, health, tests_left, luck)
            negative = True
            gain = 0.0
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
