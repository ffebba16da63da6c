"""For instructors: invented classes, exercises with a marker, handouts, a game, and two widgets."""

from pooltest.drawing.charts import lines
from pooltest.lesson.classes import classroom, designed_class
from pooltest.lesson.export import web_games
from pooltest.lesson.handouts import write_handouts
from pooltest.lesson.plots import beliefs
from pooltest.lesson.pooling_game import Game
from pooltest.lesson.quiz import Quiz, check, dorfman_tests
from pooltest.lesson.widgets import GameBoard, PlanExplorer
