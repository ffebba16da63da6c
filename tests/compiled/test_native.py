"""Compiled code among forks and threads, and what we rely on in Numba."""

import multiprocessing
import os
import sys

import numba
import numpy as np
import pytest
from processes import run

from pooltest.compiled import forced
from pooltest.model.chance import TangleError, plan_sweep, pool_utility
from pooltest.readouts import tallies

needs_fork = pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork"
)

FORKED = """
import multiprocessing
import pooltest as pt
from pooltest import paper

populations = [instance.population for instance in paper.large_instances(100)]

def first_pool(people):
    return pt.greedy_dynamic(people, 5, 5).next_pool([])

sum(pt.greedy_dynamic(people, 5, 5).expected_welfare() for people in populations)
with multiprocessing.get_context("fork").Pool(2) as workers:
    print(workers.map(first_pool, populations)[:2])
"""
THREADS = """
import os
from concurrent.futures import ThreadPoolExecutor
import numba, numpy as np
from pooltest.model.chance import pool_utility

def total(kind):
    return pool_utility(np.arange(4, dtype=kind), np.arange(4))

with ThreadPoolExecutor(4) as threads:
    print(list(threads.map(total, ["f4", "i8", "i4", "i2", "u2", "u4"])))
assert numba.config.CACHE_DIR == os.environ["NUMBA_CACHE_DIR"]
"""


@pytest.mark.slow
@needs_fork
def test_forked_workers_go_on_where_their_parent_compiled():
    done = run(sys.executable, "-c", FORKED, env=os.environ | {"POOLTEST_COMPILE": "always"})
    assert done.stdout.strip() == "[(0, 15, 19, 37, 39), (8, 15, 22, 45, 49)]"


@pytest.mark.slow
def test_threads_compile_at_once_and_leave_numbas_settings_alone(tmp_path):
    env = os.environ | {"POOLTEST_COMPILE": "always", "NUMBA_CACHE_DIR": str(tmp_path)}
    for _ in "compiling", "loading":
        assert run(sys.executable, "-c", THREADS, env=env).stdout.strip() == str([6.0] * 6)


def test_a_kernels_own_error_comes_out():
    rows = np.arange(400).reshape(20, 20)
    plate = np.append(np.vstack([rows, rows.T]), np.full((40, 1), -1), axis=1).ravel()
    with forced("always"), pytest.raises(TangleError):
        plan_sweep(np.full(400, 0.5), plate)


def test_a_readers_own_numba_code_compiles_as_usual():
    with forced("always"):
        assert pool_utility(np.ones(2), np.arange(2)) == 2
    assert numba.njit(lambda x: x + 1)(1) == 2


def test_numbas_private_option_still_drops_the_counting_of_references():
    """`compiled_lean` relies on it, and pyproject.toml bounds Numba's version for it."""

    def makes_one():
        return np.zeros(1)[0]

    options = tallies._worth.options
    with pytest.raises(numba.TypingError):
        numba.njit(**options)(makes_one)()
    assert numba.njit(makes_one)() == 0
