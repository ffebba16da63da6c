import numpy as np
import oracle
import pytest
from cases import TRIO, close, histories
from hypothesis import given
from hypothesis import strategies as st

import pooltest as pt
from pooltest.learning.draft import SCALE, STRETCH, TEST, Draft, bounds

ACTIONS = st.lists(st.integers(0, TEST), min_size=6, max_size=6)


def draft_of(people, history, max_pool=3, bands=0):
    return Draft(people, pt.State.of(people, history), len(history) + 2, max_pool, bands)


@given(histories(), ACTIONS)
def test_each_number_that_is_seen_is_what_all_the_states_of_health_give(case, actions):
    people, history = case
    draft, unit = draft_of(people, history), people.utility.max() or 1
    least, most = bounds(2, 3)

    def worth(pool):
        return oracle.worth(people, pool) * oracle.p_negative(people, history, pool) / unit

    while not draft.complete:
        seen, pool = draft.observation(), draft.pool
        chance = oracle.p_negative(people, history, pool)
        for tier, queue in enumerate(draft.queues):
            for place, (person, *_) in enumerate(queue[:3]):
                joined = (*pool, person)
                risk = 1 - oracle.p_negative(people, history, joined) / chance
                adds = worth(joined) - worth(pool)
                right = people.utility[person] / unit, STRETCH * risk, STRETCH * adds
                assert seen[:27].reshape(3, 3, 3)[tier, place] == pytest.approx(right, abs=1e-5)
        totals = oracle.worth(people, pool) / unit, worth(pool), len(pool), 3 - len(pool), 2
        assert seen[27:] == pytest.approx([chance, *np.divide(totals, SCALE)], abs=1e-5)
        assert (least - 1e-6 <= seen).all()
        assert (seen <= most + 1e-6).all()
        draft.act(actions.pop())
    assert draft.chance == close(oracle.p_negative(people, history, draft.pool))


@given(histories(), ACTIONS)
def test_any_actions_give_a_legal_pool_that_can_gain(case, actions):
    people, history = case
    draft = draft_of(people, history)
    while not draft.complete:
        draft.act(actions.pop())
    assert len(set(draft.pool)) == len(draft.pool) <= 3
    assert oracle.cleared(history).isdisjoint(draft.pool)
    assert oracle.p_negative(people, history, draft.pool) > 0
    assert bool(draft.pool) == bool(oracle.greedy_pool(people, history, 3))


def test_with_bands_people_of_one_band_look_alike():
    seen = draft_of(pt.Population([3, 3], [0.81, 0.99]), [], bands=5).observation()
    assert seen[18:21].tolist() == seen[21:24].tolist()


@pytest.mark.parametrize("action", [-1, 10, 1.5, "a", None])
def test_what_is_not_an_action_is_refused(action):
    with pytest.raises(ValueError, match="an action"):
        draft_of(TRIO, []).act(action)
