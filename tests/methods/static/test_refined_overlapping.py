from collections import Counter

import oracle
import pytest
from cases import close, unlike_the_papers, value
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.paper import large_instances


@given(unlike_the_papers(), st.sampled_from([None, 1, 2]))
def test_it_keeps_the_cap_and_never_loses_to_disjoint_pools(problem, cap):
    plan = pt.refined_overlapping(*problem, max_uses=cap)
    assert plan.expected_welfare() == close(oracle.static_value(problem[0], plan.pools))
    assert plan.expected_welfare() >= value(pt.refined_disjoint, *problem) - 1e-9
    assert max(Counter(sum(plan.pools, ())).values(), default=0) <= (cap or 6)


def test_overlap_pays_on_the_papers_instances():
    for people, *_ in large_instances(5, seed=1):
        assert value(pt.refined_overlapping, people, 5, 5) > value(
            pt.optimal_disjoint, people, 5, 5
        )


def test_thousands_of_people_and_a_sure_one():
    people = large_instances(1, n=3000)[0].population
    people = pt.Population([500, *people.utility], [1, *people.p_healthy])
    problem = people, 200, 8
    assert value(pt.refined_overlapping, *problem) > value(pt.refined_disjoint, *problem)


@pytest.mark.parametrize("method", [pt.refined_overlapping, pt.in_rounds])
def test_a_bad_cap_is_refused(method):
    with pytest.raises(ValueError, match="max_uses"):
        method(pt.Population([1], [1]), 2, 2, max_uses=0)
