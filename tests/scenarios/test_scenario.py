"""Scores, chances and plans, against the enumeration of health and readings."""

import pickle
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from cases import TRIO, populations
from hypothesis import given, settings
from hypothesis import strategies as st
from scenario_oracle import Worlds

import pooltest as pt
from pooltest import paper, readouts, scenarios
from pooltest.scenarios import Households, Scenario

PLANNERS = scenarios.disjoint, scenarios.greedy, scenarios.replan
PERFECT = pt.Assay()
NOTEBOOK_11 = pt.Assay([0.99, 0.975, 0.96, 0.945, 0.93], 0.99)
ASSAYS = st.sampled_from(
    [PERFECT, NOTEBOOK_11, pt.Assay(0.8, 0.7), pt.Assay(1, 0.9), pt.Assay(0.6, 1)]
)
SETTINGS = st.tuples(st.integers(0, 3), st.integers(1, 4))


def exactly(value):
    return pytest.approx(value, abs=1e-9)


@st.composite
def days(draw):
    people = draw(populations())
    labels = draw(st.lists(st.integers(0, 2), min_size=len(people), max_size=len(people)))
    health = draw(st.sampled_from([None, *(Households(labels, rho) for rho in (0, 0.3, 1))]))
    return Scenario(people, draw(ASSAYS), draw(st.sampled_from([0, 1, 10])), health)


def any_rule(size, seed):
    """It retests, pools the cleared and stops, as the readings so far happen to decide."""

    def rule(history):
        rng = np.random.default_rng([seed, len(history), *(int(read) for _, read in history)])
        return tuple(np.flatnonzero(rng.random(size) < 0.5).tolist())

    return rule


@given(days(), st.integers(0, 4), st.integers(0, 99))
def test_a_rules_score_and_the_chances_on_its_way(day, budget, seed):
    worlds, rule = Worlds(day), any_rule(len(day.people), seed)
    welfare, missed = worlds.score(rule, budget)
    assert day.score(rule, budget) == exactly((welfare, missed, welfare - day.miss_cost * missed))
    for readings in product([False, True], repeat=2):
        history = [(rule([]) or (0,), readings[0]), (rule([((), True)]) or (0,), readings[1])]
        chance = worlds.weights(history).sum()
        if chance > 1e-6:
            assert day.posterior(history) == exactly(worlds.posterior(history))
        elif chance == 0:
            with pytest.raises(ValueError, match="impossible"):
                day.posterior(history)


@given(days(), SETTINGS)
def test_the_plans_scores_and_promises(day, setting):
    worlds, nets = Worlds(day), []
    for planner in PLANNERS:
        plan = planner(day, *setting)
        score = day.score(plan)
        assert score[:2] == exactly(worlds.score(plan.next_pool, setting[0]))
        assert plan.expected_welfare() == exactly(score.welfare)
        assert len(plan.next_pool() or ()) <= setting[1]
        nets.append(score.net)
    fixed, greedy, replanned = nets
    slack = 1e-7  # each search ignores a gain of under a billionth of a utility
    assert day.score(pt.optimal_disjoint(day.people, *setting)).net <= fixed + slack
    assert fixed <= replanned + slack and greedy >= -slack
    if setting[0] < 3:
        assert max(nets) <= worlds.optimum(*setting) + slack


@given(
    populations(),
    ASSAYS,
    SETTINGS,
    st.sampled_from(["greedy_dynamic", "in_rounds", "refined_overlapping", "optimal_disjoint"]),
)
def test_any_plan_scores_as_the_core_does(people, assay, setting, method):
    plan = pt.METHODS[method](people, *setting)
    assert Scenario(people).score(plan)[:2] == exactly((plan.expected_welfare(), 0))
    assert Scenario(people, assay).score(plan)[:2] == exactly(plan.audit(assay)[:2])


@settings(max_examples=40)
@given(days(), SETTINGS)
def test_a_plan_for_one_scenario_is_scored_in_another(day, setting):
    plan = scenarios.replan(Scenario(day.people, pt.Assay(0.9, 0.9), 5), *setting)
    assert day.score(plan)[:2] == exactly(Worlds(day).score(plan.next_pool, setting[0]))


@pytest.mark.parametrize("assay", [PERFECT, NOTEBOOK_11])
@pytest.mark.parametrize("risk", [0.3, 0.001])
def test_rounding_at_the_limit_of_ten_tests(assay, risk):
    people = pt.Population([1, 2, 3, 1, 2, 3], [1 - risk] * 6)
    day = Scenario(people, assay, 10, Households("aabbcd", 0.4))

    def rule(history):
        return (len(history) % 6, (len(history) + 1 + sum(read for _, read in history) % 4) % 6)

    assert day.score(rule, 10)[:2] == exactly(Worlds(day).score(rule, 10))


def test_very_unlikely_readings_are_refused_before_rounding_shows():
    day = Scenario(pt.Population([1] * 12, [0.99] * 12))
    history = [((person,), True) for person in range(9)]
    assert day.posterior(history[:3])[:4] == pytest.approx([0, 0, 0, 0.99], abs=1e-6)
    with pytest.raises(ValueError, match="rounding"):
        day.posterior(history[:4])
    for planner in scenarios.greedy, scenarios.replan:
        assert min(planner(day, 10, 5).next_pool(history[:5])) >= 5
        with pytest.raises(ValueError, match="rounding"):
            planner(day, 10, 5).next_pool(history[:6])
    with pytest.raises(ValueError, match="impossible history: test 2"):
        scenarios.greedy(day, 3, 3).next_pool([((0, 1), False), ((0,), True)])


def test_a_rule_that_retests_is_shown_the_second_reading():
    def retest(history):
        readings = [positive for _, positive in history]
        return {(): (0,), (True,): (0,), (True, False): (1,)}.get(tuple(readings))

    people, assay = pt.Population([1, 100], [0.5, 1]), pt.Assay(0.8, 0.8)
    plan, day = pt.Plan(people, 3, 1, lambda state: retest(state.history)), Scenario(people, assay)
    for score in day.score(retest, budget=3), day.score(plan), plan.audit(assay):
        assert score.welfare == exactly(13.28)
    sampled = plan.audit(assay, samples=2000)
    assert abs(sampled.welfare - 13.28) < 4 * sampled.welfare_se


def test_a_rule_that_knows_only_possible_histories_goes_on_as_ours_do():
    people, assay = pt.Population([5, 1], [1, 0.5]), pt.Assay(0.8, 0.8)
    ours = pt.greedy_dynamic(people, 2, 1)
    wrapped = pt.Plan(people, 2, 1, lambda state: ours.next_pool(state.history))
    assert wrapped.audit(assay) == ours.audit(assay)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Scenario(TRIO, miss_cost=-1), "miss_cost"),
        (lambda: Scenario(TRIO, miss_cost=float("nan")), "miss_cost"),
        (lambda: Scenario(TRIO, assay=0.9), "Assay"),
        (lambda: Scenario(pt.Population([1] * 1001, [1] * 1001)), "1,000"),
        (lambda: Scenario(TRIO, health=Households("ab", 0.1)), "2 labels, for 3 people"),
        (lambda: Scenario(TRIO, health=lambda p, sets: 1.0), "one chance for each set"),
        (lambda: Scenario(TRIO, health=lambda p, sets: sets @ p), "1 for the empty set"),
        (lambda: Scenario(TRIO, health="aab"), "must be Households"),
        (lambda: Households("aab", 40), "correlation"),
        (lambda: Households([1, None, 2], 0.4), "person 1"),
        (lambda: Households(pd.Series([1, 2, np.nan]), 0.4), "person 2"),
        (lambda: Households([[0, 1], [2]], 0.4), "person 0"),
        (lambda: Households({"Ana": 1}, 0.4), "a list"),
        (lambda: scenarios.replan(Scenario(TRIO), 11, 2), "tests must be .* 0 to 10"),
        (lambda: scenarios.greedy(TRIO, 1, 2), "give a Scenario"),
        (lambda: Scenario(TRIO).score(pt.greedy_dynamic(TRIO, 11, 2)), "0 to 10"),
        (lambda: Scenario(TRIO).score(lambda history: (0,)), "give its budget"),
        (lambda: Scenario(TRIO).score(lambda history: (3,), 1), "out of range"),
        (lambda: Scenario(TRIO).score(readouts.greedy(TRIO, 1, 2, readouts.Count())), "yes or no"),
        (
            lambda: Scenario(TRIO).score(pt.individual(pt.Population([1], [1]), 1, 1)),
            "for all 3 people",
        ),
        (lambda: Scenario(TRIO, NOTEBOOK_11).posterior([((0,), True)] * 11), "0 to 10"),
    ],
)
def test_bad_input_is_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize("shape", [(3,), (5, 3), (2, 4, 3)])
def test_households_take_sets_of_any_shape(shape):
    sets = np.random.default_rng(0).random(shape) < 0.5
    chances = Households("aab", 0.4)(TRIO.p_healthy, sets)
    worlds = Worlds(Scenario(TRIO, health=Households("aab", 0.4)))
    assert chances.shape == shape[:-1]
    for at in np.ndindex(shape[:-1]):
        assert chances[at] == exactly(worlds.weights([(np.flatnonzero(sets[at]), False)]).sum())


def test_a_plan_draws_itself_and_can_be_pickled():
    plan = scenarios.replan(Scenario(TRIO, NOTEBOOK_11, 1, Households("aab", 0.4)), 2, 2)
    assert "positive" in plan.draw() and "missed" in plan.draw() and "scenario" in repr(plan)
    assert pickle.loads(pickle.dumps(plan)).draw() == plan.draw()


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_sweep_scores_in_scenarios_and_its_cache_tells_them_apart(tmp_path, n_jobs):
    instances = paper.large_instances(3, n=6)
    for cost in 1, 20:

        def day(people, cost=cost):
            return Scenario(people, NOTEBOOK_11, cost)

        methods = {
            "paper": "greedy_dynamic",
            "ours": lambda p, *s, day=day: scenarios.replan(day(p), *s),
        }
        rows = paper.compare(instances, methods, 2, 3, n_jobs=n_jobs, cache=tmp_path, scenario=day)
        people = [instance.population for instance in instances]
        plans = [pt.greedy_dynamic(one, 2, 3) for one in people] + [
            methods["ours"](one, 2, 3) for one in people
        ]
        assert list(rows.expected) == exactly(
            [day(plan.population).score(plan).net for plan in plans]
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cost", "prototype"),
    [
        (0, [20.81, 21.69, 21.34]),
        (10, [19.91, 20.37, 20.34]),
        (30, [18.55, 18.64, 18.87]),
        (100, [15.69, 15.49, 15.84]),
    ],
)
def test_an_independent_prototype_is_matched_or_beaten(cost, prototype):
    group = [Scenario(one.population, NOTEBOOK_11, cost) for one in paper.large_instances(60)]
    for planner, theirs in zip(PLANNERS, prototype, strict=True):
        assert np.mean([day.score(planner(day, 5, 5)).net for day in group]) >= 0.997 * theirs


def gaps_to_the_optimum():
    errors = {"assay": pt.Assay(0.93, 0.99), "miss_cost": 10}
    homes = {"health": Households("aaabb", 0.4)}
    for name, options in ("Errors", errors), ("Households", homes), ("Both", errors | homes):
        group = [Scenario(one.population, **options) for one in paper.large_instances(30, n=5)]
        best = np.array([Worlds(day).optimum(3, 3) for day in group])
        shares = [
            [day.score(planner(day, 3, 3)).net for day in group] / best for planner in PLANNERS
        ]
        yield f"| {name} | {' | '.join(f'{share.mean():.1%} ({share.min():.1%})' for share in shares)} |"


@pytest.mark.slow
def test_the_manuals_distances_from_the_optimum(root):
    page = (root / "docs" / "scenarios.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| (?:Errors|Households|Both) .*", page, re.M) == list(
        gaps_to_the_optimum()
    )


@pytest.mark.parametrize("by_name", [True, False])
def test_a_series_of_households_is_paired_by_its_index(by_name):
    utility = pd.Series([1, 1, 1], list("ABC"))
    people = (
        pt.Population([1] * 3, [0.8] * 3, "ABC") if by_name else pt.Population(utility, [0.8] * 3)
    )
    labels = pd.Series({"C": "y", "A": "x", "B": "x"})
    day = scenarios.Scenario(people, health=scenarios.Households(labels, 1))
    assert day.posterior([((0,), False)]) == pytest.approx([1, 1, 0.8])
    with pytest.raises(ValueError, match="index of labels"):
        scenarios.Scenario(people, health=scenarios.Households(labels.rename({"C": "Z"}), 1))


def test_a_plan_for_the_same_people_in_another_order_is_refused():
    day = scenarios.Scenario(pt.Population([1, 5], [0.9, 0.5], "AB"))
    plan = pt.individual(pt.Population([5, 1], [0.5, 0.9], "BA"), 1, 1)
    with pytest.raises(ValueError, match="has 'B' for 'A'"):
        day.score(plan)


@pytest.mark.parametrize(
    ("utility", "first_chance", "pools"),
    [
        ([1e10, 1, 1], 0, ((1,), (2,))),
        ([1e-320] * 3, 0, ((1,), (2,))),
        ([1e10, 1, 1], 0.5, ((0,), (1, 2))),
    ],
)
def test_no_scale_of_utility_hides_a_pool(utility, first_chance, pools):
    day = scenarios.Scenario(pt.Population(utility, [first_chance, 0.9, 0.8]))
    assert scenarios.disjoint(day, 2, 2).pools == pools


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
@pytest.mark.parametrize("from_a_frame", [True, False])
def test_row_numbers_never_pair_a_series_with_named_people(order, from_a_frame):
    roster = pd.DataFrame({"utility": 1, "p_healthy": 0.8, "name": list("ABC")}).iloc[order]
    people = pt.Population(*(roster[key] if from_a_frame else list(roster[key]) for key in roster))
    flats = pd.DataFrame({"name": list("CAB"), "flat": list("yxx")})
    with pytest.raises(ValueError, match="index_col"):
        Scenario(people, health=Households(flats["flat"], 1))
    with pytest.raises(ValueError, match="index_col"):
        pt.individual(people, 1, 1).realized_welfare(flats["flat"] == "x")

    def households(labels):
        day = Scenario(people, health=Households(labels, 1))
        return dict(zip(people.names, day.health.labels, strict=True))

    assert households(flats.set_index("name")["flat"]) == {"A": "x", "B": "x", "C": "y"}
    assert list(households(list("yxx")).values()) == list("yxx")  # a list goes by position
