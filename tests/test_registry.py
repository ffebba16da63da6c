"""Every method against the brute-force oracle."""

from functools import partial

import numpy as np
import oracle
import pytest
from cases import WHOLE, close, histories, problems
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest.experiments.instances import large_instances, small_instances
from pooltest.experiments.registry import OPTIONS, method_named
from pooltest.methods.integer_programme import exp_breakpoints

UNTRAINED = [name for name in [*pt.METHODS, *OPTIONS] if not name.startswith(("ppo", "supervised"))]
CROWD = small_instances(60, 1)[0].population


def value(method, *problem, **options):
    return method(*problem, **options).expected_welfare()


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


@pytest.mark.parametrize("name", pt.METHODS)
def test_methods_are_exported_and_refuse_bad_settings(name):
    assert getattr(pt, name) is pt.METHODS[name]
    for budget, max_pool, cause in (-1, 2, "budget"), (1.5, 2, "budget"), (2, 0, "max_pool"):
        with pytest.raises(ValueError, match=cause):
            pt.METHODS[name](pt.Population([1], [1]), budget, max_pool)


@given(problems(budget=6))
def test_individual(problem):
    people, budget, _ = problem
    assert value(pt.individual, *problem) == close(oracle.best_disjoint(people, budget, 1))


@given(problems(budget=6))
def test_greedy_disjoint(problem):
    assert list(pt.greedy_disjoint(*problem).pools) == oracle.greedy_disjoint(*problem)


@given(problems(8, budget=4) | problems(8, budget=4, utility=WHOLE))
def test_optimal_disjoint(problem):
    plan = pt.optimal_disjoint(*problem)
    members = [person for pool in plan.pools for person in pool]
    assert len(members) == len(set(members))
    assert plan.expected_welfare() == close(oracle.best_disjoint(*problem))


@given(problems(4))
def test_optimal_overlapping(problem):
    assert value(pt.optimal_overlapping, *problem) == close(oracle.best_overlapping(*problem))


@given(problems(5) | problems(3, budget=4))
def test_optimal_dynamic(problem):
    assert value(pt.optimal_dynamic, *problem) == close(oracle.best_dynamic(*problem))


@pytest.mark.parametrize(("n", "budget", "max_pool"), [(5, 4, 5), (6, 4, 2), (6, 5, 2), (6, 3, 4)])
def test_optimal_dynamic_where_its_memory_and_bounds_matter(n, budget, max_pool):
    for people, *_ in large_instances(1, n=n, prevalence=0.25):
        problem = people, budget, max_pool
        assert value(pt.optimal_dynamic, *problem) == close(oracle.best_dynamic(*problem))


@pytest.mark.parametrize(("method", "joint"), [(pt.greedy_dynamic, False), (pt.greedy_joint, True)])
@given(case=histories(), max_pool=st.integers(1, 7))
def test_greedy_choices_after_any_history(method, joint, case, max_pool):
    people, history = case
    pool = method(people, 9, max_pool).next_pool(history)
    assert (pool or ()) == oracle.greedy_pool(people, history, max_pool, joint)


@settings(max_examples=30)
@given(problems(utility=WHOLE))
def test_the_milp_keeps_its_guarantee(problem):
    plan, best = pt.milp(*problem), oracle.best_disjoint(*problem)
    assert best - plan.report["guarantee"] - 1e-6 <= plan.expected_welfare() <= best + 1e-9
    assert plan.report["guarantee"] <= 0.05 * best and not plan.report["timed_out"]


def test_the_milp_says_when_time_ran_out():
    people = large_instances(1)[0].population
    plan = pt.milp(people, 5, 5, gap=0, time_limit=0.01)
    assert plan.report["timed_out"]
    assert plan.report["upper_bound"] >= value(pt.optimal_disjoint, people, 5, 5)


def test_the_milp_segments_have_equal_error():
    breaks = exp_breakpoints(-4, 20)
    grids = np.linspace(breaks[:-1], breaks[1:], 2001)
    errors = (np.interp(grids, breaks, np.exp(breaks)) - np.exp(grids)).max(axis=0)
    assert len(errors) == 20 and errors == pytest.approx(errors[0], rel=1e-3)


@given(problems(7, budget=8))
def test_refined_disjoint_lies_between_greedy_and_the_best(problem):
    found = value(pt.refined_disjoint, *problem)
    assert (
        value(pt.greedy_disjoint, *problem) - 1e-9 <= found <= oracle.best_disjoint(*problem) + 1e-9
    )


@given(problems(5), st.integers(1, 2))
def test_lookahead_lies_between_greedy_and_the_best(problem, effort):
    found = value(pt.lookahead, *problem, effort=effort)
    assert (
        value(pt.greedy_dynamic, *problem) - 1e-9 <= found <= oracle.best_dynamic(*problem) + 1e-9
    )


@pytest.mark.parametrize(("n", "max_pool"), [(50, 5), (50, 3), (400, 5)])
def test_lookahead_beats_greedy_on_large_instances_and_never_loses(n, max_pool):
    ratios = [
        value(pt.lookahead, people, 5, max_pool) / value(pt.greedy_dynamic, people, 5, max_pool)
        for people, *_ in large_instances(25, seed=1, n=n)
    ]
    assert min(ratios) > 1 - 1e-9 and np.mean(ratios) > (1.005 if n == 50 else 1)


def test_a_second_level_never_loses_and_sometimes_gains():
    gains = [
        value(pt.lookahead, people, 4, 4, effort=2) - value(pt.lookahead, people, 4, 4)
        for people, *_ in large_instances(8, seed=1, n=20)
    ]
    assert min(gains) > -1e-9 and max(gains) > 1e-3


def test_with_a_horizon_of_one_lookahead_is_greedy():
    limited = partial(pt.lookahead, horizon=1)
    assert value(limited, CROWD, 4, 4) == close(value(pt.greedy_joint, CROWD, 4, 4))


@settings(max_examples=300)
@given(problems(7, budget=4))
def test_no_plan_beats_the_upper_bound(problem):
    people = problem[0]
    bound = pt.upper_bound(*problem)
    assert (
        value(pt.optimal_dynamic, *problem) <= bound <= people.utility @ people.p_healthy * 1.000001
    )


@given(problems(6, budget=4))
def test_the_bound_is_the_optimum_of_the_programme_over_all_pools(problem):
    from scipy.optimize import linprog

    people, budget, max_pool = problem
    pools = oracle.pools(len(people), max_pool)
    cleared = np.array(
        [
            [people.p_healthy[list(pool)].prod() * (i in pool) for pool in pools]
            for i in range(len(people))
        ]
    )
    rows, limits = [*cleared, np.ones(len(pools))], [*people.p_healthy, budget]
    best = -linprog(-people.utility @ cleared, rows, limits).fun
    assert pt.upper_bound(*problem) == pytest.approx(best, rel=1e-3, abs=1e-6)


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


@pytest.mark.parametrize(("n", "budget"), [(10, 3), (7, 4)])
def test_optimal_dynamic_reaches_past_the_paper(n, budget):
    problem = small_instances(n, 1)[0].population, budget, 5
    best = value(pt.optimal_dynamic, *problem)
    assert value(pt.lookahead, *problem) - 1e-9 <= best <= pt.upper_bound(*problem)


@pytest.mark.parametrize("name", ["greedy_dynamic", "greedy_dynamic:gibbs", "ppo:4", "ppo:5+"])
def test_compiled_walks_agree_with_following_the_rule(name):
    for people, healthy, seed in large_instances(20):
        plan = method_named(name)(people, 5, 5, rng=seed)
        plain = pt.Plan(people, 5, 5, plan.rule)
        assert plan.walk and plan.expected_welfare() == close(plain.expected_welfare())
        assert plan.realized_welfare(healthy) == plain.realized_welfare(healthy)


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
