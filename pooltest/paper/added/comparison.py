"""The methods that a reader adds to a notebook, and how they compare with the paper's."""

import math

import pandas as pd

from pooltest.drawing.style import label
from pooltest.notices import ipython_shell
from pooltest.paper.added.answer import GREEDY, SUFFIX, in_words, verdict_of, verdicts
from pooltest.paper.added.failures import as_code
from pooltest.paper.added.losses import against_fixed_pools, against_greedy
from pooltest.paper.added.specs import Policy
from pooltest.paper.gain_tables import COST
from pooltest.paper.instances import fingerprint
from pooltest.paper.measures import Cell, Maker
from pooltest.paper.run import Run
from pooltest.paper.summaries import (
    DISJOINT,
    EXACT_DISJOINT,
    NEARLY_EXACT_DISJOINT,
    SAME,
    SETTING,
    gain_table,
    setting_columns,
    setting_label,
)
from pooltest.registry import METHODS

RIVALS = GREEDY, EXACT_DISJOINT, NEARLY_EXACT_DISJOINT
CAPTION = "Paired gain in expected welfare. The cost is the CPU time of a whole tree, or one draw."


def show_added(run: Run, name: str, results: pd.DataFrame) -> pd.DataFrame | None:
    """Judge a reader's methods: where each loses most, and its gains over greedy and disjoint pools.

    On other people, or in other settings than the notebook's own, it gives our methods' gains too.
    With nothing to judge, it says how to add a method.

    Parameters
    ----------
    run
        The notebook's run, whose `experiment` was given `extra_methods`.
    name
        The table that they were added to. "_added" is put after it, to name the files.
    results
        What that experiment gave. It must have `greedy_dynamic` and `optimal_disjoint` too.

    Returns
    -------
    pandas.DataFrame or None
        The gains in readable form, if there are any.
    """
    played = results[results["method"].isin([policy.name for policy in run._extras])]
    played = played.assign(
        seconds=played.get("seconds", math.nan), people=played.get("people", played["n"])
    )
    reports = [
        _largest_loss(run, policy, rows, results)
        for policy in run._extras
        if len(rows := played[played["method"] == policy.name])
    ]
    if reports:
        run.files[f"{name}{SUFFIX}.txt"] = "\n".join(reports)
    gains = _gains(run, played, results)
    if gains is not None:
        print(*verdicts(gains), sep="\n")
    if not run._extras:
        print('To add a method, set extra_methods = ["lookahead"] or your own, and run all cells.')
    return None if gains is None else run._keep_gains(f"{name}{SUFFIX}", gains, CAPTION)


def _gains(run: Run, played: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame | None:
    """The gains of the methods that `played`, with their cost. In an unusual run, ours come first."""
    theirs = list(played["method"].unique())
    rivals = results[results["method"].isin(RIVALS)] if run.usual else results
    ours = [] if run.usual else results.dropna(subset="expected")["method"].unique()
    pairs = [(method, DISJOINT) for method in ours if method not in [*RIVALS[1:], *theirs]]
    for method in theirs:
        pairs += [(method, GREEDY), (method, DISJOINT)]
    if not pairs:
        return None
    rows = gain_table(pd.concat([played, rivals[~rivals["method"].isin(theirs)]]), pairs)
    # The median leaves out the few plans that waited for the compiler.
    keys = [*setting_columns(played), "method"]
    costs = rows.join(played.groupby(keys)["seconds"].median(), on=keys)["seconds"]
    rows.insert(list(rows).index("losses") + 1, COST, costs)
    rows["verdict"] = list(map(verdict_of, rows.to_dict("records")))
    return rows


def _largest_loss(run: Run, policy: Policy, played: pd.DataFrame, results: pd.DataFrame) -> str:
    """Print and return where `policy` loses most to greedy, or failing that to disjoint pools."""
    exact = played[played["draws"] == 0]  # a sampled loss may be luck
    for baseline in RIVALS:
        theirs = results[results["method"] == baseline]
        both = exact.merge(
            theirs, on=[*SETTING, "instance", "fingerprint"], suffixes=("", "_baseline")
        )
        losses = both["expected_baseline"] - both["expected"]
        if (losses > SAME * both["expected"].abs()).any():
            return _explain(run, policy, baseline, both.loc[losses.idxmax()])
    where = "" if len(exact) == len(played) else " whose welfare is exact"
    report = (
        f"{label(policy.name)} loses to neither greedy nor disjoint pools on any instance{where}.\n"
    )
    if exact.empty:
        report = (
            f"{label(policy.name)} has only sampled welfare, so no one loss can be singled out.\n"
        )
    print(report)
    return report


def _explain(run: Run, policy: Policy, baseline: str, row: pd.Series) -> str:
    """Show one instance on which `policy` loses to `baseline`, and return the words."""
    budget, max_pool = int(row["budget"]), int(row["max_pool"])
    whose = "" if run.usual else f" of {row['population']}"
    lines = [
        f"{label(policy.name)} loses most to {in_words(baseline)} on instance "
        f"{row['instance']}{whose}, at {setting_label(row['people'], budget, max_pool)}: "
        f"expected welfare {row['expected']:.3f} against {row['expected_baseline']:.3f}."
    ]
    pictures = []
    if "scenario" not in row:  # the reasons are worked out in the paper's model
        every = (instance for instances in run._instances for instance in instances)
        instance = next(one for one in every if fingerprint(one) == row["fingerprint"])
        rival = METHODS[baseline](instance.population, budget, max_pool)
        with policy.loaded() as function:
            plan = Maker(function, Cell(max_pool, budget, policy.name))(instance)
            why = against_greedy if baseline == GREEDY else against_fixed_pools
            lines += [f"  {line}" for line in why(plan, rival)]
            pictures = [plan.draw(), rival.draw()]
        lines.append(f"  people = {as_code(instance.population)}")
    report = "\n".join(lines) + "\n"
    print(report)
    if ipython_shell():
        from IPython.display import SVG, display

        display(*map(SVG, pictures))
    return report
