"""A few rounds of several tests each. A round sees only the results of earlier rounds.

This file shares the budget among the rounds, and finds which one a history has reached.
`in_rounds_search` chooses each round's pools.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from pooltest.checks import listed, whole_number
from pooltest.methods.dynamic.in_rounds_search import Round, best_round
from pooltest.methods.static.refined_overlapping import refined_overlapping, room_left
from pooltest.model.history import History, Pool, State
from pooltest.model.plan import REMEMBERED, Plan
from pooltest.model.population import Population, check_setting


def in_rounds(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    rounds: int | Sequence[int] = 2,
    max_uses: int | None = None,
) -> Plan:
    """Tests go to the lab in a few rounds. Never worse than `refined_overlapping`.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).
    rounds
        A count, or the sizes, as in `(2, 3)`. A count shares the tests evenly, and later rounds get any
        extra. Tests that a round has no use for pass to the last one.
    max_uses
        The most pools that one person is in, over all the rounds. Whatever it is, nobody is in more
        than six pools of one round.

    Returns
    -------
    Plan
        A plan whose `next_round` gives the pools to run together. With one round it is static.

    Raises
    ------
    ValueError
        If the sizes do not add up to the budget, or an argument is of the wrong kind or out of range.

    Examples
    --------
    >>> import pooltest as pt
    >>> people = pt.Population(utility=[3, 2, 2, 1], p_healthy=[0.95, 0.8, 0.7, 0.9])
    >>> plan = pt.in_rounds(people, budget=3, max_pool=3, rounds=(1, 2))
    >>> first = plan.next_round([])
    >>> first
    [(0, 3)]
    >>> plan.next_round([(pool, True) for pool in first])
    [(1, 2), (0,)]
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    sizes = round_sizes(rounds, budget)
    if max_uses is not None:
        max_uses = whole_number("max_uses", max_uses, least=1)
    if len(sizes) < 2:
        pools = refined_overlapping(population, budget, max_pool, max_uses=max_uses).pools
        return Plan.static(population, budget, max_pool, pools or (), "in_rounds")
    schedule = _Schedule(population, sizes, max_pool, max_uses)
    rule = partial(_next_pool, schedule)
    return Plan(population, budget, max_pool, rule, "in_rounds", batch=schedule)


def round_sizes(rounds: int | Sequence[int], budget: int) -> list[int]:
    """The tests in each round. A count shares them evenly, and later rounds get any extra."""
    if isinstance(rounds, str) or not hasattr(rounds, "__len__"):
        count = min(whole_number("rounds", rounds, least=1), budget)
        return [(budget + number) // count for number in range(count)]
    sizes = [whole_number("a round's size", size, least=1) for size in listed(rounds)]
    if sum(sizes) != budget:
        raise ValueError(f"the rounds {tuple(sizes)} must add up to the budget of {budget}")
    return sizes


@dataclass
class _Schedule:
    """The rounds of one plan. Each is chosen when a history first reaches it, and then remembered."""

    population: Population
    sizes: list[int]
    max_pool: int
    max_uses: int | None
    known: dict[tuple[int, History], Round] = field(default_factory=dict)

    def __call__(self, state: State) -> list[Pool]:
        """What is left of the round that this state has reached."""
        if len(self.known) > REMEMBERED:
            self.known.clear()
        done = 0
        foreseen: list[Pool] = []
        for number in range(len(self.sizes)):
            this_round = self._round(number, state.history[:done], foreseen)
            results = state.history[done : done + len(this_round.pools)]
            if len(results) < len(this_round.pools):
                return _still_to_run(this_round.pools, results)
            done += len(results)
            foreseen = this_round.sequel(results)
        return []

    def _round(self, number: int, history: History, foreseen: list[Pool]) -> Round:
        """Round `number` after `history`. Its search starts from the pools that the last one foresaw."""
        key = (number, history)
        if key not in self.known:
            state = State.of(self.population, history)
            left = sum(self.sizes) - len(history)
            is_last = number == len(self.sizes) - 1
            now = left if is_last else self.sizes[number]  # the last takes any tests left unused
            room = room_left(state, self.max_uses, left)
            self.known[key] = best_round(
                state, now, left - now, self.max_pool, room, start=foreseen
            )
        return self.known[key]


def _still_to_run(pools: list[Pool], results: History) -> list[Pool]:
    """The pools of a round that have no result yet, as far as the round has tests left."""
    tested = {pool for pool, _ in results}
    waiting = [pool for pool in pools if pool not in tested]
    if not waiting:  # the round lists some pool twice
        waiting = pools
    return waiting[: len(pools) - len(results)]


def _next_pool(schedule: _Schedule, state: State) -> Pool:
    pools = schedule(state)
    return pools[0] if pools else ()
