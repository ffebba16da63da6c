"""Means and paired differences, each with its uncertainty, from the rows that a sweep gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.style import label
from pooltest.model.welfare import Estimate

SETTING = ["n", "budget", "max_pool"]
Z = 1.96  # standard errors in a 95% interval
SAME = 1e-9  # welfare closer than this is a tie


class Difference(NamedTuple):
    """How one method does against another on the same instances."""

    mean: float
    se: float
    baseline: float  # the other method's mean
    wins: float  # shares of the instances
    ties: float
    losses: float
    instances: int

    @property
    def percent(self) -> float:
        """The gain as a percentage of the baseline."""
        return 100 * self.mean / self.baseline if self.baseline else np.nan

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval of `percent`."""
        return 100 * Z * self.se / self.baseline if self.baseline else np.nan

    @property
    def positive(self) -> bool | None:
        """Whether the gain is above 0; None when its 95% interval leaves that open."""
        return above(self.mean, self.se)

    def __str__(self) -> str:
        return f"{self.mean:+.3f} ± {Z * self.se:.3f} ({self.percent:+.2f}%)"


def above(mean: float, se: float, threshold: float = 0.0) -> bool | None:
    """Whether a mean is above a threshold, as far as its 95% interval can tell.

    Parameters
    ----------
    mean
        The estimate.
    se
        Its standard error.
    threshold
        The value to beat. A tie does not beat it.

    Returns
    -------
    bool or None
        None when the interval leaves it open.

    Examples
    --------
    >>> [above(mean, se=1.0) for mean in (3.0, 1.0, -3.0)]
    [True, None, False]
    """
    if abs(mean - threshold) >= Z * se:
        return bool(mean > threshold + SAME)
    return None


def values_of(results: pd.DataFrame, method: str, measure: str, **setting: float) -> pd.Series:
    """One method's values by instance, in one setting.

    Parameters
    ----------
    results
        The rows of a sweep.
    method
        The method's name in those rows.
    measure
        The column to take, such as "expected".
    **setting
        Values of other columns, such as `max_pool=5`, that leave one row an instance.

    Returns
    -------
    pandas.Series
        The values, indexed by instance.

    Raises
    ------
    ValueError
        If no setting is left, or several are.
    """
    chosen = results["method"].isin([method])  # much quicker than == on a column of text
    for column, value in setting.items():
        chosen &= results[column] == value
    values = results.loc[chosen, ["instance", measure]].set_index("instance")[measure]
    if values.empty or not values.index.is_unique:
        raise ValueError(f"the results must hold exactly one setting for {method} with {setting}")
    return values


def difference(values: pd.Series, baseline: pd.Series) -> Difference:
    """The paired difference between two series, on the instances that both have.

    Parameters
    ----------
    values
        One method's values, indexed by instance, as `values_of` gives them.
    baseline
        The values to subtract.

    Returns
    -------
    Difference
        Its `mean` and `se`; the same as a `percent` of the baseline, with a 95% `margin`; whether it is
        `positive`; and the shares of `wins`, `ties` and `losses`.

    Examples
    --------
    >>> gain = difference(pd.Series([3.0, 2.0, 1.0, 6.0]), pd.Series([1.0, 2.0, 2.0, 3.0]))
    >>> gain.mean, gain.percent, gain.wins
    (1.0, 50.0, 0.5)
    """
    values, baseline = values.align(baseline, join="inner")
    gaps = (values - baseline).to_numpy()
    estimate = Estimate.of(gaps)
    return Difference(
        mean=estimate.mean,
        se=estimate.se,
        baseline=float(baseline.mean()),
        wins=float(np.mean(gaps > SAME)),
        ties=float(np.mean(abs(gaps) <= SAME)),
        losses=float(np.mean(gaps < -SAME)),
        instances=estimate.samples,
    )


def paired(
    results: pd.DataFrame, method: str, baseline: str, measure: str = "expected", **setting: float
) -> Difference:
    """One method minus another, instance by instance, in one setting.

    Parameters
    ----------
    results
        The rows of a sweep.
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
        As `difference` gives. It prints with its 95% interval.

    Raises
    ------
    ValueError
        If no setting is left, or several are.

    Examples
    --------
    >>> from pooltest import paper
    >>> instances = paper.small_instances(n=5, count=20)
    >>> results = paper.Runner().compare(instances, ["greedy_dynamic", "individual"], 2, 3)
    >>> print(paper.paired(results, "greedy_dynamic", "individual"))
    +0.097 ± 0.054 (+10.80%)
    """
    return difference(
        values_of(results, method, measure, **setting),
        values_of(results, baseline, measure, **setting),
    )


def paired_table(
    results: pd.DataFrame, pairs: Sequence[tuple[str, str]], measures: Sequence[str] = ("expected",)
) -> pd.DataFrame:
    """Paired gains with 95% intervals, and wins, ties and losses, in every setting.

    Parameters
    ----------
    results
        The rows of a sweep.
    pairs
        Each is a method, and the baseline to subtract from it.
    measures
        The columns to compare.

    Returns
    -------
    pandas.DataFrame
        A row for each setting, pair and measure. It is for display: the gains are text, and methods
        go by their `label`.

    Raises
    ------
    ValueError
        If a method is missing from a setting.
    """
    table = []
    for setting, rows in results.groupby(SETTING, sort=False):
        for method, baseline in pairs:
            for measure in listed(measures):
                gain = paired(rows, method, baseline, measure)
                table.append({
                    "setting": setting_label(*setting),
                    "comparison": f"{label(method)} over {label(baseline)}",
                    "welfare": measure,
                    "gain": str(gain),
                    "wins / ties / losses": f"{gain.wins:.0%} / {gain.ties:.0%} / {gain.losses:.0%}",
                    "instances": gain.instances,
                })  # fmt: skip
    return pd.DataFrame(table).set_index(["setting", "comparison", "welfare"])


def setting_label(n: int, budget: int, max_pool: int) -> str:
    """A setting in the paper's symbols."""
    return f"N={n}, B={budget}, G={max_pool}"


def summarise(results: pd.DataFrame, measure: str = "expected") -> pd.DataFrame:
    """One row a setting and method: the mean of `measure` and its standard error.

    Beside realized welfare go the share of instances where it is zero, and any expected welfare.
    """
    keys = [*SETTING, "method"]
    groups = results.groupby(keys, sort=False)
    table = groups[measure].agg(instances="count", mean="mean", se="sem")
    table.insert(1, "measure", measure)
    if measure == "realized":
        zero = results.assign(zero=results["realized"] == 0)
        table["zero_share"] = zero.groupby(keys, sort=False)["zero"].mean()
        if "expected" in results:
            table["expected_mean"] = groups["expected"].mean()
            table["expected_se"] = groups["expected"].sem()
    table = table.reset_index()
    # Each setting's rows go together, even if they came from several sweeps.
    order = table.groupby(SETTING, sort=False).ngroup()
    return table.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)
