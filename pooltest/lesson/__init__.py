"""For instructors: invented classes, exercises with a marker, handouts, a game, and two widgets.

- `classes`: the invented people.
- `quiz`: the exercises. `marking` marks a number, with the hints in `mistakes`, and `trial` a method.
- `handouts`: a student's copy of the lesson, and its key.
- `pooling_game`: a round against a hidden truth. `widgets` and `plots` show it.
"""

from pooltest.drawing.charts import lines
from pooltest.lesson.classes import designed_class
from pooltest.lesson.handouts import write_handouts
from pooltest.lesson.plots import beliefs
from pooltest.lesson.pooling_game import Game
from pooltest.lesson.quiz import Quiz
from pooltest.lesson.widgets import GameBoard, PlanExplorer

__all__ = [
    "Game",
    "GameBoard",
    "PlanExplorer",
    "Quiz",
    "beliefs",
    "designed_class",
    "lines",
    "write_handouts",
]
