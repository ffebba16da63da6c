"""Tables of results, labelled with what really ran: for a notebook, as CSV, as LaTeX and as Markdown."""

import inspect
import re
from collections.abc import Iterable

import pandas as pd

from pooltest.drawing.style import LABELS
from pooltest.learning.imitation import load_model
from pooltest.learning.ppo_stages import Stage
from pooltest.methods.integer_programme import milp
from pooltest.paper.claims import distance_from_paper
from pooltest.paper.summaries import SETTING, setting_label
from pooltest.text import as_text

LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}"}


def describe(n: int, budget: int, max_pool: int, method: str, weights: str = "") -> str:
    """A row's label. Training figures come from the weights' own records."""
    if method == "milp":
        defaults = {name: p.default for name, p in inspect.signature(milp).parameters.items()}
        return f"MILP (HiGHS, {defaults['segments']} segments, {defaults['gap']:.0%} gap)"
    if method == "supervised":
        record = load_model(n, budget, min(max_pool, n), weights).record
        return f"Supervised ({record['instances']:,} labelled instances)"
    if method.startswith("ppo:"):
        chain = Stage(method[4:], max_pool, budget, weights).load()
        steps = sorted({f"{policy.record['steps'] / 1e6:.3g}M" for policy in chain})
        played = f"{' and '.join(steps)} steps a budget" if chain else "best single test only"
        return f"PPO {method[4:]} ({played})"
    return LABELS.get(method, method)


def with_labels(table: pd.DataFrame, weights: str = "") -> pd.DataFrame:
    """`table` with a `label` column after `method`."""
    labelled = table.copy()
    rows = table[[*SETTING, "method"]].itertuples(index=False)
    labels = [describe(n, budget, size, method, weights) for n, budget, size, method in rows]
    labelled.insert(list(table).index("method") + 1, "label", labels)
    return labelled


def readable(table: pd.DataFrame, digits: int = 2) -> pd.DataFrame:
    """A summary with each mean and its standard error in one cell, and the paper's beside ours."""

    def with_error(mean: str, se: str) -> list[str]:
        pairs = zip(table[mean], table[se], strict=True)
        return ["" if pd.isna(m) else f"{m:.{digits}f} ({e:.{digits + 1}f})" for m, e in pairs]

    shown = {
        "setting": [setting_label(*row) for row in table[SETTING].itertuples(index=False)],
        "method": list(table["label"]),
        "instances": [f"{count:,}" for count in table["instances"]],
        f"{table['measure'].iloc[0]} (SE)": with_error("mean", "se"),
    }
    if "expected_mean" in table:
        shown["expected (SE)"] = with_error("expected_mean", "expected_se")
    if table["paper_mean"].notna().any():
        rows = table[["paper_mean", "paper_se"]].itertuples(index=False)
        shown["paper's row"] = list(table["paper_row"])
        shown["paper (SE)"] = [  # to the digits that it prints
            "" if pd.isna(m) else f"{m:.{3 if m < 1 else 2}f} ({e:.{digits + 2}f})" for m, e in rows
        ]
        shown["SEs apart"] = ["" if pd.isna(z) else f"{z:+.1f}" for z in distance_from_paper(table)]
    return pd.DataFrame(shown).set_index(["setting", "method"])


def to_csv(table: pd.DataFrame) -> str:
    """CSV with six decimals, the same on every system, and with no text that is a formula."""
    safe = table.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
    return str(safe.to_csv(index=False, float_format="%.6f", lineterminator="\n"))


def to_latex(table: pd.DataFrame, caption: str, digits: int) -> str:
    """A booktabs table of a summary."""

    def escaped(text: str) -> str:
        return re.sub(r"[\\~^<>|\[&%$#_{}]", lambda m: LATEX.get(m[0], "\\" + m[0]), text)

    def line(cells: Iterable[object]) -> str:
        return " & ".join(escaped(str(cell)) for cell in cells) + r" \\"

    shown = readable(table, digits).reset_index().drop(columns="paper's row", errors="ignore")
    columns = "ll" + "r" * (shown.shape[1] - 2)
    lines = [r"\begin{table*}", r"\centering\scriptsize", rf"\caption{{{escaped(caption)}}}"]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", line(shown.columns)]
    for _, rows in shown.groupby("setting", sort=False):
        lines.append(r"\midrule")
        lines += [line(["" if at else row[0], *row[1:]]) for at, row in enumerate(rows.values)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table*}", ""])


def to_markdown(table: pd.DataFrame) -> str:
    """A pipe table whose cells stay plain text."""
    cells = [
        [re.sub(r"[\\|<>*_`$\[&]", r"\\\g<0>", str(cell)) for cell in row] for row in table.values
    ]
    rows = [list(table.columns), ["---"] * table.shape[1], *cells]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
