"""The best plan of two or three tests, for populations as large as the paper's.

It is a branch and bound over a `PoolList`, in which pools are bit masks. A pool with someone cleared in
it need never be tried, and results never lift the chance of any other pool above its prior. So a pool's
prior value caps what it can gain later, and a scan down the list can stop as soon as that cap is too
low to matter.

- The last test is such a scan, after each result of the test before it.
- Two tests (`_two_tests`): try first pools by their *promise*, an upper bound on two tests that start
  with them, until that falls to the best value found.
- Three tests (`_three_tests`): try each first pool, and search for two tests after each of its results.
  A cheap ceiling on the negative branch says what the positive branch would have to be worth. Most
  first pools fail there, and their negative branch is never searched.

Each search is told the value that it must beat, and gives up as soon as it cannot. docs/optimum.md proves
every rule that prunes.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pooltest.compiled import compiled_inline, compiled_lean, expect
from pooltest.inference.ranking import TIE
from pooltest.methods.dynamic.optimal_candidates import (
    MOST_PEOPLE,
    PoolList,
    all_healthy,
    list_pools,
    shortlist,
    skips_a_twin,
)
from pooltest.methods.subsets import count_pools, members_of
from pooltest.model.history import Pool, State
from pooltest.model.population import Floats, Ints
from pooltest.notices import progress_bar

# These are NumPy's numbers, since Numba compiles a function again for each plain int that it is given.
NOBODY: Any = np.int64(0)  # the mask of no people
NO_LIMIT: Any = np.int64(2**62)  # on steps


class TooLargeError(ValueError):
    """The search would not finish."""


class Core(NamedTuple):
    """A few much-used people, and what two tests are worth without each subset of them."""

    people: Ints
    value_without: Floats  # by a mask over `people`; UNSOLVED until it is first needed


UNSOLVED = -1.0

# Higher limits take on larger problems, at the price of memory and of waiting.
MAX_POOLS = 2_000_000
QUICK_STEPS = 400_000_000  # a second or two: for two tests, and for sizing up three
MAX_STEPS = 2e11  # for three tests, about ten minutes

CORE_SIZE = 12  # each one more tightens the ceilings, and doubles the subsets to be solved
CORE_FROM = 500  # the core is those most often in this many best pools; more gives weak pools a say
OPENING_POOLS = 20  # tried before sizing up; more take longer, and may leave fewer survivors
PROBES = 200  # first pools that are tried to estimate the cost; more are surer, and slower
BATCH_STEPS = 100_000_000  # in one compiled call; more mean fewer calls, but Ctrl-C waits longer


class FewTests:
    """The search from one state: with three tests left and no positive pool, or two and at most one.

    Making it solves two tests within `limit` steps, and sizes up three, starting from the first pool
    `guess`. It raises `TooLargeError` if either is out of reach. `first_pool` does the rest.
    """

    def __init__(
        self, state: State, tests: int, max_pool: int, guess: Pool = (), limit: int = QUICK_STEPS
    ) -> None:
        suspects = _suspects(state)
        fresh_utility = state.utility.copy()
        fresh_utility[suspects] = 0
        fresh = shortlist(fresh_utility, state.p_healthy, tests * max_pool)
        self.people = np.append(suspects, fresh)
        n_people = len(self.people)
        if n_people > MOST_PEOPLE or count_pools(n_people, max_pool) > MAX_POOLS:
            raise TooLargeError(f"optimal_dynamic cannot list the pools of {n_people} people")

        self.tests = tests
        self.best_value = 0.0  # of the best plan so far
        self.best_pool = 0  # the mask of its first pool
        if n_people == 0:
            return
        self.pools = list_pools(state.utility[self.people], state.p_healthy[self.people], max_pool)
        positive = (1 << len(suspects)) - 1  # the suspects come first among the people
        expect(_two_tests, len(self.pools.mask) ** tests / 2000)  # nearly all are pruned
        self.best_value, self.best_pool, steps = _two_tests(self.pools, 0, positive, 0.0, limit)
        if steps > limit:
            raise TooLargeError
        if tests == 3:
            self.core = _choose_core(self.pools, n_people, self.best_value)
            self.survivors = self._survivors(guess)
            self.survivors_tried = 0
            self._check_cost()

    @cached_property
    def first_pool(self) -> Pool:
        """The pool to test first."""
        if self.tests == 3 and len(self.people) > 0:
            total = len(self.survivors)
            with progress_bar(total, "searching for the optimum", "first pool") as bar:
                while self.survivors_tried < total:
                    tried, _ = self._try(self.survivors[self.survivors_tried :], BATCH_STEPS)
                    self.survivors_tried += tried
                    bar.update(self.survivors_tried - bar.n)
        return tuple(sorted(members_of(self.best_pool, self.people)))

    def _survivors(self, guess: Pool) -> Ints:
        """Find a good plan of three tests, and list the places of first pools that might beat it."""
        pools = self.pools
        # Two more tests gain at most their present value after a negative, and the highest promise
        # after a positive.
        two_tests = self.best_value
        ceiling = pools.value + pools.chance * two_tests + (1 - pools.chance) * pools.promise[0]

        guess_mask = sum(1 << bit for bit, person in enumerate(self.people) if person in guess)
        guessed = np.flatnonzero(pools.mask == guess_mask)
        most_valuable = np.arange(min(OPENING_POOLS, len(pools.mask)))
        self._try(np.append(guessed, most_valuable), QUICK_STEPS)
        return np.flatnonzero(ceiling > self.best_value)

    def _check_cost(self) -> None:
        """Try a sample of the survivors, and refuse if all of them would take too long."""
        sample = np.random.default_rng(0).permutation(self.survivors)[:PROBES]
        tried, steps = self._try(sample, QUICK_STEPS // 2)
        if steps / max(tried, 1) * len(self.survivors) > MAX_STEPS:
            raise TooLargeError

    def _try(self, firsts: Ints, allowance: int) -> tuple[int, int]:
        """Run `_three_tests`, and keep its best plan. Returns the pools tried, and their steps."""
        self.best_value, self.best_pool, tried, steps = _three_tests(
            self.pools, self.core, firsts, self.best_value, self.best_pool, allowance
        )
        return tried, steps


def _suspects(state: State) -> Ints:
    """Those who could be the infection in the positive pool, if there is one and it tells anything."""
    members = state.positives[state.positives >= 0]
    p_healthy = state.p_healthy[members]
    if (p_healthy == 0).any():  # the pool was sure to be positive
        return np.empty(0, np.int64)
    return members[p_healthy < 1]


def _choose_core(pools: PoolList, n_people: int, value_of_two_tests: float) -> Core:
    """The people who are most often in the best pools, since losing them lowers a value most."""
    is_member = (pools.mask[:CORE_FROM, None] >> np.arange(n_people)) & 1
    people = np.argsort(-is_member.sum(axis=0), kind="stable")[:CORE_SIZE]
    value_without = np.full(1 << len(people), UNSOLVED)
    value_without[NOBODY] = value_of_two_tests
    return Core(people, value_without)


@compiled_lean
def _three_tests(
    pools: PoolList, core: Core, firsts: Ints, best_value: float, best_pool: int, allowance: int
) -> tuple[float, int, int, int]:
    """Try to beat the best plan with each of `firsts`, places in `pools`, until the steps run out.

    Returns the best value, its first pool, how many of `firsts` were tried, and the steps that they
    took. Those leave out the core's steps, which are spent once and so do not grow with `firsts`.
    """
    tried = 0
    steps = 0
    core_steps = 0
    while tried < len(firsts) and steps + core_steps < allowance:
        first = firsts[tried]
        tried += 1
        pool = pools.mask[first]
        if skips_a_twin(pool, pools.twins, NOBODY):
            continue
        ceiling, spent = _ceiling_after_negative(pools, core, pool)
        core_steps += spent
        value, spent = _value_of_first(pools, first, ceiling, best_value)
        steps += spent
        if value > best_value * (1 + TIE):
            best_value = value
            best_pool = pool
    return best_value, best_pool, tried, steps


@compiled_inline
def _ceiling_after_negative(pools: PoolList, core: Core, pool: int) -> tuple[float, int]:
    """An upper bound on two tests once `pool` is cleared, and the steps that this took.

    It is their worth with only the pool's members in the core gone, since losing people never helps.
    Many pools have the same such members, so the answer is kept.
    """
    gone = NOBODY  # as a mask over everyone
    subset = 0  # the same people, as a mask over the core
    for bit in range(len(core.people)):
        person = core.people[bit]
        if (pool >> person) & 1:
            gone |= 1 << person
            subset |= 1 << bit
    steps = 0
    if core.value_without[subset] == UNSOLVED:
        value, _, steps = _two_tests(pools, gone, NOBODY, 0.0, NO_LIMIT)
        core.value_without[subset] = value
    return core.value_without[subset], steps


@compiled_inline
def _value_of_first(
    pools: PoolList, first: int, ceiling_if_negative: float, to_beat: float
) -> tuple[float, int]:
    """The value of three tests that start with `first`, and the steps that this took.

    The value is exact if it is above `to_beat`. Otherwise it is just some number that is not.
    """
    pool = pools.mask[first]
    p_negative = pools.chance[first]
    value = pools.value[first]
    steps = 0

    if p_negative < 1:
        # What the positive branch must be worth, even if the negative one reaches its ceiling.
        needed = (to_beat - value - p_negative * ceiling_if_negative) / (1 - p_negative)
        if_positive, second, steps = _two_tests(pools, NOBODY, pool, max(needed, 0.0), NO_LIMIT)
        if needed > 0 and second == NOBODY:
            return 0.0, steps
        value += (1 - p_negative) * if_positive

    needed = (to_beat - value) / p_negative
    if_negative, _, more_steps = _two_tests(pools, pool, NOBODY, max(needed, 0.0), NO_LIMIT)
    return value + p_negative * if_negative, steps + more_steps


class Known(NamedTuple):
    """The results before the last two tests, and two numbers that follow from them."""

    cleared: int  # a mask
    positive: int  # the mask of the one positive pool, or NOBODY
    scale: float  # 1 over that pool's prior chance of being positive
    start: int  # the place of the first pool that holds nobody cleared


@compiled_lean
def _two_tests(
    pools: PoolList, cleared: int, positive: int, to_beat: float, limit: int
) -> tuple[float, int, int]:
    """The best value of two tests, their first pool, and the steps taken, which stop past `limit`.

    If no two tests are worth more than `to_beat`, that is the value returned, and the pool is NOBODY.
    """
    n_pools = len(pools.mask)
    start = 0
    while start < n_pools and pools.mask[start] & cleared:
        start += 1
    top_value = pools.value[start] if start < n_pools else 0.0
    scale = 1 / (1 - all_healthy(pools.products, positive)) if positive else 1.0
    known = Known(cleared, positive, scale, start)

    best_value = to_beat
    best_pool = 0
    steps = 0  # weighted by cost: a pool scanned counts 3 after a positive, and a third otherwise
    for rank in range(n_pools):
        steps += 1
        target = best_value * (1 + TIE)
        if pools.promise[rank] <= target or steps > limit:
            break
        first = pools.by_promise[rank]
        pool = pools.mask[first]
        if pool & cleared or skips_a_twin(pool, pools.twins, cleared | positive):
            continue
        p_negative = pools.chance[first] * _discount(pools.products, known, pool)
        value = p_negative * pools.utility[first]

        ceiling_if_negative = p_negative * min(pools.best_apart[first], top_value)
        needed = target - value - ceiling_if_negative
        if_positive, scanned = _last_after_positive(pools, known, first, p_negative, needed)
        steps += 3 + 3 * scanned
        if if_positive <= needed:
            continue
        value += if_positive

        needed = target - value
        if_negative, scanned = _last_after_negative(pools, known, first, p_negative, needed)
        steps += scanned // 3
        if if_negative > needed:
            best_value = value + if_negative
            best_pool = pool
    return best_value, best_pool, steps + start // 3


@compiled_lean
def _last_after_positive(
    pools: PoolList, known: Known, first: int, p_negative: float, needed: float
) -> tuple[float, int]:
    """What the best last test adds when `first` is positive, and how many pools were scanned.

    The gain counts the chance of that result, 1 - `p_negative`. If it is below `needed`, that is returned.
    """
    pool = pools.mask[first]
    gain = needed
    place = known.start
    while place < len(pools.mask) and (1 - p_negative) * pools.value[place] > gain:
        last = pools.mask[place]
        if not last & known.cleared:
            # What it gains whatever the first result, less what it gains when both are negative.
            regardless = pools.value[place] * _discount(pools.products, known, last)
            both_prior = pools.chance[first] * all_healthy(pools.products, last & ~pool)
            both = both_prior * _discount(pools.products, known, last | pool)
            gain = max(gain, regardless - pools.utility[place] * both)
        place += 1
    return max(gain, 0.0), place - known.start


@compiled_lean
def _last_after_negative(
    pools: PoolList, known: Known, first: int, p_negative: float, needed: float
) -> tuple[float, int]:
    """As `_last_after_positive`, for when `first` is negative, and so its members are cleared."""
    pool = pools.mask[first]
    gain = max(needed, 0.0)
    place = known.start
    while place < len(pools.mask) and p_negative * pools.value[place] > gain:
        last = pools.mask[place]
        if not last & (known.cleared | pool):
            discount = _discount(pools.products, known, last | pool)
            gain = max(gain, pools.chance[first] * pools.value[place] * discount)
        place += 1
    return gain, place - known.start


@compiled_lean
def _discount(products: Floats, known: Known, mask: int) -> float:
    """What the positive pool multiplies the chance by that all of `mask` is healthy.

    By Bayes' rule, it is the chance of an infection in the rest of that pool, over that in all of it.
    """
    if not mask & known.positive:
        return 1.0
    return (1 - all_healthy(products, known.positive & ~mask)) * known.scale
