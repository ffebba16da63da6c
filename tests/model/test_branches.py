import pytest
from cases import close

import pooltest as pt
from pooltest.experiments.instances import large_instances
from pooltest.registry import method_named


@pytest.mark.parametrize(
    "name", ["greedy_dynamic", "greedy_dynamic:gibbs", "ppo:4", "ppo:5+", "ppo:authors-4"]
)
def test_compiled_walks_agree_with_following_the_rule(name):
    for people, healthy, seed in large_instances(20):
        plan = method_named(name)(people, 5, 5, rng=seed)
        plain = pt.Plan(people, 5, 5, plan.rule)
        assert plan.walk and plan.expected_welfare() == close(plain.expected_welfare())
        assert plan.realized_welfare(healthy) == plain.realized_welfare(healthy)
        assert plan.p_cleared() == close(plain.p_cleared())
