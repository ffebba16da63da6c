"""One look for every figure, and one label and one colour-blind-safe colour for each method."""

from typing import Any

from pooltest.notices import ipython_shell

# From the palettes of Okabe and Ito, and of Paul Tol.
COLOURS = {
    "individual": "#999999",
    "greedy_disjoint": "#DDCC77",
    "optimal_disjoint": "#E69F00",
    "refined_disjoint": "#997700",
    "milp": "#663333",
    "optimal_overlapping": "#D55E00",
    "refined_overlapping": "#D55E00",
    "in_rounds": "#CC6677",
    "in_rounds:3": "#882255",
    "greedy_dynamic": "#0072B2",
    "greedy_dynamic:gibbs": "#56B4E9",
    "greedy_joint": "#332288",
    "learned_greedy": "#44AA99",
    "lookahead": "#009E73",
    "optimal_dynamic": "#000000",
    "upper_bound": "#555555",
    "supervised": "#EE8866",
    "ppo:4": "#CC79A7",
    "ppo:4+": "#882255",
    "ppo:5": "#99BB55",
    "ppo:5+": "#225522",
}
OTHER = "#AA4499"  # a reader's own method
RESULT_COLOURS = {False: "#0072B2", True: "#D55E00"}  # of a negative test, and a positive one
LABELS = {
    "individual": "Individual tests",
    "greedy_disjoint": "Greedy disjoint pools",
    "optimal_disjoint": "Optimal disjoint pools (exact DP)",
    "optimal_overlapping": "Optimal overlapping pools",
    "refined_disjoint": "Refined disjoint pools (local search)",
    "greedy_dynamic": "Greedy dynamic (exact marginals)",
    "greedy_dynamic:gibbs": "Greedy dynamic (Gibbs marginals)",
    "greedy_dynamic:gibbs_early": "Greedy dynamic (Gibbs, stopped early)",
    "refined_overlapping": "Overlapping pools (local search)",
    "in_rounds": "Two rounds (local search)",
    "in_rounds:3": "Three rounds (local search)",
    "in_rounds:4": "Four rounds (local search)",
    "greedy_dynamic:conic": "Greedy dynamic (conic single test)",
    "greedy_joint": "Greedy dynamic (joint chance)",
    "learned_greedy": "Learned greedy",
    "lookahead": "Lookahead",
    "lookahead:2": "Lookahead (effort 2)",
    "lookahead:wide": "Lookahead (breadth 4)",
    "optimal_dynamic": "Optimal dynamic",
    "upper_bound": "Upper bound (not a plan)",
    "milp": "MILP",
    "supervised": "Supervised",
}


def label(method: str) -> str:
    """The readable name of a method."""
    _, _, cap = method.partition(":max_uses=")
    if cap:
        short_label, _, _ = label(_family(method)).partition(" (")
        return f"{short_label}, at most {cap} a person"
    if method.startswith("ppo:"):
        return method.upper().replace(":", " ")
    return LABELS.get(method, method)


def colour(method: str) -> str:
    """The colour of a method, or of the method that it is a variant of."""
    return COLOURS.get(method) or COLOURS.get(_family(method), OTHER)


def _family(method: str) -> str:
    """The method that this is a variant of: "ppo" for "ppo:4"."""
    return method.partition(":")[0]


def use_style() -> None:
    """Set how figures and tables look. Tables show every row, so that nbval checks them all."""
    import matplotlib.pyplot as plt
    import pandas as pd

    plt.rcParams.update({
        "figure.dpi": 90,
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.fontsize": 9,
        "text.parse_math": False,  # names with dollar signs stay text
        "pdf.fonttype": 42,
    })  # fmt: skip
    for option in "max_rows", "max_columns", "max_colwidth":
        pd.set_option(f"display.{option}", None)
    pd.set_option("display.width", 250)
    pd.set_option("display.html.use_mathjax", False)
    if shell := ipython_shell():
        shell.display_formatter.formatters["text/html"].for_type(pd.DataFrame, table_html)


def table_html(table: Any) -> str:
    """A DataFrame that JupyterLab will not typeset. Before pandas 3, only older MathJax is told."""
    html = str(table._repr_html_())
    if "mathjax_ignore" in html:
        return html
    return html.replace("tex2jax_ignore", "tex2jax_ignore mathjax_ignore", 1)


def canvas(
    columns: int = 1, rows: int = 1, size: tuple[float, float] = (5, 3.6), **shared: Any
) -> tuple[Any, Any]:
    """A figure and a flat array of its panels, each `size` inches. It shows only when returned."""
    import matplotlib.pyplot as plt

    width, height = size
    inches = (width * columns, height * rows)
    figure, axes = plt.subplots(
        rows, columns, figsize=inches, squeeze=False, layout="constrained", **shared
    )
    plt.close(figure)
    return figure, axes.ravel()
