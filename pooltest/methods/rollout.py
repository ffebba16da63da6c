"""Lookahead: score a pool by its exact value when a simple plan plays the tests after it.

The simple plans are greedy, a thrifty greedy, and fixed pools. The pool chosen scores at least what
each of them would get, and the plan that scored it is a candidate again at the next test. So by
induction on the tests left, lookahead is never worse than `greedy_dynamic` or `refined_overlapping`
when the horizon covers the budget. docs/methods.md says what holds when it does not.
"""

from functools import partial

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.ranking import TIE, contenders
from pooltest.inference.single_test import joint_pool
from pooltest.methods.climb import climb, rollout
from pooltest.methods.floor import Floor
from pooltest.model import welfare
from pooltest.model.chance import sweep_cost
from pooltest.model.history import Pool, State, as_array
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting

# These were chosen on other instances than those that the notebooks evaluate.
THRIFT = 0.2  # the discount on a certainly healthy person, for each test still to come
WIDTH = 18  # neighbours scored before the climb looks again from the best so far
ROLLOUTS = 60  # at most, for one decision
FEWEST = 12  # rollouts; if the work allows fewer, the horizon is shortened
WORK = 40_000_000  # steps for one decision; large or tangled cases get fewer rollouts
LAST_TEST_STEPS = 2e4  # for the joint search, which starts from greedy's pool
FINALISTS = 6  # pools that effort 2 scores again
SHORTLIST_FROM = 120  # people; below this, a shortlist costs more than it saves


def lookahead(
    population: Population,
    budget: int,
    max_pool: int,
    *,
    effort: int = 1,
    breadth: int = 1,
    horizon: int = 6,
) -> Plan:
    """Rollout over `greedy_dynamic` and fixed pools, looking at most `horizon` tests ahead.

    `effort=2` adds a second level: the best few pools are scored again with lookahead, not greedy,
    playing on. `breadth` multiplies the candidates scored, and the work allowed for one decision.
    """
    budget, max_pool = check_setting(population, budget, max_pool)
    effort, horizon = whole_number("effort", effort, 1, 2), whole_number("horizon", horizon, 1, 12)
    setting = Floor(population, budget, max_pool), horizon, whole_number("breadth", breadth, 1, 100)
    rule = partial(_second_level if effort == 2 else _first_level, budget, *setting)
    return Plan(population, budget, max_pool, rule, "lookahead")


def _first_level(end: int, floor: Floor, horizon: int, scale: int, state: State) -> Pool:
    return _ranked(state, min(end - len(state.history), horizon), floor, scale)[0]


def _second_level(budget: int, floor: Floor, horizon: int, scale: int, state: State) -> Pool:
    end = min(budget, len(state.history) + horizon)
    value = partial(welfare.of_tree, state, partial(_first_level, end, floor, horizon, scale), end)
    best, *others = _ranked(state, end - len(state.history), floor, scale, FINALISTS)
    best_value = value(best) if others else 0.0
    for pool in others:
        if (score := value(pool)) > best_value * (1 + TIE):
            best, best_value = pool, score
    return best


def _ranked(state: State, tests: int, floor: Floor, scale: int, count: int = 1) -> list[Pool]:
    """The best pool, and up to `count - 1` runners-up."""
    pools, value, tests = _climbed(state, tests, floor.max_pool, scale, count)
    to_the_end = len(state.history) + tests == floor.budget
    if not to_the_end and tests == 1:
        return pools
    fixed, fixed_value = floor.at(state.history)
    if fixed and (fixed_value > value * (1 + 1e3 * TIE) if to_the_end else floor.beats_greedy):
        # Any of them keeps the floor. Take the one that greedy does best after.
        def score(pool: Pool) -> float:
            return rollout(*state[1:], as_array(pool), tests, floor.max_pool, 0.0)

        return [max(fixed[:FEWEST], key=score), *pools][: count if to_the_end else 1]
    return pools


def _climbed(
    state: State, tests: int, max_pool: int, scale: int, count: int
) -> tuple[list[Pool], float, int]:
    """The `count` best pools that the climb meets, the best one's score, and the tests that it covers."""
    if tests == 1:
        pool = joint_pool(state, max_pool, LAST_TEST_STEPS)
        return [pool], state.gain(pool) * state.p_negative(pool), 1
    _, utility, p_healthy, positives = state
    people, thrift = np.arange(len(utility)), THRIFT
    if len(people) > SHORTLIST_FROM:
        # Greedy never reaches someone whom more untested people beat than its tests have places.
        # That is not so of thrifty greedy, so it sits this out.
        suspects, thrift = positives[positives >= 0], 0.0
        untested = utility.copy()
        untested[suspects] = 0
        people = np.union1d(contenders(untested, p_healthy, tests * max_pool), suspects)
        utility, p_healthy = utility[people], p_healthy[people]
        positives = np.where(positives < 0, -1, np.searchsorted(people, positives))
    step = 2 * len(utility) * max_pool + 6 * sweep_cost(p_healthy, positives) + 500
    while tests > 2 and (step << tests) * FEWEST > WORK * scale:
        tests -= 1
    limits = max(2, min(ROLLOUTS * scale, WORK * scale // (step << tests))), WIDTH * scale
    pools, values = climb(utility, p_healthy, positives, tests, max_pool, *limits, thrift)
    order = [0] if count == 1 else [0, *(1 + np.argsort(-values[1:], kind="stable")[: count - 1])]
    return [tuple(people[pools[at][pools[at] >= 0]].tolist()) for at in order], values[0], tests
