import oracle
from cases import NAMED

import pooltest as pt
from pooltest.lesson import Game
from pooltest.lesson.classes import classroom
from pooltest.lesson.widgets import GameBoard, PlanExplorer


def test_sliders_redraw_the_best_plan():
    explorer = PlanExplorer(classroom(0, 3))
    for slider in explorer.p_healthy:
        slider.value = 0.3
    explorer.utility[0].value, explorer.budget.value = 4.5, 1
    people = pt.Population([4.5, *classroom(0, 3).utility[1:]], [0.3] * 3, "ABC")
    assert explorer.tree.value == pt.optimal_dynamic(people, 1, 3).draw().encode()
    assert f"{oracle.best_dynamic(people, 1, 3):.3f}" in explorer.caption.value


def test_the_board_plays_a_round():
    board = GameBoard(Game(NAMED, budget=2, max_pool=2))
    start = bytes(board.picture.value)

    def play(*people):
        for person, pick in enumerate(board.picks):
            pick.value = person in people
        board.test.click()
        return board.status.value

    assert "at least one person" in play() and "at most 2 people" in play(0, 1, 2)
    status = play(0, 1)
    assert "Tests left: 1" in status and "&lt;b&gt;x" in status and board.picture.value != start
    assert "optimal" in play(2) and board.test.disabled
    board.restart.click()
    assert "Tests left: 2" in board.status.value and not board.test.disabled
