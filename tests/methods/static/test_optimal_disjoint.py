import oracle
from cases import WHOLE, close, problems
from hypothesis import given

import pooltest as pt


@given(problems(8, budget=4) | problems(8, budget=4, utility=WHOLE))
def test_optimal_disjoint(problem):
    plan = pt.optimal_disjoint(*problem)
    members = [person for pool in plan.pools for person in pool]
    assert len(members) == len(set(members))
    assert plan.expected_welfare() == close(oracle.best_disjoint(*problem))
