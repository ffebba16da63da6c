import oracle
import pytest
from cases import close, problems, unlike_the_papers, value
from hypothesis import given, settings
from hypothesis import strategies as st

import pooltest as pt
from pooltest.methods.dynamic import optimal
from pooltest.model.welfare import of_tree
from pooltest.paper import large_instances, other_populations


def by(small, *problem):
    """The best plan, by the search for many people if `small` is 0, and by the other if it is 20."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(optimal, "FEW_PEOPLE", small)
        return pt.optimal_dynamic(*problem)


@given(problems(5) | unlike_the_papers(5), st.integers(2, 3))
def test_it_agrees_with_brute_force(problem, budget):
    people, _, max_pool = problem
    assert by(0, people, budget, max_pool).expected_welfare() == close(
        oracle.best_dynamic(people, budget, max_pool)
    )


@settings(max_examples=200)
@given(unlike_the_papers(14), st.sampled_from([(2, 2), (2, 3), (3, 1), (3, 2)]))
def test_the_shortlist_and_twins_lose_nothing(problem, setting):
    found, unpruned = (by(small, problem[0], *setting).expected_welfare() for small in (0, 20))
    assert found == close(unpruned)


@pytest.mark.parametrize(("budget", "max_pool"), [(2, 4), (3, 2), (3, 3)])
def test_with_more_people_than_the_core(budget, max_pool):
    for people, *_ in large_instances(4, seed=2, n=15, prevalence=0.3):
        found, unpruned = (
            by(small, people, budget, max_pool).expected_welfare() for small in (0, 20)
        )
        assert found == close(unpruned)


@given(problems(5), st.data())
def test_after_a_first_pool_of_ones_own(problem, data):
    people, _, max_pool = problem
    pool = data.draw(st.sampled_from(oracle.pools(len(people), len(people))))
    found, other = (
        of_tree(pt.State.of(people), by(small, people, 3, max_pool).decide, 3, pool)
        for small in (0, 20)
    )
    assert found >= other - 1e-9


@pytest.mark.parametrize(("budget", "max_pool"), [(2, 5), (3, 3)])
def test_at_the_papers_size_it_lies_between_lookahead_and_the_bound(budget, max_pool):
    for group in large_instances(4), *other_populations(1).values():
        for people, *_ in group:
            problem = people, budget, max_pool
            assert (
                value(pt.lookahead, *problem) - 1e-9
                <= value(pt.optimal_dynamic, *problem)
                <= pt.upper_bound(*problem)
            )


@pytest.mark.parametrize(("budget", "max_pool"), [(4, 3), (3, 10)])
def test_what_is_out_of_reach_is_refused(budget, max_pool):
    with pytest.raises(ValueError, match="use lookahead"):
        pt.optimal_dynamic(large_instances(1)[0].population, budget, max_pool)
