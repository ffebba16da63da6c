"""Paired differences between two methods, each with its uncertainty."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pooltest.experiments.rows import (
    SETTING,
    baseline_of,
    by_setting,
    independent_values,
    present,
    rows_of,
    stamps_of,
    values_of,
)
from pooltest.model.welfare import Estimate

Z = 1.96  # standard errors in a 95% interval on a large sample; ours use Student's t
SAME = 1e-9  # two values that differ by a smaller share than this are a tie


class Difference(NamedTuple):
    """How one method does against another on the same instances."""

    mean: float
    se: float
    baseline: float  # the other method's mean
    wins: float  # shares of the instances; NaN if expected welfare was sampled
    ties: float
    losses: float
    instances: int
    percent_se: float  # the standard error of `percent`, which is a ratio of two paired means
    samples: int  # behind the errors: the instances, or the batches of a lone instance's draws

    @property
    def percent(self) -> float:
        """The gain as a percentage of the baseline's size."""
        return 100 * self.mean / abs(self.baseline) if self.baseline else np.nan

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval of `percent`. NaN for one instance, unless it is sampled."""
        return Estimate(self.percent, self.percent_se, self.samples).margin

    @property
    def positive(self) -> bool | None:
        """Whether the gain is above 0; None when its 95% interval leaves that open."""
        return above(Estimate(self.mean, self.se, self.samples))

    def __str__(self) -> str:
        margin = Estimate(self.mean, self.se, self.samples).margin
        return f"{self.mean:+.3f}{plus_minus(margin, 3)} ({self.percent:+.2f}%)"


def plus_minus(margin: float, digits: int = 2) -> str:
    """An interval's half-width, to follow a number. One instance has none."""
    return "" if np.isnan(margin) else f" ± {margin:.{digits}f}"


def above(estimate: Estimate, threshold: float = 0.0) -> bool | None:
    """Whether a mean is above a threshold, or None if its 95% interval leaves that open. A tie is not."""
    if abs(estimate.mean - threshold) >= estimate.margin:
        return bool(estimate.mean > threshold + SAME * abs(threshold))
    return None


def below(estimate: Estimate, threshold: float = 0.0) -> bool | None:
    """Likewise, whether it is below."""
    return above(estimate._replace(mean=-estimate.mean), -threshold)


def difference(values: ArrayLike, baseline: ArrayLike, unseen: float = 0.0) -> Difference:
    """Of two series in the same order. `unseen` is a further error, for what a sample may have missed."""
    others = np.asarray(baseline, float)
    gaps = np.asarray(values, float) - others
    gaps[abs(gaps) <= SAME * abs(others)] = 0  # rounding is no gain, in any unit of utility
    mean, se, count = Estimate.of(gaps)
    wins, ties, losses = (float(np.mean(flags)) for flags in (gaps > 0, gaps == 0, gaps < 0))
    level = float(others.mean())
    percent_se = math.nan
    if level:  # to first order, a ratio errs as the mean of `values - ratio * baseline` does
        residual = Estimate.of(gaps - mean / level * others)
        percent_se = 100 * math.hypot(residual.se, unseen) / abs(level)
    se = math.hypot(se, unseen)
    return Difference(mean, se, level, wins, ties, losses, count, percent_se, count)


def paired(
    results: pd.DataFrame, method: str, baseline: str, measure: str = "expected", **setting: Any
) -> Difference:
    """One method minus another, instance by instance, in one setting.

    Parameters
    ----------
    results
        Rows, such as `compare` gives.
    method
        A method's name in those rows.
    baseline
        The method to subtract.
    measure
        The column to compare.
    **setting
        Values of other columns, such as `max_pool=5`, that leave one row an instance.

    Returns
    -------
    Difference
        Its `mean` and `se`; the same as a `percent` of the baseline, with a 95% `margin`; whether it is
        `positive`; and the shares of `wins`, `ties` and `losses`. It prints with its 95% interval.

    Raises
    ------
    ValueError
        If no setting is left, or several are, or the two played different instances or settings, or
        were scored in different scenarios.

    Examples
    --------
    >>> from pooltest import paper
    >>> instances = paper.small_instances(n=5, count=20)
    >>> results = paper.compare(instances, ["greedy_dynamic", "individual"], 2, 3)
    >>> print(paper.paired(results, "greedy_dynamic", "individual"))
    +0.097 ± 0.057 (+10.80%)
    """
    ours, theirs = (rows_of(results, name, measure, setting) for name in (method, baseline))
    ours, theirs = ours.align(theirs, join="inner", axis=0)
    same = present(ours, *SETTING, "fingerprint", "scenario")
    if ours.empty or not ours[same].equals(theirs[same]):
        raise ValueError(
            f"{method} and {baseline} played different instances or settings, or were scored in "
            "different scenarios, so they cannot be paired"
        )
    is_sampled = measure == "expected" and "draws" in ours and ours["draws"].any()
    draws = ours["draws"].sum() if is_sampled else len(ours) * (measure == "realized")
    unseen = 0.0
    if draws and method != baseline:
        # Where infections are rare, the draws may hold few or none, and then show too little spread.
        # So the error counts two more draws, each of which cost one pool's share of the welfare.
        n, budget, max_pool = ours[SETTING].iloc[0]
        share = max(min(max_pool / n, 1), 1 / max(budget, 1))
        unseen = math.sqrt(2) * theirs[measure].mean() * share / draws
    gain = difference(
        independent_values(ours, measure), independent_values(theirs, measure), unseen
    )
    if is_sampled and len(ours) == 1 and "batches" in ours:
        batches = [np.array(rows["batches"].iloc[0].split(), float) for rows in (ours, theirs)]
        gain = difference(batches[0], batches[1], unseen)._replace(instances=1)
    # Who wins a sampled instance is partly luck.
    return gain._replace(wins=np.nan, ties=np.nan, losses=np.nan) if is_sampled else gain


def in_points(results: pd.DataFrame, after: str, before: str, baseline: str) -> Difference:
    """What one method adds to another in expected welfare, as a gain over a third, so that steps add up."""
    high, low, base = (values_of(results, name, "expected") for name in (after, before, baseline))
    return difference(*(base + high - low).dropna().align(base, join="inner"))


Pairs = Sequence[tuple[str, str]]


def differences(
    results: pd.DataFrame, pairs: Pairs, measure: str
) -> Iterable[tuple[dict[str, object], Difference]]:
    """Each row of `gain_table`, and the `Difference` that it is made from."""
    unmet = dict.fromkeys(map(tuple, pairs))
    for setting, played in by_setting(results, measure):
        methods = played["method"].unique()
        for method, rival in pairs or [(method, "") for method in methods]:
            baseline = rival or baseline_of(played)
            if method not in methods or baseline not in methods:
                continue
            unmet.pop((method, rival), None)
            own = played[played["method"].isin([method, baseline])]
            gain = paired(own, method, baseline, measure)
            row = {column: setting[column] for column in SETTING}
            row |= {"method": method, "baseline": baseline, "measure": measure}
            row |= {"instances": gain.instances, "gain": gain.mean, "gain_se": gain.se}
            row |= {"gain_percent": gain.percent, "margin_percent": gain.margin}
            row |= {"wins": gain.wins, "ties": gain.ties, "losses": gain.losses}
            row["mean"] = gain.baseline + gain.mean
            row["draws"] = own["draws"].max() if "draws" in own and measure == "expected" else 0
            yield row | setting | stamps_of(own), gain
    for method, rival in unmet:
        raise ValueError(
            f"the results hold no setting with the {measure} values of both {method} and "
            f"{rival or 'a baseline'}, on the same people and in the same scenario"
        )


def gain_table(results: pd.DataFrame, pairs: Pairs = (), measure: str = "expected") -> pd.DataFrame:
    """Paired gains, with a row for each population, setting and pair of methods that both played there.

    Parameters
    ----------
    results
        Rows, such as `compare` gives.
    pairs
        Each a method and its baseline. A baseline of "" is the best disjoint pools that each population
        has. By default, every method is set against those.
    measure
        The column to compare.

    Returns
    -------
    pandas.DataFrame
        Among its columns are the method's `mean`, its `gain_percent` over the `baseline`, and the
        half-width of that gain's 95% interval, `margin_percent`. `draws` is 0 for exact welfare.

    Raises
    ------
    ValueError
        If some pair played together nowhere, or on different instances.

    Examples
    --------
    >>> from pooltest import paper
    >>> rows = paper.compare(paper.large_instances(20), ["optimal_disjoint", "greedy_dynamic"], 5, 5)
    >>> paper.gain_table(rows)[["method", "mean", "gain_percent", "margin_percent"]].round(2)
                 method   mean  gain_percent  margin_percent
    0  optimal_disjoint  21.20          0.00            0.00
    1    greedy_dynamic  21.77          2.67            0.65
    """
    return pd.DataFrame([row for row, _ in differences(results, list(pairs), measure)])
