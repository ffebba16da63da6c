"""For instructors: an invented class, a marker for exercises, a game, and two widgets."""

from pooltest.drawing.charts import lines
from pooltest.lesson.game import Game, check, classroom, dorfman_tests
from pooltest.lesson.widgets import GameBoard, PlanExplorer, beliefs
