"""Lookahead: score a pool by its exact value when a simple plan plays the tests after it.

Such a score is called a rollout. One decision goes like this:

1. Keep only the people whom the coming tests could need (`_shortlist`).
2. Decide how many tests ahead to look, and how many pools to score, within a fixed allowance of work
   (`_ration`).
3. Climb from greedy's pool to pools that score better (`lookahead_search.climb`).
4. Score close calls again, a level deeper (`_settle_close_calls`).
5. If the fixed pools of `lookahead_floor` are worth more, take one of them instead (`_best_pools`).

The simple plans are greedy, the learned greedy, and those fixed pools. The pool chosen scores at least
what each of them would get, and the plan that scored it is a candidate again at the next test. So by
induction on the tests left, lookahead is never worse than `greedy_dynamic` or `refined_overlapping`
when the horizon covers the budget. docs/methods.md says what holds when it does not.

The constants here were tuned on other instances than those that the notebooks evaluate.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from pooltest.checks import whole_number
from pooltest.compiled import expect
from pooltest.inference.best_pool import joint_pool
from pooltest.inference.ranking import TIE, contenders
from pooltest.methods.dynamic.greedy_network import shipped_network
from pooltest.methods.dynamic.lookahead_floor import Floor
from pooltest.methods.dynamic.lookahead_search import (
    LAST_TEST_STEPS,
    climb,
    deeper_rollout,
    rollout,
)
from pooltest.model import welfare
from pooltest.model.chance import sweep_cost
from pooltest.model.history import Pool, State, as_array
from pooltest.model.plan import Plan
from pooltest.model.population import Floats, Ints, Population, check_setting

NO_NETWORK = np.empty(0)  # in place of the learned greedy's network: plain greedy plays


def lookahead(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    effort: int = 1,
    breadth: int = 1,
    horizon: int = 6,
) -> Plan:
    """Choose each pool by what it and the tests after it would gain, with greedy playing those.

    When it looks to the end of the budget, its expected welfare is at least that of `greedy_dynamic`
    and of `refined_overlapping`. One decision has a fixed allowance of work, so with very large pools
    or many overlapping positive ones it scores fewer pools, and then looks less far ahead.

    Parameters
    ----------
    population
        The people.
    budget
        The number of tests (B).
    max_pool
        The most people in one pool (G).
    effort
        1 or 2. With 2, the best few pools are scored again with lookahead, not greedy, playing on.
    breadth
        From 1 to 100. It multiplies the pools scored, and the work allowed, for one decision.
    horizon
        From 1 to 12: the most tests that a score covers, the next one included.

    Returns
    -------
    Plan
        A dynamic plan, which works out each pool when it is asked for.

    Raises
    ------
    ValueError
        If the setting is not valid, or an option is not a whole number in its range.

    Examples
    --------
    Greedy pools the two safest people. Lookahead sees that a test each is worth more.

    >>> import pooltest as pt
    >>> people = pt.Population(utility=[4, 3], p_healthy=[0.9, 0.8])
    >>> round(pt.greedy_dynamic(people, budget=2, max_pool=2).expected_welfare(), 2)
    5.76
    >>> plan = pt.lookahead(people, budget=2, max_pool=2)
    >>> plan.next_pool()
    (0,)
    >>> round(plan.expected_welfare(), 2)
    6.0
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    effort = whole_number("effort", effort, 1, 2)
    horizon = whole_number("horizon", horizon, 1, 12)
    breadth = whole_number("breadth", breadth, 1, 100)
    settings = Settings(max_pool, horizon, breadth, Floor(population, budget, max_pool))
    choose = _next_pool if effort == 1 else _next_pool_by_second_level
    return Plan(population, budget, max_pool, partial(choose, settings, budget), "lookahead")


class Settings(NamedTuple):
    """What stays the same through all of a plan's decisions."""

    max_pool: int
    horizon: int
    breadth: int
    floor: Floor


def _next_pool(settings: Settings, last_test: int, state: State) -> Pool:
    """The decision at effort 1, which looks no further than test number `last_test`."""
    tests = min(last_test - len(state.history), settings.horizon)
    return _best_pools(settings, state, tests, count=1)[0]


FINALISTS = 6  # pools that effort 2 scores again; each costs a whole tree of decisions at effort 1


def _next_pool_by_second_level(settings: Settings, budget: int, state: State) -> Pool:
    """The decision at effort 2: the finalist that is worth most when effort 1 plays on after it."""
    last_test = min(budget, len(state.history) + settings.horizon)
    best, *others = _best_pools(settings, state, last_test - len(state.history), FINALISTS)
    if not others:
        return best
    play_on = partial(_next_pool, settings, last_test)
    best_value = welfare.of_tree(state, play_on, last_test, best)
    for pool in others:
        value = welfare.of_tree(state, play_on, last_test, pool)
        if value > best_value * (1 + TIE):
            best = pool
            best_value = value
    return best


# The fixed pools must lead by this share. It is wider than a tie, since their value is summed in
# another way than a rollout's, and rounding alone should not decide.
FIXED_POOLS_LEAD = 1e3 * TIE


def _best_pools(settings: Settings, state: State, tests: int, count: int) -> list[Pool]:
    """The pool to test and up to `count - 1` runners-up, looking at most `tests` ahead."""
    floor = settings.floor
    found = _search(settings, state, tests, count)
    sees_the_end = len(state.history) + found.tests == floor.budget
    if found.tests == 1 and not sees_the_end:  # a horizon of one asks for `greedy_joint`
        return found.pools

    fixed_pools, fixed_value = floor.at(state.history)
    if not fixed_pools:
        return found.pools
    if sees_the_end:
        if fixed_value > found.value * (1 + FIXED_POOLS_LEAD):
            fixed = _best_fixed_pool(fixed_pools, state, found.tests, settings.max_pool)
            return [fixed, *found.pools][:count]
    elif floor.beats_greedy:
        # The two values cover different numbers of tests, so a comparison over the whole budget
        # decides. There are no runners-up, since effort 2 would judge them too shortsightedly.
        return [_best_fixed_pool(fixed_pools, state, found.tests, settings.max_pool)]
    return found.pools


FIXED_POOLS_SCORED = 12  # each costs a rollout, and gives one more choice of which to test first


def _best_fixed_pool(fixed_pools: list[Pool], state: State, tests: int, max_pool: int) -> Pool:
    """Their order does not change the fixed pools' value, so take the one that suits greedy best."""
    _, utility, p_healthy, positives = state

    def score(pool: Pool) -> float:
        return rollout(utility, p_healthy, positives, as_array(pool), tests, max_pool, NO_NETWORK)

    return max(fixed_pools[:FIXED_POOLS_SCORED], key=score)


class Found(NamedTuple):
    """What the search for one decision comes back with."""

    pools: list[Pool]  # the best first
    value: float  # the score of the best
    tests: int  # how many tests that score covers, which may be fewer than were asked for


class Shortlist(NamedTuple):
    """A state cut down to the people who matter, who are numbered by their place in `people`."""

    people: Ints
    utility: Floats
    p_healthy: Floats
    positives: Ints
    network: Floats  # the learned greedy's, or NO_NETWORK if it may not play


class Scored(NamedTuple):
    """A pool of people on the shortlist, and its score."""

    pool: Ints
    value: float


# Neighbours of one pool that are scored before the climb starts again from the best so far. More
# looks harder around each pool, and leaves fewer rollouts for moving on.
CLIMB_WIDTH = 20
MOST_ROLLOUTS = 45  # for one climb; time grows in proportion, and welfare hardly at all


def _search(settings: Settings, state: State, tests: int, count: int) -> Found:
    """Steps 1 to 4: the `count` best pools that the climb meets."""
    max_pool = settings.max_pool
    if tests == 1:  # there is nothing to look ahead to
        pool = joint_pool(state, max_pool, LAST_TEST_STEPS)
        return Found([pool], state.gain(pool) * state.p_negative(pool), tests)

    shortlist = _shortlist(settings, state, tests)
    people, utility, p_healthy, positives, network = shortlist
    tests, rollouts = _ration(settings, shortlist, tests)
    width = CLIMB_WIDTH * settings.breadth
    rows, values = climb(utility, p_healthy, positives, tests, max_pool, rollouts, width, network)
    ranked = _best_first(rows, values, max(count, CLOSE_CALLS))

    work_to_spare = rollouts == MOST_ROLLOUTS * settings.breadth
    if tests > 2 and len(network) > 0 and work_to_spare:
        ranked = _settle_close_calls(settings, shortlist, ranked, tests)
    pools = [tuple(people[scored.pool].tolist()) for scored in ranked[:count]]
    return Found(pools, ranked[0].value, tests)


# If the whole budget could need more people than this, each decision makes its own, shorter list.
# That makes rollouts quicker, but does without the learned greedy.
LONGEST_SHARED_LIST = 120


def _shortlist(settings: Settings, state: State, tests: int) -> Shortlist:
    """Step 1: those whom greedy could reach in `tests`, and everyone in a positive pool."""
    people = settings.floor.people
    network = shipped_network()
    tested = [person for pool, _ in state.history for person in pool]
    # Only a history made by the user can have larger pools than the shared list allows for.
    pools_were_larger = len(tested) > len(state.history) * settings.max_pool
    if len(people) > LONGEST_SHARED_LIST or pools_were_larger:
        # Greedy never reaches someone whom more untested people beat than its tests have places.
        untested_utility = state.utility.copy()
        untested_utility[tested] = 0
        people = contenders(untested_utility, state.p_healthy, tests * settings.max_pool)
        # The learned greedy would change with the list, and the induction needs it to stay the same.
        network = NO_NETWORK

    ends_a_pool = state.positives < 0
    suspects = state.positives[~ends_a_pool]
    people = np.array(sorted({*people.tolist(), *suspects.tolist()}), np.int64)
    positives = np.where(ends_a_pool, -1, np.searchsorted(people, state.positives))
    return Shortlist(people, state.utility[people], state.p_healthy[people], positives, network)


# More steps make large or tangled cases wait longer, and let them score more pools, further ahead.
STEPS_FOR_A_DECISION = 40_000_000
FEWEST_ROLLOUTS = 12  # rather than score fewer pools than this, look less far ahead


def _ration(settings: Settings, shortlist: Shortlist, tests: int) -> tuple[int, int]:
    """Step 2: the tests to look ahead, and the rollouts, that the allowance of work pays for."""
    allowance = STEPS_FOR_A_DECISION * settings.breadth
    # A rough count for one branch: searches for a pool, sweeps for chances, and a fixed overhead.
    searches = 2 * len(shortlist.people) * settings.max_pool
    sweeps = 6 * sweep_cost(shortlist.p_healthy, shortlist.positives)
    branch_steps = searches + sweeps + 500

    def affordable_rollouts(tests: int) -> int:
        return allowance // (branch_steps << tests)  # each test doubles the branches

    while tests > 2 and affordable_rollouts(tests) < FEWEST_ROLLOUTS:
        tests -= 1
    rollouts = min(affordable_rollouts(tests), MOST_ROLLOUTS * settings.breadth)
    expect(rollout, 4 * rollouts * (searches << tests))
    return tests, max(rollouts, 2)  # greedy's pool, and at least one rival


def _best_first(rows: Ints, values: Floats, count: int) -> list[Scored]:
    """The `count` best of the climb's pools. Row 0 stays first, since it has won any ties."""
    runners_up = 1 + np.argsort(-values[1:], kind="stable")
    ranked = []
    for row in [0, *runners_up[: count - 1]]:
        padded = rows[row]
        ranked.append(Scored(padded[padded >= 0], values[row]))
    return ranked


# Raising any of these three catches more pools that a plain rollout misjudges, and takes longer.
CLOSE_CALLS = 4  # the most pools that are scored again
CLOSE_SHARE = 0.005  # how near to the best score they must be
DEEPER_ROLLOUTS = 12  # for the climb after each of their results


def _settle_close_calls(
    settings: Settings, shortlist: Shortlist, ranked: list[Scored], tests: int
) -> list[Scored]:
    """Step 4: `ranked`, with the pools that nearly tie for first put in order by a deeper score."""
    best_value = ranked[0].value
    close_enough = best_value * (1 - CLOSE_SHARE)
    close_calls = [pool for pool, value in ranked[:CLOSE_CALLS] if value > close_enough]
    if len(close_calls) < 2:
        return ranked

    _, utility, p_healthy, positives, network = shortlist
    max_pool = settings.max_pool
    width = CLIMB_WIDTH * settings.breadth
    rescored = []
    for pool in close_calls:
        value = deeper_rollout(
            utility, p_healthy, positives, pool, tests, max_pool, DEEPER_ROLLOUTS, width, network
        )
        rescored.append(Scored(pool, value))
    # Scores are rounded, so that pools which differ only by rounding error keep their order.
    rescored.sort(key=lambda scored: -round(scored.value / best_value, 11))
    return rescored + ranked[len(rescored) :]
