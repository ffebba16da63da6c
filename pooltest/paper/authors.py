"""The instances behind Table 1, from the CSV files in the authors' repository."""

import json
from pathlib import Path

import pandas as pd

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
    """Their populations of `n` people, and their expected welfare for each, under our names."""
    wanted = ["agents", *COLUMNS.values()]
    table = read_table(Path(folder, FILES[n]), lambda cells: sum(name in cells for name in wanted))
    if missing := [name for name in wanted if name not in table.header]:
        raise ValueError(f"{table.source} has no column {missing[0]!r}")
    agents, *places = (table.header.index(name) for name in wanted)
    populations, values = [], []
    for row in table.rows:
        try:
            # A list of (index, utility, p_healthy) tuples is JSON, once the brackets are square.
            people = json.loads(table.cell(row, agents).translate(str.maketrans("()", "[]")))
            _, utility, p_healthy = zip(*people, strict=True)
            if len(utility) != n:
                raise ValueError(f"there are {len(utility)} people")
            populations.append(Population(utility, p_healthy))
            values.append([float(table.cell(row, at)) for at in places])
        except (ValueError, TypeError, RecursionError) as error:
            cause = f"expected {n} (index, utility, p_healthy) tuples and a number for each method"
            raise table.fault(row, agents, f"{cause} ({error})") from None
    return populations, pd.DataFrame(values, columns=list(COLUMNS))
