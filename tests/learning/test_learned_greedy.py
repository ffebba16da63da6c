import numpy as np
import oracle
import pytest
from cases import PEOPLE, close, histories, value
from hypothesis import given

import pooltest as pt
from pooltest import learning
from pooltest.methods.dynamic.greedy_network import HOPELESS, shipped_network
from pooltest.paper import large_instances


@given(histories())
def test_the_kernel_is_the_network_on_the_stated_inputs(case):
    people, history = case
    factors = learning.adjustments(people, history, 3, 3)
    pool, (_, u, prior, _) = oracle.greedy_pool(people, history, 3), pt.State.of(people, history)
    q, size = np.array(oracle.posterior(people, history)), min(3, len(people))
    total, chance = u[list(pool)].sum(), q[list(pool)].prod()
    outsider = np.delete(u * q, list(pool)).max(initial=0)
    (first, bias), (second, last) = learning.load_network().layers
    for i in np.flatnonzero(~np.isnan(factors)) if pool else ():
        shared = 0, 2 * chance - 1, 2 * len(pool) / size - 1, 2 * outsider / (total * chance) - 1
        own = 3 * min(u[i] / total, 1) - 1, 4 * q[i] - 3, 2 * q[i] ** 4 - 1, 2 * q[i] ** 16 - 1
        inputs = np.array([*shared, *own, 4 * (prior[i] - q[i]), 2 * (i in pool) - 1])
        assert factors[i] == close(
            max(1 + (np.maximum(inputs @ first + bias, 0) @ second + last)[0], 0.05)
        )
        assert u[i] * q[i] > HOPELESS * total * chance * (1 - q[i]) - 1e-12
    assert not np.isnan(factors[list(pool)]).any()


def test_it_beats_greedy_whatever_the_scale_of_utility():
    group = [instance.population for instance in large_instances(300, seed=1)]
    learned, greedy = (
        sum(value(m, people, 5, 5) for people in group)
        for m in (pt.learned_greedy, pt.greedy_dynamic)
    )
    assert learned > 1.01 * greedy
    scaled = pt.Population(PEOPLE.utility * 1024, PEOPLE.p_healthy)
    assert value(pt.learned_greedy, scaled, 5, 5) == close(
        1024 * value(pt.learned_greedy, PEOPLE, 5, 5)
    )


def test_the_shipped_network_is_the_best_of_three_seeds_on_validation():
    seeds = [learning.load_network(path) for path in learning.seed_files().values()]
    best = max(seeds, key=lambda network: network.record["validation_gain_percent"])
    assert len(seeds) == 3 and best.flat.tolist() == shipped_network().tolist()


@pytest.mark.slow
def test_training_learns_and_its_weights_play(cli):
    assert cli("train", "--greedy", "--steps", 25, "--out", "mine", "-j", 1).out.count("wrote") == 4
    assert learning.load_network("mine").record["validation_gain_percent"] > 0.2
    assert value(pt.learned_greedy, PEOPLE, 5, 5, weights="mine") != value(
        pt.learned_greedy, PEOPLE, 5, 5
    )
    assert "takes only" in cli("train", "--greedy", "--budget", 3).err
    with pytest.raises(ValueError, match="pooltest train --greedy"):
        pt.learned_greedy(PEOPLE, 2, 2, weights="nowhere")
