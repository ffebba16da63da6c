"""Trees and lists of boxes as SVG text. What they stand for is the caller's business.

Both are laid out in rows under a title. A tree grows from left to right, with a column for each level
and a row for each leaf.
"""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from pooltest.text import plain_text

# All in pixels.
MARGIN = 8
ROW_HEIGHT = 30
LETTER_WIDTH = 7.4  # a generous mean, since text cannot be measured here: less lets it overflow
COLUMN_GAP = 112  # holds a branch's label of 13 letters; more would widen every level of a tree
NOTE_WIDTH = 200  # likewise for a note in a list

BLACK = "#111"
GREY = "#555"


class Tree(NamedTuple):
    """Text in a box, with any number of branches. A leaf has no branches, and no box."""

    text: str
    branches: Sequence["Branch"] = ()


class Branch(NamedTuple):
    """A labelled line that leads to a subtree."""

    label: str
    colour: str
    tree: Tree


class Entry(NamedTuple):
    """A row of a list: text in a box, and a note beside it."""

    text: str
    note: str


def draw_tree(title: str, tree: Tree) -> str:
    """The SVG text of `tree`, with each node's branches from top to bottom."""
    columns = _column_edges(tree)
    placed = _place(tree, columns, first_row=1)
    return _document(title, placed.shapes, columns[-1] - COLUMN_GAP, placed.rows)


def draw_list(title: str, entries: Sequence[Entry], footer: str = "") -> str:
    """The SVG text of one or more `entries`, and of a last line if there is a `footer`."""
    notes_at = max(_box_width(entry.text) for entry in entries) + 20
    shapes = []
    for row, entry in enumerate(entries, 1):
        shapes.append(_box(MARGIN, _middle_of(row), entry.text))
        shapes.append(_text(notes_at, _middle_of(row), entry.note, GREY))
    rows = len(entries)
    if footer:
        rows += 1
        shapes.append(_text(MARGIN, _middle_of(rows), footer))
    return _document(title, shapes, notes_at + NOTE_WIDTH, rows)


def _column_edges(tree: Tree) -> list[float]:
    """Where each level starts, and where one more would."""
    edges: list[float] = [MARGIN]
    level = [tree]
    while level:
        widest = max(_box_width(node.text) for node in level)
        edges.append(edges[-1] + widest + COLUMN_GAP)
        level = [branch.tree for node in level for branch in node.branches]
    return edges


class _Placed(NamedTuple):
    shapes: list[str]
    y: float  # of the root
    rows: int


def _place(tree: Tree, columns: list[float], first_row: int) -> _Placed:
    """Lay out `tree` from the first of `columns`. A node stands at the mean height of its children."""
    x = columns[0]
    if not tree.branches:
        y = _middle_of(first_row)
        return _Placed([_text(x + 4, y, tree.text)], y, rows=1)

    shapes = []
    heights = []
    rows = 0
    for branch in tree.branches:
        child = _place(branch.tree, columns[1:], first_row + rows)
        shapes += child.shapes
        heights.append(child.y)
        rows += child.rows

    y = sum(heights) / len(heights)
    start = x + _box_width(tree.text)
    end = columns[1]
    fork = end - COLUMN_GAP + 10
    for branch, height in zip(tree.branches, heights, strict=True):
        path = f"M{start:.0f} {y:.0f}H{fork:.0f}V{height:.0f}H{end:.0f}"
        shapes.append(f'<path d="{path}" fill="none" stroke="{branch.colour}"/>')
        shapes.append(_text(fork + 5, height - 9, branch.label, branch.colour))
    shapes.append(_box(x, y, tree.text))
    return _Placed(shapes, y, rows)


def _document(title: str, shapes: list[str], width: float, rows: int) -> str:
    width = max(width, len(title) * LETTER_WIDTH) + 20
    height = (rows + 1) * ROW_HEIGHT + 6
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height}" '
        f'viewBox="0 0 {width:.0f} {height}" font-family="sans-serif" font-size="12" role="img">'
        f'<rect width="100%" height="100%" fill="white"/>{_text(MARGIN, 16, title, GREY)}'
        f"{''.join(shapes)}</svg>"
    )


def _middle_of(row: int) -> float:
    """The height at which a row is drawn. Row 0 holds the title."""
    return (row + 0.5) * ROW_HEIGHT


def _text(x: float, y: float, text: str, colour: str = BLACK) -> str:
    safe = escape(plain_text(text, most=400))
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" fill="{colour}">{safe}</text>'


def _box_width(text: str) -> float:
    return len(text) * LETTER_WIDTH + 14


def _box(x: float, y: float, text: str) -> str:
    return (
        f'<rect x="{x:.0f}" y="{y - 11:.0f}" width="{_box_width(text):.0f}" height="22" rx="5" '
        f'fill="#F2F2F2" stroke="{GREY}"/>{_text(x + 7, y, text)}'
    )
