"""The instances behind Table 1, from the CSV files in the authors' repository."""

import json
from pathlib import Path

import pandas as pd

from pooltest.experiments.instances import AuthorsPopulation
from pooltest.files import PathLike
from pooltest.learning.supervised import SETTINGS
from pooltest.model.population import Population
from pooltest.sheets.table import read_table

# Their column for each of our methods. `maxUtil` is individual testing with a budget of N.
COLUMNS = {
    "individual": "solveStaticNoPool",
    "greedy_disjoint": "solveGreedy",
    "optimal_disjoint": "solveStaticNonOverlap",
    "optimal_overlapping": "solveStaticOverlap",
    "greedy_dynamic": "solveConicGibbsGreedyDynamic",
    "supervised": "solveNN",
    "optimal_dynamic": "solveDynamic",
    "individual, B=N": "maxUtil",
}
FILES = {n: f"data_N{n}_d2_B{budget}_G{max_pool}.csv" for n, budget, max_pool in SETTINGS}


def read_authors(folder: PathLike, n: int) -> tuple[list[Population], pd.DataFrame]:
    """Read the authors' own instances for Table 1, and their results on them.

    Parameters
    ----------
    folder
        Where their CSV files are, such as `data_N3_d2_B2_G3.csv`.
    n
        The number of people (N): 3 or 5.

    Returns
    -------
    populations : list of Population
        One for each row of their file.
    welfare : pandas.DataFrame
        Their expected welfare on each, with a column for each method, under our names.

    Raises
    ------
    ValueError
        If a column is missing, or a cell cannot be read.
    """
    wanted = ["agents", *COLUMNS.values()]
    table = read_table(Path(folder, FILES[n]), lambda cells: sum(name in cells for name in wanted))
    for name in wanted:
        if name not in table.header:
            raise ValueError(f"{table.source} has no column {name!r}")
    people_column = table.header.index("agents")
    method_columns = [table.header.index(name) for name in COLUMNS.values()]
    populations = []
    welfare = []
    for row in table.rows:
        try:
            populations.append(_population(table.cell(row, people_column), n))
            welfare.append([float(table.cell(row, column)) for column in method_columns])
        except (ValueError, TypeError, RecursionError) as error:
            cause = f"expected {n} (index, utility, p_healthy) tuples and a number for each method"
            raise table.fault(row, people_column, f"{cause} ({error})") from None
    return populations, pd.DataFrame(welfare, columns=list(COLUMNS))


def _population(text: str, n: int) -> Population:
    """From a Python list of (index, utility, p_healthy). It is JSON, once the brackets are square."""
    people = json.loads(text.replace("(", "[").replace(")", "]"))
    _, utility, p_healthy = zip(*people, strict=True)
    if len(utility) != n:
        raise ValueError(f"there are {len(utility)} people")
    return AuthorsPopulation(utility, p_healthy)
