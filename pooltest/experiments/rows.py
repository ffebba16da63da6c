"""The rows of an experiment: one for each population, setting, method and instance.

A row says where it came from, so every table is a function of rows alone. It makes no difference
whether they come from one experiment, from several, or from a file. docs/formats.md lists the columns.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pooltest.checks import one_of
from pooltest.model.population import Floats

SETTING = ["n", "budget", "max_pool"]
ABOUT = ["population", "scenario"]  # with the setting, these say which rows belong together
STAMPS = ["caveat", "seed", "quick", "run"]  # these pass from rows to every table and figure
GREEDY = "greedy_dynamic"
EXACT_DISJOINT = "optimal_disjoint"
NEARLY_EXACT_DISJOINT = "refined_disjoint"  # the baseline where that is out of reach


def present(table: pd.DataFrame, *columns: str) -> list[str]:
    """Those of the columns that a table has."""
    return [column for column in columns if column in table]


def checked_rows(rows: Any) -> pd.DataFrame:
    """They must be an experiment's, and not what was made of those."""
    if not isinstance(rows, pd.DataFrame) or "instance" not in rows:
        raise ValueError(
            "give the rows that paper.compare returned, as one table. pandas.concat joins several"
        )
    return rows


def by_setting(rows: pd.DataFrame, measure: str) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each population and setting, and those of its rows that have a value of `measure`."""
    columns = present(checked_rows(rows), *SETTING, *ABOUT)
    measured = rows.dropna(subset=one_of("measure", measure, rows.columns))
    for values, own in measured.groupby(columns, sort=False, dropna=False):
        yield dict(zip(columns, values, strict=True)), own


def rows_of(
    results: pd.DataFrame, method: str, measure: str, setting: Mapping[str, Any]
) -> pd.DataFrame:
    """One method's rows, by seed and instance, if they are of one population and setting."""
    is_its = checked_rows(results)["method"].isin([method])  # much quicker than == on text
    rows = results[is_its]
    for column, value in setting.items():
        rows = rows[rows[column] == value]
    rows = rows.dropna(subset=one_of("measure", measure, rows.columns))
    if "seed" in rows and rows["seed"].hasnans:
        raise ValueError(f"some rows of {method} have no seed. Fill in the one that made them")
    rows = rows.set_index(present(rows, "instance", "seed"))
    # Instances may differ in size, but none may be there in two settings.
    keys = present(rows, *ABOUT) if rows.index.is_unique else present(rows, *ABOUT, *SETTING)
    if rows.empty or any(rows[key].nunique(dropna=False) > 1 for key in keys):
        raise ValueError(
            f"the results must hold exactly one setting, of one population, for {method} with "
            f"{setting} and the measure {measure}"
        )
    if not rows.index.is_unique:
        raise ValueError(
            f"{method} has several rows of one instance and seed. To pool experiments on other people, "
            "give each its own `seed`"
        )
    if "algorithm" in rows and len(algorithms := rows["algorithm"].unique()) > 1:
        raise ValueError(f"the rows of {method} are of different methods: {', '.join(algorithms)}")
    return rows


def values_of(results: pd.DataFrame, method: str, measure: str, **setting: Any) -> pd.Series:
    """One method's values by instance, in one setting.

    Parameters
    ----------
    results
        Rows, such as `compare` gives.
    method
        The method's name in those rows.
    measure
        The column to take, such as "expected".
    **setting
        Values of other columns, such as `max_pool=5`, that leave one row an instance.

    Returns
    -------
    pandas.Series
        The values, indexed by instance, and by seed too if there are several.

    Raises
    ------
    ValueError
        If no setting is left, or several are.
    """
    rows = rows_of(results, method, measure, setting)
    values = rows[measure]
    if "seed" in rows.index.names and len(rows.index.unique("seed")) == 1:
        values = values.droplevel("seed")
    values.attrs["origin"] = origin_of(rows.reset_index())  # for the caption of a figure
    return values


def independent_values(rows: pd.DataFrame, measure: str) -> Floats:
    """The values of what `rows_of` gave, with one for each group of people.

    Several seeds play the same groups of a file, which is no larger a sample of people. So each group
    counts once, with its mean. If there is only one, its draws of health are the sample.
    """
    values = rows[measure]
    if "people_fingerprint" in rows and not rows["people_fingerprint"].is_unique:
        means = rows.groupby(["instance", "people_fingerprint"], sort=False)[measure].mean()
        values = means if len(means) > 1 else values
    return values.to_numpy(float)


def origin_of(rows: pd.DataFrame) -> dict[str, list[Any]]:
    """The people, scenarios, seeds and runs that some rows, or a table of them, come from."""
    columns = present(rows, *ABOUT, *STAMPS)
    return {column: rows[column].dropna().unique().tolist() for column in columns}


def stamps_of(rows: pd.DataFrame) -> dict[str, Any]:
    """The last columns of a table's row that sums up these."""
    origin = origin_of(rows[present(rows, *STAMPS)])
    stamps = {column: max(values, default=None) for column, values in origin.items()}
    if len(seeds := origin.get("seed", ())) > 1:
        stamps["seed"] = " ".join(map(str, sorted(seeds)))
    return stamps


def baseline_of(results: pd.DataFrame) -> str:
    """The best disjoint pools among some rows: the exact ones, or else those of the local search.

    Parameters
    ----------
    results
        One population's rows, such as `compare` gives.

    Returns
    -------
    str
        "optimal_disjoint" or "refined_disjoint", or the name that you gave it.

    Raises
    ------
    ValueError
        If it has neither.
    """
    algorithms = results.get("algorithm", results["method"])
    for algorithm in EXACT_DISJOINT, NEARLY_EXACT_DISJOINT:
        for method in results["method"][algorithms.isin([algorithm])]:
            return method
    raise ValueError(
        f"there are no disjoint pools to compare with: add {EXACT_DISJOINT} to the methods"
    )


def setting_label(n: int, budget: int, max_pool: int) -> str:
    """A setting in the paper's symbols."""
    return f"N={n}, B={budget}, G={max_pool}"
