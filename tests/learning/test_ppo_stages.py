import pytest
from cases import PEOPLE

import pooltest as pt
from pooltest.learning.ppo_stages import VARIANTS
from pooltest.paper import large_instances
from pooltest.paper.trained import training_records


def test_the_shipped_grid_ran_the_papers_schedule():
    records = training_records(list(VARIANTS))
    assert len(records) == 88
    for row in records.itertuples():
        bands, steps, *_ = VARIANTS[row.method.removeprefix("ppo:")]
        assert row.bands == bands and steps <= row.steps == row.curve[-1][0] < steps * 1.01
        assert row.seed == 0 and row.cpu_seconds > 0
        assert row.hyperparameters["gamma"] == (0.99 if "authors" in row.method else 1)


def test_a_setting_with_no_model_names_the_command():
    with pytest.raises(ValueError, match="pooltest train --variant 5. --max-pool 4 --budget 5"):
        pt.ppo(PEOPLE, 5, 4)
    with pytest.raises(ValueError, match="pooltest train --supervised --people 4 --budget 2"):
        pt.supervised(pt.Population([1] * 4, [0.5] * 4), 2, 3)


@pytest.mark.parametrize("variant", ["authors-4", "authors-4+", "authors-5", "authors-5+"])
@pytest.mark.parametrize("max_pool", [5, 3])
def test_the_authors_policies_have_learned_to_stop_before_a_pool_fills(variant, max_pool):
    firsts = [
        pt.ppo(people, 5, max_pool, variant=variant, rng=seed).next_pool()
        for people, _, seed in large_instances(100)
    ]
    assert sum(pool is not None for pool in firsts) >= 97
    assert max(len(pool or ()) for pool in firsts) < max_pool
