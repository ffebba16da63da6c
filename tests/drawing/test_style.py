import html
import re

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

from pooltest.batch.parameters import NOTEBOOKS
from pooltest.batch.run import Run
from pooltest.drawing.style import label, table_html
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
        if "rows" in cell.metadata.get("tags", []):
            continue  # a glimpse of an experiment's rows, which teaches their columns' own names
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            markup = data.get("text/html", "") + data.get("image/svg+xml", "")
            for _, text in re.findall(r"<(th|td|text)\b[^>]*>(.*?)</\1>", markup, re.S):
                found |= code_names(html.unescape(text))
    assert not found


def test_a_run_leaves_a_readers_large_tables_summarised():
    long = pd.DataFrame({"welfare": range(140_000)})
    wordy = pd.DataFrame({"text": ["a" * 100_000]})
    with pd.option_context("display.max_columns", 20):  # as in a notebook
        Run("01_examples", {"out_dir": ""})
        for table in long, long[:5000].T, wordy:
            assert len(table_html(table)) < 5000 and len(repr(table)) < 5000


def test_a_run_leaves_a_readers_wider_tables_and_mathematics():
    with pd.option_context("display.max_colwidth", None, "display.width", 999), plt.rc_context():
        Run("01_examples", {"out_dir": ""})
        assert (pd.options.display.max_colwidth, pd.options.display.width) == (None, 999)
        assert plt.Text(text="$10^2$").get_parse_math()


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_committed_table_hides_a_part_from_nbval(root, name):
    assert "...</t" not in (root / "notebooks" / f"{name}.ipynb").read_text(encoding="utf-8")
