"""What really ran in each row of a table: which solver, and how much training."""

import inspect

import pandas as pd

from pooltest.experiments.summaries import SETTING
from pooltest.learning.imitation import load_model
from pooltest.learning.ppo_stages import Stage
from pooltest.methods.integer_programme import milp

LABELS = {
    "individual": "Individual tests",
    "greedy_disjoint": "Greedy disjoint pools",
    "optimal_disjoint": "Optimal disjoint pools (exact DP)",
    "optimal_overlapping": "Optimal overlapping pools",
    "refined_disjoint": "Refined disjoint pools (local search)",
    "greedy_dynamic": "Greedy dynamic (exact marginals)",
    "greedy_dynamic:gibbs": "Greedy dynamic (Gibbs marginals)",
    "greedy_dynamic:conic": "Greedy dynamic (conic single test)",
    "greedy_joint": "Greedy dynamic (joint chance)",
    "lookahead": "Lookahead",
    "lookahead:2": "Lookahead (effort 2)",
    "lookahead:wide": "Lookahead (breadth 4)",
    "optimal_dynamic": "Optimal dynamic",
    "upper_bound": "Upper bound (not a plan)",
}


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
