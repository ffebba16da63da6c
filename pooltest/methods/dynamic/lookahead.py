"""Lookahead: score a pool by its exact value when a simple plan plays the tests after it.

The simple plans are greedy, the learned greedy, and fixed pools. The pool chosen scores at least what
each of them would get, and the plan that scored it is a candidate again at the next test. So by
induction on the tests left, lookahead is never worse than `greedy_dynamic` or `refined_overlapping`
when the horizon covers the budget. docs/methods.md says what holds when it does not.
"""

from functools import partial

import numpy as np

from pooltest.checks import whole_number
from pooltest.inference.best_pool import joint_pool
from pooltest.inference.ranking import TIE, contenders
from pooltest.methods.dynamic.greedy_network import shipped_network
from pooltest.methods.dynamic.lookahead_floor import Floor
from pooltest.methods.dynamic.lookahead_search import LAST_TEST_STEPS, climb, rescored, rollout
from pooltest.model import welfare
from pooltest.model.chance import sweep_cost
from pooltest.model.history import Pool, State, as_array
from pooltest.model.plan import Plan
from pooltest.model.population import Population, check_setting

# These were chosen on other instances than those that the notebooks evaluate.
WIDTH = 20  # neighbours scored before the climb looks again from the best so far
ROLLOUTS = 45  # at most, for one decision
FEWEST = 12  # rollouts; if the work allows fewer, the horizon is shortened
WORK = 40_000_000  # steps for one decision; large or tangled cases get fewer rollouts
CLOSE_CALLS = 4  # pools that are scored again, a level deeper,
CLOSE = 0.005  # if they are within this share of the best
FINALISTS = 6  # pools that effort 2 scores again
SHORTLIST_FROM = 120  # people that the whole budget could need; past this, each test lists its own
NO_NETWORK = np.empty(0)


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
    pools, value, tests = _climbed(state, tests, floor, scale, count)
    to_the_end = len(state.history) + tests == floor.budget
    if not to_the_end and tests == 1:
        return pools
    fixed, fixed_value = floor.at(state.history)
    if fixed and (fixed_value > value * (1 + 1e3 * TIE) if to_the_end else floor.beats_greedy):
        # Any of them keeps the floor. Take the one that greedy does best after.
        def score(pool: Pool) -> float:
            return rollout(*state[1:], as_array(pool), tests, floor.max_pool, NO_NETWORK)

        return [max(fixed[:FEWEST], key=score), *pools][: count if to_the_end else 1]
    return pools


def _climbed(
    state: State, tests: int, floor: Floor, scale: int, count: int
) -> tuple[list[Pool], float, int]:
    """The `count` best pools that the climb meets, the best one's score, and the tests that it covers."""
    max_pool = floor.max_pool
    if tests == 1:
        pool = joint_pool(state, max_pool, LAST_TEST_STEPS)
        return [pool], state.gain(pool) * state.p_negative(pool), 1
    _, utility, p_healthy, positives = state
    people, network = floor.people, shipped_network()
    tested = [person for pool, _ in state.history for person in pool]
    if len(people) > SHORTLIST_FROM or len(tested) > len(state.history) * max_pool:
        # Greedy never reaches someone whom more untested people beat than its tests have places.
        # This list changes from test to test, and so would the learned greedy, which sits this out.
        untested, network = utility.copy(), NO_NETWORK
        untested[tested] = 0
        people = contenders(untested, p_healthy, tests * max_pool)
    people = np.array(sorted({*people.tolist(), *positives.tolist()} - {-1}), np.int64)
    positives = np.where(positives < 0, -1, np.searchsorted(people, positives))
    known = utility[people], p_healthy[people], positives
    step = 2 * len(people) * max_pool + 6 * sweep_cost(*known[1:]) + 500
    while tests > 2 and (step << tests) * FEWEST > WORK * scale:
        tests -= 1
    limit = max(2, min(ROLLOUTS * scale, WORK * scale // (step << tests)))
    rows, values = climb(*known, tests, max_pool, limit, WIDTH * scale, network)
    order = [0, *(1 + np.argsort(-values[1:], kind="stable")[: max(count, CLOSE_CALLS) - 1])]
    ranked = [(rows[at][rows[at] >= 0], values[at]) for at in order]
    close = [pool for pool, value in ranked[:CLOSE_CALLS] if value > values[0] * (1 - CLOSE)]
    if tests > 2 and len(close) > 1 and len(network) and limit == ROLLOUTS * scale:
        again = [
            (pool, rescored(*known, pool, tests, max_pool, FEWEST, WIDTH * scale, network))
            for pool in close
        ]
        ranked[: len(close)] = sorted(again, key=lambda scored: -round(scored[1] / values[0], 11))
    return [tuple(people[pool].tolist()) for pool, _ in ranked[:count]], ranked[0][1], tests
