"""The one gate that every pool passes before it is offered, whichever method proposed it.

A pool must be able to add something, and its negative must be more likely true than false.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pooltest.inference.beliefs import Beliefs
from pooltest.methods.static.refined_overlapping import room_after
from pooltest.model.assay import Assay
from pooltest.model.history import Pool
from pooltest.model.population import Floats, Ints

EVEN_ODDS = 0.5 - 1e-9  # just under a half, so that rounding cannot let an exact tie through


@dataclass(frozen=True)
class Gate:
    """Decides which pools may be offered, while the pools that are `out` are pending.

    `utility` is what clearing each person would add: 0 for the cleared and the certainly infected.
    `room` is how many more pools each may be in.
    """

    utility: Floats
    room: Ints
    out: Sequence[Pool]
    beliefs: Beliefs
    assay: Assay

    def candidates(self) -> list[int]:
        """The people who are worth clearing, and may be put in a pool."""
        return np.flatnonzero((self.utility > 0) & (self.room > 0)).tolist()

    def p_wrong(self, pool: Pool) -> float:
        """The chance that `pool` holds an infection, should it read negative."""
        return self.assay.p_wrong(len(pool), self.beliefs.all_healthy(pool))

    def adds(self, pool: Pool, run: Sequence[Pool]) -> bool:
        """Whether `pool`, if all healthy, could clear someone whom `run` and `out` do not.

        Another pool is then negative too, and clears its members anyway, unless it holds someone
        outside `pool` who may be infected. A test's errors are no reason to run it twice.
        """
        members = set(pool)
        cleared_anyway: set[int] = set()
        for other in (*self.out, *run):
            if members.isdisjoint(other):
                continue
            if all(person in members or self.beliefs.health[person] == 1 for person in other):
                cleared_anyway.update(other)
        return not members <= cleared_anyway

    def admit(self, offers: Iterable[Pool], count: int) -> list[Pool]:
        """A lab run of at most `count` pools, from offers taken in order and trimmed until they pass.

        Each has a negative that can be trusted, and adds something to all the others.
        """
        run: list[Pool] = []
        for offer in offers:
            if pool := self._trimmed(offer, run):
                run = self._with(pool, run)
            if len(run) == count:
                break
        return run

    def _trimmed(self, offer: Pool, run: list[Pool]) -> Pool:
        """`offer`, less its riskiest members until it passes. It is empty if nothing does."""
        room = room_after(self.room, run)
        members = [person for person in offer if self.utility[person] > 0 and room[person] > 0]
        # Someone whom a pool of their own could not help would stop every trimmed pool alike.
        members = [person for person in members if self.adds((person,), run)]
        members.sort(key=lambda person: (-self.beliefs.health[person], -self.utility[person]))
        while members:
            pool = tuple(sorted(members))
            if self.adds(pool, run) and self.p_wrong(pool) < EVEN_ODDS:
                return pool
            members.pop()
        return ()

    def _with(self, pool: Pool, run: list[Pool]) -> list[Pool]:
        """`run` and `pool`, without any earlier pool that `pool` makes needless."""
        longer = [*run, pool]
        for earlier in run:
            if set(earlier).isdisjoint(pool):
                continue
            others = [other for other in longer if other != earlier]
            if not self.adds(earlier, others):
                longer = others
        return longer
