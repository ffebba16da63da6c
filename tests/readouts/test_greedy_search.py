import numpy as np
import pytest
import readout_oracle as oracle
from hypothesis import given
from hypothesis import strategies as st
from readout_oracle import READOUTS, populations

import pooltest as pt
from pooltest import paper, readouts
from pooltest.compiled import forced
from pooltest.readouts import Bands, Count


@given(populations(5), st.integers(0, 3), st.integers(1, 4), READOUTS, st.booleans())
def test_each_pool_is_the_best_and_the_welfare_is_exact(people, budget, max_pool, readout, deduce):
    plan = readouts.greedy(people, budget, max_pool, readout, deduce=deduce)
    assert plan.expected_welfare() == pytest.approx(oracle.expected(plan), abs=1e-9)
    for history, fitting, pool in oracle.nodes(plan):
        if len(history) < budget:
            at = people, readout, deduce, fitting, history
            best = max(oracle.worth_after(*at, other) for other in oracle.pools(people, max_pool))
            ours = (
                oracle.worth_after(*at, pool)
                if pool
                else oracle.worth(people, fitting, history, deduce)
            )
            assert ours == pytest.approx(best, rel=1e-9) and len(pool or ()) <= max_pool


@given(st.integers(0, 10**6), st.sampled_from([Count(), Count(2), Count(3)]))
def test_the_best_pool_after_any_tests_of_eight_people(seed, readout):
    rng = np.random.default_rng(seed)
    people = pt.Population(rng.integers(0, 4, 8), rng.choice([0.2, 0.6, 0.8, 0.9, 0.95, 1], 8))
    loads = ~people.draw_health(rng)
    fitting, history = oracle.worlds(people, readout), []
    for _ in range(3):
        pool = tuple(sorted(rng.choice(6, rng.integers(2, 4), replace=False).tolist()))
        history.append((pool, int(oracle.read(readout, loads, pool))))
        fitting = oracle.split(fitting, readout, pool)[history[-1][1]]
    pool = readouts.greedy(people, 4, 4, readout).next_pool(history) or (0,)
    after = {
        p: oracle.worth_after(people, readout, True, fitting, history, p)
        for p in oracle.pools(people, 4)
    }
    assert after[pool] == pytest.approx(max(after.values()), rel=1e-9)


def as_good_as_greedy_joint(people, budget, max_pool, readout):
    ours, theirs = (
        readouts.greedy(people, budget, max_pool, readout),
        pt.greedy_joint(people, budget, max_pool),
    )
    states = [pt.State.of(people)]
    for state in states:
        pools = [plan.next_pool(state.history) for plan in (ours, theirs)]
        gains = [state.gain(pool) * state.p_negative(pool) if pool else 0 for pool in pools]
        assert gains[0] == pytest.approx(gains[1], abs=1e-9)
        if pools[0]:
            states += [state.after(pools[0], positive) for positive, _ in state.outcomes(pools[0])]


@given(
    populations(8, certain=False),
    st.integers(1, 4),
    st.integers(1, 5),
    st.sampled_from([Count(1), Bands([1])]),
)
def test_a_binary_readout_is_as_good_as_greedy_joint(people, budget, max_pool, readout):
    as_good_as_greedy_joint(people, budget, max_pool, readout)


@pytest.mark.parametrize("instances", [paper.large_instances(10), paper.small_instances(50, 10)])
def test_that_holds_for_fifty_people_too(instances):
    for people, *_ in instances:
        as_good_as_greedy_joint(people, 5, 5, Count(1))


@pytest.mark.parametrize("readout", [Count(), Count(2), Bands([0.2, 0.5, 0.3])])
def test_fifty_people_of_whom_none_beats_another_agree_with_sampling(readout):
    health = np.linspace(0.6, 0.99, 50)
    people = pt.Population(0.3 - np.log(health), health)
    plan = readouts.greedy(people, 3, 5, readout)
    rng = np.random.default_rng(0)
    draws = [
        (people.draw_health(rng), rng.choice([1, 2, 3], 50, p=[0.2, 0.5, 0.3])) for _ in range(300)
    ]
    sampled = pt.Estimate.of([plan.realized_welfare(*draw) for draw in draws])
    assert abs(sampled.mean - plan.expected_welfare()) < 4 * sampled.se
    assert people.pool_value(plan.next_pool()) == pytest.approx(
        people.pool_value(pt.best_pool(people, 5))
    )


def test_a_long_campaign_clears_only_the_healthy():
    people, healthy, _ = paper.large_instances(1, n=200)[0]
    plan = readouts.greedy(people, 40, 5, Count())
    cleared = plan.cleared(plan.play(healthy))
    assert len(cleared) > 40 and healthy[list(cleared)].all()


@pytest.mark.parametrize("readout", [Count(), Bands([0.5, 0.5])])
def test_plain_and_compiled_give_the_same_bits(readout):
    found = []
    for choice in "never", "always":
        with forced(choice):
            groups = [people for people, *_ in paper.large_instances(3, n=9, prevalence=0.25)]
            found.append(
                [readouts.greedy(people, 3, 4, readout).expected_welfare() for people in groups]
            )
    assert found[0] == found[1]


def test_a_fresh_person_can_be_proved_healthy_by_more_than_the_lowest_reading():
    """People 0 and 2 are alike, so together they count 0 or 2, and an even count clears person 3."""
    people = pt.Population([1, 1, 1, 5], [0.5, 0.5, 0.5, 0.9])
    plan = readouts.greedy(people, 3, 3, Count())
    history = [((0, 1), 1), ((1, 2), 1)]
    assert plan.next_pool(history) == (0, 2, 3)
    assert plan.cleared([*history, ((0, 2, 3), 2)]) == {1, 3}


@pytest.mark.parametrize(
    ("utility", "health"), [([2, 1], [0.5, 1]), ([0.3, 0.1 + 0.2], [0.5, 0.5])]
)
def test_a_tie_goes_to_the_lower_index(utility, health):
    assert readouts.greedy(pt.Population(utility, health), 1, 1, Count(most=1)).next_pool() == (0,)


@pytest.mark.parametrize("readout", [Count(1), Bands([1])])
def test_a_binary_readout_breaks_ties_as_greedy_joint_does(readout):
    for seed in range(100):
        people, max_pool = oracle.full_of_ties(seed, 7), 1 + seed % 4
        plan = readouts.greedy(people, 3, max_pool, readout, deduce=False)
        oracle.agrees_with_the_core(plan, pt.greedy_joint(people, 3, max_pool))


@pytest.mark.parametrize("readout", [Count(), Count(2), Bands([0.5, 0.5])])
def test_ties_go_to_the_smaller_pool_and_then_to_the_lower_indices(readout):
    for seed in range(40):
        people, max_pool = oracle.full_of_ties(seed, 5), 1 + seed % 3
        for history, fitting, pool in oracle.nodes(readouts.greedy(people, 3, max_pool, readout)):
            if pool:
                after = {
                    other: oracle.worth_after(people, readout, True, fitting, history, other)
                    for other in oracle.pools(people, max_pool)
                }
                best = [other for other in after if after[other] > max(after.values()) - 1e-12]
                tested = {person for members, _ in history for person in members}
                assert len(pool) == min(map(len, best))
                rivals = [other for other in best if tested.isdisjoint(set(other) ^ set(pool))]
                assert pool == min(rivals, key=lambda other: (len(other), other))
