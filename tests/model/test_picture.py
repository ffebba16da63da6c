from xml.etree import ElementTree

import pytest
from cases import HOSTILE, NAMED

import pooltest as pt


@pytest.mark.parametrize("method", [pt.greedy_disjoint, pt.greedy_dynamic])
def test_names_stay_text_in_trees(method):
    picture = ElementTree.fromstring(method(NAMED, 2, 6)._repr_svg_())
    text = " ".join(picture.itertext())
    assert all(name in text for name in HOSTILE[:4])
    assert {element.tag.partition("}")[2] for element in picture.iter()} <= {
        "svg",
        "rect",
        "text",
        "path",
    }


def test_a_tree_shows_its_chances_and_welfare():
    plan = pt.greedy_dynamic(pt.Population([2], [0.25], "A"), 1, 1)
    words = set(ElementTree.fromstring(pt.draw_plan(plan)).itertext())
    assert {"A", "negative 25%", "positive 75%", "welfare 2", "welfare 0"} <= words
