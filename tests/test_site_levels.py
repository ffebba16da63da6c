"""Each level needs its idea, and its explanation is true."""

import levels
import oracle
import pytest
import readout_oracle
from cases import close
from referee import Referee

import pooltest as pt
from pooltest.readouts import Count


def setting(level):
    return level.people, level.rules.budget, level.rules.max_pool


def everyone_or_the_safest(people, budget, max_pool):
    return max(oracle.static_value(people, [pool]) for pool in [range(6), *oracle.pools(6, 1)])


def best_after_a_best_single_pool(people, budget, max_pool, waits):
    """Greedy's first move, with any way of settling ties, and then perfect play."""
    referee = Referee(people, levels.Rules(budget, max_pool, overlap=waits, waits=waits))
    worth = {pool: oracle.static_value(people, [pool]) for pool in referee.allowed(())}
    greedy = [pool for pool in worth if worth[pool] == close(max(worth.values()))]
    return max(referee.average(referee.value, (), pool) for pool in greedy)


# For each level, the best plan with its idea and the best without, by enumeration.
WITH_AND_WITHOUT = {
    "One pool": (oracle.best_disjoint, everyone_or_the_safest),
    "Two pools": (oracle.best_disjoint, lambda *s: best_after_a_best_single_pool(*s, waits=False)),
    "Overlap": (oracle.best_overlapping, oracle.best_disjoint),
    "Waiting": (oracle.best_dynamic, oracle.best_overlapping),
    "Greedy's trap": (
        oracle.best_dynamic,
        lambda *s: best_after_a_best_single_pool(*s, waits=True),
    ),
    "A test that counts": (
        lambda *s: readout_oracle.best(*s, Count(), deduce=True),
        lambda *s: readout_oracle.best(*s, Count(), deduce=False),
    ),
}


@pytest.mark.parametrize("level", levels.levels(), ids=lambda level: level.title)
def test_the_best_plan_without_the_idea_scores_less(level):
    best, without = (value(*setting(level)) for value in WITH_AND_WITHOUT[level.title])
    assert best > 1.08 * without
    assert Referee(level.people, level.rules).value(()) == close(best)
    assert max(level.plans.values()) == close(best)
    assert close(without) in list(level.plans.values())


def test_deduction_adds_nothing_to_a_yes_or_no_test():
    counting = setting(levels.counting())
    deducing = readout_oracle.best(*counting, Count(1), deduce=True)
    assert deducing == close(oracle.best_dynamic(*counting))


def test_only_one_size_of_pool_is_best():
    *others, best = sorted(levels.one_pool().plans.values())
    assert len(others) == 5 and best > 1.05 * max(others)


def test_overlap_and_waiting_each_have_a_level_where_the_other_buys_nothing():
    overlap, waiting = setting(levels.overlap()), setting(levels.waiting())
    assert oracle.best_dynamic(*overlap) == close(oracle.best_overlapping(*overlap))
    assert oracle.best_overlapping(*waiting) == close(oracle.best_disjoint(*waiting))
    assert pt.greedy_joint(*waiting).expected_welfare() == close(oracle.best_dynamic(*waiting))


@pytest.mark.parametrize(
    ("make", "first", "then"),
    [
        (levels.one_pool, "Ada Cy Ed", {}),
        (levels.two_pools, "Gus Hal", {None: "Ivy Jo"}),
        (levels.overlap, "Lea Max", {None: "Max Nia"}),
        (levels.waiting, "Quin Raj", {False: "Pia", True: "Quin"}),
        (levels.greedys_trap, "Tia Uma", {False: "Vic", True: "Uma"}),
        (levels.counting, "Xan Yas", {0: "Zoe", 1: "Xan", 2: "Zoe"}),
    ],
)
def test_the_plan_that_a_level_explains_is_a_best_one(make, first, then):
    level = make()
    referee = Referee(level.people, level.rules)

    def pool(names):
        return tuple(map(list(level.people.names).index, names.split()))

    assert referee.regret((), pool(first)) == close(0)
    for reading, second in then.items():
        assert referee.regret(((pool(first), reading),), pool(second)) == close(0)
