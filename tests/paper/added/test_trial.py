import re
from pathlib import Path

import oracle
import pytest

import pooltest as pt
from pooltest import paper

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
    assert cause in said and f"late.py, line 5, in rule: {line}" in said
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
    with pytest.raises(ValueError, match=f"(?s)while making its plan.*{cause}.*bad.py, line 3"):
        play(["bad.py:f"])


@pytest.mark.parametrize("method", [pt.greedy_dynamic, pt.optimal_disjoint])
def test_a_plan_for_adjusted_people_is_scored_on_the_real_ones(values, method):
    def squared(people, budget, max_pool):
        return method(pt.Population(people.utility**2, people.p_healthy), budget, max_pool)

    instances = paper.large_instances(6, n=8)
    right = [
        oracle.expected(people, squared(people, 3, 3).next_pool, 3) for people, *_ in instances
    ]
    assert values([squared])["notebook:squared"] == pytest.approx(right)
    assert list(paper.Runner().compare(instances, [squared], 3, 3).expected) == pytest.approx(right)
