"""A picture from `svg` as a PNG, which is how a notebook shows it.

JupyterLab hides SVG until a notebook is trusted, and nbconvert needs Inkscape to put one into LaTeX.
"""

import io
import re
import warnings

DPI = 144  # for 72 of the SVG's pixels. More is sharper, and makes a saved notebook larger


def as_png(svg: str) -> tuple[bytes, dict[str, int]]:
    """The same boxes, lines and words, and the width at which to show them."""
    from xml.etree import ElementTree

    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle

    root = ElementTree.fromstring(svg)
    width, height = int(root.attrib["width"]), int(root.attrib["height"])
    figure = Figure(figsize=(width / 72, height / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    for shape in root[1:]:  # after the background
        x, y, across, down = (float(shape.get(key, 0)) for key in ("x", "y", "width", "height"))
        fill, stroke = shape.get("fill"), shape.get("stroke")
        if path := shape.get("d"):  # across, up or down, and across
            start, top, fork, bottom, end = map(float, re.findall(r"\d+", path))
            axes.plot([start, fork, fork, end], [top, top, bottom, bottom], color=stroke, lw=1)
        elif across:
            axes.add_patch(Rectangle((x, y), across, down, facecolor=fill, edgecolor=stroke))
        else:
            axes.text(x, y, shape.text or "", color=fill, size=11, parse_math=False, usetex=False)
    content = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # of letters that only a browser's fonts have
        figure.savefig(
            content, format="png", dpi=DPI, facecolor="white", metadata={"Software": None}
        )
    return content.getvalue(), {"width": width}
