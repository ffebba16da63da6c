import io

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
