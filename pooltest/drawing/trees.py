"""A plan as an SVG picture: a tree of tests and results, or a list of pools if it is static."""

from dataclasses import dataclass, field
from html import escape

from pooltest.model.history import Pool, State
from pooltest.model.plan import Plan
from pooltest.model.welfare import of_history
from pooltest.text import percent, plain_text

LEVELS = 3  # tests drawn by default; deeper ones are counted
ROWS = 40  # pools listed
ROW, GAP, LETTER = 30, 112, 7.4  # pixels
RESULT_COLOURS = {False: "#0072B2", True: "#D55E00"}


@dataclass
class _Node:
    text: str
    is_test: bool
    branches: list[tuple[bool, float, "_Node"]] = field(default_factory=list)


def draw_plan(plan: Plan, levels: int = LEVELS) -> str:
    """The SVG text of `plan`, down to `levels` tests."""
    shapes, width, rows = _list(plan) if plan.pools else _tree(plan, levels)
    title = f"{plan.name}: {plan.budget} test{'s' * (plan.budget != 1)}, pools of at most {plan.max_pool}"
    width, height = max(width, len(title) * LETTER) + 20, (rows + 1) * ROW + 6
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height}" '
        f'viewBox="0 0 {width:.0f} {height}" font-family="sans-serif" font-size="12" role="img">'
        f'<rect width="100%" height="100%" fill="white"/>{_text(8, 16, title, "#555")}'
        f"{''.join(shapes)}</svg>"
    )


def _names(plan: Plan, pool: Pool) -> str:
    return " + ".join(plain_text(plan.population.names[person], 24) for person in pool)


def _text(x: float, y: float, text: str, colour: str = "#111") -> str:
    return (
        f'<text x="{x:.0f}" y="{y + 4:.0f}" fill="{colour}">{escape(plain_text(text, 400))}</text>'
    )


def _width(text: str) -> float:
    return len(text) * LETTER + 14


def _box(x: float, y: float, text: str) -> str:
    return (
        f'<rect x="{x:.0f}" y="{y - 11:.0f}" width="{_width(text):.0f}" height="22" rx="5" '
        f'fill="#F2F2F2" stroke="#555"/>{_text(x + 7, y, text)}'
    )


def _list(plan: Plan) -> tuple[list[str], float, int]:
    pools, start = plan.pools or (), State.of(plan.population)
    labels = [f"{number}. {_names(plan, pool)}" for number, pool in enumerate(pools[:ROWS], 1)]
    notes_at = max(map(_width, labels)) + 20
    shapes = []
    for row, (label, pool) in enumerate(zip(labels, pools, strict=False), 1):
        note = f"negative {percent(start.p_negative(pool))}, utility {start.gain(pool):.4g}"
        y = (row + 0.5) * ROW
        shapes += [_box(8, y, label), _text(notes_at, y, note, "#555")]
    if len(pools) > ROWS:
        shapes.append(_text(8, (ROWS + 1.5) * ROW, f"and {len(pools) - ROWS} more pools"))
    return shapes, notes_at + 200, min(len(pools), ROWS + 1)


def _grow(plan: Plan, state: State, levels: int) -> _Node:
    pool = plan.decide(state) if levels else None
    if pool is None:
        text = f"welfare {of_history(plan.population, state.history):.4g}"
        left = plan.budget - len(state.history)
        return _Node(f"{text} so far, {left} more" if left and not levels else text, False)
    branches = [
        (positive, chance, _grow(plan, state.after(pool, positive), levels - 1))
        for positive, chance in state.outcomes(pool)
    ]
    return _Node(_names(plan, pool), True, branches)


def _tree(plan: Plan, levels: int) -> tuple[list[str], float, int]:
    root = _grow(plan, State.of(plan.population), levels)
    lefts, layer = [8.0], [root]
    while layer:
        lefts.append(lefts[-1] + max(_width(node.text) for node in layer) + GAP)
        layer = [child for node in layer for *_, child in node.branches]
    shapes: list[str] = []
    rows = 0

    def place(node: _Node, level: int) -> float:
        nonlocal rows
        x = lefts[level]
        if not node.is_test:
            rows += 1
            shapes.append(_text(x + 4, (rows + 0.5) * ROW, node.text))
            return (rows + 0.5) * ROW
        heights = [place(child, level + 1) for *_, child in node.branches]
        y, end = sum(heights) / len(heights), lefts[level + 1]
        fork = end - GAP + 10
        for (positive, chance, _), height in zip(node.branches, heights, strict=True):
            colour = RESULT_COLOURS[positive]
            path = f"M{x + _width(node.text):.0f} {y:.0f}H{fork:.0f}V{height:.0f}H{end:.0f}"
            shapes.append(f'<path d="{path}" fill="none" stroke="{colour}"/>')
            result = "positive" if positive else "negative"
            shapes.append(_text(fork + 5, height - 9, f"{result} {percent(chance)}", colour))
        shapes.append(_box(x, y, node.text))
        return y

    place(root, 0)
    return shapes, lefts[-1] - GAP, rows
