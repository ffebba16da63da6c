"""For instructors: invented classes, exercises with a marker, handouts, a game, and two widgets."""

from pooltest.drawing.charts import lines
from pooltest.lesson.export import web_games
from pooltest.lesson.game import Game, check, classroom, designed_class, dorfman_tests
from pooltest.lesson.handouts import write_handouts
from pooltest.lesson.quiz import Quiz
from pooltest.lesson.widgets import GameBoard, PlanExplorer, beliefs
