"""One colour, marker and line for each method, in every figure.

The marker alone tells any two methods apart, so a figure can be printed in grey. A family of methods
shares a shape, and its members differ in how the shape is filled. If the reader has set a palette, its
colours take the place of ours, in order.
"""

import colorsys
from collections.abc import Iterable
from itertools import cycle
from typing import Any, NamedTuple

from pooltest.drawing.style import background, readers_setting

# A line says what kind of method it is.
STATIC_LINE = ":"
DYNAMIC_LINE = "-"
NETWORK_LINE = "--"  # a network chooses the pools
READERS_LINE = "-."
READERS_WIDTH = 1.8  # so that a reader's line stands out

MARKER_SIZE = 5.5  # points
# These shapes look smaller or larger than a circle of the same size.
MARKER_SCALES = {"*": 1.6, "D": 0.9, "s": 0.95, "p": 1.2, "P": 1.25, "X": 1.25, "d": 1.15}


class Look(NamedTuple):
    """How a method is drawn."""

    colour: str
    shape: Any  # a matplotlib marker
    fill: str  # "full", "none", or the half that is filled
    line: str
    width: float = 1.1  # of the line, in points

    def style(self, **changes: Any) -> dict[str, Any]:
        """The arguments for matplotlib's `plot` or `errorbar`, with any `changes`."""
        style = {
            "color": self.colour,
            "linestyle": self.line,
            "linewidth": self.width,
            "marker": self.shape,
            "markersize": MARKER_SIZE * MARKER_SCALES.get(self.shape, 1),
            "markeredgewidth": 1.0,
            "markerfacecoloralt": background(),
        }
        if self.fill == "none":
            style["markerfacecolor"] = background()  # so that no line shows through
        else:
            style["fillstyle"] = self.fill
        return style | changes


# Methods that share a figure have colours from the colour-blind-safe palettes of Okabe and Ito, and of
# Paul Tol. Their variants have lighter and darker shades of those. The six of Figure 2 have the hues that
# the paper gives them.
LOOKS = {
    "individual": Look("#888888", "p", "none", STATIC_LINE),
    "optimal_disjoint": Look("#0072B2", "s", "full", STATIC_LINE),
    "greedy_disjoint": Look("#6699CC", "s", "none", STATIC_LINE),
    "refined_disjoint": Look("#56B4E9", "s", "left", STATIC_LINE),
    "milp": Look("#224466", "s", "bottom", STATIC_LINE),
    "refined_overlapping": Look("#D55E00", "D", "full", STATIC_LINE),
    "refined_overlapping:max_uses=2": Look("#8C3D00", "D", "none", STATIC_LINE),
    "refined_overlapping:max_uses=3": Look("#F08A4B", "D", "left", STATIC_LINE),
    "optimal_overlapping": Look("#A52A14", "D", "bottom", STATIC_LINE),
    "in_rounds": Look("#CC6677", "^", "full", DYNAMIC_LINE),
    "in_rounds:max_uses=2": Look("#994455", "^", "none", DYNAMIC_LINE),
    "in_rounds:3": Look("#AA4499", "^", "left", DYNAMIC_LINE),
    "in_rounds:4": Look("#661155", "^", "bottom", DYNAMIC_LINE),
    "greedy_dynamic": Look("#E69F00", "o", "full", DYNAMIC_LINE),
    "greedy_dynamic:gibbs": Look("#EE8800", "o", "none", DYNAMIC_LINE),
    "greedy_dynamic:gibbs_early": Look("#C8B870", "o", "top", DYNAMIC_LINE),
    "greedy_dynamic:conic": Look("#663333", "o", "bottom", DYNAMIC_LINE),
    "greedy_dynamic:algorithm1": Look("#997700", "o", "right", DYNAMIC_LINE),
    "greedy_joint": Look("#332288", "o", "left", DYNAMIC_LINE),
    "learned_greedy": Look("#77BBBB", "p", "full", DYNAMIC_LINE),
    "lookahead": Look("#009E73", "*", "full", DYNAMIC_LINE),
    "lookahead:2": Look("#00664A", "*", "none", DYNAMIC_LINE),
    "lookahead:wide": Look("#44BB99", "*", "left", DYNAMIC_LINE),
    "optimal_dynamic": Look("#000000", "h", "full", DYNAMIC_LINE),
    "upper_bound": Look("#555555", "h", "none", STATIC_LINE),
    "supervised": Look("#EE8866", "<", "none", NETWORK_LINE),
    "supervised:authors": Look("#AA5533", "<", "top", NETWORK_LINE),
    "ppo": Look("#666633", "<", "full", NETWORK_LINE),
    "ppo:4": Look("#B85C90", ">", "none", NETWORK_LINE),
    "ppo:4+": Look("#882255", ">", "full", NETWORK_LINE),
    "ppo:5": Look("#6F9428", ">", "top", NETWORK_LINE),
    "ppo:5+": Look("#225522", ">", "bottom", NETWORK_LINE),
    "ppo:authors-4": Look("#228833", "v", "none", NETWORK_LINE),
    "ppo:authors-4+": Look("#CC3311", "v", "full", NETWORK_LINE),
    "ppo:authors-5": Look("#9970CC", "v", "left", NETWORK_LINE),
    "ppo:authors-5+": Look("#774411", "v", "right", NETWORK_LINE),
    "ppo:memory-4": Look("#774488", "v", "top", NETWORK_LINE),
    "ppo:pay-4": Look("#AA7744", "v", "bottom", NETWORK_LINE),
    "ppo:rules-4": Look("#447799", "d", "left", NETWORK_LINE),
    "ppo_people": Look("#5544AA", "H", "full", NETWORK_LINE),
    "ppo_people:buckets": Look("#8877CC", "H", "top", NETWORK_LINE),
    "ppo_people:realized": Look("#332266", "H", "bottom", NETWORK_LINE),
    "ppo_people:seed0": Look("#4466BB", "H", "none", NETWORK_LINE),
    "ppo_people:seed1": Look("#6644BB", "H", "left", NETWORK_LINE),
    "ppo_people:seed2": Look("#7755AA", "H", "right", NETWORK_LINE),
}

# For readers' own policies, in turn. None of ours has these markers, and Figure 2 has no such colours.
SPARE_LOOKS = [
    Look("#F012BE", "P", "full", READERS_LINE),
    Look("#111111", "X", "full", READERS_LINE),
    Look("#00BBCC", "d", "full", READERS_LINE),
    Look("#4411EE", "P", "none", READERS_LINE),
    Look("#99CC00", "X", "none", READERS_LINE),
    Look("#885522", "d", "none", READERS_LINE),
]
GOLDEN_TURN = 0.618034  # of the colour wheel: steps of this size never come back to a hue


def looks_of(methods: Iterable[str]) -> dict[str, Look]:
    """The look of each method of one figure. Readers' policies get theirs in the order given."""
    looks = {}
    readers = 0
    for method in dict.fromkeys(methods):
        if method in LOOKS:
            looks[method] = LOOKS[method]
        else:
            readers += 1
            looks[method] = _readers_look(readers)._replace(width=READERS_WIDTH)
    return in_readers_palette(looks)


def in_readers_palette(looks: dict[Any, Look]) -> dict[Any, Look]:
    """The looks of one figure, with the colours of the reader's palette if they have set one."""
    palette = readers_setting("axes.prop_cycle")
    if palette is None or "color" not in palette.keys:
        return looks
    colours = cycle(palette.by_key()["color"])
    return {name: look._replace(colour=next(colours)) for name, look in looks.items()}


def _readers_look(number: int) -> Look:
    """For the first policy, the second, and so on. When the shapes run out, stars gain points."""
    if number <= len(SPARE_LOOKS):
        return SPARE_LOOKS[number - 1]
    channels = colorsys.hsv_to_rgb(number * GOLDEN_TURN % 1, 0.85, 0.7)
    colour = "#" + "".join(f"{round(255 * channel):02X}" for channel in channels)
    points, is_hollow = divmod(number + 5, 2)  # from six points, since `lookahead` has five
    return Look(colour, (points, 1, 0), "none" if is_hollow else "full", READERS_LINE)
