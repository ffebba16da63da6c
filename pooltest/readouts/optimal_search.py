"""The best plan for a few people: try every pool, and after each reading play on as well as possible.

A *world* gives everyone a load. What is known is the set of worlds that fit the readings, and who is
cleared. Worlds keep their prior chances throughout, so a value includes the chance of getting there.
"""

import math
from itertools import combinations, product

import numpy as np

from pooltest.inference.ranking import TIE
from pooltest.model.population import Flags, Floats, Population, check_setting
from pooltest.readouts.kinds import Readout
from pooltest.readouts.knowledge import Knowledge
from pooltest.readouts.plan import Choice, ReadoutPlan, check_readout


def optimal(
    population: Population, budget: int, max_pool: int, readout: Readout, *, deduce: bool = True
) -> ReadoutPlan:
    """The plan with the highest expected welfare, for a test that says more than yes or no.

    With three tests it reaches six people for counts, and five for three bands. With two tests it
    reaches eight and six. Those take a few seconds.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).
    readout
        What a test reads: a `Count` or `Bands`.
    deduce
        Whether anyone who was tested and is proved healthy is cleared, or only the members of a pool
        that read 0.

    Returns
    -------
    ReadoutPlan
        It searches when it is first asked for a pool.

    Raises
    ------
    ValueError
        If an argument is not valid, or the search would be too large.

    Examples
    --------
    >>> import pooltest as pt
    >>> from pooltest import readouts
    >>> people = pt.Population([1, 1, 1], [0.95, 0.8, 0.8])
    >>> round(readouts.optimal(people, 2, 2, readouts.Count()).expected_welfare(), 3)
    2.448
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    check_readout(readout, deduce)
    _check_size(len(population), budget, max_pool, readout)
    search = _Search(population, budget, max_pool, readout, deduce)
    return ReadoutPlan(population, budget, max_pool, readout, deduce, search.choose, "Optimal plan")


# A larger limit reaches further, and lets a search run for longer than a few seconds.
MOST_WORLDS = 4096
MOST_WORK = 6e9  # entries of arrays, over all the positions that may be met
WORK_A_POSITION = 20_000  # what Python itself costs there


def _check_size(people: int, budget: int, max_pool: int, readout: Readout) -> None:
    cases_a_person = len(readout.shares) + 1
    if people <= math.log(MOST_WORLDS + 1, cases_a_person):
        sizes = range(1, max_pool + 1)
        outcomes = sum(math.comb(people, size) * (readout._highest(size) + 1) for size in sizes)
        positions = math.comb(outcomes, budget - 1) if 0 < budget < people else 1
        if positions * (outcomes * cases_a_person**people + WORK_A_POSITION) <= MOST_WORK:
            return
    raise ValueError(
        f"{people} people, {budget} tests and pools of {max_pool} are past the limit of "
        "readouts.optimal. With three tests it reaches six people for counts, and five for three "
        "bands; use readouts.greedy"
    )


class _Search:
    """The recursion, with a memory. An *outcome* is a pool with one of its readings."""

    def __init__(
        self, population: Population, budget: int, max_pool: int, readout: Readout, deduce: bool
    ) -> None:
        self.population = population
        self.budget = budget
        self.readout = readout
        self.deduce = deduce
        self.solved: dict[tuple[bytes, bytes, int], tuple[float, Choice | None]] = {}

        everyone = range(len(population))
        cases = [[p, *((1 - p) * share for share in readout.shares)] for p in population.p_healthy]
        possible_loads = [np.flatnonzero(own) for own in cases]
        self.loads = np.array(list(product(*possible_loads)))  # [world, person]
        self.infected = (self.loads > 0).astype(float)
        self.chance = np.array(cases)[everyone, self.loads].prod(axis=1)  # [world]

        sizes = range(1, max_pool + 1)
        self.pools = [pool for size in sizes for pool in combinations(everyone, size)]
        self.starts = [0]  # of each pool's outcomes
        worlds = []
        members = []
        is_negative = []
        for pool in self.pools:
            readings = readout._read(self.loads[:, pool])
            for reading in np.unique(readings):
                worlds.append(readings == reading)
                members.append(np.isin(everyone, pool))
                is_negative.append(reading == 0)
            self.starts.append(len(worlds))
        self.worlds = np.array(worlds)  # [outcome, world]: whether it gives that outcome
        self.members = np.array(members)  # [outcome, person]
        self.is_negative = np.array(is_negative)

    def choose(self, known: Knowledge) -> Choice | None:
        """The best pool after a history."""
        worlds = np.ones(len(self.loads), bool)
        for pool, reading in known.history:
            worlds &= self.readout._read(self.loads[:, pool]) == reading
        cleared = np.isin(range(len(self.population)), list(known.cleared))
        _, choice = self._best(worlds, cleared, self.budget - len(known.history))
        reach = float(self.chance[worlds].sum())
        return Choice(choice.pool, choice.gain / reach) if choice else None

    def _best(self, worlds: Flags, cleared: Flags, tests: int) -> tuple[float, Choice | None]:
        key = worlds.tobytes(), cleared.tobytes(), tests
        if key not in self.solved:
            self.solved[key] = self._solve(worlds, cleared, tests)
        return self.solved[key]

    def _solve(self, worlds: Flags, cleared: Flags, tests: int) -> tuple[float, Choice | None]:
        """The most that `tests` can still gain, and a first pool that gets it."""
        to_gain = self.population.utility * ~cleared
        at_stake = to_gain * (self.chance[worlds, None] * (1 - self.infected[worlds])).sum(axis=0)
        if not at_stake.any():
            return 0.0, None
        chances, clears = self._outcomes(worlds)
        gains = np.add.reduceat(chances * (clears * to_gain).sum(axis=1), self.starts[:-1])

        if np.count_nonzero(at_stake) <= tests:  # test each alone, and no healthy person is missed
            alone = np.flatnonzero(at_stake)[0]
            return float(at_stake.sum()), Choice(self.pools[alone], float(gains[alone]))
        values = gains.copy()
        if tests > 1:
            for place in range(len(self.pools)):
                possible = [at for at in range(*self.starts[place : place + 2]) if chances[at] > 0]
                if len(possible) == 1 and not gains[place]:
                    continue  # it would tell nothing, and clear nobody
                for at in possible:
                    later, _ = self._best(worlds & self.worlds[at], cleared | clears[at], tests - 1)
                    values[place] += later
        first = np.argmax(values >= values.max() * (1 - TIE))  # `pools` is in the order for ties
        return float(values[first]), Choice(self.pools[first], float(gains[first]))

    def _outcomes(self, worlds: Flags) -> tuple[Floats, Flags]:
        """Each outcome's chance among `worlds`, and the people whom it would clear."""
        fitting = self.worlds[:, worlds]
        chances = np.einsum("ow,w->o", fitting, self.chance[worlds])
        if not self.deduce:
            return chances, self.members & self.is_negative[:, None]
        is_proved = fitting @ self.infected[worlds] == 0
        # Readings prove nothing about the untested. Only a certainty needs no proof, but it needs a seat.
        return chances, is_proved & (self.members | (self.population.p_healthy < 1))
