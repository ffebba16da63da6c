import pickle

import oracle
import pytest
from cases import CROWD, WHOLE, close, problems, value
from hypothesis import given, settings

import pooltest as pt
from pooltest.registry import OPTIONS, Abilities, abilities_of, method_named, options_of

UNTRAINED = [name for name in [*pt.METHODS, *OPTIONS] if not name.startswith(("ppo", "supervised"))]


@pytest.mark.parametrize("name", UNTRAINED)
@settings(max_examples=20)
@given(problem=problems(4, budget=5, utility=WHOLE))
def test_plans_are_legal_and_worth_what_they_say(name, problem):
    people, budget, max_pool = problem
    plan, again = (method_named(name)(*problem) for _ in range(2))
    assert plan.expected_welfare() == close(oracle.expected(people, plan.next_pool, budget))
    for healthy, _ in reversed(oracle.worlds(people)):
        history = plan.play(healthy)
        assert plan.realized_welfare(healthy) == oracle.worth(people, oracle.cleared(history))
        assert len(history) <= budget and plan.next_pool(history) is None
        for step, (pool, _) in reversed(list(enumerate(history))):
            assert pool == tuple(sorted(set(pool))) and len(pool) <= max_pool
            assert again.next_pool(history[:step]) == pool  # whatever was asked before
            now = plan.next_round(history[:step])
            assert now == [pool for pool, _ in history[step : step + len(now)]] and now
            if plan.batch is None:
                assert len(now) == (len(history) - step if plan.pools else 1)
        assert plan.next_round(history) == []


@pytest.mark.parametrize("name", pt.METHODS)
def test_methods_are_exported_and_refuse_bad_settings(name):
    assert getattr(pt, name) is pt.METHODS[name]
    for budget, max_pool, cause in (-1, 2, "budget"), (1.5, 2, "budget"), (2, 0, "max_pool"):
        with pytest.raises(ValueError, match=cause):
            pt.METHODS[name](pt.Population([1], [1]), budget, max_pool)


@pytest.mark.parametrize(
    ("method", "instead"),
    [
        (pt.optimal_dynamic, "lookahead"),
        (pt.optimal_overlapping, "refined_disjoint"),
        (pt.optimal_disjoint, "refined_disjoint"),
        (pt.milp, "refined_disjoint"),
    ],
)
def test_what_cannot_finish_is_refused_with_the_method_to_use(method, instead):
    with pytest.raises(ValueError, match=instead):
        method(CROWD, 10, 5)


def test_the_papers_examples():
    first = pt.Population([0.129, 0.17483, 0.569], [0.5562, 1, 0.12]), 2, 3
    second = pt.Population([1, 1, 1], [0.5, 0.5, 1]), 2, 3
    assert round(value(pt.optimal_overlapping, *first), 4) == 0.2466
    assert round(value(pt.optimal_dynamic, *first), 4) == 0.2846
    assert (
        value(pt.greedy_dynamic, *second)
        == value(pt.greedy_dynamic, *second, single_test="conic")
        == 1.5
    )
    assert value(pt.optimal_dynamic, *second) == 1.75


@pytest.mark.parametrize("name", [*pt.METHODS, *OPTIONS])
def test_plans_survive_pickling(name):
    plan = method_named(name)(pt.Population([1, 3, 2], [0.9, 0.6, 0.8]), 2, 3)
    assert pickle.loads(pickle.dumps(plan)).expected_welfare() == close(plan.expected_welfare())


def test_a_method_is_known_by_what_it_is_and_not_by_its_name():
    def lookahead(*problem):
        return pt.individual(*problem)

    assert abilities_of(lookahead) == Abilities()
    assert abilities_of(method_named("lookahead:2")).plans_runs
    assert options_of(method_named("in_rounds:max_uses=2")) == {"max_uses": 2}
