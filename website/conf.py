"""Sphinx settings. `build.py` gathers the pages, and nothing is fetched or executed."""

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
autodoc_typehints = "none"  # the docstrings say in words what each argument takes
autodoc_preserve_defaults = True
autosummary_generate = False
napoleon_use_ivar = True
napoleon_use_rtype = False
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
