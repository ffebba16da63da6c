"""Sphinx settings. `build.py` gathers the pages, and nothing is fetched or executed."""

import os
import re
from pathlib import Path
from typing import Any

from PIL import Image
from type_words import add_types

project = html_title = "pooltest"
author = "The pooltest contributors"
extensions = [
    "myst_nb",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
]
default_role = "literal"  # so that `name` in a docstring is code, as it is in Markdown
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # `add_types` gives them in words
autodoc_preserve_defaults = True
autodoc_mock_imports = ["gymnasium", "stable_baselines3", "torch"]
autosummary_generate = False
napoleon_use_ivar = True
napoleon_attr_annotations = False
exclude_patterns = ["downloads"]
copybutton_selector = "div:not(.output) > div.highlight > pre"
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_code_prompt_show = "Show the solution"
nb_code_prompt_hide = "Hide the solution"
html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,  # it would give the page's notebook, and not the original
    "navigation_with_keys": False,  # a stray arrow key would leave the game
    "back_to_top_button": False,  # on a phone it covers the game
    "home_page_in_toc": True,
    "navbar_persistent": [],
}
html_static_path = ["static"]
html_css_files = ["site.css", "play.css"]
html_show_copyright = html_copy_source = False
html_show_search_summary = False  # it would fetch pages, which a browser refuses for local files
html_js_files = ["site.js"]
html_search_scorer = str(Path(__file__).with_name("search_scorer.js"))
if repository := os.environ.get("GITHUB_REPOSITORY"):
    html_theme_options |= {
        "repository_url": f"https://github.com/{repository}",
        "use_repository_button": True,
    }


PIXELS_AN_INCH = 72  # the least at which a figure is shown; at that, its points are pixels


def enlargeable(app: Any, _page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """Make each picture a link to itself, and a box that scrolls before its text gets too small."""
    sources = {name: Path(app.srcdir, path) for path, name in app.builder.images.items()}

    def link(found: re.Match[str]) -> str:
        least = 0.0
        if found[1].endswith(".png"):
            with Image.open(sources[Path(found[1]).name]) as picture:
                least = picture.width / picture.info["dpi"][0] * PIXELS_AN_INCH
        opening = f'<a class="enlarge" href="{found[1]}" title="Enlarge"'
        return f'{opening} style="--least: {least:.0f}px">{found[0]}</a>'

    if "body" in context:
        picture = r'<img [^>]*src="([^"]+\.(?:png|svg))"[^>]*>'
        context["body"] = re.sub(picture, link, context["body"])


def no_aliases(
    _app: Any, _what: str, _name: str, _item: Any, _options: Any, lines: list[str]
) -> None:
    """Drop what Python says of each field of a named tuple."""
    lines[:] = [line for line in lines if not line.startswith("Alias for field number")]


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.connect("autodoc-process-docstring", add_types, priority=600)  # after napoleon's
    app.connect("autodoc-process-docstring", no_aliases)
    app.connect("html-page-context", enlargeable)
