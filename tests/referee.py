"""The library's numbers for each moment of a game on the site. A history is (pool, reading) pairs."""

from functools import cache

import oracle
from cases import close

import pooltest as pt
from pooltest import readouts


class Referee:
    def __init__(self, people, rules):
        self.people, self.rules = people, rules
        self.value = cache(self._value)
        setting = people, rules.budget, rules.max_pool
        if rules.counts:
            self.plan = readouts.optimal(*setting, readouts.Count())
        elif rules.waits:
            self.plan = pt.optimal_dynamic(*setting)
        else:
            self.plan = (pt.optimal_overlapping if rules.overlap else pt.optimal_disjoint)(*setting)
        assert self.value(()) == close(self.plan.expected_welfare())

    def known(self, history):
        """The results that the player has, while the round lasts."""
        return history if self.rules.waits else ()

    def read(self, pool, healthy):
        infected = sum(not healthy[person] for person in pool)
        return infected if self.rules.counts else infected > 0

    def chances(self, history, pool):
        if self.rules.counts:
            return self.plan.chances(history, pool)
        return dict(pt.State.of(self.people, history).outcomes(pool))

    def p_negative(self, history, pool):
        return self.chances(history, pool).get(0, 0)

    def cleared(self, history):
        return self.plan.cleared(history) if self.rules.counts else pt.cleared(history)

    def welfare(self, history):
        return oracle.worth(self.people, self.cleared(history))

    def allowed(self, history):
        if len(history) == self.rules.budget:
            return []
        out = self.cleared(self.known(history))
        if not self.rules.overlap:
            out = {person for pool, _ in history for person in pool}
        return list(filter(out.isdisjoint, oracle.pools(len(self.people), self.rules.max_pool)))

    def stop(self, history):
        """The expected welfare if no more is tested."""
        if self.rules.waits:
            return self.welfare(history)
        pools = [pool for pool, _ in history]
        return pt.Plan.static(self.people, len(pools), len(self.people), pools).expected_welfare()

    def average(self, value, history, pool):
        chances = self.chances(history, pool) if self.rules.waits else {None: 1}
        return sum(c * value((*history, (pool, reading))) for reading, c in chances.items())

    def worth(self, history, pool):
        return self.average(self.stop, history, pool) - self.stop(history)

    def _value(self, history):
        values = [self.average(self.value, history, pool) for pool in self.allowed(history)]
        return max(values) if values else self.stop(history)

    def regret(self, history, pool):
        return self.value(history) - self.average(self.value, history, pool)
