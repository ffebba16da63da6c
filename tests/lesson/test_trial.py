import ast
import builtins
import re
from functools import partial
from itertools import combinations

import oracle
import pytest

import pooltest as pt
from pooltest.lesson import Quiz, handouts
from pooltest.lesson.trial import OUR_METHODS

CHECK = partial(Quiz(4).check, 7)


def borrowing_a_rule(people, budget, max_pool):
    return pt.Plan(people, budget, max_pool, pt.greedy_joint(people, budget, max_pool).rule)


def asking_at_each_step(people, budget, max_pool):
    def rule(state):
        return pt.greedy_dynamic(people, budget, max_pool).next_pool(state.history)

    return pt.Plan(people, budget, max_pool, rule)


def copying_the_pools(people, budget, max_pool):
    pools = pt.optimal_disjoint(people, budget, max_pool).pools
    return pt.Plan.static(people, budget, max_pool, pools)


@pytest.mark.parametrize(
    "method",
    [
        *(pt.individual, pt.optimal_disjoint, pt.greedy_dynamic, pt.learned_greedy),
        partial(pt.in_rounds, rounds=2),
        *(borrowing_a_rule, asking_at_each_step, copying_the_pools),
    ],
)
def test_our_own_methods_do_not_pass(method):
    assert "pooltest's own methods" in CHECK(method)


def test_every_method_of_ours_is_where_the_trial_looks():
    assert all(method.__module__.startswith(OUR_METHODS) for method in pt.METHODS.values())


def test_a_student_who_finds_greedy_for_themselves_passes():
    def mine(people, budget, max_pool):
        pools = oracle.pools(len(people), max_pool)

        def rule(state):
            return max(pools, key=lambda pool: state.p_negative(pool) * state.gain(pool))

        return pt.Plan(people, budget, max_pool, rule)

    assert CHECK(mine) == "Correct."


def test_a_weak_or_illegal_method_is_told_why():
    def alone(people, budget, max_pool):
        return pt.Plan.static(people, budget, max_pool, [[0], [1], [2]])

    rich = pt.Population([100] * 8, [1] * 8)
    assert re.search(r"\d% of greedy_disjoint.*one person alone", CHECK(alone))
    assert "budget" in CHECK(lambda people, *_: alone(people, 8, 1))
    assert "for the people" in CHECK(lambda _, *setting: alone(rich, *setting))
    assert CHECK(3) == "Not yet: give a function."


def sample_solution():
    return re.findall(r"```python\n(.*?)```", handouts.key(0), re.S)[-1]


def test_the_solution_uses_only_what_the_handout_has_shown():
    cells = [cell.source for cell in handouts.handout(0).cells]
    starter = next(at for at, source in enumerate(cells) if "quiz.check(7" in source)
    shown = set(re.findall(r"\w+", "\n".join(cells[: starter + 1])))
    nodes = list(ast.walk(ast.parse(sample_solution())))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    own = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    used = {name.id for name in names} | {n.attr for n in nodes if isinstance(n, ast.Attribute)}
    assert "p_negative" in used and used - own - set(vars(builtins)) <= shown


@pytest.mark.parametrize("seed", [0, 1, 17])
def test_the_solution_passes(seed):
    namespace = {"pt": pt, "combinations": combinations}
    exec(sample_solution(), namespace)
    assert Quiz(seed).check(7, namespace["sample_solution"]) == "Correct."


@pytest.mark.parametrize(
    ("pool", "reason"), [(3, "a collection of indices"), (range(8), "max_pool is 4")]
)
def test_a_pool_that_is_not_allowed_gets_the_markers_reply(pool, reason):
    def method(people, budget, max_pool):
        return pt.Plan(people, budget, max_pool, lambda state: pool)

    reply = Quiz().check(7, method)
    assert reply.startswith("Not yet")
    assert reason in reply
