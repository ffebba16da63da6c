"""The best plan of two or three tests, for populations as large as the paper's.

It is a branch and bound over a `PoolList`. docs/optimum.md proves each rule that it prunes by.
"""

from functools import cached_property

import numpy as np

from pooltest.compiled import compiled_lean
from pooltest.inference.ranking import TIE
from pooltest.methods.dynamic.optimal_candidates import CHUNK, PoolList, list_pools, shortlist
from pooltest.methods.subsets import count_pools, members_of
from pooltest.model.history import Pool, State
from pooltest.model.population import Floats, Ints
from pooltest.notices import progress_bar

MAX_POOLS = 2_000_000
QUICK = 400_000_000  # steps, a second or two: for two tests, and for sizing up three
MAX_STEPS = 2e11  # for three tests, about ten minutes
BATCH = 100_000_000  # steps in one compiled call, which Ctrl-C must wait for
CORE = 12  # people whose every subset gets its own bound
PROBES = 200


class TooLargeError(ValueError):
    """The search would not finish."""


class FewTests:
    """The search from one state: with three tests left and no positive pool, or two and at most one."""

    def __init__(
        self, state: State, tests: int, max_pool: int, guess: Pool = (), limit: int = QUICK
    ) -> None:
        _, utility, p_healthy, positives = state
        suspects = [i for i in positives.tolist() if i >= 0 and 0 < p_healthy[i] < 1]
        if any(p_healthy[positives[positives >= 0]] == 0):  # then the result tells nothing
            suspects = []
        fresh = utility.copy()
        fresh[suspects] = 0
        self.people = np.append(
            np.array(suspects, np.int64), shortlist(fresh, p_healthy, tests * max_pool)
        )
        if len(self.people) > 62 or count_pools(len(self.people), max_pool) > MAX_POOLS:
            raise TooLargeError(
                f"optimal_dynamic cannot list the pools of {len(self.people)} people"
            )
        self.tests, self.at = tests, 0
        self.work = np.zeros(2, np.int64)  # steps, and those spent on the core
        if not len(self.people):
            self.value, self.pool = 0.0, 0
            return
        self.pools = list_pools(utility[self.people], p_healthy[self.people], max_pool)
        self.value, self.pool = _two_tests(
            self.pools, 0, (1 << len(suspects)) - 1, 0.0, self.work, limit
        )
        if self.work[0] > limit:
            raise TooLargeError
        if tests == 3:
            self._size_up(guess)

    def _size_up(self, guess: Pool) -> None:
        """Find a good plan, and estimate from a sample of first pools what the rest will cost."""
        pools, n = self.pools, len(self.people)
        counts = (pools.mask[:500, None] >> np.arange(n) & 1).sum(axis=0)
        self.core = np.argsort(-counts, kind="stable")[:CORE]
        self.without = np.full(1 << len(self.core), -1.0)  # two tests' value without each subset
        self.without[0] = self.value
        hope = pools.value + pools.chance * self.value + (1 - pools.chance) * pools.promise[0]
        wanted = sum(1 << at for at, person in enumerate(self.people) if person in guess)
        self.firsts = np.append(np.flatnonzero(pools.mask == wanted), np.arange(min(20, len(hope))))
        self._advance(QUICK)
        survivors = np.flatnonzero(hope > self.value)
        self.firsts = np.random.default_rng(0).permutation(survivors)[:PROBES]
        self.at, self.work[:] = 0, 0
        self._advance(QUICK // 2)
        if (self.work[0] - self.work[1]) / max(self.at, 1) * len(survivors) > MAX_STEPS:
            raise TooLargeError
        self.firsts, self.at = survivors, 0

    def _advance(self, steps: int) -> None:
        search = self.pools, self.firsts, self.core, self.without, self.work
        self.at, self.value, self.pool = _three_tests(
            *search, self.work[0] + steps, self.at, self.value, self.pool
        )

    @cached_property
    def best(self) -> Pool:
        """The pool to test first."""
        if self.tests == 3 and len(self.people):
            with progress_bar(len(self.firsts), "searching for the optimum", "first pool") as bar:
                while self.at < len(self.firsts):
                    self._advance(BATCH)
                    bar.update(self.at - bar.n)
        return tuple(sorted(members_of(self.pool, self.people)))


@compiled_lean
def _product(products: Floats, mask: int) -> float:
    chance, chunk = 1.0, 0
    while mask:
        chance, mask, chunk = (
            chance * products[chunk, mask & (1 << CHUNK) - 1],
            mask >> CHUNK,
            chunk + 1,
        )
    return chance


@compiled_lean
def _skips_a_twin(mask: int, twins: int, marked: int) -> bool:
    """Whether a pool holds someone but not the twin before them, who has the same past."""
    return (mask & twins & ~(marked ^ marked << 1)) >> 1 & ~mask != 0


@compiled_lean
def _two_tests(
    pools: PoolList, cleared: int, positive: int, needed: float, work: Ints, limit: int
) -> tuple[float, int]:
    """The best value of two tests and the first pool, if that is above `needed`; else (needed, 0)."""
    masks, utility, chances, values, rest, by_promise, promise, products, twins = pools
    scale = 1 / (1 - _product(products, positive)) if positive else 1.0

    def factor(mask: int) -> float:
        """How the positive pool changes the chance that all of `mask` is healthy."""
        return (1 - _product(products, positive & ~mask)) * scale if mask & positive else 1.0

    start, best, steps = 0, 0, 0
    while start < len(masks) and masks[start] & cleared:
        start += 1
    top = values[start] if start < len(masks) else 0.0
    for place in range(len(masks)):
        steps += 1
        if promise[place] <= needed * (1 + TIE) or work[0] + steps > limit:
            break
        first = by_promise[place]
        pool = masks[first]
        if pool & cleared or _skips_a_twin(pool, twins, cleared | positive):
            continue
        negative = chances[first] * factor(pool)
        now, ceiling = negative * utility[first], negative * min(rest[first], top)
        # Each last test is looked for only down to the value that could still beat `needed`.
        found = floor = needed * (1 + TIE) - now - ceiling
        at, last = start, start
        while at < len(masks) and (1 - negative) * values[at] > found:
            other = masks[at]
            if not other & cleared:
                both = chances[first] * _product(products, other & ~pool) * factor(other | pool)
                found = max(found, values[at] * factor(other) - utility[at] * both)
            at += 1
        if found > floor or floor < 0:
            now += max(found, 0.0)
            found = floor = needed * (1 + TIE) - now
            while last < len(masks) and negative * values[last] > max(found, 0.0):
                if not masks[last] & (cleared | pool):
                    found = max(found, chances[first] * values[last] * factor(masks[last] | pool))
                last += 1
            if found > floor or floor < 0:
                needed, best = now + max(found, 0.0), pool
        steps += 3 + 3 * (at - start) + (last - start) // 3
    work[0] += steps + start // 3
    return needed, best


@compiled_lean
def _three_tests(
    pools: PoolList,
    firsts: Ints,
    core: Ints,
    without: Floats,
    work: Ints,
    until: int,
    at: int,
    best_value: float,
    best: int,
) -> tuple[int, float, int]:
    """Try `firsts` from `at` on, until the work is used up. Returns how far it got, and the best."""
    nobody, no_limit = at - at, 2**62 + at  # literals would make Numba compile the search again
    while at < len(firsts) and work[0] < until:
        first, at = firsts[at], at + 1
        pool, negative, now = pools.mask[first], pools.chance[first], pools.value[first]
        if _skips_a_twin(pool, pools.twins, nobody):
            continue
        key, subset = 0, nobody
        for bit in range(len(core)):
            key, subset = key | (pool >> core[bit] & 1) << bit, subset | pool & 1 << core[bit]
        if without[key] < 0:
            work[1] -= work[0]
            without[key] = _two_tests(pools, subset, nobody, 0.0, work, no_limit)[0]
            work[1] += work[0]
        if negative < 1:
            needed = (best_value - now - negative * without[key]) / (1 - negative)
            value, found = _two_tests(pools, nobody, pool, max(needed, 0.0), work, no_limit)
            if needed > 0 and not found:
                continue
            now += (1 - negative) * value
        value, found = _two_tests(
            pools, pool, nobody, max((best_value - now) / negative, 0.0), work, no_limit
        )
        if now + negative * value > best_value * (1 + TIE):
            best_value, best = now + negative * value, pool
    return at, best_value, best
