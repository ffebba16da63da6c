"""Means and paired differences, each with its uncertainty, from the rows that a sweep gives."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pooltest.checks import listed
from pooltest.drawing.style import label
from pooltest.model.population import Floats
from pooltest.model.welfare import Estimate

SETTING = ["n", "budget", "max_pool"]
ABOUT = ["population", "scenario"]  # with the setting, these say which rows belong together
EXACT_DISJOINT = "optimal_disjoint"
NEARLY_EXACT_DISJOINT = "refined_disjoint"  # the baseline where that is out of reach
DISJOINT = ""  # as a baseline: whichever of those two each population has
Z = 1.96  # standard errors in a 95% interval on a large sample; ours use Student's t
SAME = 1e-9  # two values that differ by a smaller share than this are a tie
# A lone instance's draws are split into this many batches, whose means can be paired. More would settle
# its margin a little better, and each is one more value to keep.
BATCHES = 100


class _Fields(NamedTuple):
    mean: float
    se: float
    baseline: float  # the other method's mean
    wins: float  # shares of the instances
    ties: float
    losses: float
    instances: int


class Difference(_Fields):
    """How one method does against another on the same instances."""

    percent_se = math.nan  # the standard error of `percent`, which is a ratio of two paired means

    @property
    def percent(self) -> float:
        """The gain as a percentage of the baseline's size."""
        return 100 * self.mean / abs(self.baseline) if self.baseline else np.nan

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval of `percent`. NaN for one instance, unless it is sampled."""
        return Estimate(self.percent, self.percent_se, self._samples).margin

    @property
    def _samples(self) -> int:
        return self.instances if self.instances > 1 else BATCHES

    @property
    def _half_width(self) -> float:
        return Estimate(self.mean, self.se, self._samples).margin

    @property
    def positive(self) -> bool | None:
        """Whether the gain is above 0; None when its 95% interval leaves that open."""
        return above(self.mean, self.se, instances=self._samples)

    def __str__(self) -> str:
        return f"{self.mean:+.3f}{plus_minus(self._half_width, 3)} ({self.percent:+.2f}%)"


def plus_minus(margin: float, digits: int = 2) -> str:
    """An interval's half-width, to follow a number. One instance has none."""
    return "" if np.isnan(margin) else f" ± {margin:.{digits}f}"


def gain_cell(percent: float, margin: float) -> str:
    """A gain in percent and its margin, as every table shows them."""
    return f"{percent:+.2f}{plus_minus(margin)}"


def above(mean: float, se: float, threshold: float = 0.0, instances: Any = math.inf) -> bool | None:
    """Whether a mean is above a threshold, as far as its 95% interval can tell.

    Parameters
    ----------
    mean
        The estimate.
    se
        Its standard error.
    threshold
        The value to beat. A tie does not beat it.
    instances
        The size of the sample, for Student's t. By default it is taken to be large.

    Returns
    -------
    bool or None
        None when the interval leaves it open.

    Examples
    --------
    >>> [above(mean, se=1.0) for mean in (3.0, 1.0, -3.0)]
    [True, None, False]
    """
    if abs(mean - threshold) >= Estimate(mean, se, instances).margin:
        return bool(mean > threshold + SAME * abs(threshold))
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
    return _rows_of(results, method, [measure], setting)[measure]


def _rows_of(results: pd.DataFrame, method: str, columns: list[str], setting: Any) -> pd.DataFrame:
    """Some columns of one method's rows, by instance, if they are of one population and setting."""
    chosen = results["method"].isin([method])  # much quicker than == on a column of text
    for column, value in setting.items():
        chosen &= results[column] == value
    index = ["instance"]
    if "seed" in results and results["seed"].nunique() > 1:  # rows of several runs, pooled
        index.append("seed")
    keys = [key for key in ABOUT if key in results]
    rows = results.loc[chosen, list(dict.fromkeys([*index, *keys, *columns]))].set_index(index)
    is_mixed = any(rows[key].nunique(dropna=False) > 1 for key in keys)
    if rows.empty or is_mixed or not rows.index.is_unique:
        raise ValueError(
            f"the results must hold exactly one setting, of one population, for {method} with {setting}"
        )
    return rows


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
        `positive`; and the shares of `wins`, `ties` and `losses`. The margin allows for the error in
        the baseline's mean too.

    Examples
    --------
    >>> import pandas as pd
    >>> gain = difference(pd.Series([3.0, 2.0, 1.0, 6.0]), pd.Series([1.0, 2.0, 2.0, 3.0]))
    >>> gain.mean, gain.percent, gain.wins
    (1.0, 50.0, 0.5)
    """
    values, baseline = values.align(baseline, join="inner")
    return _difference(values.to_numpy(float), baseline.to_numpy(float))


def _difference(values: Floats, baseline: Floats, unseen: float = 0.0) -> Difference:
    """`unseen` is a further standard error, for what a sample may have missed."""
    gaps = values - baseline
    gaps[abs(gaps) <= SAME * abs(baseline)] = 0  # rounding is no gain, in any unit of utility
    estimate = Estimate.of(gaps)
    shares = (float(np.mean(flags)) for flags in (gaps > 0, gaps == 0, gaps < 0))
    level = float(baseline.mean())
    gain = Difference._make(
        [estimate.mean, math.hypot(estimate.se, unseen), level, *shares, len(gaps)]
    )
    if level:  # to first order, a ratio errs as the mean of `values - ratio * baseline` does
        residual = Estimate.of(gaps - gain.mean / level * baseline)
        gain.percent_se = 100 * math.hypot(residual.se, unseen) / abs(level)
    return gain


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
        If no setting is left, or several are, or the two played different instances, or were
        scored in different scenarios.

    Examples
    --------
    >>> from pooltest import paper
    >>> instances = paper.small_instances(n=5, count=20)
    >>> results = paper.compare(instances, ["greedy_dynamic", "individual"], 2, 3)
    >>> print(paper.paired(results, "greedy_dynamic", "individual"))
    +0.097 ± 0.057 (+10.80%)
    """
    known = ["fingerprint", "draws", "batches", *SETTING]
    columns = [measure, *(column for column in known if column in results)]
    ours = _rows_of(results, method, columns, setting)
    ours, theirs = ours.align(_rows_of(results, baseline, columns, setting), join="inner", axis=0)
    is_alike = all(
        ours[key].equals(theirs[key]) for key in ("fingerprint", "scenario") if key in ours
    )
    if ours.empty or not is_alike:
        raise ValueError(
            f"{method} and {baseline} played different instances, or were scored in different "
            "scenarios, so they cannot be paired"
        )
    pair = [rows[measure].to_numpy(float) for rows in (ours, theirs)]
    draws = ours["draws"].sum() if "draws" in ours and measure == "expected" else 0
    if not draws or method == baseline:
        return _difference(pair[0], pair[1])
    # Where infections are rare, the draws may hold few or none, and then show too little spread. So
    # the error counts two more draws, each of which cost one pool's share of the welfare.
    n, budget, max_pool = ours[SETTING].iloc[0]
    unseen = math.sqrt(2) * pair[1].mean() * max(min(max_pool / n, 1), 1 / budget) / draws
    gain = _difference(pair[0], pair[1], unseen)
    if len(ours) == 1 and "batches" in ours:
        pair = [np.array(rows["batches"].iloc[0]) for rows in (ours, theirs)]
        in_batches = _difference(pair[0], pair[1], unseen)
        gain = gain._replace(se=in_batches.se)
        gain.percent_se = in_batches.percent_se
    return gain


def in_points(results: pd.DataFrame, after: str, before: str, baseline: str) -> Difference:
    """What one method adds to another in expected welfare, as a gain over a third, so that steps add up."""
    high, low, base = (values_of(results, name, "expected") for name in (after, before, baseline))
    return difference((base + high - low).dropna(), base)


def gain_table(
    results: pd.DataFrame, pairs: Sequence[tuple[str, str]] = (), measure: str = "expected"
) -> pd.DataFrame:
    """Paired gains, with a row for each population, setting and pair of methods that both played there.

    Parameters
    ----------
    results
        The rows of a sweep, such as `compare` gives.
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
        If there are no rows, or some pair played together nowhere, or on different instances.

    Examples
    --------
    >>> from pooltest import paper
    >>> rows = paper.compare(paper.large_instances(20), ["optimal_disjoint", "greedy_dynamic"], 5, 5)
    >>> paper.gain_table(rows)[["method", "mean", "gain_percent", "margin_percent"]].round(2)
                 method   mean  gain_percent  margin_percent
    0  optimal_disjoint  21.20          0.00            0.00
    1    greedy_dynamic  21.77          2.67            0.65
    """
    if results.empty:
        raise ValueError("there are no results to sum up, as when every method was left out")
    pairs = list(pairs) or [(method, DISJOINT) for method in results["method"].unique()]
    rows = []
    unmet = dict.fromkeys(map(tuple, pairs))
    for setting, played in by_setting(results):
        methods = set(played["method"].unique())
        for method, rival in pairs:
            baseline = rival or baseline_of(played)
            if not methods >= {method, baseline}:
                continue
            unmet.pop((method, rival), None)
            gain = paired(played, method, baseline, measure)
            rows.append({
                **{column: setting[column] for column in SETTING},
                "method": method,
                "baseline": baseline,
                "measure": measure,
                "instances": gain.instances,
                "gain": gain.mean,
                "gain_se": gain.se,
                "gain_percent": gain.percent,
                "margin_percent": gain.margin,
                "wins": gain.wins,
                "ties": gain.ties,
                "losses": gain.losses,
                "mean": gain.baseline + gain.mean,
                "draws": int(played["draws"].fillna(0).max()) if "draws" in played else 0,
                "population": "",
                **{column: setting[column] for column in ABOUT if column in setting},
            })  # fmt: skip
    for method, rival in unmet:
        raise ValueError(
            f"the results hold no setting with both {method} and {rival or 'a baseline'}, on the "
            "same people and in the same scenario"
        )
    return pd.DataFrame(rows)


def gains_in_one_setting(
    results: pd.DataFrame, methods: Sequence[str], baseline: str, measure: str = "expected"
) -> pd.DataFrame:
    """A `gain_table` with exactly one row for each method, in their order: the points of one plot."""
    table = gain_table(results, [(method, baseline) for method in methods], measure)
    if len(table) != len(methods):
        raise ValueError(
            "each point of this plot needs rows of exactly one setting, of one population"
        )
    return table


def as_difference(row: Mapping[Any, Any]) -> Difference:
    """One row of that table, which can then say whether it is positive."""
    shares = row["wins"], row["ties"], row["losses"]
    return Difference(
        row["gain"], row["gain_se"], row["mean"] - row["gain"], *shares, row["instances"]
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
        If a method is missing from every setting.
    """
    tables = [gain_table(results, pairs, measure) for measure in listed(measures)]
    rows = pd.concat(tables).sort_index(kind="stable")  # each pair's measures together
    shown = pd.DataFrame({"setting": setting_labels(rows), "comparison": comparisons(rows)})
    gains = list(map(as_difference, rows.to_dict("records")))
    shown["welfare"] = list(rows["measure"])
    shown["gain"] = list(map(str, gains))
    shown["wins / ties / losses"] = [f"{g.wins:.0%} / {g.ties:.0%} / {g.losses:.0%}" for g in gains]
    shown["instances"] = list(rows["instances"])
    return shown.set_index(["setting", "comparison", "welfare"])


def comparisons(gains: pd.DataFrame) -> list[str]:
    """What each row of a `gain_table` compares, in words."""
    pairs = zip(gains["method"], gains["baseline"], strict=True)
    return [f"{label(method)} over {label(baseline)}" for method, baseline in pairs]


def baseline_of(results: pd.DataFrame) -> str:
    """The best disjoint pools that a sweep has: the exact ones, or else those of the local search.

    Parameters
    ----------
    results
        One population's rows, such as `compare` gives.

    Returns
    -------
    str
        "optimal_disjoint" or "refined_disjoint".

    Raises
    ------
    ValueError
        If it has neither.
    """
    for method in EXACT_DISJOINT, NEARLY_EXACT_DISJOINT:
        if results["method"].isin([method]).any():
            return method
    raise ValueError(
        f"there are no disjoint pools to compare with: add {EXACT_DISJOINT} to the methods"
    )


def setting_columns(table: pd.DataFrame) -> list[str]:
    """The columns that rows must agree on to be summed up together."""
    return [*SETTING, *(column for column in ABOUT if column in table)]


def by_setting(results: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each population and setting, and its rows."""
    columns = setting_columns(results)
    for values, rows in results.groupby(columns, sort=False, dropna=False):
        yield dict(zip(columns, values, strict=True)), rows


def setting_labels(table: pd.DataFrame) -> list[str]:
    """Each row's setting, after its population and its scenario if the table has several."""
    labels = [setting_label(*row) for row in table[SETTING].itertuples(index=False)]
    for column in reversed(ABOUT):
        if column in table and table[column].nunique(dropna=False) > 1:
            names = table[column].fillna("the paper's model")
            labels = [f"{name}; {words}" for name, words in zip(names, labels, strict=True)]
    return labels


def setting_label(n: int, budget: int, max_pool: int) -> str:
    """A setting in the paper's symbols."""
    return f"N={n}, B={budget}, G={max_pool}"


def summarise(
    results: pd.DataFrame, measure: str = "expected", last: Sequence[str] = ()
) -> pd.DataFrame:
    """One row a population, setting and method: the mean of `measure` and its standard error.

    Beside realized welfare go the share of instances where it is zero, and any expected welfare.
    """
    keys = [*setting_columns(results), "method"]
    groups = results.groupby(keys, sort=False, dropna=False)
    table = groups[measure].agg(instances="count", mean="mean", se="sem")
    table.insert(1, "measure", measure)
    if measure == "realized":
        zero = results.assign(zero=results["realized"] == 0)
        table["zero_share"] = zero.groupby(keys, sort=False, dropna=False)["zero"].mean()
        if "expected" in results:
            table["expected_mean"] = groups["expected"].mean()
            table["expected_se"] = groups["expected"].sem()
    if "draws" in results and results["draws"].any():
        table["draws"] = groups["draws"].max()
    table = table.reset_index()
    # Each setting's rows go together, even if they came from several sweeps, and end with the `last`.
    order = table.groupby(keys[:-1], sort=False, dropna=False).ngroup()
    return table.iloc[np.lexsort([table["method"].isin(last), order])].reset_index(drop=True)
