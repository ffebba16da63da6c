"""Plain Python and compiled code give the same bits, and each is used where it should be."""

import inspect
import itertools
import os
import pickle
import sys
import warnings

import numpy as np
import pytest
from cases import RATES, every_kernel, histories, problems, unlike_the_papers
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import POOLTEST, run

import pooltest as pt
from pooltest.compiled import forced, kernel, repeated
from pooltest.inference.clues import settle
from pooltest.inference.ranking import contenders
from pooltest.inference.sampled_posterior import Draws
from pooltest.learning.episodes import Episodes
from pooltest.model.chance import pool_utility
from pooltest.paper import large_instances, small_instances
from pooltest.registry import OPTIONS, method_named

# Their time goes to HiGHS, so they get fewer examples.
SOLVERS = {"milp", "greedy_dynamic:conic", "greedy_dynamic:algorithm1"}


def both_ways(work, *ways):
    """What `work` gives, which must be the same each way, to the bit and the type."""
    found = []
    for way in ways or ("never", "always"):
        with forced(way), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                found.append(repr(work()))
            except ValueError as error:
                found.append(str(error))
    assert found[0] == found[1]
    return found[0]


def whole_plan(name, problem):
    plan = method_named(name)(*problem)
    pools = []
    states = [pt.State.of(plan.population)]
    while states:
        state = states.pop()
        pools.append(pool := plan.decide(state))
        if pool:
            states += [state.after(pool, positive) for positive, _ in state.outcomes(pool)]
    return pools, plan.expected_welfare(), plan.realized_welfare(plan.population.p_healthy > 0.6)


@pytest.mark.parametrize("name", [*pt.METHODS, *OPTIONS])
def test_every_method_gives_the_same_pools_and_welfare(name):
    cases = unlike_the_papers(most=6, budget=3) | problems()
    if name.startswith(
        ("ppo", "supervised")
    ):  # they take only the settings that they were trained on
        whole = st.sampled_from([0, 1, 2, 3])
        cases = problems(utility=whole).map(lambda problem: (problem[0], 3, 5))

    @settings(max_examples=4 if name in SOLVERS else 12 if ":" in name else 60)
    @given(cases)
    def check(problem):
        both_ways(lambda: whole_plan(name, problem))

    check()


@pytest.mark.parametrize(
    ("name", "budget", "max_pool"),
    [
        ("greedy_dynamic", 5, 5),
        ("greedy_joint", 4, 5),
        ("learned_greedy", 4, 5),
        ("ppo", 5, 5),
        ("ppo:memory-4", 5, 3),
        ("optimal_disjoint", 4, 5),
        ("refined_overlapping", 3, 4),
        ("lookahead", 3, 3),
        ("optimal_dynamic", 3, 2),
    ],
)
@pytest.mark.parametrize("prevalence", [0.5, 0.02])
def test_the_searches_for_larger_populations_agree_too(name, budget, max_pool, prevalence):
    people = large_instances(1, n=24, prevalence=prevalence)[0].population
    assert both_ways(lambda: whole_plan(name, (people, budget, max_pool))).startswith("([(")


@settings(max_examples=40)
@given(histories(), RATES)
def test_chances_and_samples_agree(case, rates):
    def work():
        found = [pt.posterior(*case), pt.posterior(*case, pt.Assay(*rates))]
        found.append(pt.gibbs_posterior(*case, burn_in=2, window=5, max_iterations=20))
        return [values.tolist() for values in found], pt.upper_bound(case[0], 2, 3)

    both_ways(work)


def sample():
    people = small_instances(5, 1)[0].population
    history = [((0, 1, 2), True), ((2, 3), False), ((3, 4), True)]
    return Draws(
        *settle(people.p_healthy, history, pt.Assay(0.9, 0.95)), samples=20
    ).health.tolist()


def train():
    episodes = Episodes(8, 3, 4)
    return [episodes.step(np.full(8, action))[0].tolist() for action in (9, 10, 11)]


def plan():
    return whole_plan("in_rounds", (small_instances(6, 1)[0].population, 3, 3))


@pytest.fixture
def afresh(monkeypatch):
    """Every kernel as on a fresh install, with a clock on which each plain call takes `tick` seconds."""

    def start(tick):
        monkeypatch.setattr(kernel, "process_time", itertools.count(step=tick).__next__)
        for one in every_kernel():
            for name, value in ("native", None), ("spent", 0), ("expected", 0):
                monkeypatch.setattr(one, name, value)
            monkeypatch.setitem(vars(one), "_is_cached", False)
        return forced("auto")

    return start


def switched():
    return {one.__name__ for one in every_kernel() if one.native}


@pytest.mark.parametrize("work", [sample, train, plan])
@pytest.mark.parametrize("tick", [0, 0.3, 10])
def test_the_moment_of_the_switch_changes_nothing(work, tick, afresh):
    """These kernels write in their arguments, or draw from a generator."""
    with afresh(tick):
        mixed = repr(work())
    assert mixed == both_ways(work)


def test_many_small_calls_compile_and_so_does_a_sample_of_many(afresh):
    def switched_after(calls):
        with afresh(tick=1e-3):
            for _ in range(calls):
                pool_utility(np.ones(3), np.arange(3))
        return switched()

    assert not switched_after(10) and switched_after(2000) == {"pool_utility"}
    with repeated(200):
        assert switched_after(10)
    with repeated(10_000):
        assert switched_after(1)


def crowd(n, prevalence=0.5, levels=True):
    people = large_instances(1, n=n, prevalence=prevalence)[0].population
    return people if levels else pt.Population(np.linspace(1, 2, n), people.p_healthy)


PLATE = [(tuple(range(row * 8, row * 8 + 8)), True) for row in range(8)]
PLATE += [(tuple(range(column, 64, 8)), True) for column in range(8)]


@pytest.mark.parametrize(
    ("name", "work"),
    [
        ("_fill", lambda: pt.optimal_disjoint(crowd(14, 0.05, levels=False), 3, 5)),
        ("_swap_until_stable", lambda: pt.refined_disjoint(crowd(1000, 0.05), 30, 10)),
        ("_search", lambda: pt.refined_overlapping(crowd(130, 0.01), 8, 10)),
        ("climb", lambda: pt.lookahead(crowd(130, 0.01), 6, 10).next_pool()),
        ("_mark_contenders", lambda: contenders(np.ones(5000), crowd(5000).p_healthy, 4000)),
        ("_first_test", lambda: pt.optimal_dynamic(crowd(10), 3, 5).next_pool()),
        ("_three_tests", lambda: pt.optimal_dynamic(crowd(50), 3, 3)),
        ("_welfare", lambda: pt.greedy_dynamic(crowd(5000), 5, 10).expected_welfare()),
        (
            "_welfare",
            lambda: pt.greedy_dynamic(crowd(50), 5, 5, posterior="gibbs").expected_welfare(),
        ),
        ("marginals", lambda: pt.posterior(crowd(64), PLATE)),
        ("_forward", lambda: pt.posterior(crowd(64), PLATE, pt.Assay(0.9, 0.9))),
        ("run_chain", lambda: pt.sampled_posterior(crowd(64), PLATE)),
        ("sample_marginals", lambda: pt.gibbs_posterior(crowd(64), PLATE)),
    ],
)
def test_one_large_call_is_not_left_to_plain_python(name, work, afresh):
    with afresh(tick=0):
        work()
    assert name in switched()


def test_kernels_use_our_exp_and_log_and_pickle_by_name():
    assert len(every_kernel()) > 50
    for one in every_kernel():
        source = inspect.getsource(one.function)
        assert pickle.loads(pickle.dumps(one)) is one
        if one.function.__module__ != "pooltest.learning.ppo_update":  # which follows torch's
            assert not any(name in source for name in ("np.exp", "np.log", "math.")), source


SMALL = """
import sys, pooltest as pt
from pooltest.cli.app import app
pt.compiled.kernel.process_time = float  # a stopped clock, so that a busy machine changes nothing
people = pt.Population([1, 3, 2, 4, 1, 2], [0.9, 0.6, 0.8, 0.7, 0.95, 0.85])
for name in set(pt.METHODS) - {"milp", "supervised", "ppo"}:
    pt.METHODS[name](people, 3, 4).expected_welfare()
for command in ["--help"], ["record", "r.csv", "--result", "negative", "Ana"]:
    app(command, standalone_mode=False)
assert "numba" not in sys.modules
"""
LARGE = """
import sys
sys.modules["numba"] = None  # as if it were not installed
from pooltest import paper
results = paper.compare(paper.large_instances(12), ["optimal_disjoint", "ppo"], 5, 5)
print(results.expected.tolist())
"""


def test_small_work_on_a_fresh_install_loads_no_numba_and_says_nothing(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "POOLTEST_COMPILE": ""}
    (tmp_path / "r.csv").touch()
    assert run(sys.executable, "-c", SMALL, env=env, cwd=tmp_path).stderr == ""


def test_without_numba_large_work_runs_after_one_message():
    done = run(sys.executable, "-c", LARGE, env=os.environ | {"POOLTEST_COMPILE": ""})
    assert done.stderr.count("Numba cannot be imported") == 1
    results = pt.paper.compare(large_instances(12), ["optimal_disjoint", "ppo"], 5, 5)
    assert done.stdout.strip() == str(results.expected.tolist())


def test_a_wrong_setting_is_named(root):
    command = "next", root / "data" / "example_roster.csv", "--budget", 1, "--max-pool", 2
    said = run(*POOLTEST, *command, env=os.environ | {"POOLTEST_COMPILE": "no"}, ok=False).stderr
    assert "POOLTEST_COMPILE" in said and "auto, always, never" in said
