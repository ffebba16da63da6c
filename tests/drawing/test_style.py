import html
import re

import nbformat
import pytest

from pooltest.drawing.style import label
from pooltest.paper.runner.parameters import NOTEBOOKS
from pooltest.registry import METHODS, OPTIONS

OURS = [*METHODS, *OPTIONS, "upper_bound"]
STUDENTS = {
    "my_method",
    "sample_solution",
}  # the lesson ranks these under the names they were given


def code_names(text):
    """Words joined by an underscore or a colon, and a method's bare name where a label belongs."""
    found = set(re.findall(r"\b[a-z]\w*[_:]\w+", text)) - STUDENTS
    bare, _, _ = text.strip().partition(":")
    return found | ({bare} & set(OURS))


def test_each_method_has_a_label_of_its_own():
    labels = [label(method) for method in OURS]
    assert len(set(labels)) == len(OURS)
    assert all(code_names(method) for method in OURS)
    assert not any(code_names(text) for text in labels)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("ideas.py:discount", "discount (ideas.py)"),
        ("my.module:discount", "discount (my.module)"),
        ("notebook:_draft", "_draft (notebook)"),
        (r"C:\work\ideas.py:discount", r"discount (C:\work\ideas.py)"),
        ("ppo:mine", "mine (ppo)"),
        ("idea: the second", "idea: the second"),
        ("odds of 1:2", "odds of 1:2"),
    ],
)
def test_a_readers_policy_is_labelled(method, expected):
    assert label(method) == expected


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_committed_table_or_picture_shows_a_code_name(root, name):
    found = set()
    for cell in nbformat.read(root / "notebooks" / f"{name}.ipynb", 4).cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            markup = data.get("text/html", "") + data.get("image/svg+xml", "")
            for _, text in re.findall(r"<(th|td|text)\b[^>]*>(.*?)</\1>", markup, re.S):
                found |= code_names(html.unescape(text))
    assert not found
