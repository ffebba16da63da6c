"""Invented results in the shape of a sweep's, so that figures can be tested without making plans."""

import sqlite3
from contextlib import closing, suppress
from itertools import product

import numpy as np
import pandas as pd

from pooltest.experiments.instances import TABLE_2

STATIC = "optimal_disjoint"
GREEDY = "greedy_dynamic"


def invented(counts, budgets=(5,), max_pools=(5, 3), percents=None):
    """Each method plays its count of instances, and gains about its percentage: by default, its place."""
    rng = np.random.default_rng(0)
    percents = {method: place for place, method in enumerate(counts)} | (percents or {})
    parts = []
    for max_pool, budget, (method, count) in product(max_pools, budgets, counts.items()):
        expected = 4 * budget * (1 + percents[method] / 100 + rng.normal(0, 0.001, count))
        setting = {"n": 50, "budget": budget, "max_pool": max_pool, "method": method}
        setting["population"] = TABLE_2
        measures = {
            "expected": expected,
            "realized": expected + rng.normal(0, 0.1, count),
        }
        parts.append(pd.DataFrame(setting | {"instance": range(count)} | measures))
    return pd.concat(parts)


def chunks_kept(folder):
    """How many chunks the store under `folder` has so far."""
    for path in folder.rglob("results.sqlite"):
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
            return database.execute("SELECT count(*) FROM chunks").fetchone()[0]
    return 0
