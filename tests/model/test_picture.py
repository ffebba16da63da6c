from xml.etree import ElementTree

import pytest
from cases import HOSTILE, NAMED

import pooltest as pt


@pytest.mark.parametrize("method", [pt.greedy_disjoint, pt.greedy_dynamic])
def test_names_stay_text_in_trees(method):
    picture = ElementTree.fromstring(method(NAMED, 2, 6).draw())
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
    words = set(ElementTree.fromstring(plan.draw()).itertext())
    assert {"A", "negative 25%", "positive 75%", "welfare 2", "welfare 0"} <= words


def test_a_static_plan_shows_names_and_a_readable_title():
    people = pt.Population([1, 1, 1], [0.9, 0.9, 0.6], ["Ana", "Ben", "Cy"])
    plan = pt.optimal_disjoint(people, 2, 2)
    title, *words = ElementTree.fromstring(plan.draw()).itertext()
    assert title.startswith("Optimal disjoint pools") and "1. Ana + Ben" in words
    assert repr(plan).endswith("pools (Ana + Ben), (Cy)>")


def test_a_title_does_not_claim_the_default_variant():
    assert "exact" not in pt.greedy_dynamic(NAMED, 1, 2, posterior="gibbs").draw()
