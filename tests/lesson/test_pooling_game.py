import oracle
import pytest
from cases import close

import pooltest as pt
from pooltest.lesson import Game
from pooltest.lesson.classes import classroom


def test_optimal_play_has_no_regret_and_other_play_has_its_loss():
    people = classroom(0, 4)
    game, best = Game(people, 3, 3), pt.optimal_dynamic(people, 3, 3)
    while pool := best.next_pool(game.history):
        assert game.test(pool) == oracle.is_positive(pool, game.truth)
    scores = game.scores()["this round"]
    assert game.regret() == close(0) and scores["you"] == scores["optimal"]

    game = Game(people, 1, 3)
    game.test([0])
    assert game.regret() == close(oracle.best_dynamic(people, 1, 3) - people.pool_value([0]))
    with pytest.raises(ValueError, match="no tests are left"):
        game.test([1])
