import io

import numpy as np
from matplotlib.colors import to_rgb

from pooltest.drawing import charts
from pooltest.drawing.looks import LOOKS, looks_of
from pooltest.drawing.panels import canvas
from pooltest.registry import METHODS, OPTIONS

OURS = [*METHODS, *OPTIONS, "upper_bound"]
READERS = ["lookahead:mine", "_private", *(f"ideas.py:idea{number}" for number in range(40))]


def test_every_method_of_ours_has_a_look():
    assert set(LOOKS) == set(OURS)


def test_no_two_methods_share_a_colour_or_a_marker():
    looks = looks_of([*READERS[:3], *OURS, *READERS]).values()
    assert len(looks) == len(OURS) + len(READERS)
    assert len({look.colour for look in looks}) == len(looks)
    assert len({(look.shape, look.fill) for look in looks}) == len(
        looks
    )  # which is what grey keeps
    assert {look.colour for look in looks}.isdisjoint(charts.COLOURS)


def test_a_look_does_not_depend_on_our_other_methods():
    alone = looks_of(READERS[:3])
    assert looks_of([*OURS, *READERS[:3]]) == LOOKS | alone


def test_every_look_can_be_drawn():
    figure, (axes,) = canvas()
    for place, look in enumerate(looks_of([*OURS, *READERS]).values()):
        axes.errorbar([0, 1], [place, place], 0.1, **look.style())
    figure.savefig(io.BytesIO(), format="png")


def test_a_readers_lines_stand_out_in_figure_2():
    ours = [
        "optimal_disjoint",
        "greedy_dynamic:gibbs",
        *(f"ppo:authors-{v}" for v in ("4", "4+", "5", "5+")),
    ]
    looks = looks_of([*ours, "first", "second"])
    for name in "first", "second":
        colours = np.array([to_rgb(looks[method].colour) for method in [name, *ours]])
        assert np.linalg.norm(colours[1:] - colours[0], axis=1).min() > 0.38
        assert looks[name].style()["linewidth"] > 1.5 * looks[ours[0]].style()["linewidth"]
