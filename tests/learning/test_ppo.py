import oracle
from cases import WHOLE, close, populations
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.learning.ppo_stages import MAX_POOLS, VARIANTS


@given(
    populations(6, WHOLE),
    st.integers(0, 5),
    st.sampled_from(MAX_POOLS),
    st.sampled_from(list(VARIANTS)),
)
def test_ppo_plans_are_legal_and_repeatable(people, budget, max_pool, variant):
    plan, again = (pt.ppo(people, budget, max_pool, variant=variant, rng=7) for _ in range(2))
    assert plan.expected_welfare() == close(oracle.expected(people, again.next_pool, budget))
