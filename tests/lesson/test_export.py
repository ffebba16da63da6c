from itertools import product

import oracle
import pytest

from pooltest.lesson import designed_class, web_games


def test_every_history_of_a_game_has_its_chances():
    game, people = web_games()[0], designed_class()
    assert sum(truth["chance"] for truth in game["truths"]) == pytest.approx(1)
    for name, expected in game["expected"].items():
        played = sum(truth["chance"] * truth["plays"][name]["welfare"] for truth in game["truths"])
        assert played == pytest.approx(expected)
    worlds = {t["bits"]: [t["bits"] >> i & 1 for i in range(4)] for t in game["truths"]}
    for pools, healthy in product(product(oracle.pools(4, 3), repeat=2), worlds.values()):
        history = [(pool, oracle.is_positive(pool, healthy)) for pool in pools]
        fits = [
            b for b, w in worlds.items() if all(oracle.is_positive(p, w) == r for p, r in history)
        ]
        found = game["chances"][",".join(map(str, fits))]
        assert found == pytest.approx(oracle.posterior(people, history), abs=1e-4)
