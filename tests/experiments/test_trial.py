import re
import threading
from pathlib import Path

import oracle
import pytest

import pooltest as pt
from pooltest import paper
from pooltest.experiments import measures

LATE = """\
import pooltest as pt
def late(people, budget, max_pool):
    def rule(state):
        if len(state.history) == 2 and people.utility[0] == 1:
            {}
        return [len(state.history)]
    return pt.Plan(people, budget, max_pool, rule)
"""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("return 1 / 0", "ZeroDivisionError"),
        ("raise SystemExit", "SystemExit"),
        ("return pt.best_pool(people, -1)", "max_pool must be"),
        ("return [0, 1, 2, 3]", "has 4 people, but max_pool is 3"),
        ("return [0, 0]", "names someone twice"),
        ("return [8]", "out of range"),
        ("return 3", "a collection of indices"),
    ],
)
def test_a_failure_has_the_name_instance_history_and_line(ideas, play, line, cause):
    Path("late.py").write_text(LATE.format(line))
    with pytest.raises(ValueError) as failure:
        play(["late.py:late"], count=20)
    said = str(failure.value)
    instances = paper.large_instances(20, n=8)
    first = next(k for k in range(20) if instances[k].population.utility[0] == 1)
    assert said.startswith(f"late.py:late failed on instance {first}, at N=8, B=3, G=3, after 0 ")
    is_raised = cause in ("ZeroDivisionError", "SystemExit", "max_pool must be")
    place = (
        f"at late.py, line 5, in rule: {line}"
        if is_raised
        else "returned by late.py, line 3, in rule"
    )
    assert cause in said and place in said
    pasted = {"pt": pt}
    exec("\n".join(re.findall(r"^  ((?:history|people) = .*)", said, re.M)), pasted)
    assert list(pasted["people"].p_healthy) == list(instances[first].population.p_healthy)
    assert [pool for pool, _ in pasted["history"]] == [(0,), (1,)]


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ("[(0, 1)]", "must return a Plan"),
        ("pt.individual(people, budget + 1, max_pool)", "at most 3 tests"),
        ("pt.individual(pt.Population([1], [1]), budget, max_pool)", "for all 8 people"),
        ("pt.Plan.static(people, budget, max_pool, [range(4)])", "has 4 people"),
    ],
)
def test_a_bad_plan_is_refused_at_its_line(ideas, play, result, cause):
    code = f"import pooltest as pt\ndef f(people, budget, max_pool):\n    return {result}\n"
    Path("bad.py").write_text(code)
    with pytest.raises(ValueError, match=f"(?s)while making its plan.*{cause}.*bad.py, line [23]"):
        play(["bad.py:f"])


@pytest.mark.parametrize("method", [pt.greedy_dynamic, pt.optimal_disjoint])
def test_a_plan_for_adjusted_people_is_scored_on_the_real_ones(values, method):
    def squared(people, budget, max_pool):
        return method(pt.Population(people.utility**2, people.p_healthy), budget, max_pool)

    instances = paper.large_instances(6, n=8)
    right = [
        oracle.expected(people, squared(people, 3, 3).next_pool, 3) for people, *_ in instances
    ]
    assert values([squared])["squared"] == pytest.approx(right)
    assert list(paper.compare(instances, [squared], 3, 3).expected) == pytest.approx(right)


INVENTED = """
import dataclasses
import numpy as np
import pooltest as pt
GENERATOR = np.random.default_rng(0)

def queue(people, budget, max_pool):
    waiting = list(pt.optimal_disjoint(people, budget, max_pool).pools)
    return pt.Plan(people, budget, max_pool, lambda state: waiting.pop(0) if waiting else None)

def jitter(people, budget, max_pool):
    utility = people.utility * GENERATOR.uniform(0.5, 1.5, len(people))
    return pt.greedy_dynamic(pt.Population(utility, people.p_healthy), budget, max_pool)

def replaced(people, budget, max_pool):
    return dataclasses.replace(pt.greedy_dynamic(people, budget, max_pool), rule=lambda state: [0])

def reordered(people, budget, max_pool):
    order = np.argsort(-people.p_healthy)
    in_order = pt.Population(people.utility[order], people.p_healthy[order])
    return pt.greedy_dynamic(in_order, budget, max_pool)

def seeded(people, budget, max_pool, rng):
    return pt.greedy_dynamic(people, budget, max_pool, posterior="gibbs", rng=rng)

class Subclass(pt.Plan):
    def __init__(self, people, budget, max_pool):
        def rule(state):
            health = pt.posterior(people, state.history)
            return pt.best_pool(pt.Population(state.utility, health), max_pool)
        super().__init__(people, budget, max_pool, rule)
"""


@pytest.mark.parametrize(
    ("name", "cause"),
    [("queue", "rule keeps state"), ("jitter", "an argument `rng`"), ("reordered", "out of order")],
)
@pytest.mark.parametrize(("n", "budget"), [(3, 2), (5, 3), (14, 12)])
def test_a_policy_that_would_be_scored_wrongly_is_refused(ideas, name, cause, n, budget):
    Path("mine.py").write_text(INVENTED)
    with pytest.raises(ValueError, match=f"(?s)mine.py:{name}.*{cause}"):
        paper.compare(paper.small_instances(n, 20), [f"mine.py:{name}"], budget, n)


def test_sound_policies_are_scored_by_their_rules(ideas, values):
    Path("mine.py").write_text(INVENTED)
    found = values(
        ["mine.py:replaced", "mine.py:seeded", "mine.py:Subclass", "greedy_dynamic:gibbs"]
    )
    alone = [people.pool_value([0]) for people, *_ in paper.large_instances(6, n=8)]
    assert found["mine.py:replaced"] == pytest.approx(alone)
    assert found["mine.py:seeded"] == found["greedy_dynamic:gibbs"]
    assert found["mine.py:Subclass"] == pytest.approx(found["greedy_dynamic"])


def test_a_rule_that_never_returns_is_named_with_its_instance(play, monkeypatch):
    said, named = [], threading.Event()
    monkeypatch.setattr(measures, "notify", lambda text: (said.append(text), named.set()))
    stuck = paper.large_instances(11, n=8)[10].population

    def endless(people, budget, max_pool):
        def rule(state):
            if measures.are_alike(people, stuck):
                named.wait(60)
                raise KeyboardInterrupt
            if measures.are_alike(people, before):
                monkeypatch.setattr(measures, "PATIENCE", 0)

        return pt.Plan(people, budget, max_pool, rule)

    before = paper.large_instances(11, n=8)[9].population
    with pytest.raises(KeyboardInterrupt) as stop:
        play([endless], count=11)
    for text in said[0], stop.value.__notes__[0]:
        assert text.startswith("endless") and "on instance 10, at N=8" in text
