import numpy as np
import oracle
import pytest
from cases import WHOLE, problems, value
from hypothesis import given, settings

import pooltest as pt
from pooltest.experiments.instances import large_instances
from pooltest.methods.static.milp import exp_breakpoints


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
