import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import processes
import pytest
from processes import run

from pooltest import files
from pooltest.compiled import cache

ASK = """
import pooltest as pt
people = pt.Population([1, 1], [0.5, 0.5])
print(pt.State.of(people, [((0,), False)]).p_healthy, pt.State.of(people, [((1,), True)]).positives)
print(pt.optimal_disjoint(pt.Population([1, 2, 3], [0.9, 0.8, 0.7]), 2, 2).pools)
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))
"""


def ask(folder, script=ASK, way="always"):
    env = os.environ | {"POOLTEST_COMPILE": way, "NUMBA_CACHE_DIR": str(folder)}
    return run(sys.executable, "-B", "-c", script, env=env)


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    assert ask(folder).stdout == (right := ask(folder, way="never").stdout)
    return folder, right


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbc", lambda content: b""),
        ("nbc", lambda content: content[: len(content) // 2]),
        ("nbi", lambda content: b"not a cache"),
    ],
)
def test_a_damaged_cache_is_rebuilt(suffix, damage, filled, tmp_path):
    shutil.copytree(filled[0], tmp_path / "cache")
    for path in tmp_path.rglob(f"*.{suffix}"):
        path.write_bytes(damage(path.read_bytes()))
    first = ask(tmp_path / "cache")
    assert first.stdout == filled[1] and "compiling" in first.stderr
    again = ask(tmp_path / "cache")
    assert again.stdout == filled[1] and again.stderr == ""


@pytest.mark.slow
@pytest.mark.skipif(files.WINDOWS, reason="it has no limit on a file's size")
@pytest.mark.parametrize("room", [0, 5000])  # for no file; for an index, but not for its code
def test_a_cache_on_a_full_disk_is_done_without(room, filled, tmp_path):
    full = ask(tmp_path, FULL_DISK.format(room) + ASK)
    assert full.stdout == filled[1] and "in each run" in full.stderr
    assert ask(tmp_path).stdout == filled[1]  # and what it left misleads no later run


@pytest.mark.slow
def test_with_nowhere_to_write_it_compiles_in_each_run(root, filled, tmp_path):
    (tmp_path / "file").touch()  # in which not even root can make a folder
    before = set(root.glob("pooltest/**/*.nbi"))
    done = ask(tmp_path / "file" / "cache")
    assert done.stdout == filled[1] and set(root.glob("pooltest/**/*.nbi")) == before
    assert done.stderr.count("pooltest:") == 1 and "NUMBA_CACHE_DIR" in done.stderr


TYPES = """
import sys, numpy as np
from pooltest.model.chance import pool_utility
print({{pool_utility(np.arange(4, dtype=kind), np.arange(4)) for kind in {0}}})
"""


@pytest.mark.slow
def test_two_processes_compile_one_kernel_at_once_and_all_of_it_is_kept(tmp_path):
    kinds = ["f8", "i8", "i2", "u1"], ["f4", "i4", "u2", "i1"]
    with ThreadPoolExecutor(2) as threads:
        both = threads.map(lambda some: ask(tmp_path, TYPES.format(some)).stdout, kinds)
    assert list(both) == ["{6.0}\n"] * 2
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert len(kept) == 8 and ask(tmp_path, TYPES.format(sum(kinds, []))).stdout == "{6.0}\n"
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")} == kept


def test_an_edit_to_any_kernel_changes_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    names = []
    for kernel, other in ("1", "1"), ("1", "2"), ("2", "2"):
        (tmp_path / "kernel.py").write_text(f"\n@compiled\ndef f(): return {kernel}")
        (tmp_path / "other.py").write_text(other)
        names.append(cache._fingerprint())
    assert names[0] == names[1] != names[2]


ONE_KERNEL = """
import os, sys, numpy as np
from pooltest.model.chance import pool_utility
print(pool_utility(np.ones(3), np.arange(2)), pool_utility._is_cached)
"""


@pytest.mark.slow
def test_a_cache_serves_only_its_own_processor_and_survives_a_run_with_no_jit(tmp_path):
    def said(**more):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "POOLTEST_COMPILE": "always"} | more
        return processes.run(sys.executable, "-c", ONE_KERNEL, env=env).stdout.split()

    assert said() == ["2.0", "True"]
    assert said(NUMBA_CPU_NAME="generic", POOLTEST_COMPILE="never") == ["2.0", "False"]
    assert said(NUMBA_DISABLE_JIT="1") == ["2.0", "True"]
