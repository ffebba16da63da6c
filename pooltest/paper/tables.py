"""Tables of results, labelled with what really ran: for a notebook, as CSV, as LaTeX and as Markdown."""

import inspect
import re
from collections.abc import Iterable

import pandas as pd

from pooltest.drawing.style import label
from pooltest.learning.ppo_stages import Stage
from pooltest.learning.supervised import load_model
from pooltest.methods.static.milp import milp
from pooltest.paper.claims import OURS, distance_from_paper
from pooltest.paper.summaries import SETTING, setting_label
from pooltest.text import as_text

LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}"}
CLAIMS_PAGE = """# Claims, checked

Each verdict is computed by the notebook named. "unclear" means that the 95% interval allows both
answers. A figure after ± is the half-width of that interval. `manifest.json` has the parameters,
and `quick` marks a run on fewer instances.

## The paper's claims

They are in our words. Brackets say where our reading goes beyond the paper's.

{theirs}
## Our own findings

The paper does not make these statements. We put them to the same test, and some fail it.

{ours}"""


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
    return label(method)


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
    """A booktabs table that fits a one-column article. A sweep of budgets gets a column for each."""

    def escaped(text: str) -> str:
        return re.sub(r"[\\~^<>|\[&%$#_{}]", lambda m: LATEX.get(m[0], "\\" + m[0]), text)

    def line(cells: Iterable[object]) -> str:
        return r"\raggedright " + " & ".join(escaped(str(cell)) for cell in cells) + r" \\"

    if table.groupby(["n", "max_pool", "method"])["budget"].nunique().max() > 2:
        shown = _by_budget(table, digits)
        caption += f" The largest standard error is {table['se'].max():.{digits}f}."
    else:
        shown = readable(table, digits)
        shown = shown.drop(columns=["expected (SE)", "paper's row", "SEs apart"], errors="ignore")
    share = 0.98 - 0.1 * shown.shape[1] - 0.11 * sum("(SE)" in title for title in shown)
    columns = rf"@{{}}p{{{share:.2f}\linewidth}}{'r' * shown.shape[1]}@{{}}"
    lines = [r"\begin{table}", r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
    lines += [rf"\caption{{{escaped(caption)}}}", rf"\begin{{tabular}}{{{columns}}}"]
    lines += [r"\toprule", line(["method", *shown.columns])]
    for setting, rows in shown.groupby("setting", sort=False):
        title = (
            rf"\multicolumn{{{shown.shape[1] + 1}}}{{@{{}}l}}{{\textit{{{escaped(setting)}}}}} \\"
        )
        lines += [r"\midrule", title, *(line([key[1], *row]) for key, row in rows.iterrows())]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""])


def _by_budget(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for (n, size, _), line in table.groupby(["n", "max_pool", "method"], sort=False):
        last = line.iloc[-1]
        key = f"N={n}, G={size}, {last['instances']:,} instances", last["label"]
        rows[key] = {f"B={row.budget}": f"{row.mean:.{digits}f}" for row in line.itertuples()}
    return pd.DataFrame(rows).T.fillna("").rename_axis(["setting", "method"])


def to_markdown(table: pd.DataFrame) -> str:
    """A pipe table whose cells stay plain text."""
    cells = [
        [re.sub(r"[\\|<>*_`$\[&]", r"\\\g<0>", str(cell)) for cell in row] for row in table.values
    ]
    rows = [list(table.columns), ["---"] * table.shape[1], *cells]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def claims_page(claims: pd.DataFrame) -> str:
    """`claims.md`: the paper's claims with their sections, and then ours."""
    ours = claims["section"] == OURS
    return CLAIMS_PAGE.format(
        theirs=to_markdown(claims[~ours]), ours=to_markdown(claims[ours].drop(columns="section"))
    )
