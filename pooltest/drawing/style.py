"""What every figure and table shares: readable names in place of code names, and their settings."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pooltest.notices import ipython_shell, notify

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
    "greedy_dynamic:algorithm1": "Greedy dynamic (Algorithm 1: Gibbs, conic)",
    "greedy_joint": "Greedy dynamic (joint chance)",
    "learned_greedy": "Learned greedy",
    "lookahead": "Lookahead",
    "lookahead:2": "Lookahead (effort 2)",
    "lookahead:wide": "Lookahead (breadth 4)",
    "optimal_dynamic": "Optimal dynamic",
    "upper_bound": "Upper bound (not a plan)",
    "scenario:disjoint": "Disjoint pools, knowing the scenario",
    "scenario:greedy": "Greedy, knowing the scenario",
    "scenario:replan": "Replanning, knowing the scenario",
    "milp": "MILP",
    "supervised": "Supervised",
    "supervised:authors": "Supervised, as in the authors' code",
    "ppo": "PPO",
    "ppo:memory-4": "PPO 4, authors' memory only",
    "ppo:pay-4": "PPO 4, authors' pay only",
    "ppo:rules-4": "PPO 4, authors' rules and our trainer",
    "ppo_people": "PPO on people",
    "ppo_people:buckets": "PPO on people, seeing only buckets",
    "ppo_people:realized": "PPO on people, paid realized welfare",
    **{f"ppo_people:seed{seed}": f"PPO on people, seed {seed}" for seed in range(3)},
}

# A plan's name does not say which variant made it, so these leave out what only the default does.
PLAN_LABELS = {"greedy_dynamic": "Greedy dynamic", "in_rounds": "Pools in rounds"}

COLUMN_LABELS = {
    "budget": "budget B (tests)",
    "max_pool": "largest pool G (people)",
    "miss_cost": "cost of clearing one infected person (utility)",
    "p_healthy": "chance of being healthy",
}

SMALL_TEXT = 9  # points: the least in any figure, for its legend and its notes
TABLE_WIDTH = 250  # characters; wider cuts fewer claims short, but lets long texts flood a notebook


def label(method: str) -> str:
    """The readable name of a method, as figures and tables show it.

    Parameters
    ----------
    method
        A name from the `method` column of a sweep: one of ours, such as "ppo:5+", or a policy of your
        own, such as "ideas.py:discount".

    Returns
    -------
    str
        Plain text. A name of any other form comes back as it is, so this can rename a whole index.

    Examples
    --------
    >>> from pooltest import paper
    >>> paper.label("ppo:5+"), paper.label("ideas.py:discount"), paper.label("my idea")
    ('PPO 5+', 'discount (ideas.py)', 'my idea')
    >>> paper.label("refined_overlapping:max_uses=2")
    'Overlapping pools, at most 2 a person'
    """
    if method in LABELS:
        return LABELS[method]
    source, _, ending = str(method).rpartition(":")
    if source == "ppo" and (variant := re.fullmatch(r"(authors-)?(\d+\+?)", ending)):
        return f"PPO {variant[2]}, as in the authors' code" if variant[1] else f"PPO {ending}"
    if source in LABELS and ending.startswith("max_uses="):
        short_label, _, _ = LABELS[source].partition(" (")
        return f"{short_label}, at most {ending.removeprefix('max_uses=')} a person"
    if source and ending.replace(".", "_").isidentifier():
        return f"{ending} ({source})"
    return method


def plan_label(name: str) -> str:
    """The readable form of a plan's name."""
    return PLAN_LABELS.get(name) or label(name)


def column_label(column: Any) -> str:
    """What an axis calls a column of results. An unnamed one gets no label."""
    return "" if column is None else COLUMN_LABELS.get(column, str(column))


def measure_words(measure: str) -> str:
    """What a column of results measures. A reader's own goes by its name."""
    return f"{measure} welfare" if measure in ("expected", "realized", "net") else measure


def counted(count: int, one: str, several: str = "") -> str:
    """A number and its noun: "1 test", or "2,000 tests"."""
    return f"1 {one}" if count == 1 else f"{count:,} {several or one + 's'}"


def sample_words(table: Any) -> str:
    """On how many instances the rows of a summary, or of a table of gains, rest."""
    least, most = table["instances"].min(), table["instances"].max()
    words = counted(most, "instance")
    return f"{least:,} to {words}" if least < most else words


def setting_words(
    n: int | None = None, budget: int | None = None, max_pool: int | None = None
) -> str:
    """A setting, or a part of one, for a reader who does not know the paper's symbols."""
    parts = []
    if n is not None:
        parts.append(counted(n, "person", "people"))
    if budget is not None:
        parts.append(counted(budget, "test"))
    if max_pool is not None:
        parts.append(f"pools of up to {max_pool}")
    return ", ".join(parts)


def readers_setting(name: str) -> Any:
    """The value of one of matplotlib's settings if it is not the default, and otherwise None."""
    from matplotlib import rcParams, rcParamsDefault

    return None if rcParams[name] == rcParamsDefault[name] else rcParams[name]  # type: ignore[index]


def ink() -> Any:
    """The colour of text, which is black unless the reader has chosen a dark style."""
    return readers_setting("text.color") or "black"


def background() -> Any:
    """The colour of a panel."""
    return readers_setting("axes.facecolor") or "white"


NO_FONT = (
    "pooltest: Matplotlib's font lacks some letters of a name, so a figure shows boxes. Rename the "
    "file or function, or set font.family to a font that has them, in a file named matplotlibrc here"
)


@contextmanager
def missing_letters_noticed() -> Iterator[None]:
    """One notice with a remedy, in place of Matplotlib's warning for each letter."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        yield
    for words in {NO_FONT if "Glyph" in str(one.message) else str(one.message) for one in caught}:
        notify(words)


def use_style() -> None:
    """Set how figures and tables look. What the reader has set is kept, and no limit is lifted."""
    import matplotlib.pyplot as plt
    import pandas as pd

    ours: dict[Any, Any] = {
        "figure.dpi": 90,
        "figure.titlesize": "medium",
        "axes.titlesize": "medium",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.fontsize": SMALL_TEXT,
        "pdf.fonttype": 42,
    }
    plt.rcParams.update({name: ours[name] for name in ours if readers_setting(name) is None})
    for option in "display.width", "display.max_colwidth":
        if (width := pd.get_option(option)) is not None:
            pd.set_option(option, max(width, TABLE_WIDTH))
    pd.set_option("display.html.use_mathjax", False)
    if shell := ipython_shell():
        shell.display_formatter.formatters["text/html"].for_type(pd.DataFrame, table_html)


def table_html(table: Any) -> str | None:
    """A DataFrame that JupyterLab will not typeset. Before pandas 3, only older MathJax is told."""
    from IPython.core.formatters import HTMLFormatter

    html: str | None = HTMLFormatter()(table)  # a new one, which has only pandas' own way
    if html is None or "mathjax_ignore" in html:
        return html
    return html.replace("tex2jax_ignore", "tex2jax_ignore mathjax_ignore", 1)
