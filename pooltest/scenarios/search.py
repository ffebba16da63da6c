"""Improving some disjoint pools, on one belief, until no small change helps.

With q a person's chance of being healthy, and a and b those of a negative reading, a pool is worth

    a * sum(u q - cost (1 - q))  +  b * P(the pool is healthy) * sum(u).

Pools that share nobody clear different people, so their worths add up exactly.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from pooltest.model.history import Pool
from pooltest.model.population import Floats
from pooltest.scenarios.belief import Belief

# A share of the worths that are compared, so that one great utility hides no small one. A smaller gain
# may be rounding, which must not choose a pool.
TIE = 1e-9

Move = dict[int, tuple[int, int]]  # for each pool that changes, a row and a column of its table


class Search:
    """The worths of pools after a `belief`, and moves between them. The cleared are left out."""

    def __init__(self, belief: Belief, miss_cost: float, max_pool: int) -> None:
        self.belief = belief
        self.max_pool = max_pool
        self.nobody = len(belief.people)  # the index of an empty seat
        self.people = np.eye(self.nobody + 1, self.nobody, dtype=bool)  # each as a set
        self.utility = belief.people.utility
        self.if_misread = self.utility * belief.health - miss_cost * (1 - belief.health)
        self.uncleared = np.ones(self.nobody + 1, bool)
        self.uncleared[list(belief.cleared)] = False
        rates = [belief.assay.chances(max(size, 1), positive=False) for size in range(max_pool + 1)]
        self.if_clean, self.if_infected = np.array(rates).T  # by the size of the pool

    def improve(self, pools: list[Pool]) -> list[Pool]:
        """Pools that are worth no less, with the best first. An empty one is a test to spare."""
        pools = list(pools)
        tables = [self._table(pool) for pool in pools]
        worths = [table[-1, -1] for table in tables]
        while move := self._best_move(pools, tables, worths):
            for at, (seat, person) in move.items():
                # Each worth is kept as it was found, so the total always rises, whatever the rounding.
                worths[at] = tables[at][seat, person]
                kept = pools[at][:seat] + pools[at][seat + 1 :]
                pools[at] = tuple(sorted({*kept, person} - {self.nobody}))
            for at in move:
                tables[at] = self._table(pools[at])
        useful = [at for at in range(len(pools)) if worths[at] > 0]
        useful.sort(key=lambda at: (-float(f"{worths[at]:.9g}"), len(pools[at]), pools[at]))
        return [pools[at] for at in useful]

    def _table(self, pool: Pool) -> Floats:
        """The pool's worth without each member (rows) and with each newcomer (columns), or nobody."""
        members = self.people[list(pool)].any(axis=0)
        without = members & ~self.people[[*pool, self.nobody]]
        sets = without[:, None] | self.people
        sizes = sets.sum(axis=-1)
        allowed = (sizes <= self.max_pool) & self.uncleared
        allowed[:, list(pool)] = False

        sets, sizes = sets[allowed], sizes[allowed]
        a = self.if_infected[sizes]
        b = self.if_clean[sizes] - a
        prizes = sets @ self.utility
        worths = a * (sets @ self.if_misread) + b * self.belief.all_healthy(sets) * prizes
        table = np.full(allowed.shape, -np.inf)
        table[allowed] = np.where(abs(worths) > TIE * prizes, worths, 0)
        return table

    def _best_move(self, pools: list[Pool], tables: list[Floats], worths: list[float]) -> Move:
        best: Move = {}
        best_gain = 0.0
        for move in self._moves(pools, tables):
            gain = sum(tables[at][cell] - worths[at] for at, cell in move.items())
            if gain > best_gain + TIE * (best_gain + sum(abs(worths[at]) for at in move)):
                best, best_gain = move, gain
        return best

    def _moves(self, pools: list[Pool], tables: list[Floats]) -> Iterator[Move]:
        """For each pool, and then for each pair, the best change of one kind."""
        is_free = np.ones(self.nobody + 1, bool)
        is_free[[person for pool in pools for person in pool]] = False
        from_outside = [np.where(is_free, table, -np.inf) for table in tables]
        for at, table in enumerate(from_outside):  # add, drop or replace one person
            yield {at: self._largest(table)}

        for giver, taker in permutations(range(len(pools)), 2):
            given = list(pools[giver])
            if not given:
                continue
            # One person moves over, in place of a member or of nobody. The giver takes that member,
            # or someone from outside.
            displaced = [*pools[taker], self.nobody]
            by_swap = tables[giver][:-1, displaced]
            by_refill = from_outside[giver][:-1].max(axis=1, keepdims=True)
            seat, place = self._largest(tables[taker][:, given].T + np.maximum(by_swap, by_refill))
            _, newcomer = self._largest(from_outside[giver][seat : seat + 1])
            if by_swap[seat, place] > by_refill[seat, 0] + TIE * abs(by_refill[seat, 0]):
                newcomer = displaced[place]
            yield {giver: (seat, newcomer), taker: (place, given[seat])}

    def _largest(self, table: Floats) -> tuple[int, int]:
        """The row and column of the first cell that ties for the largest."""
        most = table.max()
        return divmod(int((table >= most - TIE * abs(most)).argmax()), table.shape[1])
